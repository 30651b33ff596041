package main

import "unsafe"

func try(f func()) {
	defer func() { println(recover().(error).Error()) }()
	f()
}

func main() {
	list, array, negative, large, huge := []int{1}, [2]int{}, -1, 5, uint64(1<<63)
	try(func() { _ = list[negative] })
	try(func() { _ = list[huge] })
	try(func() { _ = list[negative:] })
	try(func() { _ = list[:large:1] })
	try(func() { _ = array[:large] })
	try(func() { _ = make([]int, large, 2) })
	try(func() { _ = any(1).(error) })
	try(func() { _ = error(nil).(interface{ Timeout() bool }) })
	try(func() { map[any]int{}[list] = 1 })
	try(func() { _ = unsafe.Slice((*int)(nil), large) })
}

// Output:
// runtime error: index out of range [-1]
// runtime error: index out of range [9223372036854775808] with length 1
// runtime error: slice bounds out of range [-1:]
// runtime error: slice bounds out of range [:5:1]
// runtime error: slice bounds out of range [:5] with length 2
// runtime error: makeslice: cap out of range
// interface conversion: int is not error: missing method Error
// interface conversion: interface is nil, not interface { Timeout() bool }
// runtime error: hash of unhashable type []int
// runtime error: unsafe.Slice: ptr is nil and len is not zero
