package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/runner/experiment"
)

// countingTask is a task whose answer is a count, which Run.Audit checks.
type countingTask interface {
	task
	// total returns the increments that took effect.
	total([]stripe) uint64
}

// counter is the plain workload, whose loop is loop.Count.
type counter struct{}

func newCounter(job experiment.Job) task {
	if !job.Kind().IsLock {
		return newLockFreeCounter(job)
	}
	return counter{}
}

func (counter) join(t *thread) (func(), error) { return t.countThrough(t.ports), nil }

func (counter) total(stripes []stripe) (sum uint64) {
	for _, s := range stripes {
		sum += s.section.Count.Load()
	}
	return sum
}

// countThrough returns the function that makes attempts, each through a random one of the ports.
func (t *thread) countThrough(ports []port) (operate func()) {
	loops := make([]func(*loop.Thread), len(ports))
	for i, p := range ports {
		loops[i] = t.loopFor(p)
	}
	if count := loops[0]; len(loops) == 1 {
		return func() { count(&t.Thread) }
	}
	t.Lead = loop.OneAtATime
	return func() {
		for {
			i := oneOf(len(loops), t.Draws.Uint64())
			t.turnTo(i)
			loops[i](&t.Thread)
			if t.Attempts() >= t.Due.Load() {
				return
			}
		}
	}
}

// loopFor returns the port's own copy of the loop, where that can be used. A timeline has to stand between
// the loop and the lock. If any copy may be stale none is used, so that all locks are still measured alike.
func (t *thread) loopFor(p port) func(*loop.Thread) {
	if inliner := p.inliner(); inliner != nil && t.log == nil && len(t.run.job.StaleFiles) == 0 {
		return inliner.Inlined()
	}
	return loop.Count
}

// inliner is nil in the simulator, which has no copies of the loop.
func (p port) inliner() loop.Inliner {
	if user, is := p.handle.(*userHandle); is {
		return user.inliner()
	}
	if inliner, is := p.handle.(loop.Inliner); is {
		return inliner
	}
	inliner, _ := p.lockFree.(loop.Inliner)
	return inliner
}
