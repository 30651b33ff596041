// Take sleeps on a condition, but Put polls.

package lock

import (
	"sync"
	"time"
)

type Buffer struct {
	mu       sync.Mutex
	notEmpty *sync.Cond
	items    []int
	places   int
}

func NewBuffer(places int) *Buffer {
	b := &Buffer{places: places}
	b.notEmpty = sync.NewCond(&b.mu)
	return b
}

func (b *Buffer) Put(item int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.items) == b.places {
		b.mu.Unlock()
		time.Sleep(time.Millisecond)
		b.mu.Lock()
	}
	b.items = append(b.items, item)
	b.notEmpty.Signal()
}

func (b *Buffer) Take() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.items) == 0 {
		b.notEmpty.Wait()
	}
	item := b.items[0]
	b.items = b.items[1:]
	return item
}
