package mem

import (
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
	Node    uint32 // the Ref of a node whose name follows the text, or 0
	Element string // the element of an array that the value names, or ""
}

// Describer is a pointer to an Enum or an Enum64.
type Describer interface{ Describe(word uint64) Description }

func (*Enum[S]) Describe(word uint64) Description   { return describe(S(word)) }
func (*Enum64[S]) Describe(word uint64) Description { return describe(S(word)) }

// describe prints a state, unless the state has one of the two methods by which it can name a node.
func describe[S ~uint32 | ~uint64](state S) (d Description) {
	if packed, is := any(state).(interface{ Describe() (string, uint32) }); is {
		d.Text, d.Node = packed.Describe()
		return d
	}
	if slot, is := any(state).(interface{ Element() (string, bool) }); is {
		if name, exists := slot.Element(); exists {
			d.Element = name
		}
	}
	d.Text = fmt.Sprint(state)
	return d
}
