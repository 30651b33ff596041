package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// ShareAxis is the axis of a histogram of shares, each as a multiple of the even share. The even
// share is in the middle. The left half runs down to nothing, and the right half up to 2× or,
// on a logarithmic scale, to a larger power of two.
type ShareAxis struct {
	width int
	top   float64
}

// NewShareAxis returns an axis that has room for the values.
func NewShareAxis(values []float64, width int) ShareAxis {
	axis := ShareAxis{width: max(width, 0), top: 2}
	for len(values) > 0 && axis.top < slices.Max(values) {
		axis.top *= 2
	}
	return axis
}

func (a ShareAxis) middle() int { return (a.width - 1) / 2 }

func (a ShareAxis) place(share float64) int {
	along := share
	if share > 1 && a.top > 2 {
		along = 1 + math.Log(share)/math.Log(a.top)
	}
	return int(math.Round(along * float64(a.middle())))
}

// Columns gives each column's part of the values. If none is even, a mark stands there.
func (a ShareAxis) Columns(values []float64) []Column {
	if a.width == 0 {
		return nil
	}
	counts := make([]int, a.width)
	for _, share := range values {
		counts[a.place(share)]++
	}
	columns := Gaps(a.width)
	for x, count := range counts {
		if count > 0 {
			columns[x].Value = float64(count) / float64(len(values))
		}
	}
	columns[a.middle()].Change = counts[a.middle()] == 0
	return columns
}

// Labels draws the axis on one line, with a pointer under the even share.
func (a ShareAxis) Labels() string {
	line := []rune(strings.Repeat("─", a.width))
	write := func(x int, label string) {
		end := x + len([]rune(label))
		isWritten := func(r rune) bool { return r != '─' }
		isFree := x >= 0 && end <= a.width && !slices.ContainsFunc(line[max(x-1, 0):min(end+1, a.width)], isWritten)
		if isFree {
			copy(line[x:], []rune(label))
		}
	}
	times := func(share float64) string { return strconv.FormatFloat(share, 'f', -1, 64) + "×" }
	write(a.middle(), "▲even")
	write(0, "0")
	write(2*a.middle()+1-len([]rune(times(a.top))), times(a.top))
	write(a.place(0.5)-1, times(0.5))
	if between := math.Sqrt(a.top); a.top == 2 {
		write(a.place(1.5)-1, times(1.5))
	} else if between == math.Floor(between) {
		write(a.place(between), times(between))
	}
	return string(line)
}
