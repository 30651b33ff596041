package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/interp/compile"
)

// Learnt is what all searches of one user's lock or function share. Only one goroutine may use it.
type Learnt struct {
	programs map[interp.Purpose]*interp.Program

	contests    map[contest]*bool
	suspects    []*bool
	hasContests bool

	SetAside []SetAside
	// HasReturned says that the function has returned in a schedule that was not stalled.
	HasReturned bool
	// HasSkipped says that it has ended without returning, as by t.Skip.
	HasSkipped bool
	// HasEnded says that it has ended in any way but a failure, even in a schedule that was stalled.
	HasEnded bool
	// SkippedDraw says that some draw had too many values to try.
	SkippedDraw bool
	// UntriedDraw is a draw whose value is used as data, and had too many values to try.
	UntriedDraw Position
	// UntriedOrder is a range over a map, or a Get from a pool, that has too many orders to try.
	UntriedOrder Position
}

// contest is a kind of word: one field of whatever has the shape.
type contest struct {
	shape  *interp.Shape
	offset uintptr
}

// interpreted returns s with a user's code compiled for the interpreter.
func (s Subject) interpreted(ctx context.Context, learnt *Learnt) (Subject, error) {
	s.traits, s.Recycles, s.Learnt = interpreterTraits, true, learnt
	s.CPUs = cmp.Or(s.CPUs, UsualCPUs(s.Threads))
	own := s.Lock.Own
	if s.IsFunction() {
		s.Attempts = nil
	}
	if own.TimedByContext {
		s.Attempts = slices.DeleteFunc(s.Attempts, Attempt.MayGiveUp)
	}
	for how, has := range [...]bool{
		AttemptTry: own.Tries, AttemptContext: own.Contexts, AttemptTryRead: own.TriesRead,
		AttemptTimedRead: own.TimedRead, AttemptContextRead: own.ContextRead,
	} {
		if has {
			s.Attempts = append(s.Attempts, Attempt(how))
		}
	}
	// The values that only pass time multiply the states, so they stay only if they cause a panic.
	err := s.compile(ctx, interp.CheckingPanics)
	if err == nil && !s.IsFunction() && !s.waiterPanics() {
		err = s.compile(ctx, interp.Checking)
	}
	return s, err
}

// UsualCPUs returns the number of CPUs that a user's code is told of, unless another is asked for.
func UsualCPUs(threads int) int { return max(threads, 2) }

func (s *Subject) compile(ctx context.Context, purpose interp.Purpose) (err error) {
	if s.Learnt.programs == nil {
		s.Learnt.programs = map[interp.Purpose]*interp.Program{}
	}
	code := s.Learnt.programs[purpose]
	if code == nil {
		if code, err = compile.Program(ctx, s.Lock.Own, purpose); err != nil {
			return err
		}
		s.Learnt.programs[purpose] = code
	}
	s.Races, s.heedsPatience, s.patience = code.Races, code.HeedsPatience, shortPatience
	s.CountsCPUs, s.ReadsClock, s.HashesAddresses = code.CountsCPUs, code.ReadsClock, code.HashesAddresses
	if s.HasTimers = code.HasTimers; s.HasTimers {
		s.patience = longPatience
	}
	s.newEngine = func(m *Model) Engine {
		return &interpreter{Model: m, ctx: ctx, code: code, leaps: map[[2]*Place]Leap{}, draws: map[*Place][]uint64{}}
	}
	return nil
}

// mostWords bounds one allocation, and all that the constructor makes.
const mostWords = 1 << 16

func (e *interpreter) Build() error {
	var heap interp.Heap
	setting := interp.Setting{Threads: e.Threads, CPUs: e.Subject.CPUs}
	ctx := e.ctx
	if e.Subject.Pictured && ctx.Err() != nil { // a finding is shown even after the time is up
		ctx = context.WithoutCancel(ctx)
	}
	lock, first, err := e.code.Build(ctx, &heap, setting)
	threads := make([]*interp.Thread, e.Threads)
	for t := 0; t < e.Threads && err == nil; t++ {
		threads[t], err = first.Join(ctx, &heap, t)
	}
	if fault, is := errors.AsType[interp.Fault](err); is {
		return BuildPanic{fault}
	} else if err != nil {
		return err
	}
	e.thread = first
	e.unchanging = e.newCell(0).Index
	if e.Subject.IsFunction() {
		e.stall = e.newCell(0)
	}
	if e.code.KeepsTime || e.code.ReadsClock && e.Subject.IsFunction() && !e.Subject.Lock.Own.Untimed {
		e.clock = e.newCell(heap.Clock)
	}
	if err := e.takeIn(&heap, lock, threads); err != nil {
		return err
	}
	e.NewPlace(Place{Request: Request{Kind: EndDone}}) // of a goroutine that does not exist
	for t, thread := range threads {
		e.thread = thread
		kind := [...]requestKind{AskBegin, AskStart}[Bit(e.Subject.IsFunction())]
		e.Starts = append(e.Starts, e.placeOf(Place{Thread: t, isTest: true, Request: Request{Kind: kind}}))
	}
	for _, started := range heap.Started {
		if e.Threads == MaxSearched {
			return started.Site.Refusal(fmt.Sprintf("more than %d goroutines at the start", MaxSearched), "start fewer")
		}
		e.addThread()
		e.Starts = append(e.Starts, e.startOf(started.Saved, e.Threads-1, e.SiteAt(interpretedSite{started.Site})))
	}
	return nil
}

// takeIn makes blocks of all that the threads can reach at the start.
func (e *interpreter) takeIn(heap *interp.Heap, lock uint64, threads []*interp.Thread) error {
	threads = slices.Clone(threads)
	for _, started := range heap.Started {
		goroutine := threads[0].Clone()
		goroutine.Restore(started.Saved)
		threads = append(threads, goroutine)
	}
	heap.Pinned = lock // even if its methods never use it
	heap.Collect(slices.Values(threads), func(*interp.Block) {})
	words := 0
	for _, made := range heap.Blocks[min(1, len(heap.Blocks)):] {
		if made == nil {
			e.NewBlock(e.shapeFor(garbage, 1))
			continue
		}
		if words += made.Count * len(made.Shape.Words); words > mostWords {
			return tooManyWords(made.Site)
		}
		e.NewBlock(e.shapeFor(made.Shape, made.Count)).Real = *made.Block
	}
	e.Built, e.Root = len(e.Blocks), e.Blocks[lock>>32]
	for _, b := range e.Blocks[1:] {
		e.Settle(b)
		e.roots = append(e.roots, b.links...)
	}
	e.nameBlocks(heap.Blocks)
	return nil
}

// garbage keeps the number of a block that nothing can reach.
var garbage = new(interp.Shape)

func tooManyWords(at *interp.Site) error {
	return at.Refusal(fmt.Sprintf("memory of more than %d words", mostWords), "make it smaller for the check")
}

func (e *interpreter) shapeFor(of *interp.Shape, count int) *Shape {
	isRecord := of.Struct && !of.Array && of.Name == ""
	isUsers := !slices.Contains([]string{"", "ctx", "timer"}, of.Label)
	s := Shape{interpreted: of, size: of.Size, IsNode: isRecord && isUsers}
	if of.Array {
		s.Length = count
	}
	return e.Intern(s)
}

// nameBlocks names a block for its variable, or for a word that always points at it.
func (e *interpreter) nameBlocks(made []*interp.Block) {
	others, blocks := 0, e.Blocks[1:]
	if e.Root != nil {
		blocks = append([]*Block{e.Root}, blocks...)
	}
	for _, b := range blocks {
		switch of := b.interpreted; {
		case b == e.Root || of == garbage || b.Name != "" && made[b.ID].Thread < 0:
		case of.Name != "":
			b.Name = of.Name
		case of.Label == "" || e.Subject.IsFunction():
			b.Name = e.label(of, -1)
		case made[b.ID].Thread >= 0:
			t := made[b.ID].Thread
			e.Owned[t]++
			b.Name = OwnedName(t, e.Owned[t])
		default:
			others++
			b.Name = "n" + strconv.Itoa(others)
		}
		for _, c := range b.Cells {
			if target := c.Targets[0]; target != nil && target != e.Root && target.Name == "" && c.Hidden {
				target.Name = c.FullName()
				e.unmarkNode(target)
			}
		}
	}
	if e.Root != nil {
		e.unmarkNode(e.Root)
	}
}

func (e *interpreter) unmarkNode(b *Block) {
	b.Shape = e.Intern(Shape{interpreted: b.interpreted, size: b.size, Length: b.Length})
}

var kindOfWord = map[interp.WordKind]wordKind{
	interp.Readers:       wordReaders,
	interp.Flag:          wordFlag,
	interp.Pointer:       WordPointer,
	interp.OpaquePointer: WordPointer,
	interp.Address:       wordAddress,
	interp.Contents:      WordContents,
	interp.Countdown:     wordCountdown,
}

func (*interpreter) FieldsOf(s *Shape) (fields []Field) {
	for _, w := range s.interpreted.Words {
		fields = append(fields, Field{
			Name:     w.Name,
			Offset:   w.Offset,
			Kind:     kindOfWord[w.Kind],
			size:     w.Size,
			unsigned: w.Kind == interp.Unsigned,
			isFixed:  w.Fixed,
			IsOpaque: w.Kind >= interp.Opaque,
			Hidden:   w.Fixed || w.Kind >= interp.Opaque || s.interpreted.Label == "",
		})
	}
	return fields
}

// register enters a new cell in the lists that it belongs to.
func (m *Model) register(c *Cell) {
	switch c.Kind {
	case WordPointer, wordLink, wordEnum, wordAddress:
		if !c.isFixed {
			c.Block.links = append(c.Block.links, c)
		}
	case wordCountdown:
		m.countdowns = append(m.countdowns, c)
	}
	if learnt := m.Subject.Learnt; learnt != nil {
		key := contest{c.Block.interpreted, c.Offset}
		if learnt.contests == nil {
			learnt.contests = map[contest]*bool{}
		}
		if learnt.contests[key] == nil {
			learnt.contests[key] = new(bool)
		}
		c.contested = learnt.contests[key]
	}
}
