package model

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Model is all that has been learnt about one lock in one setup: its memory, and for each thread a graph
// of the places that it can be in. A state is a short list of indexes into these tables, so states can be
// compared exactly, copied and taken back, which running goroutines cannot.
//
// The tables start small and grow as steps are taken, since a thread's code is unfolded only as far as some
// schedule needs. They never shrink or change, so an index stays valid for the life of the model. That
// also means that even a look at a state may add to its model: only one goroutine may use a model.
type Model struct {
	Subject Subject
	// Threads grows with the goroutines that are started. The first Subject.Threads are there from the start.
	Threads int
	// Room is the most threads that can exist at once.
	Room  int
	slots []int // by thread: where its numbers start in a state

	Blocks []*Block        // by id; 0 is nil
	Root   *Block          // the lock itself; nil if it has no memory
	Built  int             // the blocks below this id exist from the start
	Owned  [MaxThreads]int // of those, the nodes in each thread's pool
	// later holds the blocks that each thread makes on its way: by number, one of each shape.
	later [MaxThreads][][]*Block
	// pools holds those that are no nodes.
	pools  map[pool][]*Block
	labels map[label]int // how many blocks have each
	shapes map[Shape]*Shape
	sweeps int
	Width  int // of a state
	// permits hold each Parker's pending wake-ups.
	permits map[int]*Cell

	Places []*Place // by id
	Starts []*Place // by thread
	ByKey  map[string]*Place
	sites  map[Site]*Site
	engine Engine

	buffers    []*buffer    // by id; 0 is empty
	footprints []*footprint // likewise
	// Work counts the steps that were taken, in any state.
	Work int
	// Saved counts the bytes of the threads that the places hold.
	Saved int

	// These serve a user's code.
	unchanging   int     // the index of every word that nothing writes
	roots        []*Cell // the other pointers in the blocks that exist from the start
	countdowns   []*Cell // of all timers
	slept        []*Cell // by thread: how much of its present sleep is over
	clock, stall *Cell   // see time.go; nil where they do not matter
}

// New builds the lock, and returns a model that knows only where each thread starts.
func New(s Subject) (*Model, error) {
	m := &Model{
		Subject: s, Room: MaxSearched, Blocks: []*Block{nil},
		pools: map[pool][]*Block{}, labels: map[label]int{}, footprints: []*footprint{{}},
		shapes: map[Shape]*Shape{}, permits: map[int]*Cell{}, ByKey: map[string]*Place{},
		sites: map[Site]*Site{}, buffers: []*buffer{{}},
	}
	if s.Pictured {
		m.Room = MaxGoroutines
	}
	for range s.Threads {
		m.addThread()
	}
	m.engine = s.newEngine(m)
	if err := m.engine.Build(); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Model) addThread() {
	m.Threads, m.slots = m.Threads+1, append(m.slots, m.Width)
	m.Width += slotFootprint + int(Bit(m.Subject.GoMemoryModel))
	if m.Subject.IsFunction() {
		m.slept = append(m.slept, m.newCell(0))
	}
}

// BuildPanic is a panic in a lock's constructor or NewHandle.
type BuildPanic struct{ Cause error }

func (p BuildPanic) Error() string { return "building the lock panics: " + p.Cause.Error() }
func (p BuildPanic) Unwrap() error { return p.Cause }

func (m *Model) Permit(parker *mem.Parker) *Cell {
	if m.permits[parker.ID] == nil {
		m.permits[parker.ID] = m.newCell(0)
	}
	return m.permits[parker.ID]
}

// buffer is the contents of a store buffer: stores, and the marks that follow them.
type buffer struct {
	id      uint32
	Entries []Request // oldest first, which is a store
	Stores  int
	longer  map[Request]*buffer
	rest    *buffer // without the oldest store and its marks
}

func (m *Model) pushed(b *buffer, entry Request) *buffer {
	next := b.longer[entry]
	if next == nil {
		next = &buffer{id: uint32(len(m.buffers)), Entries: append(slices.Clip(b.Entries), entry), Stores: b.Stores}
		if entry.Kind == AskAccess {
			next.Stores++
		}
		if b.longer == nil {
			b.longer = map[Request]*buffer{}
		}
		b.longer[entry], m.buffers = next, append(m.buffers, next)
	}
	return next
}

func (m *Model) bufferOf(entries []Request) *buffer {
	b := m.buffers[0]
	for _, entry := range entries {
		b = m.pushed(b, entry)
	}
	return b
}

// popped splits off the oldest store, with the marks that waited for it.
func (m *Model) popped(b *buffer) (oldest []Request, rest *buffer) {
	n := 1
	for n < len(b.Entries) && b.Entries[n].Kind != AskAccess {
		n++
	}
	if b.rest == nil {
		b.rest = m.bufferOf(b.Entries[n:])
	}
	return b.Entries[:n], b.rest
}

// Growing returns a word that has taken so many values that it seems to count for ever.
func (m *Model) Growing() *Cell {
	if m.Subject.IsFunction() {
		return nil
	}
	most := 600
	if m.Subject.Rounds == 0 {
		most = 48
	}
	for _, b := range m.Blocks[1:] {
		i := slices.IndexFunc(b.Cells, func(c *Cell) bool { return c.Kind != WordPointer && len(c.values) > most })
		if i >= 0 {
			return b.Cells[i]
		}
	}
	return nil
}

// Bytes estimates the memory that the model takes, with the garbage of growing. It is the same on every machine.
func (m *Model) Bytes() int {
	return 700*len(m.Places) + 400*m.Width + 2*m.Saved + 200*len(m.footprints)
}
