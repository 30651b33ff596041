// Lacks the queue of nodes: it is a ticket lock that looks seldom, and never uses its node.

package lock

import (
	"sync/atomic"
	"time"
)

type Node struct {
	waiting atomic.Bool
}

type Lock struct {
	next, serving atomic.Uint32
}

func (l *Lock) Lock(mine *Node) {
	ticket := l.next.Add(1) - 1
	for {
		ahead := ticket - l.serving.Load()
		if ahead == 0 {
			return
		}
		pause(time.Duration(ahead) * 400 * time.Nanosecond)
	}
}

func (l *Lock) Unlock(mine *Node) {
	l.serving.Add(1)
}

// pause waits without touching shared memory.
func pause(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}
