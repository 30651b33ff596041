package mem

import "sync/atomic"

// Memo is a flag that threads share only to keep the count of nodes. A simulated
// machine does not charge for it, but the explorer follows it like any word.
type Memo struct{ flag atomic.Bool }

// Load reads the flag.
func (m *Memo) Load() bool { return m.flag.Load() }

// Swap writes v and returns the old value.
func (m *Memo) Swap(v bool) bool { return m.flag.Swap(v) }
