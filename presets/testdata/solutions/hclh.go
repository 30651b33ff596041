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

// waitBehind returns true if the caller has the lock,
// and false if it must become its cluster's master.
func waitBehind(ahead *node) bool {
	for {
		state := ahead.state.Load()
		if state&spliced != 0 {
			return false
		}
		if state&mustWait == 0 {
			return true
		}
	}
}
