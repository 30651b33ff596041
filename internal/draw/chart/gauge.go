package chart

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Gauge draws a share from 0 to 1 as a bar, padded to exactly the given width. A share
// above 0 always shows. The bar is less than a line high, so that neighbours stay apart.
func Gauge(share float64, width int) string {
	if width <= 0 || math.IsNaN(share) || share <= 0 {
		return text.Spaces(width)
	}
	return text.Fit(cmp.Or(strings.Repeat("▆", int(math.Round(min(share, 1)*float64(width)))), "▖"), width)
}

// Progress draws how much of some work is done.
func Progress(share float64) string {
	const width = 20
	filled := int(min(max(share, 0), 1) * width)
	return theme.Accent.Paint(strings.Repeat("█", filled)) + theme.Faint.Paint(strings.Repeat("░", width-filled)) +
		fmt.Sprintf(" %3.0f%%", math.Floor(100*share))
}
