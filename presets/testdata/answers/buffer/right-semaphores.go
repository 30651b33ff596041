// Dijkstra's two counting semaphores, each built as a monitor.

package lock

import "sync"

type semaphore struct {
	cond *sync.Cond
	n    int
}

func (s *semaphore) down() {
	s.cond.L.Lock()
	for s.n == 0 {
		s.cond.Wait()
	}
	s.n--
	s.cond.L.Unlock()
}

func (s *semaphore) up() {
	s.cond.L.Lock()
	s.n++
	s.cond.Signal()
	s.cond.L.Unlock()
}

type Buffer struct {
	mu          sync.Mutex
	free, taken semaphore
	items       []int
}

func NewBuffer(places int) *Buffer {
	return &Buffer{
		free:  semaphore{sync.NewCond(new(sync.Mutex)), places},
		taken: semaphore{sync.NewCond(new(sync.Mutex)), 0},
	}
}

func (b *Buffer) Put(item int) {
	b.free.down()
	b.mu.Lock()
	b.items = append(b.items, item)
	b.mu.Unlock()
	b.taken.up()
}

func (b *Buffer) Take() int {
	b.taken.down()
	b.mu.Lock()
	item := b.items[0]
	b.items = b.items[1:]
	b.mu.Unlock()
	b.free.up()
	return item
}
