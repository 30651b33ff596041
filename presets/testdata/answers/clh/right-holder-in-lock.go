// The lock remembers its holder's node, so there is no handle, and a node notes the one ahead.

package lock

import "sync/atomic"

type node struct {
	locked atomic.Bool
	ahead  *node
}

type Lock struct {
	tail   atomic.Pointer[node]
	_      [56]byte
	holder *node
}

func New() *Lock {
	l := &Lock{}
	l.tail.Store(&node{})
	return l
}

func (l *Lock) Lock() {
	mine := &node{}
	mine.locked.Store(true)
	mine.ahead = l.tail.Swap(mine)
	for mine.ahead.locked.Load() {
	}
	mine.ahead = nil
	l.holder = mine
}

func (l *Lock) Unlock() {
	l.holder.locked.Store(false)
}
