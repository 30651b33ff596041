// Orders by falling id in one helper, which returns the function that unlocks.

package lock

import "sync"

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

func lockBoth(a, b *Account) func() {
	if a.id < b.id {
		a, b = b, a
	}
	a.mu.Lock()
	b.mu.Lock()
	return func() {
		a.mu.Unlock()
		b.mu.Unlock()
	}
}

func Transfer(from, to *Account, amount int) {
	if from == to {
		return
	}
	defer lockBoth(from, to)()
	from.balance -= amount
	to.balance += amount
}

func Total(a, b *Account) int {
	defer lockBoth(a, b)()
	return a.balance + b.balance
}
