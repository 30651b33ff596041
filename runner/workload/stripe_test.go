package workload

import (
	"testing"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

func TestAttemptsSpreadOverTheStripesAndAllAreCounted(t *testing.T) {
	const stripes, each = 4, 400
	for _, lock := range []string{"clh", "bravo", "seqlock"} {
		run, meter := newRun(t, lock, 2, func(j *experiment.Job) {
			j.Stripes = stripes
			j.Reads = 50
			j.Hold = 0
			j.Think = 0
		})
		for _, th := range run.threads {
			th.batch(each)
		}
		tally := meter.Take()
		run.Audit(&tally)
		if tally.Total().Acquisitions != 2*each || tally.Violated() || lock == "clh" && tally.Nodes.Live != stripes*3 {
			t.Errorf("%s counted %+v", lock, tally)
		}
		for i, s := range run.stripes {
			if writes := s.section.Count.Load(); writes < each/stripes/2 {
				t.Errorf("%s: stripe %d had %d writes", lock, i, writes)
			}
		}
		run.stripes[stripes-1].section.Count.Store(0)
		run.Audit(&tally)
		if !tally.Violated() {
			t.Errorf("%s: updates lost in the last stripe go unseen", lock)
		}
	}
}

func TestCountingWithoutALockIsAudited(t *testing.T) {
	for lock, words := range map[string]int{experiment.AtomicAdd: 2, experiment.Sharded: 3} {
		run, meter := newRun(t, lock, 3, func(j *experiment.Job) { j.Stripes, j.Reads = 2, 30 })
		for _, th := range run.threads {
			th.batch(100)
		}
		all := run.task.(*lockFreeCounter).words
		tally := meter.Take()
		run.Audit(&tally)
		if len(all) != words || tally.Total().Reads == 0 || tally.Checks != 1 || tally.Violated() {
			t.Errorf("%s has %d words, and counted %+v", lock, len(all), tally)
		}
		all[words-1].Store(0)
		run.Audit(&tally)
		if !tally.Violated() {
			t.Errorf("%s: lost updates go unseen", lock)
		}
		if _, isMutex := locks.Lookup(lock); isMutex {
			t.Errorf("%s is in the catalog of mutexes", lock)
		}
	}
}

// gullible accepts every read.
type gullible struct{ locks.OptimisticHandle }

func (gullible) EndRead() bool { return true }

func TestATornReadThatIsAcceptedIsABreach(t *testing.T) {
	for name, tear := range map[string]func(stripe){
		"a writer is inside": func(s stripe) { s.section.EnterInView(loop.StampOf(1, 0), nil) },
		"a line is ahead":    func(s stripe) { s.lines[1].Word.Store(1) },
	} {
		run, meter := newRun(t, "seqlock", 1, func(j *experiment.Job) { j.Reads, j.Lines = 100, 3 })
		tear(run.stripes[0])
		th := run.threads[0]
		th.Optimistic = gullible{th.handle.(locks.OptimisticHandle)}
		loop.Count(&th.Thread)
		if !meter.Take().Violated() {
			t.Errorf("%s, and that goes unseen", name)
		}
	}
}
