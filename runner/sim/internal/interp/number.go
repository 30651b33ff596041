package interp

import (
	"cmp"
	"go/token"
	"go/types"
	"math"

	"github.com/locklab/locklab/internal/usercode/load"
)

// number is a type of number. A register holds a signed one extended to 64 bits.
type number struct {
	spare         uint8 // bits of the 64 that it does not have
	signed, float bool
}

var (
	signed64      = number{signed: true}
	float32Number = number{spare: 32, float: true}
	float64Number = number{float: true}
)

func hasInfo(t types.Type, info types.BasicInfo) bool {
	basic, is := t.Underlying().(*types.Basic)
	return is && basic.Info()&info != 0
}

func isString(t types.Type) bool  { return hasInfo(t, types.IsString) }
func isComplex(t types.Type) bool { return hasInfo(t, types.IsComplex) }

func isAddress(t types.Type) bool {
	_, isPointer := t.Underlying().(*types.Pointer)
	return isPointer || t.Underlying() == types.Typ[types.UnsafePointer]
}

// halfOf returns the type of each part of a complex number.
func halfOf(t types.Type) number {
	if t.Underlying() == types.Typ[types.Complex64] {
		return float32Number
	}
	return float64Number
}

func numberOf(t types.Type) number {
	basic, is := t.Underlying().(*types.Basic)
	if !is || basic.Info()&(types.IsInteger|types.IsFloat|types.IsBoolean) == 0 {
		return number{}
	}
	return number{
		spare:  64 - 8*uint8(load.Sizes.Sizeof(types.Default(basic))),
		signed: basic.Info()&types.IsInteger != 0 && basic.Info()&types.IsUnsigned == 0,
		float:  basic.Info()&types.IsFloat != 0,
	}
}

func (n number) fit(x uint64) uint64 {
	if n.signed {
		return uint64(int64(x<<n.spare) >> n.spare)
	}
	return x << n.spare >> n.spare
}

func (n number) toFloat(x uint64) float64 {
	switch {
	case n.float && n.spare > 0:
		return float64(math.Float32frombits(uint32(x)))
	case n.float:
		return math.Float64frombits(x)
	case n.signed:
		return float64(int64(x))
	}
	return float64(x)
}

func (n number) fromFloat(x float64) uint64 {
	switch {
	case n.float && n.spare > 0:
		return uint64(math.Float32bits(float32(x)))
	case n.float:
		return math.Float64bits(x)
	case n.signed:
		return n.fit(uint64(int64(x)))
	}
	return n.fit(uint64(x))
}

func (n number) convert(x uint64, from number) uint64 {
	switch {
	case n == float32Number && from.signed: // by way of a float64 it would be rounded twice
		return uint64(math.Float32bits(float32(int64(x))))
	case n == float32Number && !from.float:
		return uint64(math.Float32bits(float32(x)))
	case n.float || from.float:
		return n.fromFloat(from.toFloat(x))
	}
	return n.fit(x)
}

func isComparison(operator token.Token) bool {
	return operator.Precedence() == token.EQL.Precedence()
}

// binary carries out a Go operator. A divisor is not 0.
func (n number) binary(operator token.Token, a, b uint64) uint64 {
	switch compares := isComparison(operator); {
	case compares && n.float:
		return compare(operator, n.toFloat(a), n.toFloat(b))
	case compares && n.signed:
		return compare(operator, int64(a), int64(b))
	case compares:
		return compare(operator, a, b)
	case n.float:
		return n.fromFloat(arithmetic(operator, n.toFloat(a), n.toFloat(b)))
	case n.signed:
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
		return bit(a == b)
	case token.NEQ:
		return bit(a != b)
	case token.LSS:
		return bit(a < b)
	case token.LEQ:
		return bit(a <= b)
	case token.GTR:
		return bit(a > b)
	}
	return bit(a >= b)
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
