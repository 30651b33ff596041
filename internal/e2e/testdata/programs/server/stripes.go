//go:build stripes

package main

import (
	"crypto/sha256"
	"sync"
)

const stripes = 16

// Receipts remembers the last receipt of each customer, in stripes that are chosen by the customer's number.
type Receipts struct {
	stripes [stripes]stripe
}

type stripe struct {
	mu   sync.Mutex
	last map[int]string
	_    [64]byte // Stripes do not share a cache line.
}

// NewReceipts returns an empty set of receipts.
func NewReceipts() *Receipts {
	r := new(Receipts)
	for i := range r.stripes {
		r.stripes[i].last = map[int]string{}
	}
	return r
}

// Record replaces the customer's receipt.
func (r *Receipts) Record(customer, cents int, digest [sha256.Size]byte) {
	s := &r.stripes[customer%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last[customer] = describe(cents, digest)
}

// Last returns the customer's receipt, or an empty string.
func (r *Receipts) Last(customer int) string {
	s := &r.stripes[customer%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.last[customer]
}
