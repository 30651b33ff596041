package locks

import "github.com/locklab/locklab/internal/mem"

// fatLock is the sleeping lock that a [Thin] one inflates to: an owner and a
// list of sleepers, guarded by a spin lock that is held for a few stores. A
// release wakes the first sleeper, which must then compete with newcomers.
type fatLock struct {
	guard       spinWord
	owner       mem.Uint32
	first, last mem.Pointer[fatWaiter]
}

type fatWaiter struct {
	next   mem.Pointer[fatWaiter]
	parker *mem.Parker
}

func newFatWaiter() *fatWaiter {
	w := mem.New[fatWaiter]()
	w.parker = mem.NewParker()
	return w
}

// acquire makes name the owner, and returns how often it slept on the way.
func (l *fatLock) acquire(t *mem.Thread, name uint32, me *fatWaiter) (parks uint64) {
	l.guard.acquire(t)
	for ; l.owner.Load() != nobody; parks++ {
		me.next.StoreRelease(nil)
		if l.first.Load() == nil {
			l.first.StoreRelease(me)
		} else {
			l.last.Load().next.StoreRelease(me)
		}
		l.last.StoreRelease(me)
		l.guard.release()
		me.parker.Park()
		l.guard.acquire(t)
	}
	l.owner.StoreRelease(name)
	l.guard.release()
	return parks
}

func (l *fatLock) release(t *mem.Thread) {
	l.guard.acquire(t)
	l.owner.StoreRelease(nobody)
	woken := l.first.Load()
	if woken == nil {
		l.guard.release()
		return
	}
	l.first.StoreRelease(woken.next.Load())
	l.guard.release()
	woken.parker.Unpark()
}
