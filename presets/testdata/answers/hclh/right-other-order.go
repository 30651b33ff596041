// Keeps two loads a round, but reads the release before the mark, which is set first and never cleared.

package lock

import "sync/atomic"

// The bits of a node's state.
const (
	mustWait = 1 // cleared when the node's thread releases the lock
	spliced  = 2 // set before that, if the node was the last of its batch
)

type node struct {
	state atomic.Uint32
}

func waitBehind(ahead *node) bool {
	for {
		released := ahead.state.Load()&mustWait == 0
		if ahead.state.Load()&spliced != 0 {
			return false
		}
		if released {
			return true
		}
	}
}
