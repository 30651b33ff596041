package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// interpreter is the engine for a user's lock. A place is its thread's registers, so nothing is guessed.
type interpreter struct {
	*Model
	code   *interp.Program
	thread *interp.Thread // restored to one place after another
	leaps  map[[2]*Place]leap
	draws  map[*Place][]uint64
	runs   int // of the thread, from one request or round of a loop to the next
	probed int // those spent in looking for draws that matter
}

// interpreted returns s with a user's lock compiled for the interpreter.
func (s Subject) interpreted() (Subject, error) {
	s.traits, s.Recycles = interpreterTraits, true
	if s.Lock.Own.Tries {
		s.Attempts = append(s.Attempts, AttemptTry)
	}
	compile := func(purpose interp.Purpose) error {
		code, err := interp.Compile(context.TODO(), s.Lock.Own, purpose)
		if err != nil {
			return err
		}
		s.Races, s.heedsPatience = code.Races, code.HeedsPatience
		s.newEngine = func(m *Model) engine {
			return &interpreter{Model: m, code: code, leaps: map[[2]*Place]leap{}, draws: map[*Place][]uint64{}}
		}
		return nil
	}
	// The values that only pass time multiply the states, so they stay only if they cause a panic.
	err := compile(interp.CheckingPanics)
	if err == nil && !s.waiterPanics() {
		err = compile(interp.Checking)
	}
	return s, err
}

// The clock stands still. When a long time passes, the readings that are kept grow older.
const (
	interpretedPatience = time.Millisecond
	longTime            = 1 << 49
)

func (*interpreter) isTime(value uint64) bool { return isTime(value) }

func isTime(value uint64) bool { return value-(interp.Epoch-2*longTime) < 3*longTime }

func aged(value uint64) uint64 {
	if isTime(value) && value > interp.Epoch-longTime/2 {
		return value - longTime
	}
	return value
}

func (e *interpreter) passTime(s *State) {
	if !e.code.KeepsTime {
		return
	}
	for _, b := range s.Existing() {
		for _, c := range b.Cells {
			s.SetValue(c, aged(s.Value(c)))
		}
	}
}

// mostWords bounds one allocation, and all that the constructor makes.
const mostWords = 4096

func (e *interpreter) build() error {
	var heap interp.Heap
	lock, first, err := e.code.Build(context.TODO(), &heap, interp.Setting{Threads: e.Threads, CPUs: e.Threads})
	threads := make([]*interp.Thread, e.Threads)
	for t := 0; t < e.Threads && err == nil; t++ {
		threads[t], err = first.Join(context.TODO(), &heap, t)
	}
	if fault, is := errors.AsType[interp.Fault](err); is {
		return BuildPanic{fault}
	} else if err != nil {
		return err
	}
	e.thread = first
	for _, made := range heap.Blocks[min(1, len(heap.Blocks)):] {
		if e.Width+made.Count*len(made.Shape.Words) > mostWords {
			return tooManyWords(made.Site)
		}
		e.newBlock(e.shapeFor(made.Shape, made.Count)).real = *made.Block
	}
	e.Built, e.Root = len(e.blocks), e.blocks[lock>>32]
	for _, b := range e.blocks[1:] {
		e.settle(b)
	}
	e.nameBlocks(heap.Blocks)
	for t, thread := range threads {
		e.thread = thread
		e.starts = append(e.starts, e.placeOf(Place{thread: t, Request: Request{Kind: AskBegin}}))
	}
	return nil
}

func tooManyWords(at *interp.Site) error {
	return at.Refusal(fmt.Sprintf("memory of more than %d words", mostWords), "size it by the number of threads")
}

func (e *interpreter) shapeFor(of *interp.Shape, count int) *shape {
	s := shape{interpreted: of, size: of.Size, IsNode: of.Struct && !of.Array && of.Name == ""}
	if of.Array {
		s.Length = count
	}
	return e.intern(s)
}

// nameBlocks names a block for its variable, or for a word that always points at it.
func (e *interpreter) nameBlocks(made []*interp.Block) {
	others := 0
	for _, b := range append([]*Block{e.Root}, e.blocks[1:]...) {
		if t := made[min(b.ID, len(made)-1)].Thread; b != e.Root && t >= 0 {
			e.owned[t]++
			b.Name = ownedName(t, e.owned[t])
		} else if b != e.Root && cmp.Or(b.Name, b.interpreted.Name) == "" {
			others++
			b.Name = "n" + strconv.Itoa(others)
		}
		b.Name = cmp.Or(b.Name, b.interpreted.Name)
		for _, c := range b.Cells {
			if target := c.Targets[0]; target != nil && target != e.Root && target.Name == "" && c.Hidden {
				target.Name = c.FullName()
				target.shape = e.intern(shape{
					interpreted: target.interpreted,
					size:        target.size,
					Length:      target.Length,
				})
			}
		}
	}
	e.Root.shape = e.intern(shape{interpreted: e.Root.interpreted, size: e.Root.size, Length: e.Root.Length})
}

var callOf = map[Attempt]interp.Call{
	AttemptLock: interp.CallLock, AttemptTimed: interp.CallTryLockFor, AttemptZero: interp.CallTryLockFor,
	AttemptTry: interp.CallTryLock, AttemptRead: interp.CallRLock,
}

func (e *interpreter) extend(p *Place, answer uint64) {
	e.thread.Restore([]byte(p.saved))
	next, loops := e.successor(p, answer, Request{}), false
	if p.Kind == AskBegin && next.Attempt == AttemptQuit {
		next.Request = e.Subject.ending(p)
	} else {
		next.Request, loops = e.runOn(&next, p, answer)
	}
	if next.Kind == AskBegin && (next.last || next.round > 0 && next.round == e.Subject.Rounds) {
		next.Request = e.Subject.ending(&next)
	}
	next.again = 0
	for q, n := p, 0; next.Cell != nil && q != nil && q.Phase == next.Phase && n < longestRound; q, n = q.parent, n+1 {
		if q.Site == next.Site && q.Cell == next.Cell {
			next.again = q.again + 1
			break
		}
	}
	p.next = append(p.next, branch{answer, e.placeOf(next), loops, next.again > 0 || next.Kind == TellPause})
}

// ending returns what a thread asks when its rounds are over.
func (s Subject) ending(after *Place) Request {
	if s.Probe(after) == AttemptQuit {
		return Request{Kind: endDone}
	}
	return Request{Kind: AskLast}
}

// placeOf returns the one place for the thread as it is now.
func (e *interpreter) placeOf(p Place) *Place {
	if p.Kind == AskBegin || p.Kind == AskLast || p.Kind == endDone {
		p.Phase, p.Expired = PhaseOutside, false
	}
	p.saved, p.Holds, p.timers = string(e.thread.Save(nil)), nil, 0
	key := []byte{byte(p.thread), byte(p.Kind), byte(p.Phase), Bit(p.Expired), Bit(p.last)}
	if p.Phase == PhaseAcquiring || p.last {
		key = append(key, byte(p.Attempt))
	}
	whole := strconv.Itoa(p.round) + string(key) + p.saved
	if p.Kind == endDone {
		whole = string(key[:2])
	} else {
		e.thread.Values(func(value uint64) {
			if id := value >> 32; id >= uint64(e.Built) && id < uint64(len(e.blocks)) {
				p.Holds = append(p.Holds, e.blocks[id])
			}
		})
	}
	if e.byKey[whole] == nil || p.Kind == endFailed {
		e.byKey[whole] = e.newPlace(p)
	}
	return e.byKey[whole]
}

// runOn answers from's request, and runs the thread to the next that the explorer must answer.
func (e *interpreter) runOn(next, from *Place, answer uint64) (r Request, loops bool) {
	switch from.Kind {
	case AskBegin, AskLast:
		answer = uint64(callOf[next.Attempt])
	case AskTimeout, AskTimer:
		if answer != 0 {
			e.thread.Times(func(value *uint64) { *value = aged(*value) })
		}
		answer = interp.Epoch
	case askNode:
		if answer == 0 {
			return cut(from.Site, fmt.Sprintf("a thread had made %d nodes that were not garbage", mostNodes)), false
		}
		answer <<= 32
	case TellEntered:
		return Request{Kind: AskLeave}, false
	}
	const mostTurns = 1 << 21
	var circle circle
	for turns := 0; ; {
		asked := e.thread.Run(answer)
		answer, e.runs = 0, e.runs+1
		switch {
		case asked.Kind == interp.Loop:
			loops, turns = true, turns+1
			if turns > 1 && circle.closes(e.thread) {
				return Request{Kind: TellPause, Idles: true, Site: e.siteAt(interpretedSite{asked.Site})}, true
			} else if turns == mostTurns {
				site := e.siteAt(interpretedSite{asked.Site})
				return cut(site, "a loop that touches no shared word did not end"), true
			}
		case asked.Kind == interp.Patience:
			answer = uint64(interpretedPatience) * uint64(Bit(next.Attempt == AttemptTimed))
		case asked.Kind == interp.Now && !e.code.KeepsTime && !e.knowsATime():
			answer = interp.Epoch
		default:
			r = e.translate(asked, next)
			if !asked.Fixed || r.Kind != AskAccess {
				return r, loops
			}
			answer = r.Cell.values[0]
		}
	}
}

func cut(at *site, why string) Request {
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
	interp.Allocate: askNode,
	interp.Now:      AskTimer,
	interp.Draw:     AskDraw,
	interp.Begin:    AskBegin,
	interp.Inside:   TellEntered,
	interp.GaveUp:   TellGaveUp,
	interp.Panic:    endFailed,
	interp.Refuse:   endFailed,
}

func (e *interpreter) translate(asked *interp.Request, p *Place) Request {
	r := Request{
		Kind: kindOf[asked.Kind], Op: asked.Op, quiet: asked.Quiet, Value: asked.Value, Expected: asked.Expected,
		low: asked.Low, high: asked.High, Site: e.siteAt(interpretedSite{asked.Site}),
	}
	refused := func(err error) Request {
		return Request{Kind: endFailed, Site: r.Site, Finding: &Finding{Unchecked, err.Error()}}
	}
	switch asked.Kind {
	case interp.Access, interp.Await, interp.Try:
		if id := asked.Address >> 32; id < uint64(len(e.blocks)) {
			r.Cell = e.blocks[id].cellAt(uintptr(uint32(asked.Address)))
		}
		if r.Cell == nil || r.Cell.size != asked.Size {
			return refused(asked.Stray())
		}
	case interp.Allocate:
		if asked.Value*uint64(max(len(asked.Shape.Words), 1)) > mostWords {
			return refused(tooManyWords(asked.Site))
		}
		r.shape = e.shapeFor(asked.Shape, int(asked.Value))
	case interp.Now:
		if p.Phase == PhaseAcquiring && p.Attempt.MayGiveUp() && !p.Expired {
			r.Kind = AskTimeout
		}
	case interp.Panic:
		r.Finding = &Finding{
			Panic, words.Line(fmt.Sprintf("%s panics at %v: %s", ThreadName(p.thread), r.Site.Position(), asked.Text)),
		}
	case interp.Refuse:
		return refused(asked.Err())
	}
	return r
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

func (*interpreter) fieldsOf(s *shape) (fields []field) {
	for _, w := range s.interpreted.Words {
		f := field{
			Name:     w.Name,
			Offset:   w.Offset,
			size:     w.Size,
			unsigned: w.Kind == interp.Unsigned,
			Hidden:   w.Fixed || w.Kind >= interp.Opaque,
		}
		switch w.Kind {
		case interp.Flag:
			f.Kind = wordFlag
		case interp.Pointer, interp.OpaquePointer:
			f.Kind = wordPointer
		}
		fields = append(fields, f)
	}
	return fields
}
