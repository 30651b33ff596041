package search

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"unsafe"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// stateSet numbers states in the order of their arrival. It keeps each one whole,
// so two states are never mistaken for each other.
type stateSet struct {
	packed  []byte
	ends    []int    // in packed, by number
	table   []uint64 // half a hash above a number plus one; 0 is empty
	seed    maphash.Seed
	scratch []byte
}

func newStateSet() *stateSet {
	return &stateSet{table: make([]uint64, 64), seed: maphash.MakeSeed()}
}

func (set *stateSet) len() int { return len(set.ends) }

func (set *stateSet) bytesOf(n uint32) []byte {
	if n == 0 {
		return set.packed[:set.ends[0]]
	}
	return set.packed[set.ends[n-1]:set.ends[n]]
}

// packSparse is for a user's code, whose states have room for many blocks that do not exist. A 0 is followed by
// the number of zeroes that it stands for.
func (set *stateSet) packSparse(s *model.State) []byte {
	packed, zeroes := set.scratch[:0], uint64(0)
	for _, n := range s.Numbers {
		if n == 0 {
			zeroes++
			continue
		}
		if zeroes > 0 {
			packed, zeroes = binary.AppendUvarint(append(packed, 0), zeroes), 0
		}
		packed = binary.AppendUvarint(packed, uint64(n))
	}
	set.scratch = packed
	return packed
}

func (set *stateSet) pack(s *model.State) []byte {
	if s.Subject.Exact {
		return set.packSparse(s)
	}
	packed := set.scratch[:0]
	for _, n := range s.Numbers {
		if n < 0x80 {
			packed = append(packed, byte(n))
		} else {
			packed = binary.AppendUvarint(packed, uint64(n))
		}
	}
	set.scratch = packed
	return bytes.TrimRight(packed, "\x00")
}

// add returns the number of s, and whether it is new.
func (set *stateSet) add(s *model.State) (n uint32, isNew bool) {
	packed := set.pack(s)
	hash, mask := maphash.Bytes(set.seed, packed)>>32, uint64(len(set.table)-1)
	i := hash & mask
	for ; set.table[i] != 0; i = (i + 1) & mask {
		if n := uint32(set.table[i]) - 1; set.table[i]>>32 == hash && bytes.Equal(set.bytesOf(n), packed) {
			return n, false
		}
	}
	set.packed = append(withRoom(set.packed, len(packed)), packed...)
	set.ends = append(withRoom(set.ends, 1), len(set.packed))
	set.table[i] = hash<<32 | uint64(set.len())
	if 2*set.len() > len(set.table) {
		set.grow()
	}
	return uint32(set.len() - 1), true
}

func (set *stateSet) grow() {
	table := make([]uint64, 2*len(set.table))
	mask := uint64(len(table) - 1)
	for _, entry := range set.table {
		if entry != 0 {
			i := entry >> 32 & mask
			for table[i] != 0 {
				i = (i + 1) & mask
			}
			table[i] = entry
		}
	}
	set.table = table
}

// load makes s the state with number n.
func (set *stateSet) load(n uint32, s *model.State) {
	s.Numbers, s.Log, s.Finding = s.Numbers[:0], s.Log[:0], nil
	for packed := set.bytesOf(n); len(packed) > 0; {
		number, size := uint64(packed[0]), 1
		if number >= 0x80 {
			number, size = binary.Uvarint(packed)
		}
		if number == 0 && s.Subject.Exact {
			zeroes, size := binary.Uvarint(packed[1:])
			s.Numbers, packed = append(s.Numbers, make([]uint32, zeroes)...), packed[1+size:]
			continue
		}
		s.Numbers, packed = append(s.Numbers, uint32(number)), packed[size:]
	}
}

// withRoom doubles a full list, since append adds only a quarter and so spends a tenth of a search on copying.
// A large list is left to append, where doubling could overshoot the limit on memory.
func withRoom[T any](list []T, more int) []T {
	const large = 16 << 20 // bytes
	if len(list)+more <= cap(list) || len(list)*int(unsafe.Sizeof(list[0])) >= large {
		return list
	}
	return slices.Grow(list, len(list)+more)
}
