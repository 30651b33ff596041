package lock

import "sync"

type Buffer struct {
	mu                sync.Mutex
	items             []int
	places            int
	notFull, notEmpty *sync.Cond
}

func NewBuffer(places int) *Buffer {
	b := &Buffer{places: places}
	b.notFull = sync.NewCond(&b.mu)
	b.notEmpty = sync.NewCond(&b.mu)
	return b
}

func (b *Buffer) Put(item int) {
	b.mu.Lock()
	for len(b.items) == b.places {
		b.notFull.Wait()
	}
	b.items = append(b.items, item)
	b.notEmpty.Signal()
	b.mu.Unlock()
}

func (b *Buffer) Take() int {
	b.mu.Lock()
	for len(b.items) == 0 {
		b.notEmpty.Wait()
	}
	item := b.items[0]
	b.items = b.items[1:]
	b.notFull.Signal()
	b.mu.Unlock()
	return item
}
