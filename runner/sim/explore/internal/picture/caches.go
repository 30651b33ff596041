package picture

import (
	"cmp"
	"maps"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Caches is what the caches and the memory hold after a step, and what that step asked of them.
type Caches struct {
	// Lines are the lock's first line, and those that some known step touches.
	Lines []CacheLine `json:"caches"`
	// Accesses are in order. A step has several if it first flushes a store buffer.
	Accesses []CacheAccess `json:"accesses"`
}

// CacheLine is 64 bytes of memory, and the copies of them.
type CacheLine struct {
	Words  []string `json:"words"`  // the names of those that lie in it
	Memory []string `json:"memory"` // their values there
	// Stale says that some copy is modified, so that the memory may be out of date.
	Stale  bool        `json:"stale"`
	Copies []CacheCopy `json:"copies"` // one for each thread
	// LastUse is the latest step that touched the line, or 0.
	LastUse int `json:"-"`
}

// CacheCopy is what one thread's cache has of a line.
type CacheCopy struct {
	Thread string    `json:"thread"`
	State  CopyState `json:"state"`
	Values []string  `json:"values,omitempty"` // of the line's words, unless the copy is invalid
}

// CopyState says what a cache may do with its copy of a line.
type CopyState string

// The states.
const (
	Modified CopyState = "modified" // it is the only copy, and has been written
	Shared   CopyState = "shared"   // it agrees with the memory, and other caches may have it too
	Invalid  CopyState = "invalid"  // the cache has lost the line, or never had it
)

// CacheAccess is one read or write of a word, and what it caused on the bus.
type CacheAccess struct {
	Thread string `json:"thread"`
	Word   string `json:"word"`
	Writes bool   `json:"writes"` // as a compare-and-swap does even if it fails
	Cache  Cache  `json:"cache"`
	// Message is empty unless the access is a miss.
	Message BusMessage `json:"message,omitempty"`
	// Supplier sent the line. It is a thread or FromMemory, and is empty if no line was sent.
	Supplier    string   `json:"supplier,omitempty"`
	WrittenBack bool     `json:"written_back,omitempty"` // the supplier sent the line to the memory too
	Invalidated []string `json:"invalidated,omitempty"`  // the threads that lost their copies
	// Line is the word's index in Caches.Lines.
	Line int `json:"line"`
}

// FromMemory is the supplier of a line that no cache has modified.
const FromMemory = "memory"

// BusMessage is what a cache tells all others when it misses.
type BusMessage string

// The messages.
const (
	BusRead             BusMessage = "read"               // it wants a copy
	BusReadForOwnership BusMessage = "read for ownership" // it wants the only copy
	BusInvalidate       BusMessage = "invalidate"         // it has a copy, and wants all others gone
)

// Caches returns the present moment. It has no lines for a user's function, whose goroutines have no fixed CPUs.
func (s *Session) Caches() Caches {
	f, caches := s.now(), Caches{Lines: []CacheLine{}, Accesses: []CacheAccess{}}
	if f.Subject.IsFunction() {
		return caches
	}
	// Lines that only a later step touches are there from the start, so that the picture keeps its shape.
	atEnd := s.frames[len(s.frames)-1]
	ids := f.linesToShow(atEnd)
	for _, id := range ids {
		caches.Lines = append(caches.Lines, f.cacheLine(id, f.wordsToShow(id, atEnd.lines[id].used)))
	}
	for _, made := range f.accesses {
		made.Line = slices.Index(ids, lineOf(made.cell))
		caches.Accesses = append(caches.Accesses, made.CacheAccess)
	}
	return caches
}

// linesToShow leaves out memory that is not allocated now, unless this very step has touched it.
func (f *frame) linesToShow(atEnd *frame) []lineID {
	existing := f.Existing()
	ids := slices.DeleteFunc(slices.Collect(maps.Keys(atEnd.lines)), func(id lineID) bool {
		return !slices.Contains(existing, id.block) || f.Value(id.block.Status) == model.StatusDiscarded
	})
	if f.Root != nil {
		if i := slices.IndexFunc(f.Root.Cells, isDrawn); i >= 0 {
			ids = append(ids, lineOf(f.Root.Cells[i]))
		}
	}
	for _, made := range f.accesses {
		ids = append(ids, lineOf(made.cell))
	}
	for t := range f.threads() {
		for _, entry := range f.Buffer(t).Entries {
			if entry.Kind == model.AskAccess {
				ids = append(ids, lineOf(entry.Cell))
			}
		}
	}
	slices.SortFunc(ids, func(a, b lineID) int {
		return cmp.Or(
			cmp.Compare(model.Bit(a.block != f.Root), model.Bit(b.block != f.Root)),
			cmp.Compare(a.block.ID, b.block.ID), cmp.Compare(a.number, b.number))
	})
	return slices.Compact(ids)
}

// wordsToShow returns indexes into a line's cells: those that any picture has, and others that a step names.
func (f *frame) wordsToShow(id lineID, used uint64) (shown []int) {
	for i, c := range id.cells() {
		isAccessed := slices.ContainsFunc(f.accesses, func(made access) bool { return made.cell == c })
		if isDrawn(c) || isAccessed || used&(1<<(c.Offset%lineSize)) != 0 {
			shown = append(shown, i)
		}
	}
	return shown
}

func (f *frame) cacheLine(id lineID, shown []int) CacheLine {
	state, cells := f.stateOf(id), id.cells()
	textsOf := func(values []uint64) []string {
		texts := make([]string, len(shown))
		for n, i := range shown {
			texts[n] = "?"
			if !cells[i].IsOpaque {
				texts[n] = f.Text(cells[i], values[i])
			}
		}
		return texts
	}
	line := CacheLine{Words: []string{}, Memory: textsOf(state.memory), Stale: state.isModified, LastUse: state.lastUse}
	for _, i := range shown {
		line.Words = append(line.Words, cells[i].FullName())
	}
	for t := range f.threads() {
		held := CacheCopy{Thread: model.ThreadName(t), State: Invalid}
		if slices.Contains(state.holders, t) {
			held.State, held.Values = Shared, textsOf(state.cached)
			if state.isModified {
				held.State = Modified
			}
		}
		line.Copies = append(line.Copies, held)
	}
	return line
}
