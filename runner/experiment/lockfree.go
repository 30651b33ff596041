package experiment

import (
	"slices"
	"sync"

	"github.com/locklab/locklab/locks"
)

// The ways of counting that take no lock. They are no mutexes, so locks.Catalog lacks them.
const (
	AtomicAdd = "atomic-add"
	Sharded   = "sharded"

	FamilyNoLock locks.Family = "no lock"
)

// Entries returns all that a LockChoice can name: the catalog, and the entries of
// FamilyNoLock, which cannot be built.
func Entries() []locks.Entry { return slices.Clone(entries()) }

var entries = sync.OnceValue(func() []locks.Entry {
	all := locks.Catalog()
	return slices.Insert(all, slices.IndexFunc(all, locks.Entry.Broken), locks.Entry{
		Name: AtomicAdd, Family: FamilyNoLock,
		Summary: "One shared counter, raised by an atomic add",
		How: "The processor does the whole increment in one step. Any hold is done beforehand, as private work, so " +
			"threads wait only for the counter's cache line. With stripes there is a counter for each. " +
			"In Go it is atomic.Int64.",
		Guarantee: "No increment is lost, and no thread waits for another to be scheduled.",
		Limit: "It guards one word and one operation. It cannot keep two words in step, or check and then act. " +
			"It runs only the counter workload.",
		Origin: "Gottlieb and Kruskal, 1981",
	}, locks.Entry{
		Name: Sharded, Family: FamilyNoLock,
		Summary: "A counter for each thread; a reader adds them up",
		How: "Each thread raises a counter on a cache line of its own, with a plain store. Any hold is private work. " +
			"Nothing is shared until somebody reads, so without reads this is the most that splitting could give.",
		Guarantee: "No increment is lost, and a writer never waits.",
		Limit: "A read visits every thread's line, and gives no snapshot of one moment. So it cannot hand out " +
			"unique numbers, or enforce a limit. It runs only the counter workload.",
		Origin: "Folklore; McKenney's statistical counters",
	})
})

// IsLockFree reports whether the choice is one of FamilyNoLock.
func (c LockChoice) IsLockFree() bool { return c.Kind() == lockFreeKind }
