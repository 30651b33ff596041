package chart

import (
	"math"
	"strings"
)

// Bar draws a share from 0 to 1 as a bar, padded to exactly the given width. A
// share above 0 always shows.
func (s Style) Bar(share float64, width int) string {
	if width <= 0 || math.IsNaN(share) || share <= 0 {
		return spaces(width)
	}
	steps := []rune(s.Pick("▏▎▍▌▋▊▉█", "-#"))
	filled := max(int(math.Round(min(share, 1)*float64(width*len(steps)))), 1)
	bar := strings.Repeat(string(steps[len(steps)-1]), filled/len(steps))
	if part := filled % len(steps); part > 0 {
		bar += string(steps[part-1])
	}
	return Fit(bar, width)
}
