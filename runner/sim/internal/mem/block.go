package mem

import (
	"reflect"
	"unsafe"

	hardware "github.com/locklab/locklab/internal/mem"
)

// Block is one allocation. It counts as starting a cache line. Real addresses
// vary from run to run, so memory goes by block and offset.
type Block struct {
	ID   int          // from 1, in the order of allocation
	Type reflect.Type // of the value, or of an array's elements
	Len  int          // the number of elements; 0 if it is no array
	Size uintptr
	Base unsafe.Pointer

	IsNode bool
	Home   *Thread // the thread that made the node; nil if the lock did
	Ref    uint32  // the node's name in its Table, if it is in one
}

// Address is a place in simulated memory. The zero Address is nil.
type Address struct {
	Block  *Block
	Offset uintptr
}

// New returns a zero T in a block of its own.
func New[T any]() *T {
	p := hardware.New[T]()
	register(&Block{Type: reflect.TypeFor[T](), Size: unsafe.Sizeof(*p), Base: unsafe.Pointer(p)})
	return p
}

// NewArray returns n adjacent zero Ts in one block.
func NewArray[T any](n int) []T {
	array := hardware.NewArray[T](n)
	if n > 0 {
		size := uintptr(n) * unsafe.Sizeof(array[0])
		register(&Block{Type: reflect.TypeFor[T](), Len: n, Size: size, Base: unsafe.Pointer(&array[0])})
	}
	return array
}

func register(b *Block) {
	if last := len(world.forgotten) - 1; last >= 0 {
		b.ID, world.forgotten = world.forgotten[last], world.forgotten[:last]
	} else {
		b.ID, world.blocks = len(world.blocks), append(world.blocks, nil)
	}
	world.blocks[b.ID] = b
	for line, last := b.lines(); line <= last; line++ {
		world.byLine[line] = b
	}
}

// lines returns the real lines that b covers. No other block shares them.
func (b *Block) lines() (first, last uintptr) {
	return uintptr(b.Base) / Line, (uintptr(b.Base) + max(b.Size, 1) - 1) / Line
}

// Forget lets the garbage collector have a node that was discarded. A later
// block takes over its ID, so that an endless run needs no more memory.
func (b *Block) Forget() {
	world.blocks[b.ID], world.forgotten = nil, append(world.forgotten, b.ID)
	for line, last := b.lines(); line <= last; line++ {
		delete(world.byLine, line)
		world.recent[line%uintptr(len(world.recent))].block = nil
	}
}

// Blocks returns all blocks by ID. The first and the forgotten ones are nil.
func Blocks() []*Block { return world.blocks }

// AddressOf returns where p points.
func AddressOf(p unsafe.Pointer) Address {
	if p == nil {
		return Address{}
	}
	line := uintptr(p) / Line
	recent := &world.recent[line%uintptr(len(world.recent))]
	if recent.line != line || recent.block == nil {
		recent.line, recent.block = line, world.byLine[line]
	}
	block := recent.block
	if block == nil {
		panic("a shared word lies in memory that did not come from mem.New, mem.NewArray or a node allocator")
	}
	return Address{block, uintptr(p) - uintptr(block.Base)}
}

// Word returns the value that a Pointer to a holds.
func (a Address) Word() uint64 {
	if a.Block == nil {
		return 0
	}
	return uint64(a.Block.ID)<<32 | uint64(a.Offset)
}

// AddressIn returns the address that a Pointer's value stands for. Its Block is
// nil if that has been forgotten.
func AddressIn(word uint64) Address { return Address{world.blocks[word>>32], uintptr(uint32(word))} }

func (a Address) pointer() unsafe.Pointer {
	if a.Block == nil {
		return nil
	}
	return unsafe.Add(a.Block.Base, a.Offset)
}
