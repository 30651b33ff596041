// Package abi has the hints to Go's escape analysis, which mean nothing to the interpreter.
package abi

import "unsafe"

func NoEscape(p unsafe.Pointer) unsafe.Pointer { return p }
func Escape[T any](x T) T                      { return x }
