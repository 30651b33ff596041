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

// Text returns the name of the state that word stands for.
func (*Enum[S]) Text(word uint64) string { return fmt.Sprint(S(word)) }

// Text returns the name of the state that word stands for.
func (*Enum64[S]) Text(word uint64) string { return fmt.Sprint(S(word)) }
