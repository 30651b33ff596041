// Takes both mutexes under a global one, so a transfer that waits holds up all others.

package lock

import "sync"

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

var gate sync.Mutex

func lockBoth(a, b *Account) {
	gate.Lock()
	a.mu.Lock()
	b.mu.Lock()
	gate.Unlock()
}

func unlockBoth(a, b *Account) {
	a.mu.Unlock()
	b.mu.Unlock()
}

func Transfer(from, to *Account, amount int) {
	if from == to {
		return
	}
	lockBoth(from, to)
	from.balance -= amount
	to.balance += amount
	unlockBoth(from, to)
}

func Total(a, b *Account) int {
	lockBoth(a, b)
	defer unlockBoth(a, b)
	return a.balance + b.balance
}
