// Lacks the order: one mutex guards the whole bank.

package lock

import "sync"

type Account struct {
	mu      sync.Mutex
	id      int
	balance int
}

var bank sync.Mutex

func lockBoth(a, b *Account) {
	bank.Lock()
}

func unlockBoth(a, b *Account) {
	bank.Unlock()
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
