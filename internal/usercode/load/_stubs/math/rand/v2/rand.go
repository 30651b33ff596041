// Package rand draws from the machine, and ignores every seed.
package rand

import (
	"locklab/machine"
	"locklab/random"
)

func N[Int random.Integer](n Int) Int { return random.Below(n, "N") }

func IntN(n int) int          { return random.Below(n, "IntN") }
func Int32N(n int32) int32    { return random.Below(n, "Int32N") }
func Int64N(n int64) int64    { return random.Below(n, "Int64N") }
func UintN(n uint) uint       { return random.Below(n, "UintN") }
func Uint32N(n uint32) uint32 { return random.Below(n, "Uint32N") }
func Uint64N(n uint64) uint64 { return random.Below(n, "Uint64N") }
func Int32() int32            { return random.Int31() }
func Int64() int64            { return random.Int63() }
func Uint() uint              { return uint(random.Uint64()) }
func Int() int                { return int(random.Int63()) }
func Uint32() uint32          { return random.Uint32() }
func Uint64() uint64          { return random.Uint64() }
func Float32() float32        { return random.Float32() }
func Float64() float64        { return random.Float64() }
func ExpFloat64() float64     { return random.ExpFloat64() }
func NormFloat64() float64    { return random.NormFloat64() }
func Perm(n int) []int        { return random.Perm(n) }

func Shuffle(n int, swap func(i, j int)) { random.Shuffle(n, swap) }

type Source interface{ Uint64() uint64 }

type PCG struct{ state random.Generator }

func NewPCG(_, _ uint64) *PCG { return new(PCG) }

func (g *PCG) Seed(_, _ uint64) { g.state.Use() }

func (g *PCG) Uint64() uint64 {
	g.state.Use()
	return Uint64()
}

func (*PCG) AppendBinary([]byte) ([]byte, error) { return nil, refuseState() }
func (*PCG) MarshalBinary() ([]byte, error)      { return nil, refuseState() }
func (*PCG) UnmarshalBinary([]byte) error        { return refuseState() }

type ChaCha8 struct{ state random.Generator }

func NewChaCha8([32]byte) *ChaCha8 { return new(ChaCha8) }

func (g *ChaCha8) Seed([32]byte) { g.state.Use() }

func (g *ChaCha8) Uint64() uint64 {
	g.state.Use()
	return Uint64()
}

func (*ChaCha8) AppendBinary([]byte) ([]byte, error) { return nil, refuseState() }
func (*ChaCha8) MarshalBinary() ([]byte, error)      { return nil, refuseState() }
func (*ChaCha8) UnmarshalBinary([]byte) error        { return refuseState() }

func (g *ChaCha8) Read(p []byte) (n int, err error) {
	g.state.Use()
	return random.Read(p)
}

func refuseState() error {
	machine.Refuse("saving or restoring a random generator", "make a new one")
	return nil
}

type Rand struct{ source *random.Generator }

func New(src Source) *Rand {
	switch src := src.(type) {
	case *PCG:
		return &Rand{&src.state}
	case *ChaCha8:
		return &Rand{&src.state}
	case *Rand:
		return &Rand{src.source}
	}
	random.RefuseSource()
	return nil
}

// using returns a number that r has drawn.
func using[T any](r *Rand, drawn T) T {
	r.source.Use()
	return drawn
}

func (r *Rand) IntN(n int) int          { return using(r, IntN(n)) }
func (r *Rand) Int32N(n int32) int32    { return using(r, Int32N(n)) }
func (r *Rand) Int64N(n int64) int64    { return using(r, Int64N(n)) }
func (r *Rand) UintN(n uint) uint       { return using(r, UintN(n)) }
func (r *Rand) Uint32N(n uint32) uint32 { return using(r, Uint32N(n)) }
func (r *Rand) Uint64N(n uint64) uint64 { return using(r, Uint64N(n)) }
func (r *Rand) Int32() int32            { return using(r, Int32()) }
func (r *Rand) Int64() int64            { return using(r, Int64()) }
func (r *Rand) Uint() uint              { return using(r, Uint()) }
func (r *Rand) Int() int                { return using(r, Int()) }
func (r *Rand) Uint32() uint32          { return using(r, Uint32()) }
func (r *Rand) Uint64() uint64          { return using(r, Uint64()) }
func (r *Rand) Float32() float32        { return using(r, Float32()) }
func (r *Rand) Float64() float64        { return using(r, Float64()) }
func (r *Rand) ExpFloat64() float64     { return using(r, ExpFloat64()) }
func (r *Rand) NormFloat64() float64    { return using(r, NormFloat64()) }
func (r *Rand) Perm(n int) []int        { return using(r, Perm(n)) }

func (r *Rand) Shuffle(n int, swap func(i, j int)) {
	r.source.Use()
	Shuffle(n, swap)
}

type Zipf struct{}

func NewZipf(*Rand, float64, float64, uint64) *Zipf { return new(Zipf) }

func (*Zipf) Uint64() uint64 {
	random.RefuseZipf()
	return 0
}
