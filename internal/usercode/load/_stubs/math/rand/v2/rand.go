// Package rand stands for both versions. Every generator draws from the machine.
package rand

import "locklab/machine"

func N[T ~int | ~int32 | ~int64 | ~uint | ~uint32 | ~uint64](n T) T {
	return T(machine.Draw(int64(n)))
}

func Intn(n int) int          { return N(n) }
func IntN(n int) int          { return N(n) }
func Int31n(n int32) int32    { return N(n) }
func Int32N(n int32) int32    { return N(n) }
func Int63n(n int64) int64    { return N(n) }
func Int64N(n int64) int64    { return N(n) }
func UintN(n uint) uint       { return N(n) }
func Uint32N(n uint32) uint32 { return N(n) }
func Uint64N(n uint64) uint64 { return N(n) }
func Int() int                { return int(Int63()) }
func Int63() int64            { return machine.Draw(1 << 62) }
func Uint32() uint32          { return uint32(machine.Draw(1 << 32)) }
func Uint64() uint64          { return uint64(Int63()) }
func Float64() float64        { return float64(Uint32()) / (1 << 32) }
func Seed(int64)              {}

type Source interface{}

// source has a word that each use writes, since threads must not share one without a lock.
type source struct{ generator bool }

type Rand struct{ source *source }

func NewSource(int64) Source    { return new(source) }
func NewPCG(_, _ uint64) Source { return new(source) }

func New(s Source) *Rand {
	known, _ := s.(*source)
	return &Rand{known}
}

func (r *Rand) use() {
	if s := r.source; s != nil {
		s.generator = false
	}
}

func (r *Rand) Intn(n int) int       { r.use(); return N(n) }
func (r *Rand) IntN(n int) int       { r.use(); return N(n) }
func (r *Rand) Int63n(n int64) int64 { r.use(); return N(n) }
func (r *Rand) Int64N(n int64) int64 { r.use(); return N(n) }
func (r *Rand) Int() int             { r.use(); return Int() }
func (r *Rand) Uint32() uint32       { r.use(); return Uint32() }
func (r *Rand) Float64() float64     { r.use(); return Float64() }
