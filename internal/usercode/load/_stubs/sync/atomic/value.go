package atomic

import "locklab/machine"

// Value is interpreted, unlike the other types here. Each method is one step, which starts at the gate.
type Value struct {
	gate int32
	v    any
}

func (v *Value) Load() (val any) {
	machine.Try(&v.gate, 0, 0, 0)
	return v.v
}

func (v *Value) Store(val any) {
	machine.Try(&v.gate, 0, 0, 0)
	v.check("store", val)
	v.v = val
}

func (v *Value) Swap(new any) (old any) {
	machine.Try(&v.gate, 0, 0, 0)
	v.check("swap", new)
	old = v.v
	v.v = new
	return old
}

func (v *Value) CompareAndSwap(old, new any) (swapped bool) {
	machine.Try(&v.gate, 0, 0, 0)
	if old != nil && new != nil && !machine.SameType(old, new) {
		panic("sync/atomic: compare and swap of inconsistently typed values")
	}
	v.check("compare and swap", new)
	if v.v != old {
		return false
	}
	v.v = new
	return true
}

// check panics unless the Value can take val.
func (v *Value) check(operation string, val any) {
	if val == nil {
		panic("sync/atomic: " + operation + " of nil value into Value")
	}
	if v.v != nil && !machine.SameType(v.v, val) {
		panic("sync/atomic: " + operation + " of inconsistently typed value into Value")
	}
}
