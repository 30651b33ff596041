// Package locks holds the classic and modern mutual-exclusion algorithms, one
// to a file, each as its authors designed it.
//
// Make a lock with its constructor, and give each goroutine a handle of its own
// from the lock's NewHandle. A handle is a [sync.Locker]. It keeps what a C
// program would keep in thread-local storage: queue nodes, a slot, a cluster.
//
// A waiting goroutine spins briefly and then lets others run, so there may be
// more goroutines than CPUs. Even so, [sync.Mutex] is the better choice for most
// programs: it sleeps when the wait is long, and needs no handles.
//
// [Catalog] describes every lock, and can build one by name.
package locks
