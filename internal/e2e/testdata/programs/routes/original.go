//go:build !outside && !stripes && !swap

package main

import "sync"

// Table keeps the routes of every host.
type Table struct {
	mu     sync.RWMutex
	routes map[string][]Route
}

// NewTable returns a table that already holds the given routes.
func NewTable(initial map[string][]Route) *Table {
	return &Table{routes: initial}
}

// Lookup returns the backend for a request.
func (t *Table) Lookup(host, path string) string {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return match(t.routes[host], path)
}

// Replace sets all routes of a host.
func (t *Table) Replace(host string, routes []Route) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.routes[host] = routes
}
