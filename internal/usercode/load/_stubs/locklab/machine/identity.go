package machine

// A goroutine's Local has two halves. The lower is for procPin. The upper counts the goroutines that have asked
// for an ID under the same Self, up to this one.
const half = 32

func pinning() int     { return Local() & (1<<half - 1) }
func setPinning(n int) { SetLocal(Local() - pinning() + n) }

// generations has that count for each Self.
var generations []int

// ID returns the goroutine's number in a stack trace. The checker gives Self to another goroutine when one has
// ended, but a program may count on never seeing a number again.
func ID() int {
	const mostAtOnce = 10_000
	if !Checking() {
		return Self()
	}
	if Local()>>half == 0 {
		Turn()
		for len(generations) <= Self() {
			generations = append(generations, 0)
		}
		generations[Self()]++
		SetLocal(Local() + generations[Self()]<<half)
	}
	return Self() + mostAtOnce*(Local()>>half-1)
}
