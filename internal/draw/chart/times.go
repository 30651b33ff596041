package chart

import (
	"iter"
	"math"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/draw/text"
)

// TimeAxis is logarithmic, from one power of ten nanoseconds to another. Times beyond its ends fall into
// the first or the last column.
type TimeAxis struct{ From, To, Width int }

// Reaching returns an axis that has room for a time.
func (a TimeAxis) Reaching(nanoseconds float64) TimeAxis {
	a.To = max(a.To, int(math.Log10(max(nanoseconds, 1)))+1)
	return a
}

func (a TimeAxis) String() string { return powerOfTen(a.From) + "…" + powerOfTen(a.To) }

func powerOfTen(nanoseconds int) string {
	unit := min(nanoseconds/3, 3)
	return strconv.Itoa(int(math.Pow10(nanoseconds-3*unit))) + [...]string{"ns", "µs", "ms", "s"}[unit]
}

// Place returns the column of a time.
func (a TimeAxis) Place(nanoseconds float64) int {
	along := (math.Log10(max(nanoseconds, 1)) - float64(a.From)) / float64(a.To-a.From)
	return max(min(int(along*float64(a.Width)), a.Width-1), 0)
}

// Grain says how far apart the times are that can be told apart: by a step of the clock, and by a share of the
// time itself.
type Grain struct {
	Step  time.Duration
	Share float64
}

// Columns gives each column's part of some times, which come with their shares. An empty one is a gap.
func (a TimeAxis) Columns(times iter.Seq2[float64, float64], grain Grain) []Column {
	columns := make([]Column, a.Width)
	for nanoseconds, share := range times {
		if a.Width > 0 {
			a.spread(columns, nanoseconds, grain, share)
		}
	}
	for i, c := range columns {
		if c.Value == 0 {
			columns[i].Value = math.NaN()
		}
	}
	return columns
}

// spread divides a share among the columns of all the times that are rounded to its own. Otherwise a column
// between two values of the clock would look empty.
func (a TimeAxis) spread(columns []Column, nanoseconds float64, grain Grain, share float64) {
	reach := (float64(max(grain.Step, 1)) + grain.Share*nanoseconds) / 2
	from, to := max(nanoseconds-reach, 0), nanoseconds+reach
	first, last := a.Place(from), a.Place(to)
	for x, start := first, from; x <= last; x++ {
		end := to
		if x < last {
			end = a.startOf(x + 1)
		}
		columns[x].Value += share * max(end-start, 0) / (to - from)
		start = end
	}
}

// startOf is the shortest time in a column, in nanoseconds.
func (a TimeAxis) startOf(column int) float64 {
	return math.Pow(10, float64(a.From)+float64(column*(a.To-a.From))/float64(a.Width))
}

// Labels start at the columns that they name, and stand evenly apart.
func (a TimeAxis) Labels() string {
	const room = len("|100us ")
	decades := a.To - a.From
	stride := min((room*decades+a.Width-1)/a.Width, 3)
	line := ""
	for power := a.From; power < a.To; power++ {
		label := "▏" + powerOfTen(power)
		x := a.Place(math.Pow10(power))
		if (power-3)%stride == 0 && x >= text.Width(line) && x+text.Width(label) <= a.Width {
			line += text.Spaces(x-text.Width(line)) + label
		}
	}
	return line
}
