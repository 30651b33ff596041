package explore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// interpreter is the engine for a user's lock. A place is its thread's registers, so nothing is guessed.
type interpreter struct {
	*model
	code   *interp.Program
	thread *interp.Thread // restored to one place after another
	leaps  map[[2]*place]leap
	draws  map[*place][]uint64
	runs   int // of the thread, from one request or round of a loop to the next
	probed int // those spent in looking for draws that matter
}

// interpreted returns s with a user's lock compiled for the interpreter.
func (s subject) interpreted() (subject, error) {
	s.traits, s.recycles = interpreterTraits, true
	if s.Lock.Own.Tries {
		s.attempts = append(s.attempts, attemptTry)
	}
	compile := func(purpose interp.Purpose) error {
		code, err := interp.Compile(s.Lock.Own, purpose)
		if err != nil {
			return err
		}
		s.races, s.heedsPatience = code.Races, code.HeedsPatience
		s.newEngine = func(m *model) engine {
			return &interpreter{model: m, code: code, leaps: map[[2]*place]leap{}, draws: map[*place][]uint64{}}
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

func (e *interpreter) passTime(s *state) {
	if !e.code.KeepsTime {
		return
	}
	for _, b := range s.existing() {
		for _, c := range b.cells {
			s.setValue(c, aged(s.value(c)))
		}
	}
}

// mostWords bounds one allocation, and all that the constructor makes.
const mostWords = 4096

func (e *interpreter) build() error {
	var heap interp.Heap
	lock, first, err := e.code.Build(&heap, e.threads)
	threads := make([]*interp.Thread, e.threads)
	for t := 0; t < e.threads && err == nil; t++ {
		threads[t], err = first.Join(&heap, t)
	}
	if fault, is := errors.AsType[interp.Fault](err); is {
		return buildPanic{fault}
	} else if err != nil {
		return err
	}
	e.thread = first
	for _, made := range heap.Blocks[min(1, len(heap.Blocks)):] {
		if e.width+made.Count*len(made.Shape.Words) > mostWords {
			return tooManyWords(made.Site)
		}
		e.newBlock(e.shapeFor(made.Shape, made.Count)).real = *made.Block
	}
	e.built, e.root = len(e.blocks), e.blocks[lock>>32]
	for _, b := range e.blocks[1:] {
		e.settle(b)
	}
	e.nameBlocks(heap.Blocks)
	for t, thread := range threads {
		e.thread = thread
		e.starts = append(e.starts, e.placeOf(place{thread: t, request: request{kind: askBegin}}))
	}
	return nil
}

func tooManyWords(at *interp.Site) error {
	return at.Refusal(fmt.Sprintf("memory of more than %d words", mostWords), "size it by the number of threads")
}

func (e *interpreter) shapeFor(of *interp.Shape, count int) *shape {
	s := shape{own: of, size: of.Size, isNode: of.Struct && !of.Array && of.Name == ""}
	if of.Array {
		s.length = count
	}
	return e.intern(s)
}

// nameBlocks names a block for its variable, or for a word that always points at it.
func (e *interpreter) nameBlocks(made []*interp.Block) {
	others := 0
	for _, b := range append([]*block{e.root}, e.blocks[1:]...) {
		if t := made[min(b.id, len(made)-1)].Thread; b != e.root && t >= 0 {
			e.owned[t]++
			b.name = ownedName(t, e.owned[t])
		} else if b != e.root && cmp.Or(b.name, b.own.Name) == "" {
			others++
			b.name = "n" + strconv.Itoa(others)
		}
		b.name = cmp.Or(b.name, b.own.Name)
		for _, c := range b.cells {
			if target := c.targets[0]; target != nil && target != e.root && target.name == "" && c.hidden {
				target.name = c.fullName()
				target.shape = e.intern(shape{own: target.own, size: target.size, length: target.length})
			}
		}
	}
	e.root.shape = e.intern(shape{own: e.root.own, size: e.root.size, length: e.root.length})
}

var callOf = map[attempt]interp.Call{
	attemptLock: interp.CallLock, attemptTimed: interp.CallTryLockFor, attemptZero: interp.CallTryLockFor,
	attemptTry: interp.CallTryLock, attemptRead: interp.CallRLock,
}

func (e *interpreter) extend(p *place, answer uint64) {
	e.thread.Restore([]byte(p.saved))
	next, loops := e.successor(p, answer, request{}), false
	if p.kind == askBegin && next.attempt == attemptQuit {
		next.request = e.subject.ending(p)
	} else {
		next.request, loops = e.runOn(&next, p, answer)
	}
	if next.kind == askBegin && (next.last || next.round > 0 && next.round == e.subject.Rounds) {
		next.request = e.subject.ending(&next)
	}
	next.again = 0
	for q, n := p, 0; next.cell != nil && q != nil && q.phase == next.phase && n < longestRound; q, n = q.parent, n+1 {
		if q.site == next.site && q.cell == next.cell {
			next.again = q.again + 1
			break
		}
	}
	p.next = append(p.next, branch{answer, e.placeOf(next), loops, next.again > 0 || next.kind == tellPause})
}

// ending returns what a thread asks when its rounds are over.
func (s subject) ending(after *place) request {
	if s.probe(after) == attemptQuit {
		return request{kind: endDone}
	}
	return request{kind: askLast}
}

// placeOf returns the one place for the thread as it is now.
func (e *interpreter) placeOf(p place) *place {
	if p.kind == askBegin || p.kind == askLast || p.kind == endDone {
		p.phase, p.expired = phaseOutside, false
	}
	p.saved, p.holds, p.timers = string(e.thread.Save(nil)), nil, 0
	key := []byte{byte(p.thread), byte(p.kind), byte(p.phase), bit(p.expired), bit(p.last)}
	if p.phase == phaseAcquiring || p.last {
		key = append(key, byte(p.attempt))
	}
	whole := strconv.Itoa(p.round) + string(key) + p.saved
	if p.kind == endDone {
		whole = string(key[:2])
	} else {
		e.thread.Values(func(value *uint64) {
			if id := *value >> 32; id >= uint64(e.built) && id < uint64(len(e.blocks)) {
				p.holds = append(p.holds, e.blocks[id])
			}
		})
	}
	if e.byKey[whole] == nil || p.kind == endFailed {
		e.byKey[whole] = e.newPlace(p)
	}
	return e.byKey[whole]
}

// runOn answers from's request, and runs the thread to the next that the explorer must answer.
func (e *interpreter) runOn(next, from *place, answer uint64) (r request, loops bool) {
	switch from.kind {
	case askBegin, askLast:
		answer = uint64(callOf[next.attempt])
	case askTimeout, askTimer:
		if answer != 0 {
			e.thread.Values(func(value *uint64) { *value = aged(*value) })
		}
		answer = interp.Epoch
	case askNode:
		if answer == 0 {
			return cut(from.site, fmt.Sprintf("a thread had made %d nodes that were not garbage", mostNodes)), false
		}
		answer <<= 32
	case tellEntered:
		return request{kind: askLeave}, false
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
				return request{kind: tellPause, idles: true, site: e.siteAt(interpretedSite{asked.Site})}, true
			} else if turns == mostTurns {
				return cut(e.siteAt(interpretedSite{asked.Site}), "a loop that touches no shared word did not end"), true
			}
		case asked.Kind == interp.Patience:
			answer = uint64(interpretedPatience) * uint64(bit(next.attempt == attemptTimed))
		case asked.Kind == interp.Now && !e.code.KeepsTime && !e.knowsATime():
			answer = interp.Epoch
		default:
			r = e.translate(asked, next)
			if !asked.Fixed || r.kind != askAccess {
				return r, loops
			}
			answer = r.cell.values[0]
		}
	}
}

func cut(at *site, why string) request {
	return request{kind: endCut, site: at, finding: &Finding{Undecided, fmt.Sprintf("%s (%v)", why, at.position())}}
}

func (e *interpreter) knowsATime() (knows bool) {
	e.thread.Values(func(value *uint64) { knows = knows || aged(*value) != *value })
	return knows
}

var kindOf = [...]requestKind{
	interp.Access: askAccess, interp.Await: askAwait, interp.Try: askTry, interp.Allocate: askNode, interp.Now: askTimer,
	interp.Draw: askDraw, interp.Begin: askBegin, interp.Inside: tellEntered, interp.GaveUp: tellGaveUp,
	interp.Panic: endFailed, interp.Refuse: endFailed,
}

func (e *interpreter) translate(asked *interp.Request, p *place) request {
	r := request{
		kind: kindOf[asked.Kind], op: asked.Op, quiet: asked.Quiet, value: asked.Value, expected: asked.Expected,
		low: asked.Low, high: asked.High, site: e.siteAt(interpretedSite{asked.Site}),
	}
	refused := func(err error) request {
		return request{kind: endFailed, site: r.site, finding: &Finding{Unchecked, err.Error()}}
	}
	switch asked.Kind {
	case interp.Access, interp.Await, interp.Try:
		if id := asked.Address >> 32; id < uint64(len(e.blocks)) {
			r.cell = e.blocks[id].cellAt(uintptr(uint32(asked.Address)))
		}
		if r.cell == nil || r.cell.size != asked.Size {
			return refused(asked.Stray())
		}
	case interp.Allocate:
		if asked.Value*uint64(max(len(asked.Shape.Words), 1)) > mostWords {
			return refused(tooManyWords(asked.Site))
		}
		r.shape = e.shapeFor(asked.Shape, int(asked.Value))
	case interp.Now:
		if p.phase == phaseAcquiring && p.attempt.mayGiveUp() && !p.expired {
			r.kind = askTimeout
		}
	case interp.Panic:
		r.finding = &Finding{Panic, words.Line(fmt.Sprintf("%s panics at %v: %s", threadName(p.thread), r.site.position(), asked.Text))}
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
	for _, w := range s.own.Words {
		f := field{name: w.Name, offset: w.Offset, size: w.Size, unsigned: w.Kind == interp.Unsigned, hidden: w.Fixed || w.Kind >= interp.Opaque}
		switch w.Kind {
		case interp.Flag:
			f.kind = wordFlag
		case interp.Pointer, interp.OpaquePointer:
			f.kind = wordPointer
		}
		fields = append(fields, f)
	}
	return fields
}
