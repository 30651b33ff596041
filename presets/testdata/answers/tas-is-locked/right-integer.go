// The same lock on an integer, with the old atomic functions.

package lock

import "sync/atomic"

type TAS struct {
	held int32
}

func (l *TAS) Lock() {
	for atomic.SwapInt32(&l.held, 1) != 0 {
	}
}

func (l *TAS) Unlock() { atomic.StoreInt32(&l.held, 0) }

func (l *TAS) IsLocked() bool { return atomic.LoadInt32(&l.held) != 0 }
