package replay

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// replay is a machine for one thread, run alone. It gives the answers that lead to
// a known place, then a new one, and notes what the thread asks next. It never
// writes to memory, so whatever changes there has bypassed mem.
type replay struct {
	*replayer // nil while the lock is being built
	actor     actor

	way    []*model.Place // from the thread's start to the last known place
	at     int            // the index in way of the latest request
	answer uint64         // for the last place of way

	known   []*model.Block // by the IDs of this run
	here    map[*model.Block]*mem.Block
	before  [][]byte   // what the blocks held after building, by ID
	base    [1]uintptr // the frame at which the explorer's own begin
	trial   *trial
	pauses  int // in a row
	closing bool
	gaveUp  uint64 // the thread's count of abandoned nodes at its last request
	over    bool

	lock  string // for watch
	ticks atomic.Int32
}

// stop unwinds the thread once a replay has learnt what it can.
type stop struct{}

func (e *replayer) Extend(p *model.Place, answer uint64) {
	r := &replay{answer: answer, lock: e.Subject.Lock.Lock}
	for q := p; q != nil; q = q.Parent {
		r.way = append(r.way, q)
	}
	slices.Reverse(r.way)

	mem.Turn.Lock()
	defer mem.Turn.Unlock()
	running.Store(r)
	defer running.Store(nil)
	defer func() {
		if cause := recover(); cause != nil && !r.over {
			r.replayer = e
			r.end(r.failure(model.Panic, "%s panics: %v", model.ThreadName(p.Thread), cause))
		}
	}()
	mem.Reset(r)
	actors, err := buildActors(e.Subject)
	if err != nil || len(mem.Blocks()) != e.Built {
		r.replayer = e
		r.end(r.unrepeatable())
		return
	}
	r.replayer, r.actor, r.known = e, actors[p.Thread], slices.Clone(e.Blocks[:e.Built])
	r.before = make([][]byte, e.Built)
	for _, b := range mem.Blocks()[1:] {
		r.before[b.ID] = bytes.Clone(contents(b))
	}
	r.run()
}

//go:noinline
func (r *replay) run() {
	runtime.Callers(2, r.base[:])
	r.actor.act(r)
	r.ask(model.Request{Kind: model.EndDone})
}

func contents(b *mem.Block) []byte { return unsafe.Slice((*byte)(b.Base), b.Size) }

// ask returns the answer to a request, or ends the replay.
func (r *replay) ask(asked model.Request) uint64 {
	if r.over {
		panic(stop{}) // the lock has deferred a call, or recovered
	}
	if asked.Kind != model.AskNode {
		r.noteAllocations()
	}
	if asked.Kind != model.TellPause {
		r.pauses = 0
	}
	abandoned := r.actor.thread.Nodes.Abandoned.Load()
	abandons := abandoned != r.gaveUp
	r.gaveUp = abandoned

	r.at++
	switch {
	case r.at < len(r.way):
	case r.trial == nil:
		return r.learn(asked, abandons)
	default:
		r.at = r.trial.from
	}
	expected := r.way[r.at].Request
	asked.Site, asked.Finding = expected.Site, expected.Finding
	if asked != expected {
		r.end(r.unrepeatable())
		panic(stop{})
	}
	if r.trial != nil {
		r.tryOn()
	}
	return r.lastAnswer()
}

// learn records a request that is new, and goes on if it can have only one answer.
func (r *replay) learn(asked model.Request, abandons bool) uint64 {
	from := r.way[len(r.way)-1]
	asked.Site = r.callSite()
	switch changed := r.bypassed(); {
	case changed != nil:
		asked = r.failure(model.Unchecked, "%s changes a %s outside mem, where the explorer cannot follow; "+
			"make each shared field a word of mem",
			model.ThreadName(from.Thread), changed.Type.Name())
	case from.Depth >= model.LongestCall && asked.Kind != model.AskBegin && asked.Kind != model.AskLeave &&
		!asked.Ends():
		asked = model.CutOff(asked.Site, fmt.Sprintf("a call took more than %d steps", model.LongestCall))
	}
	next := r.Successor(from, r.answer, asked)
	next.Abandons, next.Queued, next.Spent = abandons, r.actor.thread.Nodes.Queued.Load() != 0, timerSpent(&next)
	if asked.Kind != model.AskNode {
		next.Refs = r.references(from.Refs)
	}
	if named := r.namedBy(from, r.answer); named != nil && !slices.Contains(next.Holds, named) {
		next.Holds = append(slices.Clip(next.Holds), named)
	}
	to, key := (*model.Place)(nil), ""
	switch asked.Kind {
	case model.AskBegin, model.AskLast, model.AskLeave, model.EndDone:
		// Between two calls of the lock, all that the thread knows is in its handle.
		key, next.Holds = r.fingerprint(&next)
		to = r.ByKey[key]
	default:
		if earlier := earlierPlace(&next, r.Subject.Forgetful); earlier != nil {
			return r.tryOut(earlier, next)
		}
	}
	isNew := to == nil
	if isNew {
		to = r.NewPlace(next)
		if key != "" {
			r.ByKey[key] = to
		}
	}
	r.branch(to, false)
	if !isNew || !asked.HasOneAnswer() {
		panic(stop{})
	}
	r.way, r.answer, r.over = append(r.way, to), 0, false
	return 0
}

// namedBy returns the block that an answer names, if such blocks are collected.
func (r *replay) namedBy(p *model.Place, answer uint64) *model.Block {
	switch {
	case !r.Subject.Recycles:
	case p.Kind == model.AskNode:
		return r.Blocks[answer]
	case p.Kind == model.AskAccess && p.Cell.Kind == model.WordPointer:
		return r.Blocks[answer>>32]
	}
	return nil
}

// branch records where the new answer leads, and ends the replay.
func (r *replay) branch(to *model.Place, loops bool) {
	from := r.way[len(r.way)-1]
	waits := loops || from.Kind == model.TellPause
	from.Next = append(from.Next, model.Branch{Answer: r.answer, To: to, Loops: loops, Waits: waits})
	r.over = true
}

// trial is a run round a loop that is guessed to have no end.
type trial struct {
	from  int         // the index in way at which a round begins
	other model.Place // where the thread is if the guess is wrong
	left  int         // requests
	loop  string
}

// tryOut goes on round the loop, since the lock may be counting its rounds.
func (r *replay) tryOut(earlier *model.Place, otherwise model.Place) uint64 {
	const requests = 4096
	r.at = slices.Index(r.way, earlier)
	r.trial = &trial{from: r.at, other: otherwise, left: requests}
	for _, p := range r.way[r.at:] {
		r.trial.loop += fmt.Sprintf("%p", p.Site)
	}
	r.tryOn()
	return r.lastAnswer()
}

func (r *replay) tryOn() {
	r.trial.left--
	if r.trial.left == 0 || r.endlessLoops[r.trial.loop] {
		r.endlessLoops[r.trial.loop] = true
		r.branch(r.way[r.trial.from], true)
		panic(stop{})
	}
}

// end closes the new branch with a failure. In a trial, that only shows that the loop ends.
func (r *replay) end(failure model.Request) {
	if r.trial != nil {
		r.branch(r.NewPlace(r.trial.other), false)
	} else {
		r.branch(r.NewPlace(r.Successor(r.way[len(r.way)-1], r.answer, failure)), false)
	}
}

func (r *replay) failure(verdict model.Verdict, format string, arguments ...any) model.Request {
	finding := &model.Finding{Verdict: verdict, Text: fmt.Sprintf(format, arguments...)}
	return model.Request{Kind: model.EndFailed, Site: r.callSite(), Finding: finding}
}

func (r *replay) unrepeatable() model.Request {
	return r.failure(model.Unchecked, "the lock acts differently when run again with the same answers; "+
		"it must get shared words, time and chance from mem alone")
}

// bypassed returns a shared block whose memory has changed, if there is one.
func (r *replay) bypassed() *mem.Block {
	for _, b := range mem.Blocks()[1:] {
		switch {
		case r.closing: // Close returns slots and nodes to lists that are no part of the algorithm
		case b.ID >= len(r.before):
			if slices.ContainsFunc(contents(b), func(c byte) bool { return c != 0 }) {
				return b
			}
		case !r.known[b.ID].Handle && !bytes.Equal(contents(b), r.before[b.ID]):
			return b
		}
	}
	return nil
}

// noteAllocations matches the blocks that the thread has just made with the model's.
func (r *replay) noteAllocations() {
	for _, made := range mem.Blocks()[len(r.known):] {
		wanted := model.ShapeOf(made)
		wanted.Fresh = made.IsNode && r.actor.thread.Nodes.Fresh.Load() > 0
		id := r.ask(model.Request{Kind: model.AskNode, Shape: r.Intern(wanted)})
		b := r.Blocks[id]
		if b.Real.Base == nil {
			b.Real = *made
		}
		r.pair(b, made)
	}
}

func (r *replay) pair(b *model.Block, inThisRun *mem.Block) {
	if r.here == nil {
		r.here = map[*model.Block]*mem.Block{}
	}
	r.known, r.here[b] = append(r.known, b), inThisRun
}

// toModel and fromModel translate a word, since a block's ID depends on the run.
func (r *replay) toModel(c *model.Cell, word uint64) uint64 {
	if c.Kind != model.WordPointer || word == 0 {
		return word
	}
	return model.Address(r.known[word>>32], uintptr(uint32(word)))
}

func (r *replay) fromModel(c *model.Cell, word uint64) uint64 {
	if c.Kind != model.WordPointer || int(word>>32) < r.Built {
		return word
	}
	b := r.Blocks[word>>32]
	if r.here[b] == nil {
		r.pair(b, mem.Adopt(b.Real)) // another thread made it
	}
	return mem.Address{Block: r.here[b], Offset: uintptr(uint32(word))}.Word()
}

func (r *replay) started() bool { return r.replayer != nil }

func (*replay) Explores() {}

func (r *replay) Access(a mem.Access) uint64 {
	if !r.started() {
		return a.Apply()
	}
	r.noteAllocations()
	if a.Block == nil {
		panic("nil pointer dereference")
	}
	c := r.known[a.Block.ID].CellAt(a.Offset)
	old := r.ask(model.Request{
		Kind:     model.AskAccess,
		Op:       a.Op,
		Cell:     c,
		Value:    r.toModel(c, a.Value),
		Expected: r.toModel(c, a.Expected),
		Kept:     a.Kept,
	})
	return r.fromModel(c, old)
}

func (*replay) Now() mem.Instant { return 0 }

func (r *replay) Passed(i mem.Instant) bool {
	switch {
	case !r.started():
		return true
	case time.Duration(i) < model.Patience/100:
		return r.ask(model.Request{Kind: model.AskTimer}) != 0
	}
	return r.Successor(r.way[r.at], r.lastAnswer(), model.Request{}).Expired ||
		r.ask(model.Request{Kind: model.AskTimeout}) != 0
}

func (r *replay) lastAnswer() uint64 {
	if r.at == len(r.way)-1 {
		return r.answer
	}
	return r.way[r.at+1].Via
}

// Pause counts a few pauses in a row as one, so that each round has something in it.
func (r *replay) Pause(*mem.Thread) {
	const mostInOneRound = 3
	r.pauses++
	if r.started() && (r.pauses == 1 || r.pauses > mostInOneRound) {
		r.ask(model.Request{Kind: model.TellPause})
	}
}

func (r *replay) GiveWay(t *mem.Thread) { r.Pause(t) }

// IdleUntil is never called, since a schedule has no arrival rate.
func (*replay) IdleUntil(mem.Instant) {}

func (r *replay) DelayUntil(t *mem.Thread, _ mem.Instant) { r.Pause(t) }
func (*replay) Work(time.Duration)                        {}

func (r *replay) Choose(n, drawn int) int {
	if !r.started() || n < 2 {
		return drawn
	}
	return int(r.ask(model.Request{Kind: model.AskDraw, Value: uint64(n)}))
}

func (r *replay) Park(p *mem.Parker) { r.ask(model.Request{Kind: model.AskPark, Cell: r.Permit(p)}) }
func (r *replay) Unpark(p *mem.Parker) {
	r.ask(model.Request{Kind: model.AskUnpark, Cell: r.Permit(p)})
}

func (r *replay) Mark(mark mem.Mark, b *mem.Block) {
	if !r.started() || mark == mem.MarkNewNode {
		return
	}
	r.noteAllocations()
	asked := model.Request{Kind: model.TellMark, Mark: mark}
	if mark != mem.MarkDoorway {
		asked.Block = r.known[b.ID]
	}
	r.ask(asked)
}

// Outcome and Fail are how a program speaks.
func (r *replay) Outcome(text string) {
	r.ask(model.Request{Kind: model.TellOutcome, Finding: &model.Finding{Verdict: model.Holds, Text: text}})
}

func (r *replay) Fail(text string) { r.ask(r.failure(model.WrongResult, "%s", text)) }
