// Tries the second mutex, and backs off for a random time if that fails.

package lock

import (
	"math/rand/v2"
	"sync"
	"time"
)

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

func lockBoth(a, b *Account) {
	for {
		a.mu.Lock()
		if b.mu.TryLock() {
			return
		}
		a.mu.Unlock()
		time.Sleep(rand.N(time.Millisecond))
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
