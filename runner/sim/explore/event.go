package explore

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Event is a step that was taken.
type Event struct {
	Number int      `json:"step"`
	Thread string   `json:"thread"`
	Text   string   `json:"text"`
	Then   []string `json:"then,omitempty"` // what followed without a step of its own
	At     Position `json:"at,omitzero"`
	Cache  Cache    `json:"cache,omitempty"`
	// Nodes counts those that take up memory after the step.
	Nodes int `json:"nodes"`
	// Narration tells of the part of a Scene that starts with this step.
	Narration string `json:"narration,omitempty"`

	step Step
}

// Cache says where an access found its word. It is empty for other steps.
type Cache string

// The places.
const (
	Hit      Cache = "hit"
	Miss     Cache = "miss"
	Buffered Cache = "buffer"
)

const lineSize = 64

type cacheLine struct {
	block  *block
	number uintptr
}

// sharers has a bit for each thread whose cache holds a line.
type sharers uint8

// touch keeps the caches coherent. Each thread has one, which never overflows.
func (f *frame) touch(t int, c *cell, writes bool) {
	line, me := cacheLine{c.block, c.offset / lineSize}, sharers(1)<<t
	had := f.lines[line]
	if had == 0 && c.block.id >= f.built {
		had = me // the first to touch new memory is the thread that made it
	}
	f.touched, f.event.Cache, f.lines[line] = c, Miss, had|me
	if had == me || had&me != 0 && !writes {
		f.event.Cache = Hit
	}
	if writes {
		f.lines[line] = me
	}
}

func (f *frame) then(format string, arguments ...any) {
	f.event.Then = append(f.event.Then, fmt.Sprintf(format, arguments...))
}

// perform carries out a possible step, and the silent requests after it.
func (f *frame) perform(step Step, choice uint64) {
	t := step.Thread
	if step.Action == Flush {
		f.event.Text = "flush " + f.flush(t)
		return
	}
	p, hold := f.place(t), step.Action == Buffer
	for f.buffer(t).stores > 0 && (p.fences() || p.bufferable() && !hold) {
		f.then("first flushed %s", f.flush(t))
	}
	f.asked = p.request
	f.event.At, f.event.Text = p.site.position(), f.describe(t, choice, hold)
	if step.Action == spin {
		f.thenRepeats(t)
	} else if p.kind == askDraw {
		f.event.step.Action, f.event.step.Value = Draw, int(choice)
	}
	raw := rawStep{t, p, choice, hold, step.Action == spin}
	for n := 0; n == 0 || n < longestCall && f.finding == nil && raw.place.silent() && !raw.place.idles; n++ {
		f.remember(t)
		next := f.repeat(raw)
		if next.loops && (next.waits || !f.subject.exact) {
			f.history[t].waited, f.history[t].looping = true, true
		}
		f.did |= happening(raw, next)
		raw = rawStep{thread: t, place: next.to}
	}
	f.collect()
	if p.phase >= phaseHolding && f.place(t).phase == phaseOutside {
		f.then("has released the lock")
	}
}

func (f *frame) thenRepeats(t int) {
	if l, _ := f.leapFrom(t); l.steps == 0 {
		f.then("and so on for ever")
	} else {
		f.then("and so on, for %d rounds", l.rounds)
	}
}

func (f *frame) flush(t int) string {
	store := f.buffer(t).entries[0]
	f.touch(t, store.cell, true)
	f.drain(t)
	return f.assignment(store.cell, f.value(store.cell))
}

// remember notes what the request that t is about to make means for the picture.
func (f *frame) remember(t int) {
	p, h := f.place(t), &f.history[t]
	h.abandons = h.abandons || p.abandons
	switch p.kind {
	case askBegin, askLast, askLeave:
		h.waited, h.gaveUp, h.abandons = false, false, false
		if p.kind == askBegin && f.event.step.Action != quit {
			h.calls, h.began = h.calls+1, f.event.Number
		}
	case askTimeout:
		h.waited = h.waited && f.event.step.Action != Timeout
	case askDraw:
		h.draws++
	case askAccess:
		f.rememberQueuing(t)
		// After a write, a thread has to go round its loop again to count as spinning.
		h.looping = h.looping && !p.changes(f.value(p.cell))
	case tellPause:
		h.waited, h.looping = true, true
	case tellEntered:
		h.waited = false
		f.then("holds the lock")
	case tellGaveUp:
		h.waited, h.gaveUp = false, true
		f.then("gives up")
		for b, q := range f.queued {
			if h.abandons && p.isMine(b.name) {
				f.queued[b] = queuing{q.step, t, true}
			}
		}
	case tellOutcome:
		f.spoke = true
		f.then("%s", p.finding.Text)
	case tellMark:
		if verb := markVerbs[p.mark]; verb != "" {
			f.then("%s %s", verb, p.block.name)
			delete(f.queued, p.block)
		}
	}
}

var markVerbs = map[mem.Mark]string{mem.MarkReclaim: "reclaims", mem.MarkDiscard: "discards", mem.MarkFree: "frees"}

// rememberQueuing notes when an attempt puts a node's name into a word of the lock.
func (f *frame) rememberQueuing(t int) {
	p := f.place(t)
	if !p.op.Atomic() || p.phase != phaseAcquiring || p.expired || p.cell.block.isNode {
		return
	}
	b := f.target(p.cell, p.after(f.value(p.cell)))
	if q, known := f.queued[b]; b != nil && b != f.target(p.cell, f.value(p.cell)) && (!known || q.thread == t && p.isMine(b.name) || f.subject.garbageCollected) {
		f.queued[b] = queuing{step: f.event.Number, thread: t}
	}
}

var attemptTexts = map[attempt]string{
	attemptLock: "calls Lock", attemptTimed: "calls TryLockFor", attemptRead: "calls RLock",
	attemptNested: "calls Lock, and will again inside", attemptZero: "calls TryLockFor(0)", attemptTry: "calls TryLock",
	attemptQuit: "never wants the lock again",
}

// describe tells what thread t's next step does.
func (f *frame) describe(t int, choice uint64, hold bool) string {
	switch p := f.place(t); {
	case p.kind == askAccess:
		return f.describeAccess(t, p.request, hold)
	case p.kind == askAwait || p.kind == askTry:
		return f.describeCall(t, p.request)
	case p.idles:
		return "goes round a loop that touches no shared word"
	case p.kind == askBegin && f.subject.isProgram():
		return "starts"
	case p.kind == askBegin:
		return attemptTexts[attempt(choice)]
	case p.kind == askLast && f.subject.isProgram():
		return "checks the result"
	case p.kind == askLast:
		return attemptTexts[f.subject.probe(p)] + " on the idle lock"
	case p.kind == askLeave && p.attempt == attemptRead:
		return "calls RUnlock"
	case p.kind == askLeave:
		return "calls Unlock"
	case p.kind == askTimeout:
		return [...]string{"clock: patience is left", "clock: patience is used up"}[choice]
	case p.kind == askTimer:
		return [...]string{"clock: not yet", "clock: the time has passed"}[choice]
	case p.kind == askDraw:
		return fmt.Sprintf("draws %d at random", choice)
	case p.kind == askPark:
		return "is woken"
	case p.kind == askUnpark:
		return "wakes a sleeper"
	}
	return "pauses"
}

// describeCall tells of a call into sync, or the use of a channel.
func (f *frame) describeCall(t int, r request) string {
	f.touch(t, r.cell, true)
	name := r.cell.fullName()
	text := fmt.Sprintf("%s: %s", cmp.Or(name[:max(strings.LastIndex(name, "."), 0)], "lock"), r.site.call())
	switch {
	case !r.admits(f.value(r.cell)):
		return text + " fails"
	case r.site.call() == "Wait" && r.kind == askAwait:
		return "is woken in Wait"
	}
	return text
}

var opNames = map[mem.Op]string{mem.Swap: "swap", mem.Add: "add:", mem.Or: "or:", mem.And: "and:"}

func (f *frame) describeAccess(t int, r request, hold bool) string {
	c, old := r.cell, f.value(r.cell)
	buffered := hold
	for _, entry := range f.buffer(t).entries {
		if entry.cell == c {
			old, buffered = entry.after(old), true
		}
	}
	f.touched, f.event.Cache = c, Buffered
	if !buffered {
		f.touch(t, c, r.op.Writes())
	}
	switch {
	case r.op == mem.PlainLoad && f.subject.goMemoryModel:
		return fmt.Sprintf("read %s: %s", c.fullName(), f.text(c, old))
	case r.op == mem.PlainStore && f.subject.goMemoryModel:
		return "write " + f.assignment(c, r.value)
	case !r.op.Writes():
		return fmt.Sprintf("load %s: %s", c.fullName(), f.text(c, old))
	case r.op == mem.Store && !f.subject.goMemoryModel:
		return "store " + f.assignment(c, r.value) + ", fence"
	case !r.op.Atomic():
		return "store " + f.assignment(c, r.after(old))
	case r.op == mem.CAS && old != r.expected:
		return fmt.Sprintf("CAS %s fails: %s, not %s", c.fullName(), f.text(c, old), f.text(c, r.expected))
	case r.op == mem.CAS:
		return fmt.Sprintf("CAS %s, was %s", f.assignment(c, r.value), f.text(c, old))
	}
	return fmt.Sprintf("%s %s, was %s", opNames[r.op], f.assignment(c, r.after(old)), f.text(c, old))
}
