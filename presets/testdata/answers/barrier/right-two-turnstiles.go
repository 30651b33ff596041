// Two turnstiles made of channels, which the last thread loads with a token for each.

package lock

import "sync"

type Barrier struct {
	mu              sync.Mutex
	threads, inside int
	in, out         chan struct{}
}

func NewBarrier(threads int) *Barrier {
	return &Barrier{threads: threads, in: make(chan struct{}, threads), out: make(chan struct{}, threads)}
}

func (b *Barrier) pass(turnstile chan struct{}, by, last int) {
	b.mu.Lock()
	b.inside += by
	if b.inside == last {
		for range b.threads {
			turnstile <- struct{}{}
		}
	}
	b.mu.Unlock()
	<-turnstile
}

func (b *Barrier) Wait() {
	b.pass(b.in, 1, b.threads)
	b.pass(b.out, -1, 0)
}
