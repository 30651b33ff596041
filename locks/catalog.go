package locks

import (
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/mem"
)

// docs/internals/adding-a-lock.md shows how to add a simple lock. Other locks need more, each as in the file named:
//
//   - A zero value that is unusable: start NewHandle and IsLocked with checkBuilt (clh.go).
//   - A fixed number of threads: keep a slots in the lock and set its limit. Embed numbered in place of thread,
//     return withNumber from NewHandle, and build with fixedSize (bakery.go).
//   - One queue node for each thread: embed withNode, call Enqueued and retire, and set Nodes (mcspark.go).
//   - A new node for each attempt: call mem.FreshNode and mem.Discard, and set Allocates (tolock.go).
//   - Nodes that another thread frees: keep a nodePool (clhnb.go).
//   - Nodes that belong to the lock: report them with ownNodes (clh.go).
//   - A timeout: return a TimedHandle, and call Abandoned and Cleared for nodes that are left behind (tolock.go).
//   - Waiters that sleep: set Parks. Otherwise the lab keeps Go's scheduler off the threads, and the first sleep
//     crashes the worker (mcspark.go).
//   - Readers: return an RWHandle (rwphasefair.go). If they retry, return an OptimisticHandle and set Optimistic
//     (seqlock.go).
//   - A holder that may lock again: implement nestable, which Cond needs (reentrant.go).
//   - Constants worth tuning: list Knobs, and read them in build (catalog_parking.go).
//   - Something worth counting: call h.Count, and name it in Events (qspinlock.go).
//
// A word that only the holder touches is still shared, and must be of a mem type. The Step screen draws a lock from
// its memory, so name the fields well and give each Enum a String method. A state that packs a node's Ref needs
// Describe instead (qspinlock.go).

// Family is a group of related locks.
type Family string

// The families, in the order of the catalog.
const (
	FamilyLoadsAndStores Family = "loads and stores"
	FamilyOneWord        Family = "one word"
	FamilyQueue          Family = "queue"
	FamilyTimeout        Family = "timeout"
	FamilyHierarchical   Family = "hierarchical"
	FamilyParking        Family = "parking"
	FamilyBeyondMutex    Family = "beyond a mutex"
	FamilyGo             Family = "Go's own"
	FamilyBroken         Family = "broken on purpose"
)

// Timeout says whether and how an attempt can give up.
type Timeout uint8

const (
	// NoTimeout means that an attempt waits until it has the lock.
	NoTimeout Timeout = iota
	// BlockingTimeout means that giving up may wait for a neighbour in the queue.
	BlockingTimeout
	// NonBlockingTimeout means that giving up needs no step from another thread.
	NonBlockingTimeout
)

// Flaw is the way in which a lock is broken on purpose.
type Flaw string

// The flaws. A sound lock has none.
const (
	NoFlaw        Flaw = ""
	FlawExclusion Flaw = "exclusion"
	FlawDeadlock  Flaw = "deadlock"
)

// Entry describes one lock. The tests hold the lock to each promise in it.
type Entry struct {
	Name   string
	Family Family

	Summary   string // one line of at most 60 columns
	How       string // how it works, in a few sentences
	Guarantee string
	Limit     string
	Space     string // for L locks and n threads, apart from the handles' own bytes
	Origin    string
	// Differs tells how the lock departs from its published form, our repairs
	// included. It is empty if no difference is known.
	Differs string

	FIFO       bool // threads enter in the order in which they passed the doorway
	Timeout    Timeout
	Flaw       Flaw
	MaxThreads int // 0 for any number

	Nodes     bool // it queues nodes, and counts them
	Allocates bool // acquiring allocates, by design
	Readers   bool // its handles are RWHandles
	Reentrant bool // the holder may acquire it again
	Parks     bool // a waiter may sleep
	Native    bool // real cores run Go's own code, which counts no Events; the simulator runs a model of it

	// SleepsInKernel says that a waiter keeps a thread while it sleeps, even if it is a goroutine.
	SleepsInKernel bool

	Optimistic bool // its handles are OptimisticHandles
	Clusters   bool // it heeds InCluster
	Levels     bool // it heeds InGroups

	Knobs  []Knob
	Events []Event

	build func(Setup) Instance
}

// Broken reports whether the lock is broken on purpose.
func (e Entry) Broken() bool { return e.Flaw != NoFlaw }

// EventKind says how the count of an Event is shown.
type EventKind uint8

const (
	// EventTotal is a number of occurrences.
	EventTotal EventKind = iota
	// EventShare is a share of all acquisitions.
	EventShare
	// EventMean is a mean over the occurrences of another counter, Per.
	EventMean
)

// Event is a figure peculiar to one lock, such as its fast-path share.
type Event struct {
	Name         string // in snake_case
	Kind         EventKind
	Counter, Per mem.Event
	// Once says that it happens once in the life of a lock, so a warm-up must not hide it.
	Once bool
}

// Catalog returns every lock, family by family.
func Catalog() []Entry {
	return slices.Concat(
		inFamily(FamilyLoadsAndStores, loadAndStoreLocks()),
		inFamily(FamilyOneWord, oneWordLocks()),
		inFamily(FamilyQueue, queueLocks()),
		inFamily(FamilyTimeout, timeoutLocks()),
		inFamily(FamilyHierarchical, hierarchicalLocks()),
		inFamily(FamilyParking, parkingLocks()),
		inFamily(FamilyBeyondMutex, beyondMutexLocks()),
		inFamily(FamilyGo, goLocks()),
		inFamily(FamilyBroken, brokenLocks()),
	)
}

func inFamily(family Family, entries []Entry) []Entry {
	for i := range entries {
		entries[i].Family = family
		entries[i].Clusters = entries[i].Clusters || family == FamilyHierarchical
	}
	return entries
}

// Lookup finds a lock by its name, in any letter case.
func Lookup(name string) (Entry, bool) {
	for _, entry := range Catalog() {
		if strings.EqualFold(entry.Name, name) {
			return entry, true
		}
	}
	return Entry{}, false
}
