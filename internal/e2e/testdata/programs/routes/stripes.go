//go:build stripes

package main

import (
	"hash/maphash"
	"sync"
)

const stripes = 16

// Table keeps the routes of every host, in stripes that are chosen by a hash of the host.
type Table struct {
	seed    maphash.Seed
	stripes [stripes]stripe
}

type stripe struct {
	mu     sync.RWMutex
	routes map[string][]Route
	_      [64]byte // Stripes do not share a cache line.
}

// NewTable returns a table that already holds the given routes.
func NewTable(initial map[string][]Route) *Table {
	t := &Table{seed: maphash.MakeSeed()}
	for i := range t.stripes {
		t.stripes[i].routes = map[string][]Route{}
	}
	for host, routes := range initial {
		t.stripeOf(host).routes[host] = routes
	}
	return t
}

func (t *Table) stripeOf(host string) *stripe {
	return &t.stripes[maphash.String(t.seed, host)%stripes]
}

// Lookup returns the backend for a request.
func (t *Table) Lookup(host, path string) string {
	s := t.stripeOf(host)
	s.mu.RLock()
	defer s.mu.RUnlock()
	return match(s.routes[host], path)
}

// Replace sets all routes of a host.
func (t *Table) Replace(host string, routes []Route) {
	s := t.stripeOf(host)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.routes[host] = routes
}
