// Package conduct watches what a user's code does, and holds it to rules such as "waiters only read".
//
// The search shows that a lock is correct. These rules tell which algorithm it is. Each sets up a few chosen
// schedules, such as a long hold or a lost race, and looks at the accesses and the pauses that the threads make.
// None looks at the source text, so any way of writing an idea counts. The code should already have been verified.
package conduct

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/interp/compile"
)

// Rule names something that code must do. docs/reference/preset-files.md lists the rules.
type Rule string

// scope says what a rule can be tried on.
type scope uint8

const (
	ofLocks scope = 1 << iota
	ofTests
)

// row is all that is known of a rule.
type row struct {
	name  Rule
	scope scope
	claim string
	// check returns nil, a breach, or why it cannot tell.
	check func(*observer) error
}

var table = []row{
	{"loads-and-stores", ofLocks | ofTests, "It uses only loads and stores.", (*observer).onlyLoadsAndStores},
	{
		"compare-and-swap", ofLocks | ofTests, "It changes shared words only by compare-and-swap.",
		(*observer).onlyCompareAndSwap,
	},
	{
		"test-and-set", ofLocks, "A free lock goes to whichever thread tries first, in one atomic step.",
		(*observer).goesToWhoeverTries,
	},
	{"waiters-read", ofLocks, "While the lock is held, its waiters only read.", (*observer).waitersOnlyRead},
	{"growing-delay", ofLocks, "A thread that keeps failing pauses for longer.", (*observer).delayGrows},
	{
		"keeps-patience", ofLocks, "TryLockFor gives up when its patience has run out, and not before.",
		(*observer).keepsItsPatience,
	},
	{"in-order", ofLocks, "Threads get the lock in the order in which they came.", (*observer).servesInOrder},
	{"watch-one-word", ofLocks, "All waiters watch the same word.", watching(oneWord)},
	{"watch-slot", ofLocks, "Each waiter watches the next slot of an array.", watching(nextSlot)},
	{"watch-predecessor", ofLocks, "Each waiter watches the node of the thread ahead.", watching(nodeAhead)},
	{"watch-own", ofLocks, "Each waiter watches its own node.", watching(ownNode)},
	{"readers-share", ofLocks, "Two readers can be inside together.", (*observer).readersShare},
	{"writer-first", ofLocks, "Once a writer waits, new readers stay out.", (*observer).writerComesFirst},
	{"fixed-memory", ofLocks, "More threads do not need more shared memory.", (*observer).memoryIsFixed},
	{"never-waits", ofTests, "No thread waits for another, even if that one is stopped.", (*observer).neverWaits},
	{"monitor", ofTests, "A thread that has to wait sleeps on a sync.Cond.", (*observer).waitsInAMonitor},
}

// Rules returns the rules that a lock can be held to, or else those for code that tests call.
func Rules(forTests bool) (names []Rule) {
	wanted := ofLocks
	if forTests {
		wanted = ofTests
	}
	for _, r := range table {
		if r.scope&wanted != 0 {
			names = append(names, r.name)
		}
	}
	return names
}

// Demands say what to hold code to.
type Demands struct {
	// File is the one whose code is judged. What a harness or a test does in another file does not count.
	File  string
	Rules []Rule
	// MostBytes, unless it is 0, bounds the memory of a new lock for that many Threads.
	MostBytes, Threads int
	// Timed has the threads call TryLockFor, with a very long patience, in place of Lock.
	Timed bool
}

func (d Demands) rows() (rows []row) {
	for _, r := range table {
		if slices.Contains(d.Rules, r.name) {
			rows = append(rows, r)
		}
	}
	if d.MostBytes > 0 {
		claim := fmt.Sprintf("A new lock takes at most %d bytes.", d.MostBytes)
		rows = append(rows, row{scope: ofLocks, claim: claim, check: (*observer).fitsItsBytes})
	}
	return rows
}

// Claims returns a sentence for each demand, in the order of the observations.
func (d Demands) Claims() (claims []string) {
	for _, r := range d.rows() {
		claims = append(claims, r.claim)
	}
	return claims
}

// Observation is what came of one demand.
type Observation struct {
	// Verdict is Holds, Failed or Undecided.
	Verdict model.Verdict
	// Detail says what the code was seen to do, unless the rule holds. At is the line that it names, if any.
	Detail string
	At     model.Position
}

// breach is what code did against a rule.
type breach struct {
	text string
	at   interp.Line
}

func (b breach) Error() string { return b.text }

func breachAt(at interp.Line, format string, arguments ...any) error {
	return breach{fmt.Sprintf(format, arguments...), at}
}

// observer holds one lock, or the tests of one file, to some demands.
type observer struct {
	Demands
	ctx      context.Context
	lock     *usercode.Lock // or the first test
	programs []*interp.Program
	// workLeft counts requests and rounds of loops, so that every computer comes to the same result.
	workLeft int
	queues   []queue // once they have been played
}

// workForARule is a few tenths of a second.
const workForARule = 10_000_000

// Observe holds a user's lock, or several tests of the same code, to the demands.
func Observe(ctx context.Context, subjects []experiment.LockChoice, demands Demands) ([]Observation, error) {
	rows := demands.rows()
	if len(rows) == 0 {
		return nil, nil
	}
	o, err := newObserver(ctx, subjects, demands)
	if err != nil {
		return nil, err
	}
	observations := make([]Observation, len(rows))
	for i, r := range rows {
		o.workLeft = workForARule
		observations[i] = observationOf(r.check(o))
	}
	return observations, ctx.Err()
}

func newObserver(ctx context.Context, subjects []experiment.LockChoice, demands Demands) (*observer, error) {
	isFromCatalog := func(c experiment.LockChoice) bool { return c.Own == nil }
	if len(subjects) == 0 || slices.ContainsFunc(subjects, isFromCatalog) {
		return nil, errors.New("rules are for a lock or a test from a file of Go")
	}
	o := &observer{Demands: demands, ctx: ctx, lock: subjects[0].Own}
	for _, rule := range demands.Rules {
		if !slices.Contains(Rules(o.lock.IsFunction()), rule) {
			return nil, fmt.Errorf("%s cannot be held to the rule %q", o.lock.Name, rule)
		}
	}
	for _, subject := range subjects {
		// The program for the search leaves out the pauses.
		program, err := compile.Program(ctx, subject.Own, interp.Running)
		if err != nil {
			return nil, err
		}
		o.programs = append(o.programs, program)
	}
	return o, nil
}

func observationOf(err error) Observation {
	found, isBreach := errors.AsType[breach](err)
	switch {
	case err == nil:
		return Observation{Verdict: model.Holds}
	case !isBreach:
		return Observation{Verdict: model.Undecided, Detail: err.Error()}
	case found.at.File == nil:
		return Observation{Verdict: model.Failed, Detail: found.text}
	}
	at := model.Position{File: found.at.File.Name, Line: found.at.Number, Function: found.at.Function}
	return Observation{Verdict: model.Failed, Detail: found.text, At: at}
}

// isJudged reports whether a line is in the file that the rules are for.
func (o *observer) isJudged(at interp.Line) bool { return at.File != nil && at.File.Name == o.File }
