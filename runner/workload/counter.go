package workload

import (
	"sync"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/locks"
)

// counter is the plain workload, whose loop is loop.Count. Its answer is checked
// by Run.Audit.
type counter struct{}

func (counter) join(t *thread) (func(), error) {
	loops := make([]func(*loop.Thread), len(t.ways))
	for i, way := range t.ways {
		loops[i] = t.loopFor(way.handle)
	}
	if count := loops[0]; len(loops) == 1 {
		return func() { count(&t.Thread) }, nil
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
	}, nil
}

func (t *thread) loopFor(handle locks.Handle) func(*loop.Thread) {
	if inlined := inlinedLoop(handle); inlined != nil && t.log == nil {
		return inlined
	}
	return loop.Count
}

// inlinedLoop returns the lock's own copy of loop.Count. The simulator has none.
func inlinedLoop(handle sync.Locker) func(*loop.Thread) {
	if generated, has := handle.(interface{ Inlined() func(*loop.Thread) }); has {
		return generated.Inlined()
	}
	return nil
}
