package replica

import (
	"context"
	"slices"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// Measure times a cache line between every pair of the CPUs. A host only samples a large set,
// so it is given two small blocks at a time.
func Measure(
	ctx context.Context, host runner.Host, cpus topology.CPUSet, progress func(share float64),
) (experiment.LineCosts, error) {
	const blockSize = 16
	blocks := slices.Collect(slices.Chunk(cpus, blockSize))
	if len(blocks) == 1 {
		blocks = append(blocks, nil)
	}
	all, known := experiment.LineCosts{CPUs: cpus}, map[[2]int]bool{}
	for i, block := range blocks {
		for _, earlier := range blocks[:i] {
			progress(float64(2*len(known)) / float64(len(cpus)*(len(cpus)-1)))
			costs, err := host.LineCosts(ctx, slices.Concat(earlier, block))
			if err != nil {
				return all, err
			}
			for _, pair := range costs.Pairs {
				if key := [2]int{pair.A, pair.B}; !known[key] {
					known[key], all.Pairs = true, append(all.Pairs, pair)
				}
			}
		}
	}
	return all, nil
}
