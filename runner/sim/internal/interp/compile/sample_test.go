package compile

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// sample is no lock. It computes with much of Go, and stores each result in out. The test
// runs this same file compiled and interpreted.
type sample struct {
	out   atomic.Uint64
	seed  uint64
	notes *[]uint64 // nil where it is interpreted
	bytes [5]int8
	pairs []pair
	area  shaped
	next  func(int) int
	once  sync.Once
	word  atomic.Int32
	flag  atomic.Bool
}

type pair struct {
	small uint16
	big   int64
	real  float32
}

type shaped interface{ size() int64 }

func (p pair) size() int64 { return p.big * int64(p.small) }

type counted int

func (c *counted) size() int64 { *c++; return int64(*c) }

var table = [...]int{3, 1, 4, 1, 5}

func (s *sample) note(values ...uint64) {
	for _, v := range values {
		s.out.Store(v)
		if s.notes != nil {
			*s.notes = append(*s.notes, v)
		}
	}
}

func (s *sample) draw() uint64 {
	s.seed = s.seed*6364136223846793005 + 1442695040888963407
	return s.seed>>7 | s.seed<<57
}

func integers[T int8 | uint8 | int16 | uint32 | int32 | int64 | uint64](s *sample) {
	a, b, by := T(s.draw()), T(s.draw())|1, s.draw()%70
	s.note(uint64(a+b), uint64(a-b), uint64(a*b), uint64(a/b), uint64(a%b))
	s.note(uint64(a&b), uint64(a|b), uint64(a^b), uint64(a&^b))
	s.note(uint64(a<<by), uint64(a>>by), uint64(-a), uint64(^a))
	s.note(uint64(min(a, b, 9)), uint64(max(a, b)), uint64(int16(a)))
	if a < b || a >= 3 && a != b {
		s.note(uint64(int64(float64(a) / 4.5)))
	}
}

func evens(n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i += 2 {
		}
	}
}

func (s *sample) deferring(early bool) (n uint64) {
	defer func() { n *= 3 }()
	if early {
		return 1
	}
	defer s.note(n + 7)
	n = 5
	return n + 1
}

func (s *sample) Lock() {
	integers[int8](s)
	integers[uint8](s)
	integers[int16](s)
	integers[uint32](s)
	integers[int32](s)
	integers[int64](s)
	integers[uint64](s)

	x, y := s.draw()%5, s.draw()%5
	for range x {
		x, y = y, x+y
	}
	copied := table
	copied[x%5] = int(y)
	s.bytes[y%5] -= int8(x * 50)
	s.note(x, y, uint64(copied[y%5]+table[x%5]), uint64(s.bytes[1]+s.bytes[2]), s.deferring(x > 2))

	s.pairs = append(s.pairs, pair{uint16(s.draw()), -int64(x), float32(y) / 3}, pair{small: 2})
	copy(s.pairs[1:], s.pairs)
	s.pairs = s.pairs[x%2:]
	for _, p := range s.pairs {
		s.note(uint64(p.small), uint64(p.big), uint64(p.real*1000), uint64(math.Pow(2, float64(p.small%9))))
	}
	s.area = s.pairs[0]
	if y%2 == 0 || s.pairs[0] == (pair{small: 2}) {
		s.area = new(counted)
	}
	switch area := s.area.(type) {
	case pair:
		s.note(uint64(area.small))
	case *counted:
		s.note(uint64(area.size()))
	}
	s.once.Do(func() {
		total := 0
		s.next = func(n int) int { total += n; return total }
	})
	size := s.area.size
	s.note(uint64(size()), uint64(s.next(int(x))), uint64((time.Duration(x) * time.Second).Milliseconds()))
	for n := range evens(9) {
		if n > int(y) {
			break
		}
		s.note(uint64(n))
	}
	s.note(uint64(s.word.Add(-int32(x))), uint64(s.word.Or(6)), uint64(s.word.And(-3)), uint64(s.word.Swap(int32(y)-2)))
	if s.word.CompareAndSwap(-1, 9) || !s.flag.Swap(x == 1) {
		s.note(uint64(s.word.Load()))
	}
}

func (*sample) Unlock() {}
