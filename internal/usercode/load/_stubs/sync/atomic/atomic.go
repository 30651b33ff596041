// Package atomic only declares. The interpreter knows each operation by the start of its name.
package atomic

import "unsafe"

type Int32 struct{ v int32 }

func (*Int32) Load() int32
func (*Int32) Store(int32)
func (*Int32) Swap(int32) int32
func (*Int32) CompareAndSwap(old, new int32) bool
func (*Int32) Add(int32) int32
func (*Int32) And(int32) int32
func (*Int32) Or(int32) int32

func LoadInt32(*int32) int32
func StoreInt32(*int32, int32)
func SwapInt32(*int32, int32) int32
func CompareAndSwapInt32(word *int32, old, new int32) bool
func AddInt32(*int32, int32) int32
func AndInt32(*int32, int32) int32
func OrInt32(*int32, int32) int32

type Bool struct{ v uint32 }

func (*Bool) Load() bool
func (*Bool) Store(bool)
func (*Bool) Swap(bool) bool
func (*Bool) CompareAndSwap(old, new bool) bool

type Pointer[T any] struct{ v *T }

func (*Pointer[T]) Load() *T                        { return nil }
func (*Pointer[T]) Store(*T)                        {}
func (*Pointer[T]) Swap(*T) *T                      { return nil }
func (*Pointer[T]) CompareAndSwap(old, new *T) bool { return false }

func LoadPointer(*unsafe.Pointer) unsafe.Pointer
func StorePointer(*unsafe.Pointer, unsafe.Pointer)
func SwapPointer(*unsafe.Pointer, unsafe.Pointer) unsafe.Pointer
func CompareAndSwapPointer(word *unsafe.Pointer, old, new unsafe.Pointer) bool
