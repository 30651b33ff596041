package workload

import (
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// BenchmarkCostOfMeasuring adds the measuring to one uncontended thread a part at
// a time, in alternation, and gives the median cost of an acquisition after each.
func BenchmarkCostOfMeasuring(b *testing.B) {
	const writes = 200_000
	clockCost, _ := mem.Calibrate()
	stages := []struct {
		unit string
		run  func(*thread)
	}{
		{"ns/1-lock", func(t *thread) {
			for range writes {
				t.handle.Lock()
				t.section.count.Store(t.section.count.Load() + 1)
				t.handle.Unlock()
			}
		}},
		{"ns/2-checked", func(t *thread) { t.bareWrites(writes, 0) }},
		{"ns/3-sampled", func(t *thread) {
			for end := t.writes.Load() + writes; t.writes.Load() < end; {
				t.bareWrites(min(t.sampler.nextBatch(t.attempts()), int(end-t.writes.Load())), 0)
				t.timedStep()
			}
		}},
	}
	for _, lock := range []string{"ttas", "ticket", "alock", "clh", "mcs"} {
		b.Run(lock, func(b *testing.B) {
			run, _ := newRun(b, lock, 1, func(j *experiment.Job) { j.Hold, j.Think, j.Calibration.ClockCost = 0, 0, clockCost })
			times := make([][]time.Duration, len(stages))
			for b.Loop() {
				for i, stage := range stages {
					start := time.Now()
					stage.run(run.threads[0])
					times[i] = append(times[i], time.Since(start))
				}
			}
			b.ReportMetric(0, "ns/op")
			for i, stage := range stages {
				slices.Sort(times[i])
				b.ReportMetric(float64(times[i][len(times[i])/2])/writes, stage.unit)
			}
		})
	}
}
