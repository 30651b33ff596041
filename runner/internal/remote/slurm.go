package remote

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/locklab/locklab/topology"
)

// Only 'srun -n 1 -c N' means one task with N CPUs everywhere. Without -n, srun starts as many tasks as fit.
// --exclusive gives the task a whole node, but just one core inside an allocation, or together with -n 1.

var errSeveral = errors.New("the command starts several copies, which would disturb each other; " +
	"ask for one task that has all the CPUs, as with 'srun -n 1 -c 16' for 16 of them")

// jobCPUs returns how many CPUs the Slurm job around this process has on each of its nodes, at least.
// It is 0 if there is no job.
func jobCPUs() (fewest int) {
	// The list is like "72(x2),36".
	for nodes := range strings.SplitSeq(os.Getenv("SLURM_JOB_CPUS_PER_NODE"), ",") {
		number, _, _ := strings.Cut(nodes, "(")
		if cpus, _ := strconv.Atoi(number); cpus > 0 && (fewest == 0 || cpus < fewest) {
			fewest = cpus
		}
	}
	return fewest
}

// adviceOnGrant says how to get more CPUs if Via has led to too few, and is otherwise empty.
func adviceOnGrant(granted topology.Machine, jobCPUs int) string {
	switch cpus := len(granted.CPUs); {
	case len(granted.Cores) == 1 && jobCPUs > cpus:
		return fmt.Sprintf("the job has %d CPUs, but this task was given only one core; "+
			"to use them all, write 'srun -n 1 -c %[1]d'", jobCPUs)
	case cpus > 1:
		return ""
	case jobCPUs == 1:
		return "the job has one CPU, so its threads cannot run at once; ask for more, as with 'srun -n 1 -c 16'. " +
			"If the job comes from salloc or sbatch, give those options to that command too"
	}
	return "the command leads to one CPU, so threads cannot run at once; ask it for more"
}
