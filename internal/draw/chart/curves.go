package chart

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// markerOf returns the sign for the i-th series.
func markerOf(i int) rune {
	markers := []rune("●■▲◆○□▼◇")
	return markers[i%len(markers)]
}

// Curves draws a line chart with its axes, in at most width by height. Each line has its
// name at its end and a sign of its own at each measured point, so it needs no colour.
// It returns nothing if there is too little room.
func Curves(p Plot, width, height int) []string {
	const axisRows, leastRows, leastColumns = 3, 3, 8
	p = p.onLinearAxis()
	var names, legend []string
	for i, series := range p.Series {
		names = append(names, series.Role.Paint(string(markerOf(i))+" "+words.Line(series.Name)))
	}
	nameWidth := text.Widest(names) + 1
	if len(names) > height-axisRows-1 || nameWidth > width/3 {
		legend, nameWidth = text.Flow(names, width), 0
		legend = legend[:min(len(legend), max(height-axisRows-leastRows, 0))]
	}
	rows := height - axisRows - len(legend)
	step, steps, rowsPerStep := p.fullestScale(rows)
	labels := make([]string, steps+1)
	for i := range labels {
		labels[i] = p.Label(float64(i) * step)
	}
	gutter := text.Widest(labels)
	columns := width - gutter - 2 - nameWidth
	if rows < leastRows || columns < leastColumns || len(p.Ticks) == 0 {
		return nil
	}

	places, title := p.XAxis()
	area := plotArea{Canvas: NewCanvas(columns, rows), perUnit: float64(rowsPerStep) / step}
	area.rows = area.rows[:min(max(steps*rowsPerStep+1, len(names)*min(nameWidth, 1)), rows)]
	for _, place := range places {
		area.xs = append(area.xs, 1+int(math.Round(place*float64(columns-3))))
	}
	area.draw(p.Series)
	lines := area.Lines()
	for y, row := range lines {
		edge := text.Spaces(gutter) + theme.Faint.Paint(" │")
		if above := len(lines) - 1 - y; above%rowsPerStep == 0 && above/rowsPerStep <= steps {
			edge = text.Right(labels[above/rowsPerStep], gutter) + theme.Faint.Paint(" ┤")
		}
		lines[y] = edge + row
	}
	for i := 0; i < len(names) && nameWidth > 0; i++ {
		lines[area.nameRows(p.Series)[i]] += " " + names[i]
	}
	rule, tickLabels := xAxis(p.Ticks, area.xs, columns)
	margin := text.Spaces(gutter + 2)
	axis := text.Spaces(gutter) + theme.Faint.Paint(" └"+rule)
	lines = append(lines, axis, margin+tickLabels, margin+text.Centre(words.Line(title), columns))
	return append(lines, legend...)
}

// fullestScale has round steps on whole rows, and of such scales fills the rows best.
func (p Plot) fullestScale(rows int) (step float64, steps, rowsPerStep int) {
	for most := max((rows-1)/2, 1); most >= max((rows-1)/5, 1); most-- {
		next, n := p.scale(p.highestReach(), most)
		if each := max((rows-1)/n, 1); steps == 0 || float64(each)/next > float64(rowsPerStep)/step {
			step, steps, rowsPerStep = next, n, each
		}
		if p.LogY { // it is hard to read without every power of ten
			break
		}
	}
	return step, steps, rowsPerStep
}

// xAxis labels as many ticks as there is room for.
func xAxis(ticks []Tick, xs []int, columns int) (rule, labels string) {
	marks := slices.Repeat([]string{"─"}, columns)
	for i, tick := range ticks {
		label := words.Line(tick.Label)
		start := min(max(xs[i]-text.Width(label)/2, 0), columns-text.Width(label))
		if gap := start - text.Width(labels); gap > 1 || gap >= 0 && labels == "" {
			labels += text.Spaces(gap) + label
			marks[xs[i]] = "┬"
		}
	}
	return strings.Join(marks, ""), labels
}

// plotArea is a canvas with scales. The middle of its last row is the value 0.
type plotArea struct {
	*Canvas
	xs      []int // of the ticks
	perUnit float64
}

// y returns a value's place, in rows from the top edge.
func (a plotArea) y(value float64) float64 {
	return min(max(float64(len(a.rows))-0.5-value*a.perUnit, 0), float64(len(a.rows))-0.5)
}

func (a plotArea) draw(all []Series) {
	for _, series := range all {
		for i, x := range a.xs {
			middle := float64(x) + 0.5
			from, hasFrom := series.Value(i - 1)
			to, hasTo := series.Value(i)
			if hasFrom && hasTo {
				a.Stroke(series.Role, float64(a.xs[i-1])+0.5, a.y(from), middle, a.y(to))
			}
			if whisker, has := series.Whiskers[i]; has && int(a.y(whisker.Low)) != int(a.y(whisker.High)) {
				a.Stroke(series.Role, middle, a.y(whisker.Low), middle, a.y(whisker.High))
				a.Set(x, int(a.y(whisker.Low)), '┴', series.Role)
				a.Set(x, int(a.y(whisker.High)), '┬', series.Role)
			}
		}
	}
	// Points that fall together stand side by side, as far as they still belong to their tick.
	reach, taken := min(len(a.rows[0])/len(a.xs)/2, 3), map[Corner]bool{}
	for n, series := range all {
		for i, x := range a.xs {
			value, has := series.Value(i)
			for step := 0; has && step <= 2*reach; step++ {
				at := At(x+(step+1)/2*(step%2*2-1), int(a.y(value)))
				if at.X >= 0 && at.X < len(a.rows[0]) && !taken[at] {
					a.Set(at.X, at.Y, markerOf(n), series.Role)
					taken[at] = true
					break
				}
			}
		}
	}
}

// nameRows puts each name beside the end of its line, or as near as the others allow.
func (a plotArea) nameRows(all []Series) []int {
	ends, order, rows := make([]float64, len(all)), make([]int, len(all)), make([]int, len(all))
	for n, series := range all {
		ends[n], order[n] = a.y(0), n
		for i := range a.xs {
			if value, has := series.Value(i); has {
				ends[n] = a.y(value)
			}
		}
	}
	slices.SortStableFunc(order, func(m, n int) int { return cmp.Compare(ends[m], ends[n]) })
	next := 0
	for place, n := range order {
		rows[n] = min(max(int(ends[n]), next), len(a.rows)-len(order)+place)
		next = rows[n] + 1
	}
	return rows
}
