// Counts the sleepers, and signals only if there is one.

package lock

import "sync"

type Buffer struct {
	mu                      sync.Mutex
	notFull, notEmpty       *sync.Cond
	items                   []int
	places, putters, takers int
}

func NewBuffer(places int) *Buffer {
	b := &Buffer{places: places}
	b.notFull, b.notEmpty = sync.NewCond(&b.mu), sync.NewCond(&b.mu)
	return b
}

func (b *Buffer) Put(item int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.items) >= b.places {
		b.putters++
		b.notFull.Wait()
		b.putters--
	}
	b.items = append(b.items, item)
	if b.takers > 0 {
		b.notEmpty.Signal()
	}
}

func (b *Buffer) Take() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.items) == 0 {
		b.takers++
		b.notEmpty.Wait()
		b.takers--
	}
	item := b.items[0]
	b.items = b.items[:copy(b.items, b.items[1:])]
	if b.putters > 0 {
		b.notFull.Signal()
	}
	return item
}
