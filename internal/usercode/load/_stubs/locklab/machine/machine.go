// Package machine is the interpreter's runtime. It declares the operations that the interpreter carries out
// itself, and builds channels, maps and timers from them.
//
// A plain access here happens in the same instant as the request before it. So does one in the stubs of sync,
// sync/atomic, context, time and testing. Code that follows Turn, Try or Await is therefore atomic.
package machine

import "unsafe"

// Await sleeps until the word is from low to high, and adds to it in the same instant.
func Await(word *int32, low, high, add int32)

// Try is Await that does not wait, and reports whether it added.
func Try(word *int32, low, high, add int32) bool

// Turn lets other threads go first.
func Turn()

// Note tells a viewer what the step does. The text is a constant, in which %s stands for the object's name.
func Note(text string, object unsafe.Pointer)

// Pick is Choose as a step of its own. The text is a constant, in which %d stands for the number.
func Pick(n int, text string) int

// PickSome is Pick among a few of the ways that there are.
func PickSome(n int, text string) int

// Checking reports whether all schedules are being tried, so that time has no fixed pace.
func Checking() bool

// Yield offers up the CPU.
func Yield()
func Sleep(nanoseconds int64)
func Now() (nanoseconds int64)

// Draw returns a number from 0 to n-1, and panics if there is none.
func Draw(n int64) int64

func Threads() int

// Fork returns once for each thread, with its number.
func Fork(lock unsafe.Pointer) (me int)

// Begin returns which call to make next.
func Begin() int
func Patience() (nanoseconds int64)

// Inside returns when the critical section is over.
func Inside(key, weight int)
func GaveUp()
