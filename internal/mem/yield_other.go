//go:build !linux && !windows

package mem

import "runtime"

// YieldCPU offers the CPU to others. Without cgo the kernel's own call is out
// of reach here, so it goes through Go's scheduler.
func YieldCPU() { runtime.Gosched() }
