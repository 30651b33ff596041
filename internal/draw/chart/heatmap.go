package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
)

const heatLevels = 5

// heatScale is logarithmic. It spans a factor of two at least, so that noise on
// a uniform machine does not look like structure.
type heatScale struct{ lowest, factor float64 }

func newHeatScale(pairs []experiment.LineCost) heatScale {
	lowest, highest := math.Inf(1), 0.0
	for _, pair := range pairs {
		lowest, highest = min(lowest, max(pair.Nanoseconds, 1)), max(highest, pair.Nanoseconds)
	}
	return heatScale{lowest, max(highest/lowest, 2)}
}

func (h heatScale) level(ns float64) int {
	return min(int(heatLevels*math.Log(max(ns/h.lowest, 1))/math.Log(h.factor)), heatLevels-1)
}

func (h heatScale) floor(level int) float64 {
	return h.lowest * math.Pow(h.factor, float64(level)/heatLevels)
}

func shade(level, width int) string {
	glyph := []rune("·░▒▓█")[level]
	return theme.Heat()[level].Paint(strings.Repeat(string(glyph), width))
}

// HeatMap draws the time that a cache line takes between each pair of CPUs, with
// its scale, in at most width by height. Where there is room each cell also has
// its figure. Where there is too little, a cell is the mean of several pairs.
func HeatMap(costs experiment.LineCosts, width, height int) []string {
	if len(costs.Pairs) == 0 || len(costs.CPUs) == 0 {
		return nil
	}
	scale := newHeatScale(costs.Pairs)
	gutter := max(len(strconv.Itoa(slices.Max(costs.CPUs))), len("cpu"))
	for merge := 1; merge <= len(costs.CPUs); merge++ {
		side := (len(costs.CPUs) + merge - 1) / merge
		legend := heatLegend(scale, costs.Sampled, merge, width)
		if cellWidth := min((width-gutter-1)/side, 8); cellWidth >= 1 && 1+side+len(legend) <= height {
			return append(heatRows(costs, scale, merge, gutter, cellWidth), legend...)
		}
	}
	return nil
}

func heatRows(costs experiment.LineCosts, scale heatScale, merge, gutter, cellWidth int) []string {
	const figureWidth = 5
	blocks := slices.Collect(slices.Chunk(costs.CPUs, merge))
	means := blockMeans(costs, merge)
	header := text.Right("cpu", gutter) + " "
	lines := make([]string, 1+len(blocks))
	for y, block := range blocks {
		name := strconv.Itoa(block[0])
		start := gutter + 1 + y*cellWidth
		if gap := start - len(header); (gap > 0 || y == 0) && len(name) <= (len(blocks)-y)*cellWidth {
			header += text.Spaces(gap) + name
		}
		var line strings.Builder
		line.WriteString(text.Right(name, gutter) + " ")
		for x := range blocks {
			switch ns, measured := means[[2]int{min(x, y), max(x, y)}]; {
			case !measured:
				line.WriteString(text.Spaces(cellWidth))
			case cellWidth > figureWidth && ns < 9999.5:
				fmt.Fprintf(&line, "%s%-*.0f", shade(scale.level(ns), cellWidth-figureWidth), figureWidth, ns)
			default:
				line.WriteString(shade(scale.level(ns), cellWidth))
			}
		}
		lines[1+y] = line.String()
	}
	lines[0] = header
	return lines
}

func blockMeans(costs experiment.LineCosts, merge int) map[[2]int]float64 {
	means, counts := map[[2]int]float64{}, map[[2]int]float64{}
	for _, pair := range costs.Pairs {
		a, b := slices.Index(costs.CPUs, pair.A)/merge, slices.Index(costs.CPUs, pair.B)/merge
		block := [2]int{min(a, b), max(a, b)}
		counts[block]++
		means[block] += (pair.Nanoseconds - means[block]) / counts[block]
	}
	return means
}

func heatLegend(scale heatScale, sampled bool, merge, width int) []string {
	var items []string
	for level := range heatLevels {
		items = append(items, fmt.Sprintf("%s %.0f-%.0f", shade(level, 2), scale.floor(level), scale.floor(level+1)))
	}
	items = append(items, "ns a pass")
	if sampled {
		items = append(items, "a sample of the CPUs")
	}
	if merge > 1 {
		items = append(items, fmt.Sprintf("%d CPUs to a row", merge))
	}
	return text.Flow(items, width)
}
