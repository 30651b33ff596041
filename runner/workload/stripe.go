package workload

import (
	"fmt"
	"math/bits"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// stripe is one part of the shared data, and what keeps it right.
type stripe struct {
	guard   guard
	section *loop.Section
	lines   []loop.Line // written inside the lock, besides the section's own
}

// guard is a stripe's lock. There is one for each kind of entry: a lock of the catalog, a user's lock,
// and noGuard for a count that needs none.
type guard interface {
	// join returns the port of thread id. It is called on that thread.
	join(id int, configure locks.Option) (port, error)
	// ownNodes returns the number of queue nodes that belong to no thread.
	ownNodes() int
}

// port is one thread's access to one stripe.
type port struct {
	core *mem.Thread
	// Either handle or lockFree is set.
	handle   locks.Handle
	lockFree loop.LockFreeCounter
	// These are the handle again, where the settings have the loop make those calls.
	timed      loop.TimedLocker
	shared     loop.ReadLocker
	optimistic loop.OptimisticLocker
}

// newStripes makes one stripe at the least. On a simulated machine the order in which memory is allocated decides
// which bus serves each line, so a change of that order changes simulated results.
func newStripes(job experiment.Job) (stripes []stripe, err error) {
	stripes = make([]stripe, 1)
	if job.IsStriped() {
		stripes = make([]stripe, job.Stripes)
	}
	for i := 0; i < len(stripes) && err == nil; i++ {
		stripes[i], err = newStripe(job)
	}
	return stripes, err
}

func newStripe(job experiment.Job) (stripe, error) {
	switch kind := job.Kind(); {
	case !kind.IsLock:
		return stripeUnder(noGuard{}, job), nil
	case kind.FromFile && loop.BuildUserLock != nil:
		return newUserStripe(job)
	}
	lock, err := newCatalogGuard(job.Lock, job)
	return stripeUnder(lock, job), err
}

func stripeUnder(g guard, job experiment.Job) stripe {
	return stripe{g, mem.New[loop.Section](), mem.NewArray[loop.Line](job.Lines - 1)}
}

// catalogGuard is a lock of the catalog.
type catalogGuard struct{ lock locks.Instance }

func newCatalogGuard(name string, job experiment.Job) (catalogGuard, error) {
	entry, found := locks.Lookup(name)
	if !found {
		return catalogGuard{}, fmt.Errorf("this build has no lock %q; if it is new, run go generate ./...", name)
	}
	setup := locks.Setup{Threads: job.Threads, Clusters: job.Layout.Clusters, Knobs: job.Knobs, AllowBroken: true}
	lock, err := entry.New(setup)
	return catalogGuard{lock}, err
}

func (g catalogGuard) join(_ int, configure locks.Option) (port, error) {
	handle, err := g.lock.NewHandle(configure)
	if err != nil {
		return port{}, err
	}
	return port{core: mem.ThreadOf(handle), handle: handle}, nil
}

func (g catalogGuard) ownNodes() int { return g.lock.OwnNodes() }

// chooseCalls decides how the loop asks for the lock, apart from Lock.
func (r *Run) chooseCalls(p *port) {
	switch {
	case r.job.GivesUp():
		p.timed, _ = p.handle.(loop.TimedLocker)
	case r.job.Entry().Readers:
		p.shared, _ = p.handle.(loop.ReadLocker)
	case r.entry.Optimistic && r.job.HasReaders():
		p.optimistic = p.handle.(loop.OptimisticLocker)
	}
}

// turnTo points the next attempt at stripe i.
func (t *thread) turnTo(i int) {
	p, s := &t.ports[i], &t.run.stripes[i]
	t.handle, t.core = p.handle, p.core
	t.Lock, t.Timed, t.Shared, t.Optimistic, t.LockFree = p.handle, p.timed, p.shared, p.optimistic, p.lockFree
	t.Section, t.Lines = s.section, s.lines
}

// oneOf turns a random draw into a number below n.
func oneOf(n int, draw uint64) int {
	i, _ := bits.Mul64(draw, uint64(n))
	return int(i)
}
