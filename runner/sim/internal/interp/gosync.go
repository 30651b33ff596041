package interp

import (
	"unsafe"
)

// SyncCall is an operation on one of Go's locks or on a channel. A timed run leaves it to the machine's model
// of Go. The explorer runs the stub, which allows all that the documentation does.
type SyncCall uint8

// The calls. Those that try answer 1 for success.
const (
	LockMutex SyncCall = iota
	TryLockMutex
	UnlockMutex
	LockRW
	TryLockRW
	UnlockRW
	RLockRW
	TryRLockRW
	RUnlockRW
	Send
	TrySend
	Receive
	TryReceive
)

// Object returns the lock or the channel that a Sync request is about.
func (h *Heap) Object(r *Request) (unsafe.Pointer, error) {
	block, offset, err := h.locate(r)
	if err != nil {
		return nil, err
	}
	return unsafe.Add(block.Base, offset), nil
}

// WithoutWaiting returns the call that only tries what c would wait for, or else c.
func (c SyncCall) WithoutWaiting() SyncCall {
	switch c {
	case LockMutex:
		return TryLockMutex
	case LockRW:
		return TryLockRW
	case RLockRW:
		return TryRLockRW
	case Send:
		return TrySend
	case Receive:
		return TryReceive
	}
	return c
}

func (r *Request) waits() bool {
	call := SyncCall(r.Value)
	return r.Kind == Await || r.Kind == Nap || r.Kind == Sync && call != call.WithoutWaiting()
}
