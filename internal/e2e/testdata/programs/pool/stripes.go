//go:build stripes

package main

import "sync"

const stripes = 16

// Pool keeps idle connections for reuse. Each client always uses the same stripe.
type Pool struct {
	stripes [stripes]stripe
}

type stripe struct {
	mu    sync.Mutex
	idle  []*Conn
	inUse int
	_     [64]byte // Stripes do not share a cache line.
}

// NewPool returns a pool that already holds the given connections.
func NewPool(warm []*Conn) *Pool {
	p := new(Pool)
	for i, conn := range warm {
		s := &p.stripes[i%stripes]
		s.idle = append(s.idle, conn)
	}
	return p
}

// Get returns an idle connection, or dials a new one.
func (p *Pool) Get(client int) *Conn {
	s := &p.stripes[client%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inUse++
	if len(s.idle) == 0 {
		return dial()
	}
	conn := s.idle[len(s.idle)-1]
	s.idle = s.idle[:len(s.idle)-1]
	return conn
}

// Put takes a connection back, and drops it if it is too old.
func (p *Pool) Put(client int, conn *Conn) {
	s := &p.stripes[client%stripes]
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inUse--
	if conn.usesLeft > 0 {
		s.idle = append(s.idle, conn)
	}
}

// InUse returns the number of connections that clients hold.
func (p *Pool) InUse() int {
	total := 0
	for i := range p.stripes {
		s := &p.stripes[i]
		s.mu.Lock()
		total += s.inUse
		s.mu.Unlock()
	}
	return total
}
