// Each reader has a flag in place of the count, and a writer waits for every flag.

package lock

import "sync/atomic"

type flag struct {
	reading atomic.Bool
	_       [60]byte
}

type Lock struct {
	writer atomic.Bool
	_      [60]byte
	flags  []flag
}

func New(threads int) *Lock { return &Lock{flags: make([]flag, threads)} }

func (l *Lock) Lock(me int) {
	for l.writer.Load() || l.writer.Swap(true) {
	}
	for i := range l.flags {
		for l.flags[i].reading.Load() {
		}
	}
}

func (l *Lock) Unlock(me int) { l.writer.Store(false) }

func (l *Lock) RLock(me int) {
	for {
		l.flags[me].reading.Store(true)
		if !l.writer.Load() {
			return
		}
		l.flags[me].reading.Store(false)
		for l.writer.Load() {
		}
	}
}

func (l *Lock) RUnlock(me int) { l.flags[me].reading.Store(false) }
