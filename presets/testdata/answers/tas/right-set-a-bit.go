// Tests and sets one bit with Or, and clears it with And.

package lock

import "sync/atomic"

const held = 1

type Lock struct {
	bits atomic.Uint32
}

func (l *Lock) Lock() {
	for l.bits.Or(held)&held != 0 {
	}
}

func (l *Lock) Unlock() {
	l.bits.And(^uint32(held))
}
