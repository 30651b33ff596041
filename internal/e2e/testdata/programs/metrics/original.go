//go:build !stripes && !swap

package main

import "sync"

// Registry keeps the totals of every series.
type Registry struct {
	mu     sync.Mutex
	totals map[Series]*Totals
}

// NewRegistry returns an empty registry.
func NewRegistry() *Registry {
	return &Registry{totals: map[Series]*Totals{}}
}

// Observe counts one request.
func (r *Registry) Observe(series Series, bytes int) {
	r.mu.Lock()
	totals := r.totals[series]
	if totals == nil {
		totals = new(Totals)
		r.totals[series] = totals
	}
	totals.Requests++
	totals.Bytes += int64(bytes)
	r.mu.Unlock()
}

// Snapshot returns a copy of all totals.
func (r *Registry) Snapshot() map[Series]Totals {
	snapshot := map[Series]Totals{}
	r.mu.Lock()
	for series, totals := range r.totals {
		snapshot[series] = *totals
	}
	r.mu.Unlock()
	return snapshot
}
