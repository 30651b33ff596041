package explore

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// A state starts with these numbers for each thread. The cells follow.
const (
	slotPlace = iota
	slotBuffer
	slotOrder // bit u: thread u had passed its doorway when we began; our own bit: we have passed ours
	slotsPerThread
)

// state is the whole simulated machine at one moment. Numbers past the end are 0.
type state struct {
	*model
	numbers []uint32
	log     []change
	writes  int      // that changed a word, ever
	finding *Finding // the first promise that was broken
}

// change is what it takes to undo a write to a state.
type change struct {
	index int
	old   uint32
}

func (m *model) start() *state {
	s := &state{model: m}
	for t, p := range m.starts {
		s.arrive(t, p)
	}
	return s
}

func (s *state) clone() *state {
	return &state{model: s.model, numbers: slices.Clone(s.numbers), finding: s.finding}
}

func (s *state) equals(other *state) bool {
	for i := range max(len(s.numbers), len(other.numbers)) {
		if s.get(i) != other.get(i) {
			return false
		}
	}
	return true
}

func (s *state) get(index int) uint32 {
	if index >= len(s.numbers) {
		return 0
	}
	return s.numbers[index]
}

func (s *state) set(index int, n uint32) {
	if old := s.get(index); old != n {
		for index >= len(s.numbers) {
			s.numbers = append(s.numbers, 0)
		}
		s.log, s.numbers[index] = append(s.log, change{index, old}), n
	}
}

// undo goes back to when the log had the given length, and no promise was broken.
func (s *state) undo(length int) {
	for i := len(s.log) - 1; i >= length; i-- {
		s.numbers[s.log[i].index] = s.log[i].old
	}
	s.log, s.finding = s.log[:length], nil
}

func (s *state) place(t int) *place   { return s.places[s.get(t*slotsPerThread+slotPlace)] }
func (s *state) buffer(t int) *buffer { return s.buffers[s.get(t*slotsPerThread+slotBuffer)] }
func (s *state) order(t int) uint32   { return s.get(t*slotsPerThread + slotOrder) }

func (s *state) setBuffer(t int, b *buffer) { s.set(t*slotsPerThread+slotBuffer, b.id) }
func (s *state) setOrder(t int, o uint32)   { s.set(t*slotsPerThread+slotOrder, o) }

func (s *state) value(c *cell) uint64           { return c.values[s.get(c.index)] }
func (s *state) setValue(c *cell, value uint64) { s.set(c.index, s.valueIndex(c, value)) }

func (s *state) arrive(t int, p *place) {
	s.set(t*slotsPerThread+slotPlace, p.id)
	if p.kind == endFailed && s.finding == nil {
		s.finding = p.finding
	}
}

// blocked reports whether thread t cannot go on for now, or ever.
func (s *state) blocked(t int) bool {
	switch p := s.place(t); p.kind {
	case askPark:
		return s.value(p.cell) == 0
	case askAwait:
		return !p.admits(s.value(p.cell))
	case askLast:
		return !s.finishedBut(t) || s.buffer(t).stores > 0
	default:
		return p.ends()
	}
}

// finishedBut reports whether all threads other than t are done, and their stores drained.
func (s *state) finishedBut(t int) bool {
	for u := range s.threads {
		if u != t && (s.place(u).kind != endDone || s.buffer(u).stores > 0) {
			return false
		}
	}
	return true
}

func (s *state) finished() bool { return s.finishedBut(-1) }

// atRest reports whether thread t is in no call, and has no store on its way.
func (s *state) atRest(t int) bool {
	phase := s.place(t).phase
	return (phase == phaseOutside || phase == phaseHolding) && s.buffer(t).stores == 0
}

// step carries out thread t's request. choice answers a request that leaves one.
// If hold is set a store goes into the buffer, and otherwise, like any fence, it
// needs the buffer empty.
func (s *state) step(t int, choice uint64, hold bool) branch {
	p := s.place(t)
	switch p.kind {
	case askAccess:
		choice = s.access(t, p.request, hold)
	case askAwait, askTry:
		choice = uint64(bit(p.admits(s.value(p.cell))))
		if choice != 0 {
			s.write(t, p.request)
		}
	case askNode:
		choice = s.allocate(t, p.shape)
	case askBegin:
		s.begin(t)
	case askTimeout, askTimer:
		if choice != 0 {
			s.passTime(t)
		}
	case askPark:
		s.setValue(p.cell, s.value(p.cell)-1)
	case askUnpark:
		if s.value(p.cell) != 0 {
			s.fail(Deadlock, "%s wakes a thread whose last wake-up is still pending, and would block", threadName(t))
		}
		s.setValue(p.cell, s.value(p.cell)+1)
	case tellMark:
		if isDoorway(p.request) && p.paused && s.subject.entry.FIFO {
			s.fail(FIFO, "%s waits before it calls Doorway, so others can pass it meanwhile", threadName(t))
		}
		if s.buffer(t).stores > 0 {
			s.hold(t, p.request) // it speaks of the time when the stores before it are visible
		} else {
			s.mark(t, p.request)
		}
	case tellEntered:
		s.enter(t)
	case tellGaveUp:
		s.giveUp(t)
	}
	next := s.follow(p, choice)
	s.arrive(t, next.to)
	return next
}

func (s *state) passTime(t int) {
	if s.place(t).kind == askTimeout {
		s.stopWaiting(t)
	}
	s.engine.passTime(s)
}

func (s *state) hold(t int, r request) {
	r.site = nil
	s.setBuffer(t, s.pushed(s.buffer(t), r))
}

// access returns what the thread learns.
func (s *state) access(t int, r request, hold bool) uint64 {
	switch {
	case !r.op.Writes():
		return s.load(t, r.cell)
	case hold:
		s.hold(t, r)
		return 0
	case r.op.Atomic():
		return s.write(t, r)
	}
	s.write(t, r)
	return 0
}

// load sees the thread's own buffered stores, as on x86.
func (s *state) load(t int, c *cell) uint64 {
	value, status := s.value(c), s.value(c.block.status)
	entries := s.buffer(t).entries
	for i := range entries {
		switch entry := &entries[i]; {
		case entry.cell == c:
			value = entry.after(value)
		case entry.block == c.block:
			status = statusAfter(entry.mark, t)
		}
	}
	s.checkTouch(t, c, status, "reads")
	return value
}

func (s *state) write(t int, r request) (old uint64) {
	c := r.cell
	s.checkTouch(t, c, s.value(c.block.status), "writes")
	old = s.value(c)
	if r.op != mem.CAS || old == r.expected {
		s.setValue(c, r.after(old))
		s.writes += int(bit(r.after(old) != old))
		s.publish(t, c)
	}
	return old
}

// drain lets the oldest store in t's buffer reach memory.
func (s *state) drain(t int) {
	oldest, rest := s.popped(s.buffer(t))
	s.setBuffer(t, rest)
	s.write(t, oldest[0])
	for _, mark := range oldest[1:] {
		s.mark(t, mark)
	}
}
