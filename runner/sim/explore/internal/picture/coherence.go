package picture

import (
	"maps"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// This file keeps the caches coherent. Each thread has a CPU with one cache, which starts empty and never overflows.
// A line is modified in one cache, or shared by any number. A cache that has the only copy may write it without a
// message, as under the exclusive state of MESI. The hits and misses of a trace, and the picture of the caches, both
// come from touch.

const lineSize = 64

// lineID tells a cache line from all others. Each block starts a line.
type lineID struct {
	block  *model.Block
	number uintptr
}

func lineOf(c *model.Cell) lineID { return lineID{c.Block, c.Offset / lineSize} }

// cells returns the words that lie in the line.
func (id lineID) cells() []*model.Cell {
	firstOf := func(number uintptr) int {
		i, _ := slices.BinarySearchFunc(id.block.Cells, number*lineSize, func(c *model.Cell, offset uintptr) int {
			return int(c.Offset) - int(offset)
		})
		return i
	}
	return id.block.Cells[firstOf(id.number):firstOf(id.number+1)]
}

// lineState says where the copies of a line are. Frames share its slices, which must never change.
type lineState struct {
	holders    []int // the threads with a valid copy, in order
	isModified bool
	// cached has the words of each valid copy, and memory those of the memory.
	cached, memory []uint64
	lastUse        int    // a step
	used           uint64 // a bit for each offset that an access has named
}

// access is one use of a word within a step.
type access struct {
	CacheAccess
	cell *model.Cell
}

func (f *frame) valuesIn(id lineID) (values []uint64) {
	for _, c := range id.cells() {
		values = append(values, f.Value(c))
	}
	return values
}

// stateOf also knows the lines that nothing has touched. New memory starts in the cache of the thread that made it,
// since that thread has just filled it with zeros.
func (f *frame) stateOf(id lineID) lineState {
	line, isKnown := f.lines[id]
	if !isKnown {
		line.memory = f.valuesIn(id)
		if maker, isNew := f.makers[id.block]; isNew {
			line.holders, line.isModified, line.cached = []int{maker}, true, line.memory
		}
	}
	return line
}

// touch gives thread t's cache the copy that it needs for an access. Call it before the access is made.
func (f *frame) touch(t int, c *model.Cell, writes bool) {
	f.touched = c
	if f.Subject.IsFunction() {
		return
	}
	id := lineOf(c)
	line := f.stateOf(id)
	made := CacheAccess{Thread: model.ThreadName(t), Word: c.FullName(), Writes: writes, Cache: Hit}
	if hasCopy := slices.Contains(line.holders, t); !hasCopy || writes && len(line.holders) > 1 {
		made.Cache = Miss
		line.send(&made, t, f.valuesIn(id))
	}
	line.isModified = line.isModified || writes
	line.lastUse, line.used = f.event.Number, line.used|1<<(c.Offset%lineSize)
	f.lines[id], f.accesses, f.event.Cache = line, append(f.accesses, access{made, c}), made.Cache
}

// send puts the message for thread t's miss on the bus, and has the other caches and the memory answer it.
func (line *lineState) send(miss *CacheAccess, t int, current []uint64) {
	switch {
	case !miss.Writes:
		miss.Message = BusRead
	case slices.Contains(line.holders, t):
		miss.Message = BusInvalidate
	default:
		miss.Message = BusReadForOwnership
	}
	if line.isModified {
		miss.Supplier = model.ThreadName(line.holders[0])
	} else if miss.Message != BusInvalidate {
		miss.Supplier = FromMemory
	}
	if miss.Writes {
		for _, other := range line.holders {
			if other != t {
				miss.Invalidated = append(miss.Invalidated, model.ThreadName(other))
			}
		}
		line.holders = []int{t}
		return
	}
	if line.isModified {
		miss.WrittenBack, line.memory, line.isModified = true, current, false
	}
	line.holders = append(slices.Clone(line.holders), t)
	slices.Sort(line.holders)
}

// touchBuffer notes an access that goes no further than thread t's store buffer.
func (f *frame) touchBuffer(t int, c *model.Cell, writes bool) {
	made := CacheAccess{Thread: model.ThreadName(t), Word: c.FullName(), Writes: writes, Cache: Buffered}
	f.touched, f.accesses, f.event.Cache = c, append(f.accesses, access{made, c}), Buffered
}

// touchSilently follows a write inside a channel or a type of sync, which is no step of its own. Such a write
// counts only if it would change a copy behind the back of a cache.
func (f *frame) touchSilently(t int, c *model.Cell) {
	line, isKnown := f.lines[lineOf(c)]
	if !isKnown || line.isModified && line.holders[0] == t {
		return
	}
	touched, cache := f.touched, f.event.Cache
	f.touch(t, c, true)
	f.touched = touched
	if f.event.Cache == Hit {
		f.event.Cache = cache
	}
}

// noteAllocation starts the lines of a block afresh, since it may have the name of one that has become garbage.
func (f *frame) noteAllocation(t int, b *model.Block) {
	if f.Subject.IsFunction() || b == nil {
		return
	}
	f.makers = maps.Clone(f.makers)
	f.makers[b] = t
	for id, line := range f.lines {
		if id.block == b {
			zeros := f.valuesIn(id)
			f.lines[id] = lineState{holders: []int{t}, isModified: true, cached: zeros, memory: zeros, used: line.used}
		}
	}
}

// fillCaches ends a step, by putting what the thread wrote into its copies.
func (f *frame) fillCaches(t int) {
	for id, line := range f.lines {
		if line.lastUse == f.event.Number || line.isModified && line.holders[0] == t {
			line.cached = f.valuesIn(id)
			f.lines[id] = line
		}
	}
}
