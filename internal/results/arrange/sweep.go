package arrange

import (
	"cmp"
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/runner/experiment"
)

// Sweep is the results along one setting, with all other settings fixed.
type Sweep struct {
	Axis experiment.Setting
	// Fixed describes the other settings that tell this sweep from its fellows.
	Fixed  string
	Points []Point
}

// Sweeps sorts the points along the rate if that varies, and else along the first setting that does.
// It returns nothing if none does.
func (s Set) Sweeps() (sweeps []Sweep) {
	if len(s.Varied) == 0 {
		return nil
	}
	at := max(slices.IndexFunc(s.Varied, func(s experiment.Setting) bool { return s.Sweeps }), 0)
	isRate := func(s experiment.Setting) bool { return s.Name == experiment.SettingRate }
	at = max(at, slices.IndexFunc(s.Varied, isRate))
	axis, others := s.Varied[at], slices.Delete(slices.Clone(s.Varied), at, at+1)
	for _, points := range GroupBy(s.Points, func(p Point) string { return Describe(p.Settings, others) }) {
		slices.SortStableFunc(points, func(a, b Point) int {
			return cmp.Compare(metric.Position(axis.Name, a.Settings), metric.Position(axis.Name, b.Settings))
		})
		sweeps = append(sweeps, Sweep{axis, Describe(points[0].Settings, others), points})
	}
	return sweeps
}

// AxisName names the setting that the sweep runs along.
func (s Sweep) AxisName() string { return nameUnder(s.Points[0].Settings, s.Axis) }

// Curve is one lock's entry at each point. Where it has none, Result is nil.
type Curve struct {
	First   Entry
	Entries []Entry
}

// Curves lines up the entries of several lists that have the same key.
func Curves[K comparable](lists []Entries, keyOf func(Entry) K) (all []Curve) {
	placeOf := map[K]int{}
	for i, list := range lists {
		for _, e := range list {
			key := keyOf(e)
			if _, seen := placeOf[key]; !seen {
				placeOf[key], all = len(all), append(all, Curve{e, make([]Entry, len(lists))})
			}
			all[placeOf[key]].Entries[i] = e
		}
	}
	return all
}

// Curves returns a curve for each lock.
func (s Sweep) Curves() []Curve {
	lists := make([]Entries, len(s.Points))
	for i, p := range s.Points {
		lists[i] = p.Entries
	}
	return Curves(lists, func(e Entry) string { return e.ID })
}

// Plot returns a curve of the figure for each lock. A result that broke exclusion
// leaves a gap, and the name of its curve says so. A lock that has no value has no curve.
func (s Sweep) Plot(figure metric.Figure) chart.Plot {
	plot := chart.Plot{XTitle: s.AxisName(), Format: figure.Unit.Short, LogY: figure.Group == metric.Responses}
	for _, p := range s.Points {
		plot.Ticks = append(plot.Ticks, chart.Tick{
			At:    metric.Position(s.Axis.Name, p.Settings),
			Label: s.Axis.Get(p.Settings),
		})
	}
	for _, c := range s.Curves() {
		series := chart.Series{
			Name: c.First.Shown(), Role: c.First.Colour,
			Values: slices.Repeat([]float64{math.NaN()}, len(s.Points)), Whiskers: map[int]experiment.Interval{},
		}
		for i, e := range c.Entries {
			switch value, applies := figure.Of(cmp.Or(e.Result, new(experiment.Result))); {
			case e.Result == nil:
			case e.Violated():
				series.Name = c.First.Shown() + " (VIOLATED)"
			case applies && figure.Name == metric.Throughput && e.Interval != nil:
				series.Values[i], series.Whiskers[i] = value.Number, *e.Interval
			case applies:
				series.Values[i] = value.Number
			}
		}
		// The name of a lock with no value would stand at 0 on the axis.
		hasValue := slices.ContainsFunc(series.Values, func(value float64) bool { return !math.IsNaN(value) })
		if hasValue || series.Name != c.First.Shown() {
			plot.Series = append(plot.Series, series)
		}
	}
	return plot
}
