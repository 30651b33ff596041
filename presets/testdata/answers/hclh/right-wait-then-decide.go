// Waits for any change, and then loads again to decide, which is safe as the mark then stays put.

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
	for ahead.state.Load() == mustWait {
	}
	return ahead.state.Load()&spliced == 0
}
