//go:build swap

package main

import (
	"crypto/sha256"
	"sync"
)

// Receipts remembers the last receipt of each customer.
type Receipts struct {
	mu   sync.RWMutex
	last map[int]string
}

// NewReceipts returns an empty set of receipts.
func NewReceipts() *Receipts {
	return &Receipts{last: map[int]string{}}
}

// Record replaces the customer's receipt.
func (r *Receipts) Record(customer, cents int, digest [sha256.Size]byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.last[customer] = describe(cents, digest)
}

// Last returns the customer's receipt, or an empty string.
func (r *Receipts) Last(customer int) string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.last[customer]
}
