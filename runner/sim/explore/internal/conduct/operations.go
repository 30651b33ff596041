package conduct

import (
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// These rules go through the instructions that threads can reach, so they also cover what only a rare schedule runs.

func (o *observer) onlyLoadsAndStores() error {
	return o.forbid(mem.Op.Atomic, "which reads and writes in one step; only Load and Store are allowed here")
}

func (o *observer) onlyCompareAndSwap() error {
	isOtherWrite := func(op mem.Op) bool { return op.Writes() && !op.Plain() && op != mem.CAS }
	return o.forbid(isOtherWrite, "and only Load and CompareAndSwap are allowed here")
}

var operationNames = map[mem.Op]string{
	mem.StoreRelease: "an atomic store",
	mem.Store:        "an atomic store",
	mem.Swap:         "a swap",
	mem.CAS:          "a compare-and-swap",
	mem.Add:          "an atomic add",
	mem.Or:           "an atomic or",
	mem.And:          "an atomic and",
}

// valueOperations are the methods of atomic.Value. Its stub begins each with a Try that changes nothing.
var valueOperations = map[string]mem.Op{
	"Load": mem.Load, "Store": mem.Store, "Swap": mem.Swap, "CompareAndSwap": mem.CAS,
}

func isOnAValue(r *interp.Request) bool {
	if r.Kind != interp.Try {
		return false
	}
	_, isMethod := valueOperations[r.Site.Call]
	return isMethod
}

// opOf returns what a request does to its word. For a request without a word, that is a load.
func opOf(r *interp.Request) mem.Op {
	if isOnAValue(r) {
		return valueOperations[r.Site.Call]
	}
	return r.Op
}

func (o *observer) forbid(isForbidden func(mem.Op) bool, why string) error {
	for _, program := range o.programs {
		for i := range program.Code {
			r := &program.Code[i].Request
			if !r.ByThreads || r.Site == nil || !o.isJudged(r.Site.Line()) {
				continue
			}
			switch at := r.Site.Line(); {
			case r.Kind == interp.Await || r.Kind == interp.Turn || r.Kind == interp.Try && !isOnAValue(r):
				return breachAt(at, "%v uses a lock, a channel or the like; use only words of sync/atomic here", at)
			case isForbidden(opOf(r)):
				return breachAt(at, "%v makes %s, %s", at, operationNames[opOf(r)], why)
			}
		}
	}
	return nil
}
