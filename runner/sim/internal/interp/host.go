package interp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
)

// texts holds every string that a program has made. A string is its index here, so equal strings are equal words.
type texts struct {
	All   []string
	index map[string]uint64
	bytes int
}

func newTexts() texts { return texts{All: []string{""}, index: map[string]uint64{"": 0}} }

func (t *texts) Intern(text string) uint64 {
	const overhead = 64
	index, known := t.index[text]
	if !known {
		index = uint64(len(t.All))
		t.All, t.index[text] = append(t.All, text), index
		t.bytes += len(text) + overhead
	}
	return index
}

func (t *texts) isFull() bool { return t.bytes > 2*mostBytes }

// has reports whether a word is a string. After a cast through unsafe.Pointer it may be something else.
func (t *texts) has(word uint64) bool { return word < uint64(len(t.All)) }

// Operands are the words that a HostFunction is given.
type Operands [4]uint64

// HostFunction is a pure function that the interpreter leaves to the Go that it was built with.
type HostFunction struct {
	strings int // how many of its first operands are strings
	call    func(*texts, Operands) uint64
}

func ofWords(f func(Operands) uint64) *HostFunction {
	return &HostFunction{0, func(_ *texts, x Operands) uint64 { return f(x) }}
}

// ofText has a string as its first operand.
func ofText(f func(s string, x Operands) uint64) *HostFunction {
	return &HostFunction{1, func(t *texts, x Operands) uint64 { return f(t.All[x[0]], x) }}
}

func toText(strings int, f func(all []string, x Operands) string) *HostFunction {
	return &HostFunction{strings, func(t *texts, x Operands) uint64 { return t.Intern(f(t.All, x)) }}
}

func toFloat(f func(Operands) float64) *HostFunction {
	return ofWords(func(x Operands) uint64 { return math.Float64bits(f(x)) })
}

func ofFloat(f func(float64) float64) *HostFunction {
	return toFloat(func(x Operands) float64 { return f(x.float(0)) })
}

func ofFloats(f func(x, y float64) float64) *HostFunction {
	return toFloat(func(x Operands) float64 { return f(x.float(0), x.float(1)) })
}

func (x Operands) float(i int) float64 { return math.Float64frombits(x[i]) }

// ofComplex returns the functions for the real and the imaginary part.
func ofComplex(f func(x, y complex128) complex128) [2]*HostFunction {
	of := func(x Operands) complex128 {
		return f(complex(x.float(0), x.float(1)), complex(x.float(2), x.float(3)))
	}
	return [...]*HostFunction{
		ofWords(func(x Operands) uint64 { return math.Float64bits(real(of(x))) }),
		ofWords(func(x Operands) uint64 { return math.Float64bits(imag(of(x))) }),
	}
}

// These carry out operators and conversions of the language.
var (
	TextLength  = ofText(func(s string, _ Operands) uint64 { return uint64(len(s)) })
	TextByte    = ofText(func(s string, x Operands) uint64 { return uint64(s[x[1]]) })
	TextSlice   = toText(1, func(all []string, x Operands) string { return all[x[0]][x[1]:x[2]] })
	TextJoin    = toText(2, func(all []string, x Operands) string { return all[x[0]] + all[x[1]] })
	TextCompare = &HostFunction{2, func(t *texts, x Operands) uint64 {
		return uint64(cmp.Compare(t.All[x[0]], t.All[x[1]]))
	}}
	TextOfRune = toText(0, func(_ []string, x Operands) string {
		return string(rune(min(x[0], utf8.MaxRune+1)))
	})

	FloatMin       = ofFloats(func(x, y float64) float64 { return min(x, y) })
	FloatMax       = ofFloats(func(x, y float64) float64 { return max(x, y) })
	ComplexProduct = ofComplex(func(x, y complex128) complex128 { return x * y })
	ComplexRatio   = ofComplex(func(x, y complex128) complex128 { return x / y })

	GrownCapacity = ofWords(func(x Operands) uint64 { return grow(x[0], x[1], x[2]) })
	sameBits      = ofWords(func(x Operands) uint64 { return x[0] })
)

// grow returns the capacity that append gives a slice, as Go does. Whether two slices share their elements
// depends on it.
func grow(capacity, needed, elementSize uint64) uint64 {
	const doublesUpTo, largestClass, page = 256, 32 << 10, 8 << 10
	switch {
	case elementSize == 0 || needed > mostBytes:
		return needed
	case needed > 2*capacity:
		capacity = needed
	case capacity < doublesUpTo:
		capacity *= 2
	}
	for capacity < needed {
		capacity += (capacity + 3*doublesUpTo) / 4
	}
	bytes := capacity * elementSize
	if bytes > largestClass {
		return (bytes + page - 1) / page * page / elementSize
	}
	return uint64(cap(allocated(bytes))) / elementSize
}

// allocated returns a slice on the heap, whose capacity is one of the allocator's sizes.
//
//go:noinline
func allocated(bytes uint64) []byte { return slices.Grow([]byte(nil), int(bytes)) }

// HostFunctions has the stubs' functions that have no body, by their full names.
var HostFunctions = map[string]*HostFunction{
	"math.Abs":         ofFloat(math.Abs),
	"math.Ceil":        ofFloat(math.Ceil),
	"math.Floor":       ofFloat(math.Floor),
	"math.Round":       ofFloat(math.Round),
	"math.RoundToEven": ofFloat(math.RoundToEven),
	"math.Trunc":       ofFloat(math.Trunc),
	"math.Sqrt":        ofFloat(math.Sqrt),
	"math.Cbrt":        ofFloat(math.Cbrt),
	"math.Exp":         ofFloat(math.Exp),
	"math.Exp2":        ofFloat(math.Exp2),
	"math.Expm1":       ofFloat(math.Expm1),
	"math.Log":         ofFloat(math.Log),
	"math.Log10":       ofFloat(math.Log10),
	"math.Log1p":       ofFloat(math.Log1p),
	"math.Log2":        ofFloat(math.Log2),
	"math.Logb":        ofFloat(math.Logb),
	"math.Sin":         ofFloat(math.Sin),
	"math.Cos":         ofFloat(math.Cos),
	"math.Tan":         ofFloat(math.Tan),
	"math.Asin":        ofFloat(math.Asin),
	"math.Acos":        ofFloat(math.Acos),
	"math.Atan":        ofFloat(math.Atan),
	"math.Sinh":        ofFloat(math.Sinh),
	"math.Cosh":        ofFloat(math.Cosh),
	"math.Tanh":        ofFloat(math.Tanh),
	"math.Asinh":       ofFloat(math.Asinh),
	"math.Acosh":       ofFloat(math.Acosh),
	"math.Atanh":       ofFloat(math.Atanh),
	"math.Erf":         ofFloat(math.Erf),
	"math.Erfc":        ofFloat(math.Erfc),
	"math.Erfinv":      ofFloat(math.Erfinv),
	"math.Erfcinv":     ofFloat(math.Erfcinv),
	"math.Gamma":       ofFloat(math.Gamma),

	"math.Pow":       ofFloats(math.Pow),
	"math.Mod":       ofFloats(math.Mod),
	"math.Remainder": ofFloats(math.Remainder),
	"math.Hypot":     ofFloats(math.Hypot),
	"math.Atan2":     ofFloats(math.Atan2),
	"math.Copysign":  ofFloats(math.Copysign),
	"math.Dim":       ofFloats(math.Dim),
	"math.Max":       ofFloats(math.Max),
	"math.Min":       ofFloats(math.Min),
	"math.Nextafter": ofFloats(math.Nextafter),

	"math.Float64bits":     sameBits,
	"math.Float64frombits": sameBits,
	"math.Float32bits":     sameBits,
	"math.Float32frombits": sameBits,

	"math.FMA":   toFloat(func(x Operands) float64 { return math.FMA(x.float(0), x.float(1), x.float(2)) }),
	"math.Ldexp": toFloat(func(x Operands) float64 { return math.Ldexp(x.float(0), int(x[1])) }),
	"math.Pow10": toFloat(func(x Operands) float64 { return math.Pow10(int(x[0])) }),
	"math.Ilogb": ofWords(func(x Operands) uint64 { return uint64(math.Ilogb(x.float(0))) }),

	"locklab/machine.byteString": toText(0, func(_ []string, x Operands) string {
		return string([]byte{byte(x[0])})
	}),
	"locklab/machine.decodeRune": ofText(func(s string, _ Operands) uint64 {
		first, _ := utf8.DecodeRuneInString(s)
		return uint64(first)
	}),
	"locklab/machine.runeLength": ofText(func(s string, _ Operands) uint64 {
		_, length := utf8.DecodeRuneInString(s)
		return uint64(length)
	}),
	"locklab/machine.FormatInt": toText(1, func(all []string, x Operands) string {
		return fmt.Sprintf(all[x[0]], int64(x[1]))
	}),
	"locklab/machine.FormatUint": toText(1, func(all []string, x Operands) string {
		return fmt.Sprintf(all[x[0]], x[1])
	}),
	"locklab/machine.FormatString": toText(2, func(all []string, x Operands) string {
		return fmt.Sprintf(all[x[0]], all[x[1]])
	}),
	"locklab/machine.FormatFloat": toText(1, func(all []string, x Operands) string {
		if x[2] == 32 {
			return fmt.Sprintf(all[x[0]], float32(x.float(1)))
		}
		return fmt.Sprintf(all[x[0]], x.float(1))
	}),
}
