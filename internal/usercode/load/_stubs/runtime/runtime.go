// Package runtime takes the machine to have a CPU for each thread.
package runtime

import "locklab/machine"

func Gosched()           { machine.Yield() }
func NumCPU() int        { return machine.Threads() }
func GOMAXPROCS(int) int { return machine.Threads() }
func KeepAlive(any)      {}
func LockOSThread()      {}
func UnlockOSThread()    {}
