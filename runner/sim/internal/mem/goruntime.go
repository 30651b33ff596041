package mem

// What Go's runtime does for sync and for channels. The real mem has none of this, since real
// cores run Go's own locks.

// Runtime is the part of a Machine that stands for Go's runtime.
type Runtime interface {
	// Acquire and Release work on the word of a Semaphore, whose meaning is up to the machine.
	Acquire(semaphore *Uint32, place Place)
	Release(semaphore *Uint32, handOver bool)
	// LockRuntime and UnlockRuntime work on the word of a RuntimeLock, which is 1 while it is held.
	LockRuntime(word *Uint32)
	UnlockRuntime(word *Uint32)
	MaySpin(spins int) bool
	Spin()
	// ParkUntil is Park with a timer, and reports whether the wake-up came first. The waker clears
	// the flag before its Unpark, so a machine that has no timers can watch the flag and the clock by turns.
	ParkUntil(p *Parker, end Instant, flag *Bool) (woken bool)
}

// Semaphore is a count of permits, with a queue of the goroutines that sleep for want of one. The zero
// value has no permits.
type Semaphore struct{ word Uint32 }

// Place says where in its queue a goroutine sleeps.
type Place bool

// The places.
const (
	AtBack  Place = false
	AtFront Place = true
)

// Acquire takes a permit, and sleeps for as long as there is none.
func (s *Semaphore) Acquire(place Place) { world.machine.Acquire(&s.word, place) }

// Release adds a permit and wakes the first sleeper. Another goroutine may take the permit first.
func (s *Semaphore) Release() { world.machine.Release(&s.word, false) }

// HandOver is a Release that keeps the permit for the first sleeper, and lets it run in the caller's place.
func (s *Semaphore) HandOver() { world.machine.Release(&s.word, true) }

// RuntimeLock is a lock of the runtime itself. Go never preempts its holder, and a goroutine
// that waits for it keeps its P.
type RuntimeLock struct{ word Uint32 }

// Lock returns when the caller holds the lock.
func (l *RuntimeLock) Lock() { world.machine.LockRuntime(&l.word) }

// Unlock releases the lock.
func (l *RuntimeLock) Unlock() { world.machine.UnlockRuntime(&l.word) }

// MaySpin reports whether a waiter that has spun so often should spin again. Go allows a few spins, and
// those only while another CPU is at work and the waiter's own P has nothing else to run.
func (*Thread) MaySpin(spins int) bool { return world.machine.MaySpin(spins) }

// Spin lets a few dozen pauses pass. Unlike Pause, it never gives up the CPU.
func (*Thread) Spin() { world.machine.Spin() }

// ParkWhile sleeps until another thread clears the flag and calls Unpark, but not past the deadline.
// It reports whether it was woken.
func (d *Deadline) ParkWhile(flag *Bool, p *Parker) (woken bool) {
	switch {
	case d.patience == Forever:
		p.Park()
	case d.Expired():
		return false
	case !world.machine.ParkUntil(p, d.due, flag):
		d.check() // which notes the missed deadline
		return false
	}
	return true
}

// Misuse is what one of Go's locks panics with where the real one ends the program.
type Misuse string
