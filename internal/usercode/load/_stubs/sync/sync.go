// Package sync is a model of Go's, with the same sizes. A plain access here happens
// in the same instant as the Await or Try before it. A timed run
// lays the catalog's mutex and rwmutex over Mutex and RWMutex, in place of their methods here.
package sync

import "locklab/machine"

const many = 1 << 30

type Locker interface {
	Lock()
	Unlock()
}

type Mutex struct {
	locked int32
	_      int32
}

func (m *Mutex) Lock()         { machine.Await(&m.locked, 0, 0, 1) }
func (m *Mutex) TryLock() bool { return machine.Try(&m.locked, 0, 0, 1) }

func (m *Mutex) Unlock() {
	if !machine.Try(&m.locked, 1, 1, -1) {
		panic("sync: unlock of unlocked mutex")
	}
}

// RWMutex keeps new readers out from the moment that a writer asks.
type RWMutex struct {
	readers int32 // less many while a writer waits or holds
	_       [20]byte
}

func (m *RWMutex) RLock()         { machine.Await(&m.readers, 0, many, 1) }
func (m *RWMutex) TryRLock() bool { return machine.Try(&m.readers, 0, many, 1) }
func (m *RWMutex) TryLock() bool  { return machine.Try(&m.readers, 0, 0, -many) }

func (m *RWMutex) RUnlock() {
	machine.Try(&m.readers, -many, many, -1)
	if m.readers == -1 || m.readers == -many-1 {
		panic("sync: RUnlock of unlocked RWMutex")
	}
}

func (m *RWMutex) Lock() {
	machine.Await(&m.readers, 0, many, -many)
	if m.readers != -many {
		machine.Await(&m.readers, -many, -many, 0)
	}
}

func (m *RWMutex) Unlock() {
	if !machine.Try(&m.readers, -many, -many, many) {
		panic("sync: Unlock of unlocked RWMutex")
	}
}

type Cond struct {
	L           Locker
	gate        int32
	first, last *waiter
	_           [16]byte
}

type waiter struct {
	woken int32
	next  *waiter
}

func NewCond(l Locker) *Cond { return &Cond{L: l} }

func (c *Cond) Wait() {
	machine.Try(&c.gate, 0, 0, 0)
	w := new(waiter)
	if c.last == nil {
		c.first = w
	} else {
		c.last.next = w
	}
	c.last = w
	c.L.Unlock()
	machine.Await(&w.woken, 1, 1, 0)
	c.L.Lock()
}

func (c *Cond) Signal() {
	machine.Try(&c.gate, 0, 0, 0)
	c.wakeOne()
}

func (c *Cond) Broadcast() {
	for machine.Try(&c.gate, 0, 0, 0); c.first != nil; {
		c.wakeOne()
	}
}

func (c *Cond) wakeOne() {
	if w := c.first; w != nil {
		c.first, w.next, w.woken = w.next, nil, 1
		if c.first == nil {
			c.last = nil
		}
	}
}

type Once struct {
	done int32
	m    Mutex
}

func (o *Once) Do(f func()) {
	if machine.Try(&o.done, 1, 1, 0) {
		return
	}
	o.m.Lock()
	if o.done == 0 {
		f()
		machine.Try(&o.done, 0, 0, 1)
	}
	o.m.Unlock()
}
