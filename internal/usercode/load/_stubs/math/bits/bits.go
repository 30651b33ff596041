// Package bits computes without tables, which would be memory for the checker to keep.
package bits

const UintSize = 64

// Each of these has the lower half of every group of 2, 4, 8 or more bits set.
const (
	halfOf2  = 0x5555555555555555
	halfOf4  = 0x3333333333333333
	halfOf8  = 0x0f0f0f0f0f0f0f0f
	halfOf16 = 0x00ff00ff00ff00ff
	halfOf32 = 0x0000ffff0000ffff
	halfOf64 = 0x00000000ffffffff
)

func OnesCount64(x uint64) int {
	x = x&halfOf2 + x>>1&halfOf2
	x = x&halfOf4 + x>>2&halfOf4
	x = x&halfOf8 + x>>4&halfOf8
	return int(x % 0xff) // the sum of the bytes
}

func Len64(x uint64) (n int) {
	x |= x >> 1
	x |= x >> 2
	x |= x >> 4
	x |= x >> 8
	x |= x >> 16
	return OnesCount64(x | x>>32)
}

func TrailingZeros64(x uint64) int { return OnesCount64(x&-x - 1) }

// swap exchanges the halves of every group.
func swap(x, lowerHalves uint64, half uint) uint64 { return x&lowerHalves<<half | x>>half&lowerHalves }

func ReverseBytes64(x uint64) uint64 {
	return swap(swap(swap(x, halfOf16, 8), halfOf32, 16), halfOf64, 32)
}
func Reverse64(x uint64) uint64 {
	return ReverseBytes64(swap(swap(swap(x, halfOf2, 1), halfOf4, 2), halfOf8, 4))
}

func rotate[T uint | uint8 | uint16 | uint32 | uint64](x T, k int, width uint) T {
	by := uint(k) % width
	return x<<by | x>>(width-by)
}

func OnesCount(x uint) int     { return OnesCount64(uint64(x)) }
func OnesCount8(x uint8) int   { return OnesCount64(uint64(x)) }
func OnesCount16(x uint16) int { return OnesCount64(uint64(x)) }
func OnesCount32(x uint32) int { return OnesCount64(uint64(x)) }

func Len(x uint) int     { return Len64(uint64(x)) }
func Len8(x uint8) int   { return Len64(uint64(x)) }
func Len16(x uint16) int { return Len64(uint64(x)) }
func Len32(x uint32) int { return Len64(uint64(x)) }

func LeadingZeros(x uint) int     { return UintSize - Len(x) }
func LeadingZeros8(x uint8) int   { return 8 - Len8(x) }
func LeadingZeros16(x uint16) int { return 16 - Len16(x) }
func LeadingZeros32(x uint32) int { return 32 - Len32(x) }
func LeadingZeros64(x uint64) int { return 64 - Len64(x) }

func TrailingZeros(x uint) int     { return OnesCount(x&-x - 1) }
func TrailingZeros8(x uint8) int   { return OnesCount8(x&-x - 1) }
func TrailingZeros16(x uint16) int { return OnesCount16(x&-x - 1) }
func TrailingZeros32(x uint32) int { return OnesCount32(x&-x - 1) }

func Reverse(x uint) uint       { return uint(Reverse64(uint64(x)) >> (64 - UintSize)) }
func Reverse8(x uint8) uint8    { return uint8(Reverse64(uint64(x)) >> (64 - 8)) }
func Reverse16(x uint16) uint16 { return uint16(Reverse64(uint64(x)) >> (64 - 16)) }
func Reverse32(x uint32) uint32 { return uint32(Reverse64(uint64(x)) >> (64 - 32)) }

func ReverseBytes(x uint) uint       { return uint(ReverseBytes64(uint64(x)) >> (64 - UintSize)) }
func ReverseBytes16(x uint16) uint16 { return uint16(ReverseBytes64(uint64(x)) >> (64 - 16)) }
func ReverseBytes32(x uint32) uint32 { return uint32(ReverseBytes64(uint64(x)) >> (64 - 32)) }

func RotateLeft(x uint, k int) uint       { return rotate(x, k, UintSize) }
func RotateLeft8(x uint8, k int) uint8    { return rotate(x, k, 8) }
func RotateLeft16(x uint16, k int) uint16 { return rotate(x, k, 16) }
func RotateLeft32(x uint32, k int) uint32 { return rotate(x, k, 32) }
func RotateLeft64(x uint64, k int) uint64 { return rotate(x, k, 64) }
