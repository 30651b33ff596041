// Turns a transfer to a lower id into its opposite, by recursion.

package lock

import "sync"

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

func Transfer(from, to *Account, amount int) {
	if from.id > to.id {
		Transfer(to, from, -amount)
	} else if from != to {
		from.mu.Lock()
		defer from.mu.Unlock()
		to.mu.Lock()
		defer to.mu.Unlock()
		from.balance -= amount
		to.balance += amount
	}
}

func Total(a, b *Account) int {
	if a.id > b.id {
		return Total(b, a)
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	b.mu.Lock()
	defer b.mu.Unlock()
	return a.balance + b.balance
}
