// Switches on the whole word, and yields between looks.

package lock

import (
	"runtime"
	"sync/atomic"
)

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
		switch ahead.state.Load() {
		case 0:
			return true
		case mustWait:
			runtime.Gosched()
		default:
			return false
		}
	}
}
