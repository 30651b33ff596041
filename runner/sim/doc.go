// Package sim runs the locks and workloads on a simulated machine.
//
// It runs their very source: internal/locks and internal/workload are generated
// copies whose import of mem is swapped for the simulated one in internal/mem.
// After changing a lock or a workload, run go generate ./...
package sim

//go:generate go run ./internal/generate
