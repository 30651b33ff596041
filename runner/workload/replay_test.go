package workload

import (
	"testing"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

// The busywork has no calibration here, so it takes no time.
func TestAReplayDrawsEachStepByItsShare(t *testing.T) {
	const attempts = 1_000_000
	type attempt struct {
		hold, think time.Duration
		reads       bool
	}
	run, _ := newRun(t, "rwmutex", 2, func(j *experiment.Job) {
		j.Readers, j.Reads = 1, 80
		j.Replay = &usercode.Replay{
			Steps: []usercode.Step{
				{Share: 0.8, Hold: usercode.Work{Busy: 10}, Reads: true},
				{Share: 0.199, Hold: usercode.Work{Busy: 20}},
				{Share: 0.001, Hold: usercode.Work{Busy: 30}, Before: usercode.Work{Busy: 500}},
			},
			Thinks: []usercode.Think{{Share: 0.5, Length: 1}, {Share: 0.5, Length: 2}},
		}
	})
	for id, want := range []map[attempt]float64{
		{{10, 1, true}: 0.5, {10, 2, true}: 0.5},
		{
			{10, 1, true}: 0.4, {10, 2, true}: 0.4, {20, 1, false}: 0.0995, {20, 2, false}: 0.0995,
			{30, 501, false}: 0.0005, {30, 502, false}: 0.0005,
		},
	} {
		th, got := run.threads[id], map[attempt]float64{}
		th.Released = func() {
			th.player.released()
			got[attempt{th.Hold.Length(), th.Think.Length(), th.Mode == loop.Reads}] += 1.0 / attempts
		}
		th.batch(attempts)
		for a, share := range got {
			if !near(share, want[a], 0.15) || len(got) != len(want) {
				t.Errorf("thread %d made %+v with the share %v, want %v", id, a, share, want[a])
			}
		}
	}
}
