package lock

import "sync"

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

func lockBoth(a, b *Account) {
	if a.id > b.id {
		a, b = b, a
	}
	a.mu.Lock()
	b.mu.Lock()
}

func Transfer(from, to *Account, amount int) {
	if from == to {
		return
	}
	lockBoth(from, to)
	from.balance -= amount
	to.balance += amount
	to.mu.Unlock()
	from.mu.Unlock()
}

func Total(a, b *Account) int {
	lockBoth(a, b)
	sum := a.balance + b.balance
	b.mu.Unlock()
	a.mu.Unlock()
	return sum
}
