// The textbook's queue with a lock for each end, an atomic size, and Broadcast only at the edges.

package lock

import (
	"sync"
	"sync/atomic"
)

type Buffer struct {
	putMu, takeMu     sync.Mutex
	notFull, notEmpty *sync.Cond
	ring              []int
	head, tail        int
	size              atomic.Int32
}

func NewBuffer(places int) *Buffer {
	b := &Buffer{ring: make([]int, places)}
	b.notFull, b.notEmpty = sync.NewCond(&b.putMu), sync.NewCond(&b.takeMu)
	return b
}

func (b *Buffer) Put(item int) {
	b.putMu.Lock()
	for int(b.size.Load()) == len(b.ring) {
		b.notFull.Wait()
	}
	b.ring[b.tail] = item
	b.tail = (b.tail + 1) % len(b.ring)
	wasEmpty := b.size.Add(1) == 1
	b.putMu.Unlock()
	if wasEmpty {
		b.takeMu.Lock()
		b.notEmpty.Broadcast()
		b.takeMu.Unlock()
	}
}

func (b *Buffer) Take() int {
	b.takeMu.Lock()
	for b.size.Load() == 0 {
		b.notEmpty.Wait()
	}
	item := b.ring[b.head]
	b.head = (b.head + 1) % len(b.ring)
	wasFull := int(b.size.Add(-1)) == len(b.ring)-1
	b.takeMu.Unlock()
	if wasFull {
		b.putMu.Lock()
		b.notFull.Broadcast()
		b.putMu.Unlock()
	}
	return item
}
