package main

import (
	"runtime"
	"sync"
	"time"
)

const times = 1000

type Table struct{ sync.RWMutex }

type shard struct {
	mu sync.Mutex
	_  [56]byte
}

type Queue struct {
	mu    sync.Mutex
	ready *sync.Cond
	turn  int
}

// Guard wraps a mutex, as many projects do.
type Guard struct{ inner sync.Mutex }

//go:noinline
func (g *Guard) Lock() { g.inner.Lock() }

func (g *Guard) Unlock() { g.inner.Unlock() }

type Accounts struct{ from, to Guard }

type Baton struct{ mu sync.Mutex }

type Box[T any] struct{ mu sync.Mutex }

func (b *Box[T]) poke() {
	if b.mu.TryLock() {
		b.mu.TryLock() // fails, and does not count
		b.mu.Unlock()
	}
}

//go:noinline
func under(l sync.Locker) {
	l.Lock()
	l.Unlock()
}

// shapes takes locks in the ways that are easy to get wrong, a known number of times.
func shapes() {
	table, shards, accounts := new(Table), new([16]shard), new(Accounts)
	numbers, words := new(Box[int]), new(Box[string])
	for n := range times {
		table.Lock()
		table.Unlock()
		for range 2 {
			table.RLock()
			table.RUnlock()
		}
		under(table.RLocker())
		accounts.from.Lock()
		accounts.to.Lock()
		accounts.from.Unlock()
		accounts.to.Unlock()
		numbers.poke()
		words.poke()
		if n%100 == 0 {
			runtime.GC()
		}
	}
	for range times / 10 {
		for i := range shards {
			shards[i].mu.Lock()
		}
		for i := range shards {
			shards[i].mu.Unlock()
		}
	}
	takeTurns()
	passBaton()
}

// takeTurns waits on a Cond, for far longer than it holds the lock.
func takeTurns() {
	q := new(Queue)
	q.ready = sync.NewCond(&q.mu)
	for n := range 10 {
		q.mu.Lock()
		go func() {
			time.Sleep(10 * time.Millisecond)
			q.mu.Lock()
			q.turn++
			q.mu.Unlock()
			q.ready.Signal()
		}()
		for q.turn == n {
			q.ready.Wait()
		}
		q.mu.Unlock()
	}
}

// passBaton has other goroutines release the lock, 5 ms after it was taken.
func passBaton() {
	b := new(Baton)
	for range 10 {
		b.mu.Lock()
		released := make(chan struct{})
		go func() {
			time.Sleep(5 * time.Millisecond)
			b.mu.Unlock()
			close(released)
		}()
		<-released
	}
}
