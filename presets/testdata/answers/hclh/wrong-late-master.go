// Lacks becoming master at the mark: it waits for the release even behind a spliced node.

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
	for ahead.state.Load()&mustWait != 0 {
	}
	return ahead.state.Load()&spliced == 0
}
