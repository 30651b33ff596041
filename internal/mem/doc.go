// Package mem is what locks are built from: shared words, waiting, the clock,
// random draws, nodes and padding.
//
// A lock reaches nothing shared except through this package. That lets the
// simulator run the same source by swapping this one import, and costs real
// cores nothing. It asks three things of a lock:
//
//   - Whatever holds a shared word comes from New, NewArray or a node
//     allocator, so that it has cache lines of its own and a name in the
//     simulator.
//   - Every round of a waiting loop calls Thread.Pause.
//   - Nodes and the doorway are marked as they are used.
//
// The files thread.go, deadline.go, nodes.go, table.go and derived.go are
// written in terms of the others, and the simulator runs them unchanged.
package mem
