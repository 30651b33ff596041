// Lacks test-and-set: a channel with room for one is the lock.

package lock

type Lock struct {
	room chan struct{}
}

func New() *Lock { return &Lock{room: make(chan struct{}, 1)} }

func (l *Lock) Lock() { l.room <- struct{}{} }

func (l *Lock) Unlock() { <-l.room }
