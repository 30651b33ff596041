package model

import (
	"slices"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// A state has these numbers for each thread, beside those of the cells.
const (
	slotPlace = iota
	slotBuffer
	slotOrder     // bit u: thread u had passed its doorway when we began; our own bit: we have passed ours
	slotFootprint // only in a user's code
)

// State is the whole simulated machine at one moment. Numbers past the end are 0.
type State struct {
	*Model
	Numbers []uint32
	Log     []change
	Writes  int      // that changed a word, ever
	Finding *Finding // the first promise that was broken
	// LongestDelay is the most that one sleep or timer has held up a goroutine, in the steps taken on this copy.
	LongestDelay time.Duration
}

// change is what it takes to undo a write to a state.
type change struct {
	index int
	old   uint32
}

func (m *Model) Start() *State {
	s := &State{Model: m}
	for t, p := range m.Starts {
		s.arrive(t, p)
	}
	return s
}

func (s *State) Clone() *State {
	return &State{Model: s.Model, Numbers: slices.Clone(s.Numbers), Finding: s.Finding}
}

func (s *State) Equals(other *State) bool {
	for i := range max(len(s.Numbers), len(other.Numbers)) {
		if s.Get(i) != other.Get(i) {
			return false
		}
	}
	return true
}

func (s *State) Get(index int) uint32 {
	if index >= len(s.Numbers) {
		return 0
	}
	return s.Numbers[index]
}

func (s *State) set(index int, n uint32) {
	if old := s.Get(index); old != n {
		for index >= len(s.Numbers) {
			s.Numbers = append(s.Numbers, 0)
		}
		s.Log, s.Numbers[index] = append(s.Log, change{index, old}), n
	}
}

// Undo goes back to when the log had the given length, and no promise was broken.
func (s *State) Undo(length int) {
	for i := len(s.Log) - 1; i >= length; i-- {
		s.Numbers[s.Log[i].index] = s.Log[i].old
	}
	s.Log, s.Finding = s.Log[:length], nil
}

func (s *State) Place(t int) *Place   { return s.Places[s.Get(s.slots[t]+slotPlace)] }
func (s *State) Buffer(t int) *buffer { return s.buffers[s.Get(s.slots[t]+slotBuffer)] }
func (s *State) order(t int) uint32   { return s.Get(s.slots[t] + slotOrder) }

func (s *State) setBuffer(t int, b *buffer) { s.set(s.slots[t]+slotBuffer, b.id) }
func (s *State) setOrder(t int, o uint32)   { s.set(s.slots[t]+slotOrder, o) }

func (s *State) Value(c *Cell) uint64 {
	if c.parts != nil {
		return s.valueOfView(c)
	}
	return c.values[s.Get(c.Index)]
}

func (s *State) SetValue(c *Cell, value uint64) {
	if c.parts != nil {
		s.setView(c, value)
		return
	}
	s.set(c.Index, s.valueIndex(c, value))
}

func (s *State) arrive(t int, p *Place) {
	s.set(s.slots[t]+slotPlace, p.id)
	switch {
	case p.asserts && s.setsAside(p):
		s.endProgram()
	case p.Kind == EndFailed && s.Finding == nil:
		s.Finding = p.Finding
	}
}

// Blocked reports whether thread t cannot go on for now, or ever. If it naps, its timer can end that.
func (s *State) Blocked(t int) bool {
	switch p := s.Place(t); p.Kind {
	case AskPark:
		return s.Value(p.Cell) == 0
	case AskAwait, AskNap:
		return !p.Admits(s.Value(p.Cell))
	case AskLast:
		return !s.finishedBut(t) || s.Buffer(t).Stores > 0 || s.goroutinesAreBusy()
	default:
		return p.Ends()
	}
}

// finishedBut reports whether all threads other than t are done, and their stores drained. A lock's own
// goroutines need never be.
func (s *State) finishedBut(t int) bool {
	threads := s.Subject.Threads
	if s.Subject.IsFunction() {
		threads = s.Threads
	}
	for u := range threads {
		if u != t && (s.Place(u).Kind != EndDone || s.Buffer(u).Stores > 0) {
			return false
		}
	}
	return true
}

func (s *State) Finished() bool { return s.finishedBut(-1) }

// atRest reports whether thread t is in no call, and has no store on its way.
func (s *State) atRest(t int) bool {
	phase := s.Place(t).Phase
	return (phase == PhaseOutside || phase == PhaseHolding) && s.Buffer(t).Stores == 0
}

// Step carries out thread t's request. choice answers a request that leaves one.
// If hold is set a store goes into the buffer, and otherwise, like any fence, it
// needs the buffer empty.
func (s *State) Step(t int, choice uint64, hold bool) Branch {
	p := s.Place(t)
	s.Work++
	wasStalled := s.IsStalled()
	switch p.Kind {
	case AskAccess:
		choice = s.access(t, p.Request, hold)
	case AskAwait, AskTry:
		choice = uint64(Bit(p.Admits(s.Value(p.Cell))))
		if choice != 0 {
			s.write(t, p.Request)
		}
	case AskNode:
		choice = s.allocate(t, p.Shape)
	case AskBegin:
		s.begin(t)
	case AskTimeout, AskTimer:
		choice = s.readClock(t, choice)
	case AskNap, AskSleep, TellElapse:
		choice = s.wait(t)
	case AskSpawn:
		choice = s.spawn(p)
	case AskExit:
		s.noteExit(t)
	case AskQuit:
		s.noteExit(0)
		s.endProgram()
		return Branch{To: s.Places[0]}
	case AskPark:
		s.SetValue(p.Cell, s.Value(p.Cell)-1)
	case AskUnpark:
		if s.Value(p.Cell) != 0 {
			s.fail(Deadlock, "%s wakes a thread whose last wake-up is still pending, and would block", ThreadName(t))
		}
		s.SetValue(p.Cell, s.Value(p.Cell)+1)
	case TellMark:
		if isDoorway(p.Request) && p.paused && s.Subject.Entry.FIFO {
			s.fail(FIFO, "%s waits before it calls Doorway, so others can pass it meanwhile", ThreadName(t))
		}
		if s.Buffer(t).Stores > 0 {
			s.hold(t, p.Request) // it speaks of the time when the stores before it are visible
		} else {
			s.mark(t, p.Request)
		}
	case TellEntered:
		s.enter(t)
	case TellGaveUp:
		s.giveUp(t)
	}
	if s.stall != nil {
		s.noteStaller(t, wasStalled)
	}
	next := s.Follow(p, choice)
	s.arrive(t, next.To)
	return next
}

func (s *State) hold(t int, r Request) {
	r.Site = nil
	s.setBuffer(t, s.pushed(s.Buffer(t), r))
}

// access returns what the thread learns.
func (s *State) access(t int, r Request, hold bool) uint64 {
	switch {
	case !r.Op.Writes():
		return s.load(t, r.Cell)
	case hold:
		s.hold(t, r)
		return 0
	case r.Op.Atomic():
		return s.write(t, r)
	}
	s.write(t, r)
	return 0
}

// load sees the thread's own buffered stores, as on x86.
func (s *State) load(t int, c *Cell) uint64 {
	value, status := s.Value(c), s.Value(c.Block.Status)
	entries := s.Buffer(t).Entries
	for i := range entries {
		switch entry := &entries[i]; {
		case entry.Cell == c:
			value = entry.After(value)
		case entry.Block == c.Block:
			status = statusAfter(entry.Mark, t)
		}
	}
	s.checkTouch(t, c, status, "reads")
	return value
}

func (s *State) write(t int, r Request) (old uint64) {
	c := r.Cell
	s.checkTouch(t, c, s.Value(c.Block.Status), "writes")
	old = s.Value(c)
	if r.Op != mem.CAS || old == r.Expected {
		s.SetValue(c, r.After(old))
		s.Writes += int(Bit(r.After(old) != old))
		if !s.Subject.GarbageCollected {
			s.publish(t, c)
		}
	}
	return old
}

// Drain lets the oldest store in t's buffer reach memory.
func (s *State) Drain(t int) {
	oldest, rest := s.popped(s.Buffer(t))
	s.setBuffer(t, rest)
	s.write(t, oldest[0])
	for _, mark := range oldest[1:] {
		s.mark(t, mark)
	}
}

// Bit returns 1 for true, and 0 for false.
func Bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}
