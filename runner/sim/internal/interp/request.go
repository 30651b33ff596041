package interp

import (
	"fmt"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Kind is what a thread wants next.
type Kind uint8

// The kinds, each with its answer.
const (
	Loop     Kind = iota // none; it has gone round a loop
	Access               // the word's old value
	Await                // none; wait until the Request admits the word, and add Value to it
	Try                  // whether it did that without waiting
	Nap                  // whether the word became 1 before the time in the word at Value
	Turn                 // none; others may go first
	Sync                 // whether the SyncCall in Value succeeded; only in a timed run
	Allocate             // the address of Value zero values of the Shape
	Now                  // a time
	Draw                 // a number below Value, at random
	Choose               // a number below Value, each of which is worth trying
	Yield
	Pause
	Sleep    // none; for Value nanoseconds
	Elapse   // none; a timer runs out, which had Value nanoseconds left
	Note     // none; Text tells what the step does with the object at Address
	Print    // none
	Fail     // none; an assertion has failed
	Self     // the thread's number, from 1
	Spawn    // none; start the thread that Child returns
	Start    // none; such a thread is about to begin
	Fork     // the thread's number; Value is the address of the lock
	Begin    // a Call
	Patience // that of the present call
	Inside   // none, when it is time to leave; Value is the key, and Expected the weight
	GaveUp

	// These get no answer, ever.

	Exit   // the thread ends
	Quit   // the program ends, with the status in Value
	Fatal  // an assertion has failed, and the program ends
	Panic  // nobody has recovered it
	Refuse // it does what cannot be followed
)

// Call is a way to ask for the lock.
type Call uint64

// The calls.
const (
	CallLock Call = iota
	CallTryLockFor
	CallTryLock
	CallRLock
	CallLockContext
	CallTryRLock
	CallTryRLockFor
	CallRLockContext
)

// Epoch is the time at which every run starts. The stub of package time reads it as a day in 2027.
const Epoch = 13 << 57

// Request is one thing that a thread asks of the machine.
type Request struct {
	Kind Kind
	Op   mem.Op
	Size uint8 // of the word, in bytes
	// Fixed marks a load of a word that no thread ever writes. Quiet marks a request inside
	// a stub, which belongs to the same instant as the request before it.
	Fixed, Quiet bool
	// Deliberate marks a Panic that the program asked for, and Kept a Draw whose value is stored or
	// passed on, so that each value may lead somewhere else. A Choose that is Kept offers only some of the ways.
	Deliberate, Kept bool
	ByThreads        bool // make it, and not the constructor

	Address         uint64 // a block's number above an offset in it
	Value, Expected uint64
	Low, High       int32
	Shape           *Shape
	Text, Instead   string
	// Site lacks the calls that were not inlined, unless the request ends the thread. See [Thread.Site].
	Site *Site
}

// Admits reports whether an Await or a Try can go on at this value.
func (r *Request) Admits(word uint64) bool { return r.Low <= int32(word) && int32(word) <= r.High }

// Fault is a panic of the user's code.
type Fault struct {
	Line Line
	Text string
}

func (f Fault) Error() string {
	return fmt.Sprintf("%v panics: %s", f.Line, words.Line(f.Text))
}

func (f Fault) Blamed() []usercode.Line {
	if f.Line.File == nil {
		return nil
	}
	return []usercode.Line{{File: f.Line.File.Name, Number: f.Line.Number}}
}

// Err returns the error for a request that ends the program.
func (r *Request) Err() error {
	switch r.Kind {
	case Refuse:
		return r.Site.Refusal(r.Text, r.Instead)
	case Quit:
		return Fault{r.Site.Line(), fmt.Sprintf("os.Exit(%d)", int64(r.Value))}
	}
	return Fault{r.Site.Line(), r.Text}
}
