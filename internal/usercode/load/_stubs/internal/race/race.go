// Package race is that of a build without Go's race detector. The checker finds races itself.
package race

import "unsafe"

const Enabled = false

func Enable()                        {}
func Disable()                       {}
func Acquire(unsafe.Pointer)         {}
func Release(unsafe.Pointer)         {}
func ReleaseMerge(unsafe.Pointer)    {}
func Read(unsafe.Pointer)            {}
func Write(unsafe.Pointer)           {}
func ReadRange(unsafe.Pointer, int)  {}
func WriteRange(unsafe.Pointer, int) {}
