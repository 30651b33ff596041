package lab

import (
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/tui/internal/widget"
)

// responseColumns take the place of the others while requests arrive at a rate. The throughput is
// then the same for every lock that keeps up.
func (l *Lab) responseColumns(width int) []column {
	const histogramWidth, roomy = 24, 80
	var others []column
	for _, name := range metric.ResponseQuantiles {
		others = append(others, column{
			Heads: []string{name.Figure().Heading()}, FigureWidth: len(">1.23ms"),
			Figures: func(t *lockRun) []string { return []string{t.figure(name)} },
		})
	}
	if l.Setup.Base.HasPatience() {
		others = append(others, l.successColumn())
	}
	if width >= roomy {
		others = append(others, l.timesColumn(responseTimes, histogramWidth, 0))
	}
	for widget.RoomBeside(others, width) < leastSparkline && len(others) > 0 {
		others = others[:len(others)-1]
	}
	return slices.Insert(others, 0, l.tailColumn(max(widget.RoomBeside(others, width), 0)))
}

// tailColumn has the p99 response over time. Its scale is logarithmic, since a tail grows a thousandfold.
func (l *Lab) tailColumn(width int) column {
	charts, axis := map[*lockRun][]chart.Column{}, chart.TimeAxis{From: 2, To: 4}
	for _, t := range l.runs {
		charts[t] = t.past(metric.TailResponse.Figure(), width)
		axis = axis.Reaching(chart.Highest(charts[t]))
		for x, c := range charts[t] {
			charts[t][x].Value = max(math.Log10(c.Value)-float64(axis.From), 0)
		}
	}
	scale := " " + theme.Faint.Paint(axis.String())
	return column{
		Heads: []string{"p99 response" + scale, "p99" + scale, "p99"}, ChartWidth: width,
		Chart: func(t *lockRun, rows int) []string {
			return chart.Low(charts[t], float64(axis.To-axis.From), rows, t.colour)
		},
	}
}
