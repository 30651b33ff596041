package experiment

import "github.com/locklab/locklab/topology"

// LineCosts says how long a cache line takes to pass from one CPU to another.
type LineCosts struct {
	// CPUs are the ones measured: all of them, or a sample of a large machine.
	CPUs    topology.CPUSet `json:"cpus"`
	Sampled bool            `json:"sampled"`
	Pairs   []LineCost      `json:"pairs"` // each pair once, with A below B
}

// LineCost is the time of one pass between two CPUs, either way.
type LineCost struct {
	A           int     `json:"a"`
	B           int     `json:"b"`
	Nanoseconds float64 `json:"ns"`
}
