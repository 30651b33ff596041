// Numbers start at 1, each counter has a cache line, and Unlock is handed the number.

package lock

import "sync/atomic"

type Lock struct {
	last    atomic.Int64
	_       [120]byte
	serving atomic.Int64
}

func New() *Lock {
	l := &Lock{}
	l.serving.Store(1)
	return l
}

func (l *Lock) Lock() int64 {
	mine := l.last.Add(1)
	for l.serving.Load() != mine {
	}
	return mine
}

func (l *Lock) Unlock(mine int64) {
	l.serving.Store(mine + 1)
}
