// Package random has what both versions of math/rand share. Every number is a draw of the machine, whatever the
// seed, so a verdict covers every seed.
package random

import (
	"math"

	"locklab/machine"
)

// widest is the greatest range that the machine draws from.
const widest = 1 << 62

// Generator has a word that each use writes, so that two goroutines race if they share one without a lock.
type Generator struct{ generator bool }

func (g *Generator) Use() { g.generator = false }

// Uint64 repeats the top bit of a draw, so that both ends of the range come up.
func Uint64() uint64 {
	drawn := uint64(machine.Draw(widest))
	return drawn | drawn>>61*3<<62
}

func Int63() int64     { return int64(Uint64() &^ (1 << 63)) }
func Int31() int32     { return int32(machine.Draw(1 << 31)) }
func Uint32() uint32   { return uint32(machine.Draw(1 << 32)) }
func Float64() float64 { return float64(machine.Draw(1<<53)) / (1 << 53) }
func Float32() float32 { return float32(machine.Draw(1<<24)) / (1 << 24) }

func ExpFloat64() float64  { return -math.Log(inside()) }
func NormFloat64() float64 { return math.Sqrt2 * math.Erfinv(2*inside()-1) }

// inside returns a number between 0 and 1 that is neither.
func inside() float64 { return (float64(machine.Draw(1<<32)) + 0.5) / (1 << 32) }

type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Below returns a number from 0 to n-1, for the function of that name.
func Below[T Integer](n T, name string) T {
	// The checker has Draw panic instead, so that it can leave out a limit that only passes time.
	if !machine.Checking() && n <= 0 {
		panic("invalid argument to " + name)
	}
	if n > 0 && uint64(n) > widest {
		return T(min(Uint64(), uint64(n)-1))
	}
	return T(machine.Draw(int64(n)))
}

func Shuffle(n int, swap func(i, j int)) {
	if n < 0 {
		panic("invalid argument to Shuffle")
	}
	for left := n; left > 1; left-- {
		swap(left-1, int(machine.Draw(int64(left))))
	}
}

func Perm(n int) []int {
	order := make([]int, n)
	for i := 1; i < n; i++ {
		place := machine.Draw(int64(i + 1))
		order[i] = order[place]
		order[place] = i
	}
	return order
}

func Read(p []byte) (n int, err error) {
	for i := range p {
		p[i] = byte(machine.Draw(1 << 8))
	}
	return len(p), nil
}

func RefuseSource() {
	machine.Refuse("a source of random numbers that package rand did not make", "use the functions of package rand")
}

func RefuseZipf() {
	machine.Refuse("rand.Zipf", "draw from a range, with the functions of package rand")
}
