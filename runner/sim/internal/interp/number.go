package interp

import (
	"cmp"
	"go/token"
	"go/types"
	"math"

	"github.com/locklab/locklab/internal/usercode/load"
)

// Number is a type of number. A register holds a signed one extended to 64 bits.
type Number struct {
	Spare         uint8 // bits of the 64 that it does not have
	Signed, Float bool
}

// These are the types that the compiler itself computes with.
var (
	Signed64      = Number{Signed: true}
	Float32Number = Number{Spare: 32, Float: true}
	Float64Number = Number{Float: true}
)

func hasInfo(t types.Type, info types.BasicInfo) bool {
	basic, is := t.Underlying().(*types.Basic)
	return is && basic.Info()&info != 0
}

// IsString reports whether t is a type of string.
func IsString(t types.Type) bool { return hasInfo(t, types.IsString) }

// IsComplex reports whether t is a type of complex number.
func IsComplex(t types.Type) bool { return hasInfo(t, types.IsComplex) }

// IsAddress reports whether t is a pointer, safe or not.
func IsAddress(t types.Type) bool {
	_, isPointer := t.Underlying().(*types.Pointer)
	return isPointer || t.Underlying() == types.Typ[types.UnsafePointer]
}

// HalfOf returns the type of each part of a complex number.
func HalfOf(t types.Type) Number {
	if t.Underlying() == types.Typ[types.Complex64] {
		return Float32Number
	}
	return Float64Number
}

// NumberOf returns the zero Number, which is an unsigned word, for a type that is no number.
func NumberOf(t types.Type) Number {
	basic, is := t.Underlying().(*types.Basic)
	if !is || basic.Info()&(types.IsInteger|types.IsFloat|types.IsBoolean) == 0 {
		return Number{}
	}
	return Number{
		Spare:  64 - 8*uint8(load.Sizes.Sizeof(types.Default(basic))),
		Signed: basic.Info()&types.IsInteger != 0 && basic.Info()&types.IsUnsigned == 0,
		Float:  basic.Info()&types.IsFloat != 0,
	}
}

func (n Number) fit(x uint64) uint64 {
	if n.Signed {
		return uint64(int64(x<<n.Spare) >> n.Spare)
	}
	return x << n.Spare >> n.Spare
}

func (n Number) toFloat(x uint64) float64 {
	switch {
	case n.Float && n.Spare > 0:
		return float64(math.Float32frombits(uint32(x)))
	case n.Float:
		return math.Float64frombits(x)
	case n.Signed:
		return float64(int64(x))
	}
	return float64(x)
}

func (n Number) FromFloat(x float64) uint64 {
	switch {
	case n.Float && n.Spare > 0:
		return uint64(math.Float32bits(float32(x)))
	case n.Float:
		return math.Float64bits(x)
	case n.Signed:
		return n.fit(uint64(int64(x)))
	}
	return n.fit(uint64(x))
}

func (n Number) Convert(x uint64, from Number) uint64 {
	switch {
	case n == Float32Number && from.Signed: // by way of a float64 it would be rounded twice
		return uint64(math.Float32bits(float32(int64(x))))
	case n == Float32Number && !from.Float:
		return uint64(math.Float32bits(float32(x)))
	case n.Float || from.Float:
		return n.FromFloat(from.toFloat(x))
	}
	return n.fit(x)
}

// IsComparison reports whether an operator gives a boolean.
func IsComparison(operator token.Token) bool {
	return operator.Precedence() == token.EQL.Precedence()
}

// Binary carries out a Go operator. A divisor is not 0.
func (n Number) Binary(operator token.Token, a, b uint64) uint64 {
	switch compares := IsComparison(operator); {
	case compares && n.Float:
		return compare(operator, n.toFloat(a), n.toFloat(b))
	case compares && n.Signed:
		return compare(operator, int64(a), int64(b))
	case compares:
		return compare(operator, a, b)
	case n.Float:
		return n.FromFloat(arithmetic(operator, n.toFloat(a), n.toFloat(b)))
	case n.Signed:
		return n.fit(uint64(integer(operator, int64(a), int64(b))))
	}
	return n.fit(integer(operator, a, b))
}

func integer[T int64 | uint64](operator token.Token, a, b T) T {
	switch operator {
	case token.REM:
		return a % b
	case token.AND:
		return a & b
	case token.OR:
		return a | b
	case token.XOR:
		return a ^ b
	case token.AND_NOT:
		return a &^ b
	case token.SHL:
		return a << uint64(b)
	case token.SHR:
		return a >> uint64(b)
	}
	return arithmetic(operator, a, b)
}

func arithmetic[T int64 | uint64 | float64](operator token.Token, a, b T) T {
	switch operator {
	case token.ADD:
		return a + b
	case token.SUB:
		return a - b
	case token.MUL:
		return a * b
	}
	return a / b
}

func compare[T cmp.Ordered](operator token.Token, a, b T) uint64 {
	switch operator {
	case token.EQL:
		return Bit(a == b)
	case token.NEQ:
		return Bit(a != b)
	case token.LSS:
		return Bit(a < b)
	case token.LEQ:
		return Bit(a <= b)
	case token.GTR:
		return Bit(a > b)
	}
	return Bit(a >= b)
}

// Bit returns the word for a boolean.
func Bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
