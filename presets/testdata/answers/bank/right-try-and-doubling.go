// Tries the second mutex, and sleeps twice as long after each failure.

package lock

import (
	"sync"
	"time"
)

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

func lockBoth(a, b *Account) {
	for d := time.Microsecond; ; d = min(2*d, time.Millisecond) {
		a.mu.Lock()
		if b.mu.TryLock() {
			return
		}
		a.mu.Unlock()
		time.Sleep(d)
	}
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
