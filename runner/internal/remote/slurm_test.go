package remote

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/topology"
)

func TestAdviceFitsWhatTheJobHas(t *testing.T) {
	oneCPU := topology.Machine{CPUs: topology.CPUSet{0}, Cores: []topology.CPUSet{{0}}}
	oneCore := topology.Machine{CPUs: topology.CPUSet{0, 1}, Cores: []topology.CPUSet{{0, 1}}}
	twoCores := topology.Machine{CPUs: topology.CPUSet{0, 1}, Cores: []topology.CPUSet{{0}, {1}}}
	for _, c := range []struct {
		granted   topology.Machine
		job, want string
	}{
		{oneCPU, "64", "'srun -n 1 -c 64'"},
		{oneCore, "72(x2),36", "'srun -n 1 -c 36'"},
		{oneCPU, "1", "salloc"},
		{oneCPU, "", "ask it for more"},
		{oneCore, "2", ""},
		{twoCores, "64", ""},
	} {
		t.Setenv("SLURM_JOB_CPUS_PER_NODE", c.job)
		if got := adviceOnGrant(c.granted, jobCPUs()); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}
