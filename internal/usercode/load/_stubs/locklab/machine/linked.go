package machine

import "unsafe"

// These stand for the functions of Go's runtime that locks reach with go:linkname. Each takes the first of
// the real one's arguments.

func semacquire(permits *int32) { Await(permits, 1, 1<<31-1, -1) }
func semrelease(permits *int32) { Try(permits, 0, 1<<31-2, 1) }

func nanotime() int64 { return expose(Now()) }

// expose marks a reading of the clock that the program sees as a number.
func expose(nanoseconds int64) int64

// canSpin may say no at any time, as the runtime's does on a busy machine.
func canSpin(round int) bool { return round < 4 && CPUs() > 1 && (!Checking() || Draw(2) == 0) }

func fastrand() uint32                         { return uint32(Draw(1 << 32)) }
func fastrand64() uint64                       { return uint64(Draw(1 << 62)) }
func fastrandn(n uint32) uint32                { return uint32(Draw(int64(max(n, 1)))) }
func throw(text string)                        { Crash(text) }
func noescape(p unsafe.Pointer) unsafe.Pointer { return p }

// procs is what GOMAXPROCS has been set to, or 0. It changes no schedule.
var procs int

// SwapProcs is runtime.GOMAXPROCS.
func SwapProcs(n int) (old int) {
	if old = procs; old == 0 {
		old = CPUs()
	}
	if n > 0 {
		procs = n
	}
	return old
}

// pinned says which CPUs have a goroutine that may not be moved.
var pinned []int32

// procPin keeps the CPU's number and the depth of pinning in its pinning.
func procPin() int {
	if pinning() == 0 {
		cpu := (Self() - 1) % CPUs()
		if Checking() && CPUs() > 1 {
			cpu = Pick(CPUs(), "runs on CPU %d")
		}
		if pinned == nil {
			pinned = make([]int32, CPUs())
		}
		if Checking() {
			Await(&pinned[cpu], 0, 0, 1)
		}
		setPinning(cpu)
	}
	setPinning(pinning() + CPUs())
	return pinning() % CPUs()
}

func procUnpin() {
	setPinning(pinning() - CPUs())
	if cpu := pinning(); cpu < CPUs() {
		setPinning(0)
		if Checking() {
			Try(&pinned[cpu], 1, 1, -1)
		}
	}
}
