//go:build swap

package main

import "sync"

// Pool keeps idle connections for reuse.
type Pool struct {
	mu    sync.RWMutex
	idle  []*Conn
	inUse int
}

// NewPool returns a pool that already holds the given connections.
func NewPool(warm []*Conn) *Pool {
	return &Pool{idle: warm}
}

// Get returns an idle connection, or dials a new one.
func (p *Pool) Get(client int) *Conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.inUse++
	if len(p.idle) == 0 {
		return dial()
	}
	conn := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return conn
}

// Put takes a connection back, and drops it if it is too old.
func (p *Pool) Put(client int, conn *Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.inUse--
	if conn.usesLeft > 0 {
		p.idle = append(p.idle, conn)
	}
}

// InUse returns the number of connections that clients hold.
func (p *Pool) InUse() int {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.inUse
}
