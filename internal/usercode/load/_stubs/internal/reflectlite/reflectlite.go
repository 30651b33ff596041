// Package reflectlite has what sort.Slice needs.
package reflectlite

import "locklab/machine"

type Value struct{ slice any }

func ValueOf(i any) Value { return Value{i} }

func (v Value) Len() int {
	checkSlice(v.slice)
	return machine.Len(v.slice)
}

func Swapper(slice any) func(i, j int) {
	checkSlice(slice)
	return func(i, j int) { machine.Swap(slice, i, j) }
}

func checkSlice(value any) {
	if machine.KindOf(value) != machine.SliceKind {
		machine.Refuse("sorting what is not a slice", "pass a slice")
	}
}
