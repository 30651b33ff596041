// Package stats tells a difference between rounds from noise.
package stats

import (
	"maps"
	"math"
	"slices"

	"github.com/aclements/go-moremath/stats"
)

// Ratio is one series over another, with its confidence interval.
type Ratio struct{ Center, Low, High float64 }

// FirstLook is the number of blocks from which a comparison may stop early.
const FirstLook = 12

// widestReach bounds an interval's logarithm. It keeps the ends finite, and is far beyond any
// ratio of two rates.
const widestReach = 100

// errorRate is the chance that one interval misses. Whoever looks after every block
// has many chances to be misled, so from FirstLook on each look must be surer. Over
// a hundred blocks that adds up to about as much as the single look gets.
func errorRate(blocks int) float64 {
	if blocks < FirstLook {
		return 0.01
	}
	return 0.002
}

// Paired compares a[i] with b[i], for two or more positive values of each. It is
// Yuen's interval for the trimmed mean of the ratios' logarithms: pairing cancels
// what drifts between blocks, and trimming keeps out disturbed rounds.
func Paired(a, b []float64) Ratio {
	n := min(len(a), len(b))
	logs := make([]float64, n)
	for i := range logs {
		logs[i] = math.Log(a[i] / b[i])
	}
	slices.Sort(logs)
	cut := (n - 2) / 5 // a fifth at each end, as far as a few blocks can spare it
	kept := logs[cut : n-cut]
	center := stats.Mean(kept)
	for i := range cut {
		logs[i], logs[n-1-i] = kept[0], kept[len(kept)-1]
	}
	h := float64(len(kept))
	standardError := math.Sqrt(stats.Variance(logs) * float64(n-1) / (h * (h - 1)))
	reach := min(standardError*quantileOfT(len(kept)-1, errorRate(n)), widestReach)
	return Ratio{rounded(math.Exp(center)), rounded(math.Exp(center - reach)), rounded(math.Exp(center + reach))}
}

// rounded drops the last bits, in which the logarithms of two kinds of CPU differ.
func rounded(v float64) float64 {
	fraction, exponent := math.Frexp(v)
	return math.Ldexp(math.Round(fraction*(1<<30))/(1<<30), exponent)
}

// Quantile interpolates between the two nearest values.
func Quantile(values []float64, q float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	whole, part := math.Modf(q * float64(len(sorted)-1))
	below, above := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
	return below + float64(part*(above-below))
}

// Median is the middle value, or the mean of the two in the middle.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// Series has one value for each of some blocks, by the block's number.
type Series map[int]float64

func (s Series) blocks() []int {
	blocks := slices.AppendSeq(make([]int, 0, len(s)), maps.Keys(s))
	slices.Sort(blocks)
	return blocks
}

// Values returns the values in the order of their blocks.
func (s Series) Values() []float64 {
	values := make([]float64, 0, len(s))
	for _, block := range s.blocks() {
		values = append(values, s[block])
	}
	return values
}

// Over returns the ratio of the two medians, which is what a reader gets by dividing them.
// The interval is that of Paired for the blocks that both have, widened to contain the ratio.
func (s Series) Over(other Series) Ratio {
	ratio := rounded(Median(s.Values()) / Median(other.Values()))
	var mine, theirs []float64
	for _, block := range s.blocks() {
		if value, shared := other[block]; shared {
			mine, theirs = append(mine, s[block]), append(theirs, value)
		}
	}
	if len(mine) < 2 {
		return Ratio{ratio, ratio * math.Exp(-widestReach), ratio * math.Exp(widestReach)}
	}
	paired := Paired(mine, theirs)
	return Ratio{ratio, min(paired.Low, ratio), max(paired.High, ratio)}
}
