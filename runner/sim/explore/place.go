package explore

import (
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// requestKind is what a thread wants next.
type requestKind uint8

const (
	askStart   requestKind = iota
	askBegin               // which attempt to make
	askLast                // to go on when all others are done
	askAccess              // the word's old value
	askAwait               // to add value to the word, once it is within bounds
	askTry                 // whether that can be done now
	askTimeout             // whether the patience is used up
	askTimer               // whether a time of the lock's own has passed
	askDraw                // a number below value
	askPark
	askUnpark
	askLeave // to leave the critical section

	// These are no steps of their own. They happen with the step before them.
	tellPause
	askNode // the id of a new block
	tellMark
	tellEntered
	tellGaveUp
	tellOutcome // what a program's operation came to

	// These end a thread.
	endDone
	endFailed
	endCut // it was followed no further
)

// request is one thing that a thread asks of the machine, or tells it.
type request struct {
	kind            requestKind
	op              mem.Op
	mark            mem.Mark
	quiet           bool // an access that happens with the step before it
	idles           bool // a pause that stands for a loop which touches no shared word
	low, high       int32
	cell            *cell
	block           *block
	shape           *shape
	value, expected uint64
	kept            uint64 // the bits that a write to part of the word leaves alone
	site            *site
	finding         *Finding
}

func (r request) silent() bool { return r.kind >= tellPause && r.kind < endDone || r.quiet }
func (r request) ends() bool   { return r.kind >= endDone }

func (r request) admits(word uint64) bool { return r.low <= int32(word) && int32(word) <= r.high }

// bufferable reports whether the request is a store without a fence.
func (r request) bufferable() bool {
	return r.kind == askAccess && (r.op == mem.PlainStore || r.op == mem.StoreRelease)
}

// fences reports whether the thread's store buffer has to drain first.
func (r request) fences() bool {
	return r.kind == askAccess && r.op >= mem.Store || r.kind == askPark || r.kind == askUnpark
}

// hasOneAnswer reports whether the thread learns nothing from the request.
func (r request) hasOneAnswer() bool {
	if r.kind == askAccess {
		return r.op.Writes() && !r.op.Atomic()
	}
	return r.kind >= askPark && !r.ends() && r.kind != askNode || r.kind == askLast
}

// after returns what a word that held old holds after the access.
func (r request) after(old uint64) uint64 {
	access := mem.Access{Op: r.op, Value: r.value, Expected: r.expected, Kept: r.kept}
	return r.cell.fit(access.After(old))
}

// changes reports whether the request, so answered, may leave a trace.
func (r request) changes(answer uint64) bool {
	switch r.kind {
	case askAccess:
		return r.op.Writes() && (!r.op.Atomic() || r.after(answer) != answer)
	case askTimeout, askTry:
		return answer != 0
	}
	return r.kind != askTimer && r.kind != askDraw && r.kind != tellPause
}

// phase is how far a thread is in a round.
type phase uint8

const (
	phaseOutside phase = iota
	phaseAcquiring
	phaseHolding
	phaseReleasing
)

// place is all of a thread's private state, at the moment of a request. It is
// known by one list of answers that leads there.
type place struct {
	request
	id     uint32
	thread int
	parent *place
	via    uint64 // the answer to the parent's request
	next   []branch

	phase   phase
	attempt attempt
	last    bool // the attempt is the one on the idle lock at the end
	paused  bool // in this call
	round   int  // attempts begun, unless they have no end
	depth   int  // requests since this acquire or release began
	expired bool // this attempt's patience is used up
	timers  int  // the lock's own timers that have run out in this call
	spent   bool // the request is about one of those

	holds    []*block // those made on the way that it may still name
	abandons bool     // it has just called Abandoned
	queued   bool     // between Enqueued and Dequeued
	refs     []reference

	ran   bool   // in some move of a search
	saved string // the registers of a user's lock
	again int    // how many requests in a row it has made before in this call
}

// branch is where an answer leads.
type branch struct {
	answer uint64
	to     *place
	loops  bool // the thread has gone round a loop
	waits  bool // it has paused, or looks at a word again
}

// longestCall bounds the requests of one acquire or release of the catalog.
const longestCall = 400

func (m *model) newPlace(p place) *place {
	p.id = uint32(len(m.places))
	m.places = append(m.places, &p)
	return &p
}

// follow returns where an answer leads, and runs the lock's code if that is new.
func (m *model) follow(p *place, answer uint64) branch {
	for _, b := range p.next {
		if b.answer == answer {
			return b
		}
	}
	m.engine.extend(p, answer)
	return p.next[len(p.next)-1]
}

// successor returns the place of the request that follows an answer.
func (m *model) successor(p *place, answer uint64, r request) place {
	next := *p
	next.request, next.parent, next.via, next.next, next.abandons = r, p, answer, nil, false
	next.depth, next.ran = p.depth+1, false
	switch p.kind {
	case askBegin, askLast:
		next.phase, next.attempt, next.depth, next.timers, next.paused = phaseAcquiring, attempt(answer), 0, 0, false
		next.last = p.kind == askLast
		switch {
		case next.last:
			next.attempt = m.subject.probe(p)
		case next.attempt == attemptQuit:
			next.phase = phaseReleasing
		case m.subject.Rounds != 0:
			next.round++
		}
		next.expired = next.attempt == attemptZero
	case tellPause:
		next.paused = true
	case tellEntered:
		next.phase, next.expired = phaseHolding, false
	case tellGaveUp:
		next.phase, next.expired = phaseOutside, false
	case askLeave:
		next.phase, next.depth, next.timers = phaseReleasing, 0, 0
	case askTimeout:
		next.expired = answer != 0
	case askTimer:
		next.timers += int(answer)
	}
	if r.kind == askBegin || r.kind == askLast || r.kind == endDone {
		next.phase = phaseOutside
	}
	return next
}
