// Lacks the wait behind a node: the state's methods take and release one global spin lock.

package lock

import "sync/atomic"

const (
	mustWait = 1
	spliced  = 2
)

var held atomic.Bool

type word struct{ unused uint32 }

func (*word) Store(uint32) {
	for held.Load() || held.Swap(true) {
	}
}

func (*word) And(uint32) { held.Store(false) }

func (*word) Or(uint32) {}

func (*word) Load() uint32 { return 0 }

type node struct {
	state word
}

func waitBehind(ahead *node) bool { return true }
