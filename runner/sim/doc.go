// Package sim runs the locks and workloads on a simulated machine.
//
// A timed run is a discrete-event simulation of caches, buses and a kernel, which
// docs/internals/simulator.md describes. Programs reach it through package runner, by setting
// the Machine of a Spec to one of [Names] or to the path of a machine file.
//
// It runs their very source: internal/generated has copies of the locks, the workloads and the
// measuring loop, whose import of mem is swapped for the simulated one in internal/mem.
// After changing a lock or a workload, run go generate ./...
package sim
