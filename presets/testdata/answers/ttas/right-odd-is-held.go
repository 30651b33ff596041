// The word counts up and is odd while held, so taking and releasing both add one.

package lock

import "sync/atomic"

type Lock struct {
	count atomic.Uint64
	_     [56]byte
}

func (l *Lock) Lock() {
	for {
		seen := l.count.Load()
		if seen%2 == 0 && l.count.CompareAndSwap(seen, seen+1) {
			return
		}
	}
}

func (l *Lock) Unlock() {
	l.count.Add(1)
}
