// Lacks the monitor: a channel does the work.

package lock

type Buffer struct{ items chan int }

func NewBuffer(places int) *Buffer { return &Buffer{make(chan int, places)} }

func (b *Buffer) Put(item int) { b.items <- item }

func (b *Buffer) Take() int { return <-b.items }
