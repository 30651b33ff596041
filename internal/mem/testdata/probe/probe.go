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
