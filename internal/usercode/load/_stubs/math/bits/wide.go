package bits

// word is a type of 64 bits.
type word interface{ uint | uint64 }

func Add(x, y, carry uint) (sum, carryOut uint)          { return add(x, y, carry) }
func Add64(x, y, carry uint64) (sum, carryOut uint64)    { return add(x, y, carry) }
func Sub(x, y, borrow uint) (diff, borrowOut uint)       { return subtract(x, y, borrow) }
func Sub64(x, y, borrow uint64) (diff, borrowOut uint64) { return subtract(x, y, borrow) }
func Mul(x, y uint) (hi, lo uint)                        { return multiply(x, y) }
func Mul64(x, y uint64) (hi, lo uint64)                  { return multiply(x, y) }
func Div(hi, lo, y uint) (quo, rem uint)                 { return divide(hi, lo, y) }
func Div64(hi, lo, y uint64) (quo, rem uint64)           { return divide(hi, lo, y) }

func Rem(hi, lo, y uint) uint       { return uint(Rem64(uint64(hi), uint64(lo), uint64(y))) }
func Rem32(hi, lo, y uint32) uint32 { return uint32(join(hi, lo) % uint64(y)) }

func Rem64(hi, lo, y uint64) uint64 {
	_, rem := divide(hi%y, lo, y)
	return rem
}

func join(hi, lo uint32) uint64      { return uint64(hi)<<32 | uint64(lo) }
func split(x uint64) (hi, lo uint32) { return uint32(x >> 32), uint32(x) }

func Mul32(x, y uint32) (hi, lo uint32) { return split(uint64(x) * uint64(y)) }

func Add32(x, y, carry uint32) (sum, carryOut uint32) {
	carryOut, sum = split(uint64(x) + uint64(y) + uint64(carry))
	return sum, carryOut
}

func Sub32(x, y, borrow uint32) (diff, borrowOut uint32) {
	borrowOut, diff = split(uint64(x) - uint64(y) - uint64(borrow))
	return diff, borrowOut & 1
}

func Div32(hi, lo, y uint32) (quo, rem uint32) {
	checkQuotient(uint64(hi), uint64(y))
	return uint32(join(hi, lo) / uint64(y)), uint32(join(hi, lo) % uint64(y))
}

func add[T word](x, y, carry T) (sum, carryOut T) {
	low := x&halfOf64 + y&halfOf64 + carry
	return x + y + carry, (x>>32 + y>>32 + low>>32) >> 32
}

func subtract[T word](x, y, borrow T) (diff, borrowOut T) {
	diff, carry := add(x, ^y, 1-borrow)
	return diff, 1 - carry
}

func multiply[T word](x, y T) (hi, lo T) {
	xHigh, xLow, yHigh, yLow := x>>32, x&halfOf64, y>>32, y&halfOf64
	first, second := xHigh*yLow, xLow*yHigh
	middle := first&halfOf64 + second&halfOf64 + xLow*yLow>>32
	return xHigh*yHigh + first>>32 + second>>32 + middle>>32, x * y
}

// divide is long division, a bit at a time.
func divide[T word](hi, lo, y T) (quo, rem T) {
	checkQuotient(hi, y)
	rem = hi
	for bit := 63; bit >= 0; bit-- {
		overflows := rem>>63 != 0
		rem = rem<<1 | lo>>bit&1
		if overflows || rem >= y {
			rem -= y
			quo |= 1 << bit
		}
	}
	return quo, rem
}

// checkQuotient panics if y is 0, or if the quotient would not fit.
func checkQuotient[T word](hi, y T) {
	if hi/y != 0 {
		panic(overflow{})
	}
}

type overflow struct{}

func (overflow) RuntimeError() {}
func (overflow) Error() string { return "runtime error: integer overflow" }
