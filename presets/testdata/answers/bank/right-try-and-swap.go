// Tries the second mutex, and if that fails starts again with it, as std::lock does.

package lock

import "sync"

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
		a, b = b, a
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
