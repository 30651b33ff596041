package explore

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// model is all that has been learnt about one lock in one setup: its memory, and for each thread a graph
// of the places that it can be in. A state is a short list of indexes into these tables, so states can be
// compared exactly, copied and taken back, which running goroutines cannot.
//
// The tables start small and grow as steps are taken, since a thread's code is unfolded only as far as some
// schedule needs. They never shrink or change, so an index stays valid for the life of the model. That
// also means that even a look at a state may add to its model: only one goroutine may use a model.
type model struct {
	subject subject
	threads int

	blocks []*block        // by id; 0 is nil
	root   *block          // the lock itself; nil if it has no memory
	built  int             // the blocks below this id exist from the start
	owned  [MaxThreads]int // of those, the nodes in each thread's pool
	// later holds the blocks that each thread makes on its way: by number, one of each shape.
	later  [MaxThreads][][]*block
	shapes map[shape]*shape
	sweeps int
	width  int // of a state
	// permits hold each Parker's pending wake-ups.
	permits map[int]*cell

	places []*place // by id
	starts []*place // by thread
	byKey  map[string]*place
	sites  map[site]*site
	engine engine

	buffers []*buffer // by id; 0 is empty
}

func newModel(s subject) (*model, error) {
	m := &model{
		subject: s, threads: s.Threads, blocks: []*block{nil}, width: s.Threads * slotsPerThread,
		shapes: map[shape]*shape{}, permits: map[int]*cell{}, byKey: map[string]*place{},
		sites: map[site]*site{}, buffers: []*buffer{{}},
	}
	m.engine = s.newEngine(m)
	if err := m.engine.build(); err != nil {
		return nil, err
	}
	return m, nil
}

// buildPanic is a panic in a lock's constructor or NewHandle.
type buildPanic struct{ cause error }

func (p buildPanic) Error() string { return "building the lock panics: " + p.cause.Error() }
func (p buildPanic) Unwrap() error { return p.cause }

func (m *model) permit(parker *mem.Parker) *cell {
	if m.permits[parker.ID] == nil {
		m.permits[parker.ID] = m.newCell(0)
	}
	return m.permits[parker.ID]
}

// buffer is the contents of a store buffer: stores, and the marks that follow them.
type buffer struct {
	id      uint32
	entries []request // oldest first, which is a store
	stores  int
	longer  map[request]*buffer
	rest    *buffer // without the oldest store and its marks
}

func (m *model) pushed(b *buffer, entry request) *buffer {
	next := b.longer[entry]
	if next == nil {
		next = &buffer{id: uint32(len(m.buffers)), entries: append(slices.Clip(b.entries), entry), stores: b.stores}
		if entry.kind == askAccess {
			next.stores++
		}
		if b.longer == nil {
			b.longer = map[request]*buffer{}
		}
		b.longer[entry], m.buffers = next, append(m.buffers, next)
	}
	return next
}

func (m *model) bufferOf(entries []request) *buffer {
	b := m.buffers[0]
	for _, entry := range entries {
		b = m.pushed(b, entry)
	}
	return b
}

// popped splits off the oldest store, with the marks that waited for it.
func (m *model) popped(b *buffer) (oldest []request, rest *buffer) {
	n := 1
	for n < len(b.entries) && b.entries[n].kind != askAccess {
		n++
	}
	if b.rest == nil {
		b.rest = m.bufferOf(b.entries[n:])
	}
	return b.entries[:n], b.rest
}

// growing returns a word that has taken so many values that it seems to count for ever.
func (m *model) growing() *cell {
	most := 600
	if m.subject.Rounds == 0 {
		most = 48
	}
	for _, b := range m.blocks[1:] {
		if i := slices.IndexFunc(b.cells, func(c *cell) bool { return c.kind != wordPointer && len(c.values) > most }); i >= 0 {
			return b.cells[i]
		}
	}
	return nil
}
