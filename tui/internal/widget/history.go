package widget

import (
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
)

// longestHistory is more samples than any terminal has columns for.
const longestHistory = 512

// History is the latest values of some figures.
type History[K comparable] struct {
	samples []sample[K]
}

type sample[K comparable] struct {
	values map[K]float64
	number int // since the last mark, which has 0
}

// Add appends a sample. With no values it is a gap.
func (h *History[K]) Add(values map[K]float64) {
	number := 1
	if n := len(h.samples); n > 0 {
		number = h.samples[n-1].number + 1
	}
	h.samples = append(h.samples[max(len(h.samples)-longestHistory+1, 0):], sample[K]{values, number})
}

// Mark notes a change of the setup, unless nothing has come since the last.
func (h *History[K]) Mark() {
	if n := len(h.samples); n > 0 && h.samples[n-1].number > 0 {
		h.samples = append(h.samples, sample[K]{})
	}
}

// Blank returns a history with the same marks and no values, to line up with h.
func (h *History[K]) Blank() History[K] {
	blank := slices.Clone(h.samples)
	for i := range blank {
		blank[i].values = nil
	}
	return History[K]{blank}
}

// Columns returns exactly width of them. While the samples are few each has a column.
// Later, merge makes a column of several, so that a narrow chart still reaches some way back.
func (h *History[K]) Columns(key K, width int, merge func([]float64) float64) []chart.Column {
	const reach = 128 // samples
	each := max(min(len(h.samples), reach)/max(width, 1), 1)
	columns := chart.Gaps(width)
	var values []float64
	for x, i := width-1, len(h.samples)-1; x >= 0 && i >= 0; i-- {
		s := h.samples[i]
		if value, known := s.values[key]; known {
			values = append(values, value)
		}
		if s.number > 0 && (s.number-1)%each > 0 && i > 0 {
			continue
		}
		columns[x].Change = s.number == 0
		if len(values) > 0 {
			columns[x].Value = merge(values)
		}
		x, values = x-1, values[:0]
	}
	return columns
}

// Gauge is a figure as it is now, and as it has been.
type Gauge struct {
	Name, Text string
	Unit       metric.Unit
	Past       func(width int) []chart.Column
}

// Gauges draws each beside its history where there is room. With oneScale they share a
// scale, which the caller prints. Otherwise each needs room to print its own.
func Gauges(gauges []Gauge, role theme.Role, oneScale bool, width, height int) (lines []string, top float64) {
	const leastChart, scaleWidth, leastCount = 6, 9, 4
	nameWidth, valueWidth := 0, len("2.14us")
	if oneScale {
		valueWidth = 3
	}
	for _, g := range gauges {
		nameWidth, valueWidth = max(nameWidth, len(g.Name)), max(valueWidth, text.Width(g.Text))
	}
	rows := max(height/max(len(gauges), 1), 1)
	labelWidth, chartWidth := nameWidth+1+valueWidth, width
	if rows == 1 {
		chartWidth -= labelWidth + 1
		if !oneScale {
			chartWidth -= scaleWidth
		}
		if chartWidth < leastChart || !oneScale && chartWidth < 2*leastChart {
			labelWidth, chartWidth = width, 0
		}
	}
	charts := make([][]chart.Column, len(gauges))
	for i, g := range gauges {
		charts[i] = g.Past(chartWidth)
	}
	// Shares come to 1.
	wholeTop := func(charts ...[]chart.Column) float64 { return math.Ceil(chart.Top(chart.Highest(charts...))) }
	top = wholeTop(charts...)
	if len(gauges) > 0 && gauges[0].Unit == metric.Count {
		top = max(top, leastCount)
	}
	for i, g := range gauges {
		own, scale := top, ""
		if !oneScale && chartWidth > 0 {
			own = wholeTop(charts[i])
			scale = " " + theme.Faint.Paint("0–"+g.Unit.Format(own))
		}
		label := text.Spread(g.Name, theme.Strong.Paint(g.Text), labelWidth)
		if rows == 1 {
			lines = append(lines, label+text.Spaces(min(chartWidth, 1))+chart.Low(charts[i], own, 1, role)[0]+scale)
			continue
		}
		if text.Width(label+scale) > width {
			label, scale = text.Spread(g.Name, theme.Strong.Paint(g.Text), width), ""
			charts[i] = nil // a chart without its scale would mislead
		}
		lines = append(append(lines, text.Spread(label, scale, width)), chart.Trace(charts[i], own, rows-1, role)...)
	}
	return lines, top
}
