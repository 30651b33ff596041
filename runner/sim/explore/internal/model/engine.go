package model

// Engine runs a lock's code for one model, to find out what a thread does next. There are two. The
// replayer runs compiled code again from the start, and serves the catalog and the small programs.
// The interpreter runs a user's lock, and can stop and go on anywhere.
//
// An engine only ever adds places and blocks to its model, and it gives the same answer to the same
// question. So states that were made earlier stay valid. Like its model, it serves one goroutine.
type Engine interface {
	// Build makes the lock and the threads. It adds their memory and their first places to the model.
	Build() error
	// Extend adds to p the branch for an answer that p has not had before.
	Extend(p *Place, answer uint64)
	// FieldsOf lists the shared words in one element of an allocation.
	FieldsOf(*Shape) []Field

	// DrawsAt returns the values to try for the random draw at p.
	DrawsAt(p *Place) []uint64
	// LeapFrom returns where thread t gets to by itself, if it is in a loop that changes nothing.
	LeapFrom(s *State, t int) (l Leap, possible bool)
	// LeaptLoops names, as file:line, the loops with an end whose rounds a leap has left out.
	LeaptLoops() []string

	// ChildOf returns the first place of the goroutine that is started at p, as thread t.
	ChildOf(p *Place, t int) *Place
	// IsTime reports whether a number looks like a reading of the clock. Only pictures ask.
	IsTime(value uint64) bool

	// Cover adds to c what has run in the model so far.
	Cover(c *Coverage)
	// Unreached returns the lock's shared accesses that c lacks. It works without build.
	Unreached(c *Coverage) []Position
}

// traits say how a subject's code behaves under its engine. The search and the pictures ask
// these, and never which engine it is.
type traits struct {
	// GoMemoryModel says that accesses are Go's own, plain or atomic. Data races are then looked for, and
	// there is no store buffer, since Go promises that a program without races sees none. Otherwise
	// the machine is an x86.
	GoMemoryModel bool
	// Exact says that a place is all of a thread's registers. Nothing is then guessed about loops, and there
	// is no limit on the length of a call or on how often a timer runs out.
	Exact bool
	// GarbageCollected says that the lock never gives a node back. A node is gone once nothing names it.
	GarbageCollected bool
	// LockIsTimedAttempt says that Lock runs the code of a TryLockFor that does not time out.
	LockIsTimedAttempt bool
	// Interactive says that the author of the code is waiting to edit it. Searches are then smaller,
	// and findings name lines.
	Interactive bool
}

var (
	replayerTraits    = traits{LockIsTimedAttempt: true}
	interpreterTraits = traits{GoMemoryModel: true, Exact: true, GarbageCollected: true, Interactive: true}
)
