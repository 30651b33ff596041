// Package locks holds the classic and modern mutual-exclusion algorithms, one
// to a file. [Entry.Differs] tells where one departs from its authors' design.
//
// Make a lock with its constructor, and give each goroutine a handle of its own
// from the lock's NewHandle. A handle is a [sync.Locker]. It keeps what a C
// program would keep in thread-local storage: queue nodes, a slot, a cluster.
//
// A waiting goroutine spins briefly and then lets others run, so there may be
// more goroutines than CPUs. Even so, [sync.Mutex] is the better choice for most
// programs: it sleeps when the wait is long, and needs no handles.
//
// # Choosing a lock
//
// Each type's comment gives its guarantee, its limit and its origin.
//
//   - Short holds, and fairness does not matter: [TTAS], or [Backoff] in a crowd.
//   - First come, first served: [Ticket] for a few CPUs, [MCS] or [CLH] for many.
//   - The same with long holds, where waiters should sleep: [MCSPark].
//   - An attempt that can give up: [Backoff], or [CLHNB] to keep the order.
//   - Threads that the kernel may preempt while they wait: [MCSTP].
//   - Threads pinned on several sockets: [CNA] or [Cohort].
//   - Readers that share, with neither side starved: [RWPhaseFair].
//   - Many readers on many cores, and rare writes: [Bravo], or for plain values [Seqlock].
//   - A holder that locks again: [Reentrant] or [Thin].
//
// [Cond] and [CounterBarrier] work over any of them. Always use the constructor:
// it puts the lock on cache lines of its own, and many zero values do not work.
// A call out of turn, such as Unlock without Lock, panics.
//
// [Catalog] describes every lock, and can build one by name. That is the only
// way to the locks that are broken on purpose, and it takes [Setup.AllowBroken].
package locks
