package sim

import (
	"unsafe"

	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// callSync runs one of Go's locks for a user's file. The code is that of the catalog's mutex, rwmutex and chan.
func (l *userLock) callSync(by locks.SyncCaller, r *interp.Request) (succeeded bool, err error) {
	object, err := l.heap.Object(r)
	if err != nil {
		return false, err
	}
	defer func() {
		cause := recover()
		if misuse, is := cause.(mem.Misuse); is {
			err = interp.Fault{Line: r.Site.Line(), Text: string(misuse)}
		} else if cause != nil {
			panic(cause)
		}
	}()
	call := interp.SyncCall(r.Value)
	if l.current == nil {
		call = call.WithoutWaiting() // a constructor has nobody to wait for
	}
	return makeSyncCall(by, call, object), nil
}

func makeSyncCall(by locks.SyncCaller, call interp.SyncCall, object unsafe.Pointer) (succeeded bool) {
	switch call {
	case interp.LockMutex:
		by.LockMutex(object)
	case interp.TryLockMutex:
		return by.TryLockMutex(object)
	case interp.UnlockMutex:
		by.UnlockMutex(object)
	case interp.LockRW:
		by.LockRW(object)
	case interp.TryLockRW:
		return by.TryLockRW(object)
	case interp.UnlockRW:
		by.UnlockRW(object)
	case interp.RLockRW:
		by.RLockRW(object)
	case interp.TryRLockRW:
		return by.TryRLockRW(object)
	case interp.RUnlockRW:
		by.RUnlockRW(object)
	case interp.Send:
		by.Send(object)
	case interp.TrySend:
		return by.TrySend(object)
	case interp.Receive:
		by.Receive(object)
	case interp.TryReceive:
		return by.TryReceive(object)
	}
	return true
}
