//go:build stripes

package main

import (
	"hash/maphash"
	"sync"
)

const stripes = 16

// Registry keeps the totals of every series, in stripes that are chosen by a hash of the path.
type Registry struct {
	seed    maphash.Seed
	stripes [stripes]stripe
}

type stripe struct {
	mu     sync.Mutex
	totals map[Series]*Totals
	_      [64]byte // Stripes do not share a cache line.
}

// NewRegistry returns an empty registry.
func NewRegistry() *Registry {
	r := &Registry{seed: maphash.MakeSeed()}
	for i := range r.stripes {
		r.stripes[i].totals = map[Series]*Totals{}
	}
	return r
}

// Observe counts one request.
func (r *Registry) Observe(series Series, bytes int) {
	s := &r.stripes[maphash.String(r.seed, series.Path)%stripes]
	s.mu.Lock()
	totals := s.totals[series]
	if totals == nil {
		totals = new(Totals)
		s.totals[series] = totals
	}
	totals.Requests++
	totals.Bytes += int64(bytes)
	s.mu.Unlock()
}

// Snapshot returns a copy of all totals.
func (r *Registry) Snapshot() map[Series]Totals {
	snapshot := map[Series]Totals{}
	for i := range r.stripes {
		s := &r.stripes[i]
		s.mu.Lock()
		for series, totals := range s.totals {
			snapshot[series] = *totals
		}
		s.mu.Unlock()
	}
	return snapshot
}
