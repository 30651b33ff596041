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

func (counter) join(t *thread) (func(), error) { return t.count(), nil }

func (counter) total(stripes []stripe) (sum uint64) {
	for _, s := range stripes {
		sum += s.section.Count.Load()
	}
	return sum
}

// count returns the function that makes the thread's attempts.
func (t *thread) count() (operate func()) {
	t.chooseLoops()
	return func() { t.Loop(&t.Thread) }
}

// chooseLoops gives each port its handle's own copy of the loop, where that can be used. A timeline has to stand
// between the loop and the lock. If any copy may be stale none is used, so that all locks are still measured alike.
func (t *thread) chooseLoops() {
	usesCopies := t.log == nil && len(t.run.job.StaleFiles) == 0 && inlinerOf(t.Port) != nil
	for i := range t.Ports {
		p := &t.Ports[i]
		if !usesCopies {
			p.Loop = loop.Count
			continue
		}
		if user, is := p.Lock.(*userHandle); is {
			user.stopChecks()
		}
		p.Inliner = inlinerOf(p)
		p.Loop = p.Inliner.Inlined()
	}
}

// inlinerOf is nil in the simulator, which has no copies of the loop.
func inlinerOf(p *loop.Port) (inliner loop.Inliner) {
	switch user, isUsers := p.Lock.(*userHandle); {
	case isUsers:
		inliner, _ = user.user.(loop.Inliner)
	case p.LockFree != nil:
		inliner, _ = p.LockFree.(loop.Inliner)
	default:
		inliner, _ = p.Lock.(loop.Inliner)
	}
	return inliner
}
