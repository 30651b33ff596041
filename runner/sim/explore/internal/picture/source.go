package picture

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/locklab/locklab/runner/sim/explore/internal/listing"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
)

// Listing returns the file that a position is in, as a viewer should read it. A user's file is whole. One of the
// catalog lacks its constructors, checks and counters, and also its timeouts unless they matter in this session.
func (s *Session) Listing(at model.Position) []listing.Line {
	if !s.model.Subject.Lock.Kind().FromFile && at.File != "" {
		lines := listing.Of(at.File, s.hasTimeouts())
		if slices.ContainsFunc(lines, func(line listing.Line) bool { return line.Number == at.Line }) {
			return lines
		}
	}
	var lines []listing.Line
	for i, text := range at.Source() {
		lines = append(lines, listing.Line{Number: i + 1, Text: text})
	}
	return lines
}

func (s *Session) hasTimeouts() bool {
	isTimed := func(f *frame) bool {
		return f.asked.Kind == model.AskBegin && f.Place(f.event.step.Thread).Attempt.MayGiveUp() ||
			f.asked.Kind == model.AskLast
	}
	return !s.now().beginsWithLock() || slices.ContainsFunc(s.frames[:s.at+1], isTimed)
}

// beginsWithLock reports whether the lock has a timeout that is beside its point. A bare step of a schedule still
// begins with TryLockFor, but where the choice is ours, Lock shows the algorithm better.
func (f *frame) beginsWithLock() bool {
	subject := &f.Subject
	return subject.Timed() && !subject.Lock.Kind().FromFile && subject.Entry.Family != locks.FamilyTimeout
}

// UsualStep returns the step that shows best what thread t does next. That is a bare one, unless it would begin
// an attempt with a timeout on a lock that is not about timeouts.
func (s *Session) UsualStep(t int) Step {
	if f := s.now(); t >= 0 && t < f.threads() && f.beginsWithLock() && f.Place(t).Kind == model.AskBegin {
		return Step{Thread: t, Action: Lock}
	}
	return Step{Thread: t}
}

// nextPosition is the line of the next access that thread t makes by its usual steps.
func (f *frame) nextPosition(t int) model.Position {
	ahead := f.Clone()
	switch p := f.Place(t); {
	case p.Kind == model.AskBegin && f.beginsWithLock():
		ahead.Step(t, uint64(model.AttemptLock), false)
	case f.Subject.IsProgram() && (p.Kind == model.AskBegin || p.Kind == model.AskLast):
		ahead.Step(t, 0, false)
	default:
		return f.NextPosition(t)
	}
	return ahead.Place(t).Site.Position()
}

// local is a variable of compiled code, with the value that an access gave it.
type local struct {
	*listing.Local
	file, text string
}

// noteLocals follows a request of compiled code, which had the given answer.
func (f *frame) noteLocals(t int, asked *model.Place, answer uint64) {
	if f.Subject.Exact {
		return // a place has the variables of a user's code
	}
	h := &f.history[t]
	h.locals = slices.Clone(h.locals)
	if asked.Kind == model.AskAccess {
		at := cmp.Or(asked.Site.Lines()...)
		source, found := listing.LocalsOf(at.File).Sources[at.Line]
		if found && source.Op == asked.Op {
			h.locals = slices.DeleteFunc(h.locals, func(l local) bool { return l.Local == source.Local })
			h.locals = append(h.locals, local{source.Local, at.File, f.Text(asked.Cell, answer)})
		}
	}
	if len(h.locals) > 0 {
		calls := f.Place(t).Site.Lines()
		h.locals = slices.DeleteFunc(h.locals, func(l local) bool { return !l.isSeenFrom(calls) })
	}
}

// isSeenFrom reports whether one of the calls is within the variable's scope, and none inside has its own.
func (l local) isSeenFrom(calls []model.Position) bool {
	for _, at := range calls {
		if at.File == l.file && l.First <= at.Line && at.Line <= l.Last {
			return true
		}
		if listing.LocalsOf(at.File).Assigns(at.Function, l.Name) {
			return false
		}
	}
	return false
}

// variables returns those of thread t: its number, the fields of its handle, and its local variables.
func (f *frame) variables(t int) (all []model.Reference) {
	p := f.Place(t)
	if calls := p.Site.Lines(); !f.Subject.Exact && len(calls) > 0 {
		file := calls[len(calls)-1].File
		locals := listing.LocalsOf(file)
		if locals.Number != "" {
			all = append(all, model.Reference{Field: locals.Number, Text: strconv.Itoa(t)})
		}
		if locals.Other != nil && (local{Local: locals.Other, file: file}).isSeenFrom(calls) {
			all = append(all, model.Reference{Field: locals.Other.Name, Text: strconv.Itoa(1 - t)})
		}
	}
	all = append(all, p.Refs...)
	for _, l := range f.history[t].locals {
		if !slices.ContainsFunc(all, func(other model.Reference) bool { return other.Field == l.Name }) {
			all = append(all, model.Reference{Field: l.Name, Text: l.text})
		}
	}
	return all
}
