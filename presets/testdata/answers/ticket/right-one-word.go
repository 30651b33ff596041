// Both counters share one word, so drawing a number also tells which is being served.

package lock

import "sync/atomic"

type Lock struct {
	word atomic.Uint64 // next in the high half, serving in the low
}

func (l *Lock) Lock() {
	seen := l.word.Add(1 << 32)
	mine := uint32(seen>>32) - 1
	for uint32(seen) != mine {
		seen = l.word.Load()
	}
}

func (l *Lock) Unlock() {
	if uint32(l.word.Load()) == 1<<32-1 {
		l.word.Add(1<<64 - 1<<32 + 1) // cancels the carry into next
		return
	}
	l.word.Add(1)
}
