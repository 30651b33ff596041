// Package bits counts one bit at a time.
package bits

const UintSize = 64

func Len(x uint) int               { return Len64(uint64(x)) }
func Len32(x uint32) int           { return Len64(uint64(x)) }
func TrailingZeros64(x uint64) int { return OnesCount64(x&-x - 1) }
func TrailingZeros32(x uint32) int { return min(TrailingZeros64(uint64(x)), 32) }
func OnesCount32(x uint32) int     { return OnesCount64(uint64(x)) }

func Len64(x uint64) (n int) {
	for ; x != 0; x >>= 1 {
		n++
	}
	return n
}

func OnesCount64(x uint64) (n int) {
	for ; x != 0; x &= x - 1 {
		n++
	}
	return n
}
