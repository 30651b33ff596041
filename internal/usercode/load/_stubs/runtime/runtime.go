// Package runtime models the scheduler's side of Go's runtime. The collector never frees anything that a program
// could notice, so what would observe it is refused.
package runtime

import "locklab/machine"

// The loader fills in the platform.
const (
	Compiler        = "gc"
	GOOS     string = "$GOOS"
	GOARCH   string = "$GOARCH"
)

type Error interface {
	error
	RuntimeError()
}

func Gosched()    { machine.Yield() }
func Goexit()     { machine.Goexit() }
func NumCPU() int { return machine.CPUs() }

// GOMAXPROCS changes nothing, since every order of steps is possible on any number of CPUs.
func GOMAXPROCS(n int) int { return machine.SwapProcs(n) }

func SetDefaultGOMAXPROCS()   {}
func GC()                     {}
func KeepAlive(any)           {}
func LockOSThread()           {}
func UnlockOSThread()         {}
func SetBlockProfileRate(int) {}

func SetMutexProfileFraction(int) int { return 0 }

var MemProfileRate int

func refused[T any](name, instead string) (none T) {
	machine.Refuse("runtime."+name, instead)
	return none
}

func Version() string { return refused[string]("Version", "decide with a build constraint") }
func GOROOT() string  { return refused[string]("GOROOT", "keep files out of the code that is checked") }

func NumGoroutine() int {
	return refused[int]("NumGoroutine", "wait with a sync.WaitGroup, since the checker finds leaks itself")
}

const freeByHand = "release the object with a call, such as Close"

func SetFinalizer(_, finalizer any) {
	if finalizer != nil {
		refused[bool]("SetFinalizer", freeByHand)
	}
}

type Cleanup struct{}

func (Cleanup) Stop() {}

func AddCleanup[T, S any](*T, func(S), S) Cleanup { return refused[Cleanup]("AddCleanup", freeByHand) }

type MemStats struct {
	Alloc, TotalAlloc, Sys, Lookups, Mallocs, Frees                    uint64
	HeapAlloc, HeapSys, HeapIdle, HeapInuse, HeapReleased, HeapObjects uint64
	StackInuse, StackSys, NextGC, LastGC, PauseTotalNs                 uint64
	NumGC, NumForcedGC                                                 uint32
}

func ReadMemStats(*MemStats) { refused[bool]("ReadMemStats", "measure memory in a test of its own") }
