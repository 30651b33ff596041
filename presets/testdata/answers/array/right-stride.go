// A flat slice of integers used at a stride, cleared on entry, with the old functions and a yield.

package lock

import (
	"runtime"
	"sync/atomic"
)

const stride = 16

type Lock struct {
	next  uint64
	_     [56]byte
	flags []int32
}

func New(threads int) *Lock {
	l := &Lock{flags: make([]int32, threads*stride)}
	l.flags[0] = 1
	return l
}

func (l *Lock) Lock() int {
	mine := int((atomic.AddUint64(&l.next, 1) - 1) * stride % uint64(len(l.flags)))
	for atomic.LoadInt32(&l.flags[mine]) == 0 {
		runtime.Gosched()
	}
	atomic.StoreInt32(&l.flags[mine], 0)
	return mine
}

func (l *Lock) Unlock(mine int) {
	atomic.StoreInt32(&l.flags[(mine+stride)%len(l.flags)], 1)
}
