// Package mem is the simulated counterpart of the real mem. It has the same names and
// the same sizes, but hands every primitive to a Machine.
package mem

import "time"

// Machine is what simulated threads run on. It knows which of them is calling,
// and may run others before it returns. It is also called from outside any
// thread, while a lock is being built or looked at.
type Machine interface {
	// Access carries out a memory operation, and returns the word's old value.
	Access(Access) uint64

	Now() Instant
	Passed(Instant) bool
	// Pause ends a round of a waiting loop, and GiveWay also offers up the CPU.
	Pause(*Thread)
	GiveWay(*Thread)
	DelayUntil(*Thread, Instant)
	// IdleUntil waits for the thread's next request, and keeps no other thread from its CPU meanwhile.
	IdleUntil(Instant)
	// Work is computing that touches no shared memory.
	Work(time.Duration)

	// Choose returns a number below n that steers an algorithm. drawn is what the
	// thread's own generator gave.
	Choose(n, drawn int) int

	Park(*Parker)
	Unpark(*Parker)
	FutexWait(sleepers, word *Uint32, expected uint32)
	FutexWake(sleepers *Uint32)

	Runtime

	// Mark passes on what a lock says about itself. block is nil for MarkDoorway.
	Mark(mark Mark, block *Block)
}

// Mark is something that loads and stores do not show.
type Mark uint8

// The marks, named for the calls that make them.
const (
	MarkDoorway Mark = iota
	MarkNewNode
	MarkReclaim
	MarkDiscard
	MarkClaim
	MarkFree
)

// world is the one simulation that a process runs at a time.
var world struct {
	machine Machine
	blocks  []*Block // by ID; 0 is nil
	byLine  map[uintptr]*Block
	parkers int

	forgotten []int // IDs that are free again
	// recent holds entries of byLine, which every access has to look up.
	recent [256]struct {
		line  uintptr
		block *Block
	}
}

// Reset starts a simulation on m, with no memory allocated.
func Reset(m Machine) {
	clear(world.recent[:])
	world.machine, world.parkers, world.forgotten = m, 0, nil
	world.blocks, world.byLine = []*Block{nil}, map[uintptr]*Block{}
}
