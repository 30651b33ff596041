// Package debug has the first line of a stack trace, and the settings of a collector that never runs.
package debug

import "locklab/machine"

func header() string { return machine.FormatInt("goroutine %d [running]:\n", int64(machine.ID())) }

func Stack() []byte { return []byte(header()) }
func PrintStack()   { machine.Print(header()) }

func FreeOSMemory()       {}
func SetTraceback(string) {}

// These return Go's defaults.

func SetGCPercent(int) int       { return 100 }
func SetMemoryLimit(int64) int64 { return 1<<63 - 1 }
func SetMaxThreads(int) int      { return 10000 }

func SetMaxStack(int) int {
	machine.Refuse("debug.SetMaxStack", "keep the default size")
	return 0
}

func SetPanicOnFault(bool) bool {
	machine.Refuse("debug.SetPanicOnFault", "keep to memory that Go has allocated")
	return false
}
