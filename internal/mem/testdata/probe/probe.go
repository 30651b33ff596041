// Package probe is compiled by a test, which reads its machine code.
package probe

import "github.com/locklab/locklab/internal/mem"

// Publish writes data, releases it, and writes on.
func Publish(before, after *uint64, flag *mem.Uint32, turn *mem.Uint64) {
	*before = 101
	flag.StoreRelease(102)
	*after = 103
	turn.StoreRelease(104)
	if flag.Load() != 0 {
		flag.StoreRelease(105)
	}
}

// Overwrite stores twice in each place, as the writer of a sequence lock does.
func Overwrite(data *uint64, sequence *mem.Uint32, turn *mem.Uint64) {
	sequence.StoreRelease(106)
	*data = 107
	sequence.StoreRelease(108)
	*data = 109
	turn.StoreRelease(110)
	turn.StoreRelease(111)
}

// Neighbours stores in two words that one instruction could cover.
func Neighbours(flags *[2]mem.Uint32) {
	flags[1].StoreRelease(112)
	flags[0].StoreRelease(113)
}

// Relink clears a pointer for a moment.
func Relink(link *mem.Pointer[int], node *int) {
	link.StoreRelease(nil)
	link.StoreRelease(node)
}

// Wait raises a flag for a moment, as the measuring loop does.
func Wait(waiting *mem.Counter) {
	waiting.Set(114)
	waiting.Set(115)
}
