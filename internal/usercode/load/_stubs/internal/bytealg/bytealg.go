// Package bytealg searches in the plainest way, for packages strings and bytes. Go's is written in assembly.
package bytealg

const (
	// With these limits, the callers leave every search to Index and IndexString.
	MaxLen, MaxBruteForce = 1<<31 - 1, 1<<31 - 1

	// PrimeRK is the base of the rolling hash in strings.LastIndex.
	PrimeRK = 16777619
)

type text interface{ string | []byte }

func Cutover(int) int         { return MaxLen }
func MakeNoZero(n int) []byte { return make([]byte, n) }

func Equal(a, b []byte) bool  { return string(a) == string(b) }
func Compare(a, b []byte) int { return CompareString(string(a), string(b)) }

func CompareString(a, b string) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return 0
}

func Count(b []byte, c byte) int               { return count(b, c) }
func CountString(s string, c byte) int         { return count(s, c) }
func IndexByte(b []byte, c byte) int           { return first(b, c) }
func IndexByteString(s string, c byte) int     { return first(s, c) }
func LastIndexByte(b []byte, c byte) int       { return last(b, c) }
func LastIndexByteString(s string, c byte) int { return last(s, c) }
func Index(a, b []byte) int                    { return IndexRabinKarp(a, b) }
func IndexString(a, b string) int              { return IndexRabinKarp(a, b) }

func count[T text](s T, c byte) (n int) {
	for i := range len(s) {
		if s[i] == c {
			n++
		}
	}
	return n
}

func first[T text](s T, c byte) int {
	for i := range len(s) {
		if s[i] == c {
			return i
		}
	}
	return -1
}

func last[T text](s T, c byte) int {
	i := len(s) - 1
	for i >= 0 && s[i] != c {
		i--
	}
	return i
}

func matchesAt[T text](s, sep T, at int) bool {
	for i := range len(sep) {
		if s[at+i] != sep[i] {
			return false
		}
	}
	return true
}

func IndexRabinKarp[T text](s, sep T) int {
	for at := range len(s) - len(sep) + 1 {
		if matchesAt(s, sep, at) {
			return at
		}
	}
	return -1
}

func LastIndexRabinKarp[T text](s, sep T) int {
	for at := len(s) - len(sep); at >= 0; at-- {
		if matchesAt(s, sep, at) {
			return at
		}
	}
	return -1
}

// HashStrRev returns the sum of each byte times PrimeRK to the power of its index, and the next such power.
func HashStrRev[T text](sep T) (hash, power uint32) {
	power = 1
	for i := range len(sep) {
		hash += uint32(sep[i]) * power
		power *= PrimeRK
	}
	return hash, power
}
