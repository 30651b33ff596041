// A ring, conditions held by value, and signals after the mutex is released.

package lock

import "sync"

type Buffer struct {
	mu                sync.Mutex
	notFull, notEmpty sync.Cond
	ring              []int
	head, count       int
}

func NewBuffer(places int) *Buffer {
	b := &Buffer{ring: make([]int, places)}
	b.notFull.L, b.notEmpty.L = &b.mu, &b.mu
	return b
}

func (b *Buffer) Put(item int) {
	b.mu.Lock()
	for b.count == len(b.ring) {
		b.notFull.Wait()
	}
	b.ring[(b.head+b.count)%len(b.ring)] = item
	b.count++
	b.mu.Unlock()
	b.notEmpty.Signal()
}

func (b *Buffer) Take() int {
	b.mu.Lock()
	for b.count == 0 {
		b.notEmpty.Wait()
	}
	item := b.ring[b.head]
	b.head = (b.head + 1) % len(b.ring)
	b.count--
	b.mu.Unlock()
	b.notFull.Signal()
	return item
}
