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
	"(*sync.Mutex).Lock":           LockMutex,
	"(*sync.Mutex).TryLock":        TryLockMutex,
	"(*sync.Mutex).Unlock":         UnlockMutex,
	"(*sync.RWMutex).Lock":         LockRW,
	"(*sync.RWMutex).TryLock":      TryLockRW,
	"(*sync.RWMutex).Unlock":       UnlockRW,
	"(*sync.RWMutex).RLock":        RLockRW,
	"(*sync.RWMutex).TryRLock":     TryRLockRW,
	"(*sync.RWMutex).RUnlock":      RUnlockRW,
	"locklab/machine.putToken":     Send,
	"locklab/machine.tryPutToken":  TrySend,
	"locklab/machine.takeToken":    Receive,
	"locklab/machine.tryTakeToken": TryReceive,
}

// callSync makes a request of a function that a timed run has a model for.
func (c *compiler) callSync(call SyncCall, f *ssa.Function, object operand) value {
	parameter := f.Signature.Recv()
	if parameter == nil {
		parameter = f.Signature.Params().At(0)
	}
	t := pointee(parameter.Type())
	object.selector = c.wordsOf(t)[0].selector
	answer := c.access(Sync, mem.Add, object, Word{Size: 4}, c.constant(uint64(call)), 0, 0)
	c.last().request.Size = uint8(sizeOf(t))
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
	return r.Kind == Await || r.Kind == Nap || r.Kind == Sync && call != call.WithoutWaiting()
}
