package loop

import (
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// BenchmarkVary parts what exponential lengths cost from the branches that they make any program mispredict.
// It alternates work whose lengths are drawn on the way with the same work from a table. Give it -benchtime 101x.
func BenchmarkVary(b *testing.B) {
	const attempts, mean, stepsPerNanosecond = 1 << 18, 20, 1
	work := mem.NewBusywork(mean, 0, 0, stepsPerNanosecond)
	t := Thread{Hold: work, Think: work, Lengths: Lengths{Hold: mean, Think: mean, Varies: true}}
	table := make([][2]uint16, attempts)
	for i := range table {
		t.DrawLengths(uint32(t.Draws.Next()))
		table[i] = [2]uint16{uint16(t.Think.Length()), uint16(t.Hold.Length())}
	}
	var added []float64
	for b.Loop() {
		t.Draws = 0
		began := time.Now()
		for range attempts {
			t.DrawLengths(uint32(t.Draws.Next()))
			t.Chain = t.Hold.Multiply(t.Think.Multiply(t.Chain))
		}
		drawn := time.Since(began)
		for _, steps := range table {
			t.Chain = multiply(multiply(t.Chain, steps[0]), steps[1])
		}
		fromTable := time.Since(began) - drawn
		added = append(added, float64(drawn-fromTable)/attempts)
	}
	slices.Sort(added)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(added[len(added)/2], "ns-added")
}

func multiply(x uint64, steps uint16) uint64 {
	for range steps {
		x = x*x + 1
	}
	return x
}
