package model

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/runner/sim/internal/interp"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Block is an allocation, under a name that no schedule changes.
type Block struct {
	*Shape
	ID   int
	Real mem.Block // as it was first made; its memory stays as it was then
	Name string    // "" for the lock itself

	Handle bool
	Pooled bool // a node with an in-use flag
	Cells  []*Cell
	links  []*Cell // those that may point at a block
	views  []*Cell
	Status *Cell // holds a nodeStatus
	swept  int   // the last sweep that reached it
}

// Shape is what is asked for in an allocation.
type Shape struct {
	Type        reflect.Type  // of the value, or of an array's elements
	interpreted *interp.Shape // in its place, in a user's lock
	size        uintptr       // likewise
	Length      int           // 0 if it is no array
	IsNode      bool
	Fresh       bool // a node that has to be discarded, unless it is pooled
}

// IsContext reports whether the shape is that of the Done channel of a context in a user's code.
func (s *Shape) IsContext() bool { return s.interpreted != nil && s.interpreted.IsContext() }

// ShapeOf returns the shape of an allocation of compiled code.
func ShapeOf(made *mem.Block) Shape {
	return Shape{Type: made.Type, size: made.Type.Size(), Length: made.Len, IsNode: made.IsNode}
}

func (m *Model) Intern(s Shape) *Shape {
	if m.shapes[s] == nil {
		m.shapes[s] = new(s)
	}
	return m.shapes[s]
}

// nodeStatus says who may touch a block.
type nodeStatus = uint64

// The statuses.
const (
	StatusShared nodeStatus = iota
	statusFree
	StatusDiscarded
	statusUnborn
	StatusReclaimed // plus the number of the thread
)

// Cell is one number in a state: a shared word, or something kept about one.
// The state holds an index into values, so 0 is always the value at the start.
type Cell struct {
	Field
	Index   int
	Block   *Block
	Element int // in an array
	values  []uint64
	Targets []*Block          // the block that each value names, or nil
	indexes map[uint64]uint32 // of the values, once they are many
	// parts are the cells that a view covers. A view is no number in a state.
	parts []*Cell
	// contested says that a plain access to such a word has been seen to race. It is nil in the catalog.
	contested *bool
}

// Address is how a state holds a pointer.
func Address(b *Block, offset uintptr) uint64 { return uint64(b.ID)<<32 | uint64(offset) }

func (m *Model) newCell(initial uint64) *Cell {
	m.Width++
	return &Cell{Index: m.Width - 1, values: []uint64{initial}, Targets: []*Block{nil}}
}

// NewBlock takes in an allocation. Its words get their values from settle.
func (m *Model) NewBlock(s *Shape) *Block {
	b := &Block{Shape: s, ID: len(m.Blocks)}
	m.Blocks = append(m.Blocks, b)
	fields := m.engine.FieldsOf(s)
	for element := range max(s.Length, 1) {
		for _, f := range fields {
			c := &Cell{Index: m.unchanging, values: []uint64{0}, Targets: []*Block{nil}}
			if !f.isFixed {
				c = m.newCell(0)
			}
			c.Field, c.Block, c.Element = f, b, element
			m.register(c)
			c.Offset += uintptr(element) * s.size
			b.Cells = append(b.Cells, c)
			b.Pooled = b.Pooled || f.Kind == WordInUse && f.Sentinel == ""
		}
	}
	b.Status = m.newCell(b.firstStatus())
	return b
}

func (b *Block) firstStatus() nodeStatus {
	if b.Pooled {
		return statusFree
	}
	return StatusShared
}

// Settle records what the words of b hold at the start.
func (m *Model) Settle(b *Block) {
	for _, c := range b.Cells {
		load := mem.Access{Address: mem.Address{Block: &b.Real, Offset: c.Offset &^ 3}, Wide: c.size == 8}
		word := load.Peek()
		c.values[0] = c.fit(word >> (c.Offset % 4 * 8))
		c.Targets[0] = m.Target(c, c.values[0])
	}
}

func (b *Block) CellAt(offset uintptr) *Cell {
	i, found := slices.BinarySearchFunc(b.Cells, offset, func(c *Cell, offset uintptr) int {
		return int(c.Offset) - int(offset)
	})
	if !found {
		return nil
	}
	return b.Cells[i]
}

// valueIndex returns the number by which a state holds value in c.
func (m *Model) valueIndex(c *Cell, value uint64) uint32 {
	const mostToScan = 32
	if i := slices.Index(c.values[:min(len(c.values), mostToScan)], value); i >= 0 {
		return uint32(i)
	}
	if i, known := c.indexes[value]; known {
		return i
	}
	i := uint32(len(c.values))
	c.values, c.Targets = append(c.values, value), append(c.Targets, m.Target(c, value))
	if i == mostToScan {
		c.indexes = map[uint64]uint32{}
	}
	if i >= mostToScan {
		c.indexes[value] = i
	}
	return i
}

// Target returns the block that a value of c names, or nil.
func (m *Model) Target(c *Cell, value uint64) *Block {
	switch c.Kind {
	case WordPointer, wordAddress:
		if value>>32 < uint64(len(m.Blocks)) { // an interface may hold a number
			return m.Blocks[value>>32]
		}
	case wordLink:
		return m.ByRef(value)
	case wordEnum:
		return m.ByRef(uint64(c.Describe(value, "").Node))
	}
	return nil
}

func (m *Model) ByRef(ref uint64) *Block {
	if ref == 0 {
		return nil
	}
	for _, b := range m.Blocks[1:] {
		if uint64(b.Real.Ref) == ref {
			return b
		}
	}
	return nil
}

// OwnedName is the name of the nth node that thread t makes for itself.
func OwnedName(t, n int) string { return string(rune('a'+t)) + strconv.Itoa(n) }

func (b *Block) Contains(pointer uintptr) bool {
	return pointer-uintptr(b.Real.Base) < max(b.Real.Size, 1)
}

// ElementName is the name of a block, or of one element if it is an array.
func (b *Block) ElementName(element int) string {
	if b.Length > 0 {
		return fmt.Sprintf("%s[%d]", b.Name, element)
	}
	return b.Name
}

func (c *Cell) FullName() string {
	return cmp.Or(dotted(c.Block.ElementName(c.Element), c.Name), "lock")
}

// Text writes a value of c as the lock's source would.
func (m *Model) Text(c *Cell, value uint64) string {
	target := m.Target(c, value)
	switch {
	case c.Kind == wordNumber && m.engine.IsTime(value):
		return "a time"
	case c.Kind == wordNumber && c.unsigned, c.Kind == wordAddress && target == nil:
		return strconv.FormatUint(value, 10)
	case c.Kind == wordNumber:
		return strconv.FormatInt(int64(value<<(64-8*c.size))>>(64-8*c.size), 10)
	case c.Kind == wordReaders && int32(value) < 0:
		const writer = 1 << 30
		return strconv.Itoa(int(int32(value)+writer)) + "+writer"
	case c.Kind == wordReaders:
		return strconv.FormatUint(value, 10)
	case c.Kind == wordEnum && target != nil:
		return c.Describe(value, target.Name).Text
	case c.Kind == wordEnum:
		return c.Describe(value, "").Text
	case c.Kind != WordPointer && c.Kind != wordLink && c.Kind != wordAddress:
		return strconv.FormatBool(value != 0)
	case target == nil:
		return "nil"
	case c.Kind == wordLink:
		return target.Name
	}
	return target.NameAt(uintptr(uint32(value)))
}

// NameAt is the name of what a pointer into b points at.
func (b *Block) NameAt(offset uintptr) string {
	if c := b.CellAt(offset); c != nil && c.Sentinel != "" {
		return c.Sentinel
	}
	if b.Name == "" {
		return "lock"
	}
	return b.ElementName(int(offset / max(b.size, 1)))
}

// Letters is how many threads have a name of one letter.
const Letters = 26

// ThreadName returns the letter of thread t, from A. After Z come AA, AB and so on.
func ThreadName(t int) string {
	last := string(rune('A' + t%Letters))
	if t < Letters {
		return last
	}
	return ThreadName(t/Letters-1) + last
}

// ObjectAt names the channel, or the type of sync, whose first word is at an address.
func (m *Model) ObjectAt(address uint64) string {
	if address == 0 {
		return "a nil channel"
	}
	return m.Blocks[address>>32].CellAt(uintptr(uint32(address))).Object()
}

// Object names what the word is a field of.
func (c *Cell) Object() string {
	name := c.FullName()
	return cmp.Or(name[:max(strings.LastIndex(name, "."), 0)], "lock")
}

func (m *Model) Assignment(c *Cell, value uint64) string {
	return c.FullName() + " = " + m.Text(c, value)
}
