package workload

import (
	"fmt"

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
	join(id int, configure locks.Option) (loop.Port, error)
	// ownNodes returns the number of queue nodes that belong to no thread.
	ownNodes() int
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

func (g catalogGuard) join(_ int, configure locks.Option) (loop.Port, error) {
	handle, err := g.lock.NewHandle(configure)
	if err != nil {
		return loop.Port{}, err
	}
	return loop.Port{Core: mem.ThreadOf(handle), Lock: handle}, nil
}

func (g catalogGuard) ownNodes() int { return g.lock.OwnNodes() }

// chooseCalls decides how the loop asks for the lock, apart from Lock.
func (r *Run) chooseCalls(p *loop.Port) {
	switch {
	case r.givesUp:
		p.Timed, _ = p.Lock.(loop.TimedLocker)
	case r.sharesReads:
		p.Shared, _ = p.Lock.(loop.ReadLocker)
	case r.entry.Optimistic && r.job.HasReaders():
		p.Optimistic = p.Lock.(loop.OptimisticLocker)
	}
}
