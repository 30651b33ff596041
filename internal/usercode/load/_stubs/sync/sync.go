// Package sync is a model of Go's, with the same sizes. A plain access here happens
// in the same instant as the Await or Try before it. A timed run
// lays the catalog's mutex and rwmutex over Mutex and RWMutex, in place of their methods here.
package sync

import (
	"locklab/machine"
	"unsafe"
)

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
		machine.Crash("sync: unlock of unlocked mutex")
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
		machine.Crash("sync: RUnlock of unlocked RWMutex")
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
		machine.Crash("sync: Unlock of unlocked RWMutex")
	}
}

func (m *RWMutex) RLocker() Locker { return (*readSide)(m) }

type readSide RWMutex

func (r *readSide) Lock()   { (*RWMutex)(r).RLock() }
func (r *readSide) Unlock() { (*RWMutex)(r).RUnlock() }

type Cond struct {
	L           Locker
	gate        int32
	first, last *waiter
	self        *Cond // from its first use
	_           [8]byte
}

type waiter struct {
	woken int32
	next  *waiter
}

func NewCond(l Locker) *Cond { return &Cond{L: l} }

const makeCond = "; make it with sync.NewCond(&mu), where mu is its mutex"

func (c *Cond) checkCopy() {
	if c.self == nil {
		c.self = c
	} else if c.self != c {
		panic("sync.Cond is copied")
	}
}

func (c *Cond) Wait() {
	if c == nil {
		machine.PanicOfNil("Wait is called on a nil *sync.Cond" + makeCond)
	}
	machine.Try(&c.gate, 0, 0, 0)
	c.checkCopy()
	w := new(waiter)
	if c.last == nil {
		c.first = w
	} else {
		c.last.next = w
	}
	c.last = w
	locker := c.L
	if locker == nil {
		machine.PanicOfNil("Wait is called on a sync.Cond whose L is nil" + makeCond)
	}
	locker.Unlock()
	machine.Note("waits for a signal on %s", unsafe.Pointer(&c.gate))
	machine.Await(&w.woken, 1, 1, 0)
	c.L.Lock()
}

func (c *Cond) Signal() {
	if c == nil {
		machine.PanicOfNil("Signal is called on a nil *sync.Cond" + makeCond)
	}
	machine.Try(&c.gate, 0, 0, 0)
	c.checkCopy()
	c.wakeOne()
}

func (c *Cond) Broadcast() {
	if c == nil {
		machine.PanicOfNil("Broadcast is called on a nil *sync.Cond" + makeCond)
	}
	machine.Try(&c.gate, 0, 0, 0)
	for c.checkCopy(); c.first != nil; {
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
	defer o.m.Unlock()
	if o.done == 0 {
		defer machine.Try(&o.done, 0, 0, 1) // even if f panics
		f()
	}
}

// WaitGroup wakes its waiters when the counter reaches 0, and they must return before it is used again.
type WaitGroup struct {
	counter int32
	waiters int32
	permits int32
	_       int32
}

func (wg *WaitGroup) Add(delta int) { wg.add(delta) }
func (wg *WaitGroup) Done()         { wg.add(-1) }

func (wg *WaitGroup) add(delta int) {
	machine.Try(&wg.counter, -many, many, int32(delta))
	if wg.counter < 0 {
		panic("sync: negative WaitGroup counter")
	}
	if wg.counter == 0 && wg.waiters > 0 {
		wg.permits, wg.waiters = wg.permits+wg.waiters, 0
	}
}

func (wg *WaitGroup) Go(f func()) {
	wg.Add(1)
	go func() {
		defer wg.Done()
		f()
	}()
}

func (wg *WaitGroup) Wait() {
	machine.Try(&wg.counter, -many, many, 0)
	if wg.counter == 0 {
		return
	}
	wg.waiters++
	machine.Note("waits for the WaitGroup %s", unsafe.Pointer(&wg.counter))
	machine.Await(&wg.permits, 1, many, -1)
	if wg.counter != 0 {
		panic("sync: WaitGroup is reused before previous Wait has returned")
	}
}

// Pool may return any item that was put into it, or none, as Go's may after a collection or on another CPU.
type Pool struct {
	gate   int32
	count  int32
	newest *pooled
	// dropped says that Go's pool may have items that this one lacks.
	dropped bool
	_       [15]byte
	New     func() any
}

type pooled struct {
	item  any
	older *pooled
}

// mostPooled keeps the checker's states few. The oldest item stays, since Go's pool returns that one first.
const mostPooled = 3

// enter costs a timed run nothing, since Go's pool has a part for each CPU.
func (p *Pool) enter() {
	if machine.Checking() {
		machine.Try(&p.gate, 0, 0, 0)
	}
}

func (p *Pool) Put(x any) {
	p.enter()
	if x == nil {
		return
	}
	if machine.Checking() && p.count == mostPooled {
		p.remove(mostPooled - 2)
		p.dropped = true
	}
	p.newest = &pooled{x, p.newest}
	p.count++
}

func (p *Pool) Get() any {
	p.enter()
	choice := 0
	if p.dropped {
		choice = machine.PickSome(int(p.count)+1, "asks a pool for an item, with outcome number %d")
	} else if machine.Checking() && p.count > 0 {
		choice = machine.Choose(int(p.count) + 1)
	}
	if choice < int(p.count) {
		machine.Note("gets a used item from %s", unsafe.Pointer(&p.gate))
		return p.remove(choice)
	}
	machine.Note("gets no item from %s", unsafe.Pointer(&p.gate))
	if p.New == nil {
		return nil
	}
	return p.New()
}

func (p *Pool) remove(index int) any {
	link := &p.newest
	for range index {
		link = &(*link).older
	}
	found := *link
	*link = found.older
	p.count--
	return found.item
}
