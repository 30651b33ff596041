package mem

import "unsafe"

// Op is a kind of memory operation.
type Op uint8

// The operations. Store is fenced, and those from Swap on read and write at once.
const (
	Load Op = iota
	PlainLoad
	PlainStore
	StoreRelease
	Store
	Swap
	CAS
	Add
	Or
	And
)

// Writes reports whether the operation needs the line for itself. A CAS does,
// even when it fails.
func (op Op) Writes() bool { return op >= PlainStore }

// Atomic reports whether the operation is a read-modify-write.
func (op Op) Atomic() bool { return op >= Swap }

// Plain reports whether the operation is not one of sync/atomic.
func (op Op) Plain() bool { return op == PlainLoad || op == PlainStore }

// Access is one memory operation that a thread asks for.
type Access struct {
	Address
	Op       Op
	Wide     bool // the word has 64 bits, not 32
	ToWrite  bool // a load that a store to the word is about to follow
	Value    uint64
	Expected uint64 // of a CAS
	Kept     uint64 // the bits that a store or a swap to part of the word leaves alone
}

// Peek returns what memory holds now.
func (a *Access) Peek() uint64 {
	if a.Wide {
		return *(*uint64)(a.pointer())
	}
	return uint64(*(*uint32)(a.pointer()))
}

// After returns what a word that held old holds after the operation. It may be wider than the word.
func (a *Access) After(old uint64) uint64 {
	next := a.Value | old&a.Kept
	switch {
	case !a.takesEffect(old):
		return old
	case a.Op == Add:
		return old + next
	case a.Op == Or:
		return old | next
	case a.Op == And:
		return old & next
	}
	return next
}

func (a *Access) takesEffect(old uint64) bool {
	return a.Op.Writes() && (a.Op != CAS || old == a.Expected)
}

// Apply carries out the operation on memory, and returns the old value.
func (a Access) Apply() (old uint64) {
	old, _ = a.Perform()
	return old
}

// Perform is Apply, and also reports whether the word changed.
func (a *Access) Perform() (old uint64, changed bool) {
	old = a.Peek()
	if !a.takesEffect(old) {
		return old, false
	}
	next := a.After(old)
	if a.Wide {
		*(*uint64)(a.pointer()) = next
		return old, next != old
	}
	*(*uint32)(a.pointer()) = uint32(next)
	return old, uint32(next) != uint32(old)
}

func access[W uint32 | uint64](word *W, op Op, value, expected W) W {
	return W(world.machine.Access(Access{
		Address: AddressOf(unsafe.Pointer(word)), Op: op, Wide: unsafe.Sizeof(*word) == 8,
		Value: uint64(value), Expected: uint64(expected),
	}))
}
