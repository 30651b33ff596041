// One condition with Signal, which can wake a thread of the wrong side.

package lock

import "sync"

type Buffer struct {
	mu      sync.Mutex
	changed *sync.Cond
	items   []int
	places  int
}

func NewBuffer(places int) *Buffer {
	b := &Buffer{places: places}
	b.changed = sync.NewCond(&b.mu)
	return b
}

func (b *Buffer) Put(item int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.items) == b.places {
		b.changed.Wait()
	}
	b.items = append(b.items, item)
	b.changed.Signal()
}

func (b *Buffer) Take() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.items) == 0 {
		b.changed.Wait()
	}
	item := b.items[0]
	b.items = b.items[1:]
	b.changed.Signal()
	return item
}
