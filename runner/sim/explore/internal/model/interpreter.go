package model

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// interpreter is the engine for a user's code. A place is its thread's registers, so nothing is guessed.
type interpreter struct {
	*Model
	ctx    context.Context // ends what would take long
	code   *interp.Program
	thread *interp.Thread // restored to one place after another
	leaps  map[[2]*Place]Leap
	draws  map[*Place][]uint64
	runs   int // of the thread, from one request or round of a loop to the next
	probed int // those spent in looking for draws that matter
	key    []byte
}

var callOf = map[Attempt]interp.Call{
	AttemptLock:        interp.CallLock,
	AttemptTimed:       interp.CallTryLockFor,
	AttemptZero:        interp.CallTryLockFor,
	AttemptTry:         interp.CallTryLock,
	AttemptRead:        interp.CallRLock,
	AttemptContext:     interp.CallLockContext,
	AttemptTryRead:     interp.CallTryRLock,
	AttemptTimedRead:   interp.CallTryRLockFor,
	AttemptContextRead: interp.CallRLockContext,
}

func (e *interpreter) restore(p *Place) {
	e.key = append(e.key[:0], p.saved...)
	e.thread.Restore(e.key)
}

func (e *interpreter) Extend(p *Place, answer uint64) {
	e.restore(p)
	next, loops := e.Successor(p, answer, Request{}), false
	switch {
	case p.Kind == AskExit && p.Thread >= e.Subject.Threads && !e.Subject.Pictured:
		p.Next = append(p.Next, Branch{Answer: answer, To: e.Places[0]})
		return
	case p.Kind == AskExit:
		next.Request = Request{Kind: EndDone}
	case p.Kind == AskBegin && next.Attempt == AttemptQuit:
		next.Request = e.Subject.ending(p)
	default:
		next.Request, loops = e.runOn(&next, p, answer)
	}
	if next.Kind == AskBegin && (next.Last || next.Round > 0 && next.Round == e.Subject.Rounds) {
		next.Request = e.Subject.ending(&next)
	}
	next.position = e.thread.Position()
	next.again = timesAsked(&next, p)
	p.Next = append(p.Next, Branch{answer, e.placeOf(next), loops, next.again > 0 || next.Kind == TellPause})
}

// timesAsked counts how often in a row a thread has come back to the same request in this call.
func timesAsked(next, parent *Place) int {
	if next.quiet || next.Cell == nil && next.Kind != AskTurn {
		return 0
	}
	const mostQuiet = 40 * longestRound
	for q, n, all := parent, 0, 0; q != nil && q.Phase == next.Phase && n < longestRound && all < mostQuiet; all++ {
		if q.position == next.position && q.Site == next.Site && q.Cell == next.Cell && q.Kind == next.Kind {
			return q.again + 1
		}
		q, n = q.Parent, n+q.cost()
	}
	return 0
}

// ending returns what a thread asks when its rounds are over.
func (s Subject) ending(after *Place) Request {
	if s.Probe(after) == AttemptQuit {
		return Request{Kind: EndDone}
	}
	return Request{Kind: AskLast}
}

func (e *interpreter) ChildOf(p *Place, t int) *Place {
	e.restore(p)
	return e.startOf(e.thread.Child(), t, p.Site)
}

// startOf returns the first place of a goroutine, whose site is that of its go statement.
func (e *interpreter) startOf(saved []byte, t int, at *Site) *Place {
	e.thread.Restore(saved)
	return e.placeOf(Place{Thread: t, isTest: at.Call() == "Run", Request: Request{Kind: AskStart, Site: at}})
}

// placeOf returns the one place for the thread as it is now.
func (e *interpreter) placeOf(p Place) *Place {
	if p.Kind == AskBegin || p.Kind == AskLast || p.Kind == EndDone {
		p.Phase, p.Expired, p.Timers = PhaseOutside, false, 0
	}
	if e.clock == nil {
		p.Timers = 0
	}
	p.Timers = min(p.Timers, MostJumps)
	p.Spent = p.Kind == AskTimer && p.Timers == MostJumps
	key := append(binary.AppendUvarint(e.key[:0], uint64(p.Thread)), byte(p.Kind))
	if p.Kind != EndDone {
		key = binary.AppendUvarint(key, uint64(p.Round))
		key = append(key, byte(p.started), byte(p.Phase), byte(p.Timers), Bit(p.Expired), Bit(p.Last))
		if p.Phase == PhaseAcquiring || p.Last {
			key = append(key, byte(p.Attempt))
		}
	}
	start := len(key)
	if p.Kind != EndDone {
		key = e.thread.Save(key)
	}
	e.key = key
	if known := e.ByKey[string(key)]; known != nil && p.Kind != EndFailed {
		return known
	}
	whole := string(key)
	p.saved, p.Holds = whole[start:], nil
	e.Saved += len(whole)
	e.thread.Values(func(value uint64) {
		if id := value >> 32; p.Kind != EndDone && id >= uint64(e.Built) && id < uint64(len(e.Blocks)) {
			p.Holds = append(p.Holds, e.Blocks[id])
		}
	})
	if e.Subject.Pictured {
		p.Refs, p.IsPanicking = e.locals(&p), e.thread.IsPanicking()
	}
	e.ByKey[whole] = e.NewPlace(p)
	return e.ByKey[whole]
}

// locals leaves out pointers to the lock itself, such as a method's receiver.
func (e *interpreter) locals(p *Place) (refs []Reference) {
	e.thread.Locals(func(w interp.Word, value uint64) {
		c := &Cell{Field: Field{Kind: kindOfWord[w.Kind], size: w.Size, unsigned: w.Kind == interp.Unsigned}}
		if text := e.Text(c, c.fit(value)); text != "lock" && !p.Ends() {
			refs = append(refs, Reference{w.Name, text})
		}
	})
	return refs
}

// runOn answers from's request, and runs the thread to the next that the explorer must answer.
func (e *interpreter) runOn(next, from *Place, answer uint64) (r Request, loops bool) {
	switch from.Kind {
	case AskBegin, AskLast:
		answer = uint64(callOf[next.Attempt])
	case AskTimeout, AskTimer, TellElapse:
		if e.clock == nil && (answer != 0 || from.IsPatience) {
			e.thread.Times(func(value *uint64) { *value = aged(*value) })
		}
		answer = interp.Epoch + answer>>1
	case AskNode:
		if answer == 0 {
			return CutOff(from.Site, "a thread had made too many nodes that were not garbage"), false
		}
		answer <<= 32
	case AskSpawn:
		if answer == 0 {
			return CutOff(from.Site, fmt.Sprintf("there were more than %d goroutines at once", e.Room)), false
		}
	case TellEntered:
		return Request{Kind: AskLeave, Value: from.Value, Expected: from.Expected}, false
	}
	const mostTurns, checkEvery = 1 << 21, 1 << 16
	var circle circle
	for turns := 0; ; {
		asked := e.thread.Run(answer)
		answer, e.runs = 0, e.runs+1
		switch {
		case asked.Kind == interp.Loop:
			loops, turns = loops || !asked.Quiet, turns+1
			switch {
			case !asked.Quiet && e.thread.Depth() > e.deepest():
				return CutOff(e.siteHere(), tooDeep), true
			case turns > 1 && circle.closes(e.thread):
				return Request{Kind: TellPause, Idles: true, Site: e.siteHere()}, true
			case turns == mostTurns || turns%checkEvery == 0 && e.ctx.Err() != nil:
				return CutOff(e.siteHere(), "a loop that touches no shared word did not end"), true
			}
		case asked.Kind == interp.Patience:
			answer = uint64(e.Subject.patience) * uint64(Bit(next.Attempt.IsPatient()))
		case asked.Kind == interp.Self:
			answer = uint64(next.Thread + 1)
		case asked.Kind == interp.Now && e.clock == nil && !e.knowsATime():
			answer = interp.Epoch
		default:
			r = e.translate(asked, next)
			if !asked.Fixed || r.Kind != AskAccess {
				return r, loops
			}
			answer = new(State).Value(r.Cell)
		}
	}
}

func (e *interpreter) siteHere() *Site { return e.SiteAt(interpretedSite{e.thread.Site()}) }

// CutOff returns the request of a thread that is followed no further.
func CutOff(at *Site, why string) Request {
	return Request{Kind: EndCut, Site: at, Finding: &Finding{Undecided, fmt.Sprintf("%s (%v)", why, at.Position())}}
}

func (e *interpreter) knowsATime() (knows bool) {
	e.thread.Times(func(value *uint64) { knows = knows || aged(*value) != *value })
	return knows
}

var kindOf = [...]requestKind{
	interp.Access:   AskAccess,
	interp.Await:    AskAwait,
	interp.Try:      AskTry,
	interp.Nap:      AskNap,
	interp.Turn:     AskTurn,
	interp.Allocate: AskNode,
	interp.Now:      AskTimer,
	interp.Draw:     AskDraw,
	interp.Choose:   AskChoose,
	interp.Sleep:    AskSleep,
	interp.Elapse:   TellElapse,
	interp.Note:     TellNote,
	interp.Fail:     TellFailed,
	interp.Spawn:    AskSpawn,
	interp.Begin:    AskBegin,
	interp.Inside:   TellEntered,
	interp.GaveUp:   TellGaveUp,
	interp.Exit:     AskExit,
	interp.Quit:     EndFailed,
	interp.Fatal:    EndFailed,
	interp.Panic:    EndFailed,
	interp.Refuse:   EndFailed,
}

func (e *interpreter) translate(asked *interp.Request, p *Place) Request {
	if asked.Kind < interp.Exit && !asked.Fixed {
		asked.Site = e.thread.Site()
	}
	r := Request{
		Kind: kindOf[asked.Kind], Op: asked.Op, quiet: asked.Quiet, Value: asked.Value, Expected: asked.Expected,
		low: asked.Low, high: asked.High, isKept: asked.Kept, Site: e.SiteAt(interpretedSite{asked.Site}),
	}
	if !r.quiet && e.thread.Depth() > e.deepest() {
		return CutOff(r.Site, tooDeep)
	}
	switch asked.Kind {
	case interp.Access, interp.Await, interp.Try, interp.Nap:
		r.Cell = e.cellAt(asked.Address, asked.Size)
		if r.Cell == nil || r.Cell.isFixed && asked.Op.Writes() {
			asked.Site = e.thread.Site()
			return refused(r.Site, asked.Stray())
		}
		if asked.Kind == interp.Nap {
			r.low, r.high, r.timer = 1, 1, e.cellAt(asked.Value, 8)
		}
	case interp.Allocate:
		if asked.Value > mostWords || asked.Value*uint64(len(asked.Shape.Words)) > mostWords {
			return refused(r.Site, tooManyWords(asked.Site))
		}
		r.Shape = e.shapeFor(asked.Shape, int(asked.Value))
	case interp.Now:
		if p.Phase == PhaseAcquiring && p.Attempt.MayGiveUp() && !p.Expired {
			r.Kind = AskTimeout
		}
	case interp.Elapse:
		r.IsPatience = e.Subject.isPatience(p, asked.Value)
	case interp.Note, interp.Choose:
		r.Value, r.Note = asked.Value|asked.Address, new(asked.Text)
	case interp.Exit:
		r.isSkip = asked.Value == interp.ByGoexit
		if p.Thread < e.Subject.Threads && !e.Subject.IsFunction() {
			r.Kind, r.Finding = EndFailed, &Finding{Panic, ThreadName(p.Thread) + " calls runtime.Goexit in the lock"}
		}
	case interp.Fail, interp.Fatal, interp.Panic, interp.Quit:
		e.noteFailure(&r, asked, p.Thread)
	case interp.Refuse:
		return refused(r.Site, asked.Err())
	}
	return r
}

const tooDeep = "the calls went deeper than can be followed"

// deepest bounds a thread's stack, in words. A lock that tries again by calling itself has no end of states.
func (e *interpreter) deepest() int { return [...]int{256, 8192}[Bit(e.Subject.IsFunction())] }

func (e *interpreter) noteFailure(r *Request, asked *interp.Request, t int) {
	verdict, verb, text := Panic, "panics", asked.Text
	switch {
	case asked.Kind == interp.Quit && asked.Value == 0 && e.Subject.IsFunction():
		r.Kind = AskQuit
		return
	case asked.Kind == interp.Quit:
		verb, text = "ends the program", fmt.Sprintf("os.Exit(%d)", int64(asked.Value))
	case asked.Kind != interp.Panic:
		verdict, verb = Failed, "fails the test"
	}
	r.asserts = asked.Kind != interp.Panic || asked.Deliberate
	where := fmt.Sprintf("%s %s at %v", ThreadName(t), verb, r.Site.Position())
	if text != "" {
		where += ": " + text
	}
	r.Finding = &Finding{verdict, words.Line(where)}
}

func (e *interpreter) cellAt(address uint64, size uint8) *Cell {
	if id := address >> 32; id > 0 && id < uint64(len(e.Blocks)) {
		return e.Blocks[id].viewAt(uintptr(uint32(address)), size)
	}
	return nil
}

func refused(at *Site, err error) Request {
	return Request{Kind: EndFailed, Site: at, Finding: &Finding{Unchecked, err.Error()}}
}

// circle notices when a thread is back in a state that it was in, by Brent's method.
type circle struct {
	marked, now []byte
	turns       uint
}

func (c *circle) closes(t *interp.Thread) bool {
	c.now = t.Save(c.now[:0])
	if slices.Equal(c.now, c.marked) {
		return true
	}
	c.turns++
	if c.turns&(c.turns-1) == 0 {
		c.marked, c.now = c.now, c.marked
	}
	return false
}
