package testing

import (
	"time"

	"locklab/machine"
)

// These are declared so that a file with benchmarks and fuzz tests compiles. Only a test can be checked.

func notATest[T any](name string) (none T) {
	machine.Refuse("testing."+name, "check a func() or a func(*testing.T)")
	return none
}

type B struct {
	common
	N int
}

func (b *B) ReportAllocs()                {}
func (b *B) ReportMetric(float64, string) {}
func (b *B) ResetTimer()                  {}
func (b *B) StartTimer()                  {}
func (b *B) StopTimer()                   {}
func (b *B) SetBytes(int64)               {}
func (b *B) SetParallelism(int)           {}

func (b *B) Elapsed() time.Duration      { return notATest[time.Duration]("B") }
func (b *B) Loop() bool                  { return notATest[bool]("B") }
func (b *B) Run(string, func(b *B)) bool { return notATest[bool]("B") }
func (b *B) RunParallel(func(*PB))       { notATest[bool]("B") }

type PB struct{}

func (pb *PB) Next() bool { return notATest[bool]("PB") }

type F struct{ common }

func (f *F) Add(...any) {}
func (f *F) Fuzz(any)   { notATest[bool]("F") }

type M struct{}

func (m *M) Run() (code int) { return notATest[int]("M") }

type BenchmarkResult struct {
	N                   int
	T                   time.Duration
	Bytes               int64
	MemAllocs, MemBytes uint64
	Extra               map[string]float64
}

func Benchmark(func(b *B)) BenchmarkResult { return notATest[BenchmarkResult]("Benchmark") }

func AllocsPerRun(int, func()) (avg float64) {
	machine.Refuse("testing.AllocsPerRun", "count allocations in a test of their own")
	return 0
}

func CoverMode() string { return "" }
