package mem

import "unsafe"

type padded[T, Tail any] struct {
	value T
	_     Tail
}

// New returns a zero T on cache lines of its own.
func New[T any]() *T {
	// The allocator aligns an object whose size rounds up to a multiple of
	// Line, as long as it is small enough to carry no header.
	const largestAligned = 512
	var zero T
	size := unsafe.Sizeof(zero)
	if size == 0 || size > largestAligned {
		return &new(struct {
			_     Pad
			value T
			_     Pad
		}).value
	}
	switch -size % Line / 16 {
	case 0:
		return new(T)
	case 1:
		return &new(padded[T, [16]byte]).value
	case 2:
		return &new(padded[T, [32]byte]).value
	case 3:
		return &new(padded[T, [48]byte]).value
	case 4:
		return &new(padded[T, [64]byte]).value
	case 5:
		return &new(padded[T, [80]byte]).value
	case 6:
		return &new(padded[T, [96]byte]).value
	default:
		return &new(padded[T, [112]byte]).value
	}
}

// NewArray returns n adjacent zero Ts that share no cache line with anything
// else. The first starts a line, if the size of T allows that.
func NewArray[T any](n int) []T {
	var zero T
	margin := int((Line-1)/unsafe.Sizeof(zero)) + 1
	all := make([]T, n+2*margin)
	first := margin
	for i := range margin {
		if uintptr(unsafe.Pointer(&all[i]))%Line == 0 {
			first = i
			break
		}
	}
	return all[first : first+n : first+n]
}
