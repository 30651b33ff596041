package main

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand"
	randv2 "math/rand/v2"
	"slices"
)

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	floats := []float64{0, math.Copysign(0, -1), 0.5, -2.5, 1e300, 5e-324, math.Inf(1), math.Inf(-1), math.NaN()}
	for _, x := range floats {
		fmt.Println(math.Modf(x))
		fmt.Println(math.Frexp(x))
		fmt.Println(math.Abs(x), math.Floor(x), math.Round(x), math.Sqrt(x), math.Log2(x), math.Exp(x), math.Sin(x))
		fmt.Println(math.IsInf(x, 0), math.IsInf(x, 1), math.IsInf(x, -1), math.IsNaN(x), math.Signbit(x))
		fmt.Println(math.Float64bits(x), math.Float32frombits(math.Float32bits(float32(x))), math.FMA(x, x, 1))
		for _, y := range floats {
			fmt.Println(math.Max(x, y), math.Min(x, y), math.Pow(x, y), math.Mod(x, y), math.Atan2(x, y))
		}
	}
	fmt.Println(math.Inf(0), math.Pow10(3))

	words := []uint64{0, 1, 6, 0x80, 0xffff0000, 0x123456789abcdef0, 1 << 63, math.MaxUint64}
	for _, x := range words {
		fmt.Println(bits.OnesCount64(x), bits.Len64(x), bits.Len16(uint16(x)), bits.LeadingZeros32(uint32(x)))
		fmt.Println(bits.TrailingZeros(uint(x)), bits.TrailingZeros8(uint8(x)))
		fmt.Println(bits.Reverse64(x), bits.Reverse8(uint8(x)))
		fmt.Println(bits.ReverseBytes32(uint32(x)), bits.RotateLeft64(x, -5), bits.RotateLeft8(uint8(x), 8))
		for _, y := range words {
			fmt.Println(bits.Add64(x, y, 1))
			fmt.Println(bits.Sub64(x, y, x&1))
			fmt.Println(bits.Mul64(x, y))
			fmt.Println(bits.Add32(uint32(x), uint32(y), 1))
			fmt.Println(bits.Sub32(uint32(x), uint32(y), 1))
			try(func() { fmt.Println(bits.Div64(x, 12345, y)) })
			try(func() { fmt.Println(bits.Div32(uint32(x), 12345, uint32(y))) })
			try(func() { fmt.Println(bits.Rem64(x, 12345, y)) })
		}
	}

	fmt.Println(slices.Sorted(slices.Values(rand.New(rand.NewSource(1)).Perm(5))), rand.Intn(1), randv2.N(uint8(1)))
	fmt.Println(rand.Int63() >= 0, randv2.New(randv2.NewPCG(1, 2)).Float64() < 1, rand.ExpFloat64() > 0)
	try(func() { rand.Int63n(0) })
	try(func() { randv2.IntN(-1) })
}
