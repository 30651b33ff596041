package picture

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Event is a step that was taken.
type Event struct {
	Number int            `json:"step"`
	Thread string         `json:"thread"`
	Text   string         `json:"text"`
	Then   []string       `json:"then,omitempty"` // what followed without a step of its own
	At     model.Position `json:"at,omitzero"`
	Cache  Cache          `json:"cache,omitempty"`
	// Nodes counts those that take up memory after the step.
	Nodes int `json:"nodes"`
	// Narration tells of the part of a Scene that starts with this step.
	Narration string `json:"narration,omitempty"`
	// Library is the standard package, such as container/list, inside which the step made a plain access.
	// At is then the line that called it.
	Library string `json:"-"`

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

func (f *frame) then(format string, arguments ...any) {
	f.event.Then = append(f.event.Then, fmt.Sprintf(format, arguments...))
}

// perform carries out a step and the silent requests after it, or says why that is impossible.
func (f *frame) perform(step Step) error {
	choice, err := f.choice(step)
	t := step.Thread
	if err != nil {
		return err
	}
	if step.Action == Flush {
		f.event.Text = "flush " + f.flush(t)
		return nil
	}
	p, hold := f.Place(t), step.Action == Buffer
	for f.Buffer(t).Stores > 0 && (p.Fences() || p.Bufferable() && !hold) {
		f.then("first flushed %s", f.flush(t))
	}
	f.asked, f.history[t].waits = p.Request, nil
	f.event.At, f.event.Text = p.Site.Position(), f.describe(t, choice, hold)
	if p.IsPlain() && f.Subject.Lock.Kind().FromFile {
		f.event.Library = p.Site.Library()
	}
	if step.Action == spin {
		f.thenRepeats(t)
	} else if p.Kind == model.AskDraw {
		f.event.step.Action, f.event.step.Value = Draw, int(choice)
	}
	inner := noChoice
	if step.Action == Draw && p.Kind != model.AskDraw && p.Kind != model.AskChoose {
		inner = step.Value
	}
	raw := model.RawStep{Thread: t, Place: p, Choice: choice, Held: hold, Leaps: step.Action == spin}
	err = f.takeWithSilent(raw, inner)
	if p.Phase >= model.PhaseHolding && f.Place(t).Phase == model.PhaseOutside {
		f.then("has released the lock")
	}
	if f.Finding == nil || !f.Subject.IsFunction() {
		f.event.Text = cmp.Or(f.event.Text, "goes on")
	}
	return err
}

const noChoice = -1

// takeWithSilent takes a request, and the silent ones after it. If one of those leaves a choice, inner makes it.
func (f *frame) takeWithSilent(raw model.RawStep, inner int) error {
	t := raw.Thread
	for n := 0; n == 0 || n < model.LongestCall && f.Finding == nil && raw.Place.Silent() && !raw.Place.Idles; {
		if n > 0 && raw.Place.Kind == model.AskChoose && inner != noChoice {
			if uint64(inner) >= raw.Place.Value {
				return fmt.Errorf("%s has only the choices 0 to %d here", model.ThreadName(t), raw.Place.Value-1)
			}
			raw.Choice, inner = uint64(inner), noChoice
		}
		f.remember(t)
		next := f.Take(raw)
		f.noteLocals(t, raw.Place, next.Answer)
		if raw.Place.Kind == model.AskNode {
			f.noteAllocation(t, f.Blocks[next.Answer])
		}
		if next.Loops && (next.Waits || !f.Subject.Exact) {
			f.history[t].waited, f.history[t].looping = true, true
		}
		f.did |= model.EffectsOf(raw, next)
		n += int(model.Bit(n == 0 || !f.Subject.Exact || raw.Place.Kind == model.TellPause))
		raw = model.RawStep{Thread: t, Place: f.Place(t)}
		f.welcome()
	}
	if inner > 0 {
		return fmt.Errorf("%s has no choice to make in this step", model.ThreadName(t))
	}
	return nil
}

// tell makes a text the event's own if it has none, and otherwise adds it.
func (f *frame) tell(text string) {
	if f.event.Text == "" {
		f.event.Text = text
	} else {
		f.then("%s", text)
	}
}

func (f *frame) thenRepeats(t int) {
	if l, _ := f.LeapFrom(t); l.Steps == 0 {
		f.then("and so on for ever")
	} else {
		f.then("and so on, for %d rounds", l.Rounds)
	}
}

func (f *frame) flush(t int) string {
	store := f.Buffer(t).Entries[0]
	f.touch(t, store.Cell, true)
	f.Drain(t)
	return f.Assignment(store.Cell, f.Value(store.Cell))
}

// remember notes what the request that t is about to make means for the picture.
func (f *frame) remember(t int) {
	p, h := f.Place(t), &f.history[t]
	h.abandons = h.abandons || p.Abandons
	switch p.Kind {
	case model.AskBegin, model.AskLast, model.AskLeave:
		h.waited, h.gaveUp, h.abandons = false, false, false
		if p.Kind == model.AskBegin && f.event.step.Action != quit {
			h.calls, h.began = h.calls+1, f.event.Number
		}
	case model.AskTimeout:
		h.waited = h.waited && f.event.step.Action != Timeout
	case model.AskDraw:
		h.draws++
	case model.AskAccess:
		f.rememberQueuing(t)
		if p.Silent() && p.Op.Writes() {
			f.touchSilently(t, p.Cell)
		}
		// After a write, a thread has to go round its loop again to count as spinning.
		h.looping = h.looping && !p.Changes(f.Value(p.Cell))
	case model.TellPause:
		h.waited, h.looping = true, true
	case model.TellEntered:
		h.waited = false
		f.then("holds the lock")
	case model.TellGaveUp:
		h.waited, h.gaveUp = false, true
		f.then("gives up")
		for b, q := range f.queued {
			if h.abandons && p.IsMine(b.Name) {
				f.queued[b] = queuing{q.step, t, true}
			}
		}
	case model.TellNote:
		text := strings.Replace(*p.Note, "%s", f.ObjectAt(p.Value), 1)
		if f.tell(text); strings.HasPrefix(text, waitsPrefix) {
			h.waits = append(slices.Clip(h.waits), strings.TrimPrefix(text, waitsPrefix))
		}
	case model.TellElapse:
		f.tell(timerText(p))
	case model.TellFailed:
		f.failed = cmp.Or(f.failed, p.Finding)
		f.then("fails the test at %v", p.Site.Position())
	case model.TellOutcome:
		f.spoke = true
		f.then("%s", p.Finding.Text)
	case model.TellMark:
		if verb := markVerbs[p.Mark]; verb != "" {
			f.then("%s %s", verb, p.Block.Name)
			delete(f.queued, p.Block)
		}
	}
}

func timerText(p *model.Place) string {
	switch {
	case !p.IsPatience:
		return "sees a timer run out"
	case p.Attempt.HasContext():
		return "sees its context cancelled"
	}
	return "runs out of patience"
}

var markVerbs = map[mem.Mark]string{mem.MarkReclaim: "reclaims", mem.MarkDiscard: "discards", mem.MarkFree: "frees"}

// rememberQueuing notes when an attempt puts a node's name into a word of the lock.
func (f *frame) rememberQueuing(t int) {
	p := f.Place(t)
	if !p.Op.Atomic() || p.Phase != model.PhaseAcquiring || p.Expired || p.Cell.Block.IsNode {
		return
	}
	b := f.Target(p.Cell, p.After(f.Value(p.Cell)))
	if b == nil || b == f.Target(p.Cell, f.Value(p.Cell)) {
		return
	}
	q, known := f.queued[b]
	if !known || q.thread == t && p.IsMine(b.Name) || f.Subject.GarbageCollected {
		f.queued[b] = queuing{step: f.event.Number, thread: t}
	}
}

// usersName returns the name of the user's method, where that is not called as the catalog's is.
func (f *frame) usersName(method string) string {
	if own := f.Subject.Lock.Own; own != nil {
		return cmp.Or(own.Called[method], method)
	}
	return method
}

func (f *frame) calls(method string) string { return "calls " + f.usersName(method) }

// methodOf names the method that an attempt calls, without its arguments.
func (f *frame) methodOf(how model.Attempt) string {
	if how == model.AttemptZero {
		how = model.AttemptTimed
	}
	return f.usersName(how.Method())
}

func (f *frame) attemptText(how model.Attempt) string {
	switch how {
	case model.AttemptNested:
		return "calls Lock, and will again inside"
	case model.AttemptQuit:
		return "never wants the lock again"
	case model.AttemptZero:
		return "calls " + f.methodOf(how) + "(0)"
	}
	return f.calls(how.Method())
}

// describe tells what thread t's next step does. It is "" if the notes within the step will tell.
func (f *frame) describe(t int, choice uint64, hold bool) string {
	switch p := f.Place(t); {
	case p.Kind == model.AskAccess:
		return f.describeAccess(t, p.Request, hold)
	case p.Kind == model.AskAwait || p.Kind == model.AskTry:
		return f.describeCall(t, p.Request)
	case p.Idles:
		return "goes round a loop that touches no shared word"
	case p.Kind == model.AskBegin && f.Subject.IsProgram():
		return "starts"
	case p.Kind == model.AskBegin:
		return f.attemptText(model.Attempt(choice))
	case p.Kind == model.AskLast && f.Subject.IsProgram():
		return "checks the result"
	case p.Kind == model.AskLast:
		return f.attemptText(f.Subject.Probe(p)) + " on the idle lock"
	case p.Kind == model.AskLeave && p.Attempt.Reads():
		return f.calls("RUnlock")
	case p.Kind == model.AskLeave:
		return f.calls("Unlock")
	case p.Kind == model.AskTimeout:
		return [...]string{"clock: patience is left", "clock: patience is used up"}[choice]
	case p.Kind == model.AskTimer && f.Subject.IsFunction():
		return [...]string{"reads the clock", "reads the clock, a long time later"}[choice]
	case p.Kind == model.AskTimer:
		return [...]string{"clock: not yet", "clock: the time has passed"}[choice]
	case p.Kind == model.AskDraw:
		return fmt.Sprintf("draws %d at random", choice)
	case p.Kind == model.AskChoose:
		return strings.Replace(*p.Note, "%d", fmt.Sprint(choice+1), 1)
	case p.Kind == model.AskTurn, p.Kind == model.AskNap:
		return ""
	case p.Kind == model.AskSleep:
		return "sleeps for " + time.Duration(p.Value).String()
	case p.Kind == model.AskSpawn:
		return strings.TrimSuffix("starts "+model.ThreadName(f.threads())+": "+p.Site.Starts(), ": ")
	case p.Kind == model.AskStart:
		return "starts"
	case p.Kind == model.AskExit:
		return "returns"
	case p.Kind == model.AskQuit:
		return "ends the program"
	case p.Kind == model.AskPark:
		return "is woken"
	case p.Kind == model.AskUnpark:
		return "wakes a sleeper"
	}
	return "pauses"
}

// describeCall tells of a call into sync, or the use of a channel.
func (f *frame) describeCall(t int, r model.Request) string {
	f.touch(t, r.Cell, true)
	text := callText(&r)
	switch {
	case r.Site.Call() == "" || r.Site.Call() == "Get":
		return ""
	case !r.Admits(f.Value(r.Cell)):
		return text + " fails"
	case r.Site.Call() == "Wait" && r.Kind == model.AskAwait:
		return "is woken in Wait"
	}
	return text
}

// callText names a call into sync, such as "mu: Lock".
func callText(r *model.Request) string {
	if strings.HasPrefix(r.Site.Call(), "sem") {
		return r.Cell.FullName() + ": " + r.Site.Call()
	}
	return r.Cell.Object() + ": " + r.Site.Call()
}

var opNames = map[mem.Op]string{mem.Swap: "swap", mem.Add: "add:", mem.Or: "or:", mem.And: "and:"}

func (f *frame) describeAccess(t int, r model.Request, hold bool) string {
	c, old := r.Cell, f.Value(r.Cell)
	buffered := hold
	for _, entry := range f.Buffer(t).Entries {
		if entry.Cell == c {
			old, buffered = entry.After(old), true
		}
	}
	if buffered {
		f.touchBuffer(t, c, r.Op.Writes())
	} else {
		f.touch(t, c, r.Op.Writes())
	}
	switch {
	case c.Kind == model.WordContents:
		return [...]string{"read the map ", "change the map "}[model.Bit(r.Op.Writes())] + c.Object()
	case r.Op.Plain() && c.IsOpaque:
		return [...]string{"read ", "write "}[model.Bit(r.Op.Writes())] + c.FullName()
	case r.Op == mem.PlainLoad && f.Subject.GoMemoryModel:
		return fmt.Sprintf("read %s: %s", c.FullName(), f.Text(c, old))
	case r.Op == mem.PlainStore && f.Subject.GoMemoryModel:
		return "write " + f.Assignment(c, r.Value)
	case !r.Op.Writes():
		return fmt.Sprintf("load %s: %s", c.FullName(), f.Text(c, old))
	case r.Op == mem.Store && !f.Subject.GoMemoryModel:
		return "store " + f.Assignment(c, r.Value) + ", fence"
	case !r.Op.Atomic():
		return "store " + f.Assignment(c, r.After(old))
	case r.Op == mem.CAS && old != r.Expected:
		return fmt.Sprintf("CAS %s fails: %s, not %s", c.FullName(), f.Text(c, old), f.Text(c, r.Expected))
	case r.Op == mem.CAS:
		return fmt.Sprintf("CAS %s, was %s", f.Assignment(c, r.Value), f.Text(c, old))
	}
	return fmt.Sprintf("%s %s, was %s", opNames[r.Op], f.Assignment(c, r.After(old)), f.Text(c, old))
}
