package mem

import (
	"cmp"
	"fmt"
	"sync"
)

// Turn is held by whoever runs a simulation, from Reset to its last access.
var Turn sync.Mutex

// Explorer is a Machine that must see every shared word, even those that cost nothing.
type Explorer interface {
	Machine
	Explores()
}

// Memo is a shared flag that only an Explorer sees.
type Memo struct{ v uint32 }

// Load reads the flag.
func (m *Memo) Load() bool {
	if _, exploring := world.machine.(Explorer); exploring {
		return access(&m.v, Load, 0, 0) != 0
	}
	return m.v != 0
}

// Swap writes v and returns the old value.
func (m *Memo) Swap(v bool) (old bool) {
	if _, exploring := world.machine.(Explorer); exploring {
		return access(&m.v, Swap, bit(v), 0) != 0
	}
	old, m.v = m.v != 0, bit(v)
	return old
}

// Adopt makes a block of an earlier simulation part of this one, under a new ID.
func Adopt(earlier Block) *Block {
	register(&earlier)
	return &earlier
}

// Description tells what the value of an Enum stands for.
type Description struct {
	Text    string
	Node    uint32 // the Ref of the node that the value names, or 0
	Element string // the element of an array that the value names, or ""
}

// Describer is a pointer to an Enum or an Enum64.
type Describer interface {
	// Describe writes nodeName where the value names a node.
	Describe(word uint64, nodeName string) Description
}

func (*Enum[S]) Describe(word uint64, nodeName string) Description {
	return describe(S(word), nodeName)
}
func (*Enum64[S]) Describe(word uint64, nodeName string) Description {
	return describe(S(word), nodeName)
}

// A state is printed as it is, unless it has one of these methods, by which it can name other memory.
type (
	namesNode interface {
		Describe(nameOf func(node uint32) string) string
	}
	namesElement interface {
		Element() (name string, exists bool)
	}
)

func describe[S ~uint32 | ~uint64](state S, nodeName string) (d Description) {
	if packed, is := any(state).(namesNode); is {
		text := packed.Describe(func(node uint32) string {
			d.Node = node
			return cmp.Or(nodeName, fmt.Sprint("node ", node))
		})
		d.Text = text
		return d
	}
	if slot, is := any(state).(namesElement); is {
		if name, exists := slot.Element(); exists {
			d.Element = name
		}
	}
	d.Text = fmt.Sprint(state)
	return d
}
