package model

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// requestKind is what a thread wants next.
type requestKind uint8

// The requests. Each comment says what is asked for.
const (
	AskFirst   requestKind = iota
	AskBegin               // which attempt to make
	AskLast                // to go on when all others are done
	AskAccess              // the word's old value
	AskAwait               // to add value to the word, once it is within bounds
	AskTry                 // whether that can be done now
	AskTimeout             // whether the patience is used up
	AskTimer               // whether a time of the lock's own has passed
	AskDraw                // a number below value
	AskPark
	AskUnpark
	AskLeave // to leave the critical section
	AskNap   // whether the word became 1 before a timer ran out
	AskTurn  // to make an operation on a channel or the like, whose accesses are quiet
	AskChoose
	AskSleep
	AskSpawn // whether there is room for a new goroutine
	AskStart // of a goroutine
	AskExit
	AskQuit // to end the program

	// These are no steps of their own. They happen with the step before them.

	TellPause
	AskNode // the id of a new block
	TellMark
	TellEntered
	TellGaveUp
	TellOutcome // what a program's operation came to
	TellElapse  // a timer runs out, which had value left
	TellNote    // what the step does with the object at value
	TellFailed  // an assertion

	// These end a thread.
	EndDone
	EndFailed
	EndCut // it was followed no further
)

// Request is one thing that a thread asks of the machine, or tells it.
type Request struct {
	Kind            requestKind
	Op              mem.Op
	Mark            mem.Mark
	quiet           bool // it happens with the step before it
	asserts         bool // a failure that the program itself declares
	isSkip          bool // an exit without returning, as by t.Skip
	isKept          bool // a draw whose every value may lead somewhere else
	IsPatience      bool // a timer that stands for the patience of an attempt
	Idles           bool // a pause that stands for a loop which touches no shared word
	low, high       int32
	Cell            *Cell
	timer           *Cell // of a nap
	Block           *Block
	Shape           *Shape
	Value, Expected uint64
	Kept            uint64 // the bits that a write to part of the word leaves alone
	Site            *Site
	Finding         *Finding
	Note            *string // of a TellNote, or of an AskChoose
}

func (r *Request) Silent() bool { return r.Kind >= TellPause && r.Kind < EndDone || r.quiet }
func (r *Request) Ends() bool   { return r.Kind >= EndDone }

// HasEnded reports whether the thread is done, or has never been started.
func (r *Request) HasEnded() bool { return r.Kind == EndDone }

// IsPlain reports whether the request is an access that is not atomic, and is a step of its own.
func (r *Request) IsPlain() bool { return r.Kind == AskAccess && r.Op.Plain() && !r.quiet }

func (r *Request) Admits(word uint64) bool { return r.low <= int32(word) && int32(word) <= r.high }

// Bufferable reports whether the request is a store without a fence.
func (r *Request) Bufferable() bool {
	return r.Kind == AskAccess && (r.Op == mem.PlainStore || r.Op == mem.StoreRelease)
}

// Fences reports whether the thread's store buffer has to drain first.
func (r *Request) Fences() bool {
	return r.Kind == AskAccess && r.Op >= mem.Store || r.Kind == AskPark || r.Kind == AskUnpark
}

// HasOneAnswer reports whether the thread learns nothing from the request.
func (r Request) HasOneAnswer() bool {
	if r.Kind == AskAccess {
		return r.Op.Writes() && !r.Op.Atomic()
	}
	return r.Kind >= AskPark && !r.Ends() && r.Kind != AskNode || r.Kind == AskLast
}

// After returns what a word that held old holds after the access.
func (r Request) After(old uint64) uint64 {
	access := mem.Access{Op: r.Op, Value: r.Value, Expected: r.Expected, Kept: r.Kept}
	return r.Cell.fit(access.After(old))
}

// Changes reports whether the request, so answered, may leave a trace.
func (r Request) Changes(answer uint64) bool {
	switch r.Kind {
	case AskAccess:
		return r.Op.Writes() && (!r.Op.Atomic() || r.After(answer) != answer)
	case AskTimeout, AskTry:
		return answer&1 != 0
	case AskTimer, AskDraw, AskChoose, AskTurn, TellPause, TellNote:
		return false
	}
	return true
}

// phase is how far a thread is in a round.
type phase uint8

// The phases.
const (
	PhaseOutside phase = iota
	PhaseAcquiring
	PhaseHolding
	PhaseReleasing
)

// Place is all of a thread's private state, at the moment of a request. It is
// known by one list of answers that leads there.
type Place struct {
	Request
	id     uint32
	Thread int
	Parent *Place
	Via    uint64 // the answer to the parent's request
	Next   []Branch

	Phase   phase
	Attempt Attempt
	Last    bool // the attempt is the one on the idle lock at the end
	isTest  bool // its goroutine runs the function that is checked, or a subtest
	started int  // goroutines that it has, as far as a search counts them
	paused  bool // in this call
	Round   int  // attempts begun, unless they have no end
	Depth   int  // requests since this acquire or release began
	Expired bool // this attempt's patience is used up
	Timers  int  // the lock's own timers that have run out in this call
	isPause bool // the request is a look at the clock, in a loop that does nothing else
	Spent   bool // the request is about one of those

	Holds    []*Block // those made on the way that it may still name
	Abandons bool     // it has just called Abandoned
	Queued   bool     // between Enqueued and Dequeued
	Refs     []Reference
	// IsPanicking says that a panic has started the deferred call that it is in. Only pictures know that.
	IsPanicking bool

	Ran      bool     // in some move of a search
	child    []*Place // of an AskSpawn, by thread
	saved    string   // the registers of a user's lock
	position int      // in its code
	again    int      // how many requests in a row it has made before in this call
}

// Branch is where an answer leads.
type Branch struct {
	Answer uint64
	To     *Place
	Loops  bool // the thread has gone round a loop
	Waits  bool // it has paused, or looks at a word again
}

// LongestCall bounds the requests of one acquire or release of the catalog.
const LongestCall = 400

func (m *Model) NewPlace(p Place) *Place {
	p.id = uint32(len(m.Places))
	m.Places = append(m.Places, &p)
	return &p
}

// Follow returns where an answer leads, and runs the lock's code if that is new.
func (m *Model) Follow(p *Place, answer uint64) Branch {
	for _, b := range p.Next {
		if b.Answer == answer {
			return b
		}
	}
	m.engine.Extend(p, answer)
	return p.Next[len(p.Next)-1]
}

// Successor returns the place of the request that follows an answer.
func (m *Model) Successor(p *Place, answer uint64, r Request) Place {
	next := *p
	next.Request, next.Parent, next.Via, next.Next, next.Abandons = r, p, answer, nil, false
	next.Depth, next.Ran, next.child, next.isPause = p.Depth+1, false, nil, false
	switch p.Kind {
	case AskBegin, AskLast:
		next.Phase, next.Attempt, next.Depth, next.Timers, next.paused = PhaseAcquiring, Attempt(answer), 0, 0, false
		next.Last = p.Kind == AskLast
		switch {
		case next.Last:
			next.Attempt = m.Subject.Probe(p)
		case next.Attempt == AttemptQuit:
			next.Phase = PhaseReleasing
		case m.Subject.Rounds != 0:
			next.Round++
		}
		next.Expired = next.Attempt == AttemptZero
	case TellPause:
		next.paused = true
	case TellEntered:
		next.Phase, next.Expired = PhaseHolding, false
	case TellGaveUp:
		next.Phase, next.Expired = PhaseOutside, false
	case AskLeave:
		next.Phase, next.Depth, next.Timers = PhaseReleasing, 0, 0
	case AskTimeout:
		next.Expired = answer&1 != 0
	case AskTimer:
		next.Timers += int(answer & 1)
	case AskSpawn:
		if m.Subject.IsFunction() && !m.Subject.Pictured {
			next.started = (p.started + 1) % (MaxSearched - 1)
		}
	case TellElapse:
		next.Expired = p.Expired || p.IsPatience
	}
	if r.Kind == AskBegin || r.Kind == AskLast || r.Kind == EndDone {
		next.Phase = PhaseOutside
	}
	return next
}

// Reference is a field of a handle, or a local variable, that names a node or holds a number, such as mine or pred.
type Reference struct {
	Field, Text string
}

func (p *Place) IsMine(node string) bool {
	return slices.Contains(p.Refs, Reference{"mine", node})
}
