package tui

import (
	"math"

	"github.com/locklab/locklab/runner/experiment"
)

// longestHistory is more points than any terminal has columns for.
const longestHistory = 512

// point is one column of the sparklines: a round, or a change of the setup. The
// zero point is a gap.
type point struct {
	values map[string]float64 // by the name of the gauge
	change bool
}

// history holds a lock's points, oldest first. Those of all locks line up.
type history []point

const rateGauge = "rate"

func pointOf(tally experiment.Tally, spec experiment.Spec) point {
	p := point{values: map[string]float64{rateGauge: tally.Rate()}}
	figures := tally.Figures(spec)
	for _, gauges := range [][]gauge{nodeGauges(figures), attemptGauges(figures, spec), trafficGauges(figures)} {
		for _, g := range gauges {
			if g.text != unknown {
				p.values[g.name] = g.value
			}
		}
	}
	return p
}

// padded returns h with gaps added, up to the given length.
func (h history) padded(length int) history {
	return append(h, make(history, max(length-len(h), 0))...)
}

// columns returns one gauge's last points before end, as exactly width columns.
// While there are few points each takes several, so that the chart fills in good time.
func (h history) columns(name string, end, width int) []column {
	const fewestPoints = 16
	stretch := max(min((width+end-1)/max(end, 1), width/fewestPoints), 1)
	columns := make([]column, max(width, 0))
	for x, i := len(columns)-1, end-1; x >= 0; i-- {
		c, repeat := column{value: math.NaN()}, stretch
		if i >= 0 && i < len(h) {
			if value, known := h[i].values[name]; known {
				c.value = value
			}
			if c.change = h[i].change; c.change {
				repeat = 1
			}
		}
		for ; repeat > 0 && x >= 0; repeat, x = repeat-1, x-1 {
			columns[x] = c
		}
	}
	return columns
}
