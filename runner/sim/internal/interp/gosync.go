package interp

import (
	"unsafe"

	"golang.org/x/tools/go/ssa"

	"github.com/locklab/locklab/runner/sim/internal/mem"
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

var syncCalls = map[string]SyncCall{
	"(*sync.Mutex).Lock":         LockMutex,
	"(*sync.Mutex).TryLock":      TryLockMutex,
	"(*sync.Mutex).Unlock":       UnlockMutex,
	"(*sync.RWMutex).Lock":       LockRW,
	"(*sync.RWMutex).TryLock":    TryLockRW,
	"(*sync.RWMutex).Unlock":     UnlockRW,
	"(*sync.RWMutex).RLock":      RLockRW,
	"(*sync.RWMutex).TryRLock":   TryRLockRW,
	"(*sync.RWMutex).RUnlock":    RUnlockRW,
	"locklab/machine.send":       Send,
	"locklab/machine.trySend":    TrySend,
	"locklab/machine.receive":    Receive,
	"locklab/machine.tryReceive": TryReceive,
}

// callStub makes a request of a function that a timed run has a model for, and inlines any other.
func (c *compiler) callStub(f *ssa.Function, arguments, captured []value) value {
	call, isModelled := syncCalls[f.String()]
	if !isModelled || c.purpose != Timing {
		return c.inline(f, arguments, captured)
	}
	object, size := arguments[0][0], sizeOf(pointee(f.Params[0].Type()))
	object.selector = c.wordsOf(pointee(f.Params[0].Type()))[0].selector
	answer := c.access(Sync, mem.Add, object, Word{Size: 4}, c.constant(uint64(call)), 0, 0)
	c.code[len(c.code)-1].request.Size = uint8(size)
	return one(answer)[:f.Signature.Results().Len()]
}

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
	return r.Kind == Await || r.Kind == Sync && call != call.WithoutWaiting()
}
