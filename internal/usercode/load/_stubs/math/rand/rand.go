// Package rand draws from the machine, and ignores every seed.
package rand

import "locklab/random"

func Intn(n int) int       { return random.Below(n, "Intn") }
func Int31n(n int32) int32 { return random.Below(n, "Int31n") }
func Int63n(n int64) int64 { return random.Below(n, "Int63n") }
func Int31() int32         { return random.Int31() }
func Int63() int64         { return random.Int63() }
func Int() int             { return int(random.Int63()) }
func Uint32() uint32       { return random.Uint32() }
func Uint64() uint64       { return random.Uint64() }
func Float32() float32     { return random.Float32() }
func Float64() float64     { return random.Float64() }
func ExpFloat64() float64  { return random.ExpFloat64() }
func NormFloat64() float64 { return random.NormFloat64() }
func Perm(n int) []int     { return random.Perm(n) }

func Shuffle(n int, swap func(i, j int)) { random.Shuffle(n, swap) }
func Read(p []byte) (n int, err error)   { return random.Read(p) }
func Seed(int64)                         {}

type Source interface {
	Int63() int64
	Seed(seed int64)
}

type Source64 interface {
	Source
	Uint64() uint64
}

type source struct{ state random.Generator }

func NewSource(int64) Source { return new(source) }

func (s *source) Seed(int64) { s.state.Use() }

func (s *source) Int63() int64 {
	s.state.Use()
	return Int63()
}

func (s *source) Uint64() uint64 {
	s.state.Use()
	return Uint64()
}

type Rand struct{ source *random.Generator }

func New(src Source) *Rand {
	switch src := src.(type) {
	case *source:
		return &Rand{&src.state}
	case *Rand:
		return &Rand{src.source}
	}
	random.RefuseSource()
	return nil
}

func (r *Rand) Seed(int64) { r.source.Use() }

func (r *Rand) Read(p []byte) (n int, err error) {
	r.source.Use()
	return Read(p)
}

// using returns a number that r has drawn.
func using[T any](r *Rand, drawn T) T {
	r.source.Use()
	return drawn
}

func (r *Rand) Intn(n int) int       { return using(r, Intn(n)) }
func (r *Rand) Int31n(n int32) int32 { return using(r, Int31n(n)) }
func (r *Rand) Int63n(n int64) int64 { return using(r, Int63n(n)) }
func (r *Rand) Int31() int32         { return using(r, Int31()) }
func (r *Rand) Int63() int64         { return using(r, Int63()) }
func (r *Rand) Int() int             { return using(r, Int()) }
func (r *Rand) Uint32() uint32       { return using(r, Uint32()) }
func (r *Rand) Uint64() uint64       { return using(r, Uint64()) }
func (r *Rand) Float32() float32     { return using(r, Float32()) }
func (r *Rand) Float64() float64     { return using(r, Float64()) }
func (r *Rand) ExpFloat64() float64  { return using(r, ExpFloat64()) }
func (r *Rand) NormFloat64() float64 { return using(r, NormFloat64()) }
func (r *Rand) Perm(n int) []int     { return using(r, Perm(n)) }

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
