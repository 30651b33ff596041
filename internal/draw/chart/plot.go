package chart

import (
	"math"
	"slices"
	"strconv"

	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// Plot is the data of a line chart, for the terminal or any other medium.
type Plot struct {
	XTitle string
	Ticks  []Tick // in rising order
	Series []Series
	// Format writes a value of the y axis. It may be nil.
	Format func(float64) string
	// LogY gives each power of ten the same height. The series must have no whiskers.
	LogY bool
}

// Tick is one measured place on the x axis. At is NaN for one that is no number.
type Tick struct {
	At    float64
	Label string
}

// Series is one curve, with a value for each tick. NaN leaves a gap.
type Series struct {
	Name   string
	Role   theme.Role
	Values []float64
	// Whiskers are confidence intervals, by tick.
	Whiskers map[int]experiment.Interval
}

// Value returns the value at a tick, and whether there is one.
func (s Series) Value(tick int) (float64, bool) {
	if tick < 0 || tick >= len(s.Values) || !isFinite(s.Values[tick]) {
		return 0, false
	}
	return s.Values[tick], true
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Label writes a value of the y axis.
func (p Plot) Label(value float64) string {
	if p.Format == nil {
		return strconv.FormatFloat(value, 'g', 3, 64)
	}
	return p.Format(value)
}

// XAxis places the ticks from 0 to 1, and returns the axis's title. The scale is
// linear unless that would crowd ticks together; the title names any other.
func (p Plot) XAxis() (places []float64, title string) {
	if len(p.Ticks) < 2 {
		return slices.Repeat([]float64{0.5}, len(p.Ticks)), p.XTitle
	}
	var linear, logarithmic, even []float64
	for i, tick := range p.Ticks {
		linear, logarithmic = append(linear, tick.At), append(logarithmic, math.Log(tick.At))
		even = append(even, float64(i)/float64(len(p.Ticks)-1))
	}
	switch {
	case spreadOut(linear):
		return linear, p.XTitle
	case spreadOut(logarithmic):
		return logarithmic, p.XTitle + " (log scale)"
	}
	return even, p.XTitle + " (not to scale)"
}

// spreadOut scales places to run from 0 to 1, and reports whether every gap is at
// least a quarter of the mean gap.
func spreadOut(places []float64) bool {
	first, span := places[0], places[len(places)-1]-places[0]
	for i := range places {
		places[i] = (places[i] - first) / span
		if !isFinite(places[i]) || span < 0 || i > 0 && places[i]-places[i-1] < 0.25/float64(len(places)-1) {
			return false
		}
	}
	return true
}

// Highest returns the largest value of any series, and 0 if there is none.
func (p Plot) Highest() (highest float64) {
	for _, series := range p.Series {
		for i := range p.Ticks {
			value, _ := series.Value(i)
			highest = max(highest, value)
		}
	}
	return highest
}

// onLinearAxis returns the plot to draw. A logarithmic one has its values in powers of ten above its lowest.
func (p Plot) onLinearAxis() Plot {
	if !p.LogY || p.Highest() == 0 {
		return p
	}
	lowest := math.Inf(1)
	drawn := p
	drawn.Series = slices.Clone(p.Series)
	for n, series := range p.Series {
		drawn.Series[n].Values = slices.Clone(series.Values)
		for _, value := range series.Values {
			if isFinite(value) {
				lowest = min(lowest, math.Floor(math.Log10(max(value, 1))))
			}
		}
	}
	for _, series := range drawn.Series {
		for i, value := range series.Values {
			series.Values[i] = math.Log10(max(value, 1)) - lowest
		}
	}
	drawn.Format = func(powers float64) string { return p.Label(math.Pow(10, lowest+powers)) }
	return drawn
}

// scale is Scale for the y axis, on which a logarithmic plot takes whole powers of ten.
func (p Plot) scale(highest float64, mostSteps int) (step float64, steps int) {
	if !p.LogY {
		return Scale(highest, mostSteps)
	}
	step = max(math.Ceil(highest/float64(max(mostSteps, 1))), 1)
	return step, max(int(math.Ceil(highest/step)), 1)
}

// highestReach is Highest with the whiskers, as long as they leave the curves half the height.
func (p Plot) highestReach() float64 {
	reach := p.Highest()
	for _, series := range p.Series {
		for _, whisker := range series.Whiskers {
			reach = max(reach, min(whisker.High, 2*p.Highest()))
		}
	}
	return reach
}

// Scale divides an axis from 0 to at least highest into round steps, no more
// than mostSteps of them.
func Scale(highest float64, mostSteps int) (step float64, steps int) {
	if !(highest > 1e-100 && highest < 1e100) {
		return 1, 1
	}
	least := highest / float64(max(mostSteps, 1))
	decade := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 2.5, 5, 10} {
		step = factor * decade
		if step >= least {
			break
		}
	}
	return step, max(int(math.Ceil(highest/step-1e-9)), 1)
}

// Top returns a round number at or above highest, so that a scale seldom moves.
func Top(highest float64) float64 {
	step, steps := Scale(highest, 8)
	return step * float64(steps)
}
