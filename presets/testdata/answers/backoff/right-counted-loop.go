// Waits in a counted empty loop that doubles, with no clock and no random numbers.

package lock

import "sync/atomic"

type Lock struct {
	state int32
}

func (l *Lock) Lock() {
	rounds := 4096
	for {
		for atomic.LoadInt32(&l.state) != 0 {
		}
		if atomic.CompareAndSwapInt32(&l.state, 0, 1) {
			return
		}
		for i := 0; i < rounds; i++ {
		}
		if rounds < 1<<15 {
			rounds <<= 1
		}
	}
}

func (l *Lock) Unlock() {
	atomic.StoreInt32(&l.state, 0)
}
