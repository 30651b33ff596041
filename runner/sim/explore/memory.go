package explore

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// block is an allocation, under a name that no schedule changes.
type block struct {
	*shape
	id   int
	real mem.Block // as it was first made; its memory stays as it was then
	name string    // "" for the lock itself

	handle bool
	pooled bool // a node with an in-use flag
	cells  []*cell
	status *cell // holds a nodeStatus
	swept  int   // the last sweep that reached it
}

// shape is what is asked for in an allocation.
type shape struct {
	typ    reflect.Type  // of the value, or of an array's elements
	own    *interp.Shape // in its place, in a user's lock
	size   uintptr       // likewise
	length int           // 0 if it is no array
	isNode bool
	fresh  bool // a node that has to be discarded, unless it is pooled
}

func shapeOf(made *mem.Block) shape {
	return shape{typ: made.Type, size: made.Type.Size(), length: made.Len, isNode: made.IsNode}
}

func (m *model) intern(s shape) *shape {
	if m.shapes[s] == nil {
		m.shapes[s] = new(s)
	}
	return m.shapes[s]
}

// nodeStatus says who may touch a block.
type nodeStatus = uint64

const (
	statusShared nodeStatus = iota
	statusFree
	statusDiscarded
	statusUnborn
	statusReclaimed // plus the number of the thread
)

// cell is one number in a state: a shared word, or something kept about one.
// The state holds an index into values, so 0 is always the value at the start.
type cell struct {
	field
	index   int
	block   *block
	element int // in an array
	values  []uint64
	targets []*block // the block that each value names, or nil
}

// address is how a state holds a pointer.
func address(b *block, offset uintptr) uint64 { return uint64(b.id)<<32 | uint64(offset) }

func (m *model) newCell(initial uint64) *cell {
	m.width++
	return &cell{index: m.width - 1, values: []uint64{initial}, targets: []*block{nil}}
}

// newBlock takes in an allocation. Its words get their values from settle.
func (m *model) newBlock(s *shape) *block {
	b := &block{shape: s, id: len(m.blocks)}
	m.blocks = append(m.blocks, b)
	fields := m.engine.fieldsOf(s)
	for element := range max(s.length, 1) {
		for _, f := range fields {
			c := m.newCell(0)
			c.field, c.block, c.element = f, b, element
			c.offset += uintptr(element) * s.size
			b.cells = append(b.cells, c)
			b.pooled = b.pooled || f.kind == wordInUse && f.sentinel == ""
		}
	}
	b.status = m.newCell(b.firstStatus())
	return b
}

func (b *block) firstStatus() nodeStatus {
	if b.pooled {
		return statusFree
	}
	return statusShared
}

// settle records what the words of b hold at the start.
func (m *model) settle(b *block) {
	for _, c := range b.cells {
		word := mem.Access{Address: mem.Address{Block: &b.real, Offset: c.offset &^ 3}, Wide: c.size == 8}.Peek()
		c.values[0] = c.fit(word >> (c.offset % 4 * 8))
		c.targets[0] = m.target(c, c.values[0])
	}
}

func (b *block) cellAt(offset uintptr) *cell {
	i, found := slices.BinarySearchFunc(b.cells, offset, func(c *cell, offset uintptr) int { return int(c.offset) - int(offset) })
	if !found {
		return nil
	}
	return b.cells[i]
}

// valueIndex returns the number by which a state holds value in c.
func (m *model) valueIndex(c *cell, value uint64) uint32 {
	i := slices.Index(c.values, value)
	if i < 0 {
		i = len(c.values)
		c.values, c.targets = append(c.values, value), append(c.targets, m.target(c, value))
	}
	return uint32(i)
}

// target returns the block that a value of c names, or nil.
func (m *model) target(c *cell, value uint64) *block {
	switch c.kind {
	case wordPointer:
		if value>>32 < uint64(len(m.blocks)) { // an interface may hold a number
			return m.blocks[value>>32]
		}
	case wordLink:
		return m.byRef(value)
	case wordEnum:
		return m.byRef(uint64(c.describe(value).Node))
	}
	return nil
}

func (m *model) byRef(ref uint64) *block {
	if ref == 0 {
		return nil
	}
	for _, b := range m.blocks[1:] {
		if uint64(b.real.Ref) == ref {
			return b
		}
	}
	return nil
}

// ownedName is the name of the nth node that thread t makes for itself.
func ownedName(t, n int) string { return string(rune('a'+t)) + strconv.Itoa(n) }

func (b *block) contains(pointer uintptr) bool {
	return pointer-uintptr(b.real.Base) < max(b.real.Size, 1)
}

// elementName is the name of a block, or of one element if it is an array.
func (b *block) elementName(element int) string {
	if b.length > 0 {
		return fmt.Sprintf("%s[%d]", b.name, element)
	}
	return b.name
}

func (c *cell) fullName() string {
	return cmp.Or(dotted(c.block.elementName(c.element), c.name), "lock")
}

// text writes a value of c as the lock's source would.
func (m *model) text(c *cell, value uint64) string {
	target := m.target(c, value)
	switch {
	case c.kind == wordNumber && m.engine.isTime(value):
		return "a time"
	case c.kind == wordNumber && c.unsigned:
		return strconv.FormatUint(value, 10)
	case c.kind == wordNumber:
		return strconv.FormatInt(int64(value<<(64-8*c.size))>>(64-8*c.size), 10)
	case c.kind == wordEnum && target != nil:
		return c.describe(value).Text + target.name
	case c.kind == wordEnum:
		return c.describe(value).Text
	case c.kind != wordPointer && c.kind != wordLink:
		return strconv.FormatBool(value != 0)
	case target == nil:
		return "nil"
	case c.kind == wordLink:
		return target.name
	}
	return target.nameAt(uintptr(uint32(value)))
}

// nameAt is the name of what a pointer into b points at.
func (b *block) nameAt(offset uintptr) string {
	if c := b.cellAt(offset); c != nil && c.sentinel != "" {
		return c.sentinel
	}
	if b.name == "" {
		return "lock"
	}
	return b.elementName(int(offset / max(b.size, 1)))
}

func threadName(t int) string { return string(rune('A' + t)) }

func (m *model) assignment(c *cell, value uint64) string {
	return c.fullName() + " = " + m.text(c, value)
}
