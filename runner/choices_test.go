package runner

import (
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

func TestHMCSGetsEveryLevelThatPartsTheThreads(t *testing.T) {
	host := local(t)
	for settings, levels := range map[string]int{
		"machine=sim-bus threads=8":      0,
		"machine=sim-2socket threads=48": 1,
		"machine=sim-2socket threads=4":  0,
		"machine=sim-epyc":               3,
	} {
		if got := jobsFor(t, host, "hmcs "+settings)[0].Groups[0]; len(got) != levels {
			t.Errorf("%s: the groups are %v, want %d levels", settings, got, levels)
		}
	}
	if job := jobsFor(t, host, "hmcs machine=sim-epyc clusters=2")[0]; job.Groups != nil {
		t.Errorf("clusters that were set by hand give way to %v", job.Groups)
	}
}

func TestWhatTakesNoLockRefusesAllButCounting(t *testing.T) {
	for settings, want := range map[string]string{
		"sharded workload=buffer":     "can only count",
		"atomic-add lines=2":          "one word",
		"mcs threads=4096 stripes=32": "fewer stripes",
	} {
		if skip := jobsFor(t, local(t), settings)[0].Skip; !strings.Contains(skip, want) {
			t.Errorf("%s: %q", settings, skip)
		}
	}
}

func TestSettingsFromBeforeStripesStillRun(t *testing.T) {
	spec := experiment.Spec{LockChoice: experiment.LockChoice{Lock: "mcs"}, Settings: experiment.Defaults()}
	spec.Stripes = 0
	if jobs, err := Prepare(local(t), spec); err != nil || jobs[0].Stripes != 1 || spec.Validate() != nil {
		t.Errorf("got %v", err)
	}
}

func TestACeilingIsHeldAgainstTheBestLockAndGetsNoRank(t *testing.T) {
	jobs := jobsFor(t, local(t), "sharded atomic-add mcs machine=sim-2socket threads=48 duration=50us")
	record, err := Compare(t.Context(), local(t), jobs, nil)
	if err != nil {
		t.Fatal(err)
	}
	sharded, atomic, mcs := record.Results[0], record.Results[1], record.Results[2]
	if sharded.Rank != nil || atomic.Standing != nil || atomic.HandoffRate != nil || *mcs.Rank != 1 {
		t.Errorf("got %+v", record.Results)
	}
	isListedAsLock := slices.Contains(experiment.LockNames(), sharded.Lock)
	if sharded.VsBest.Ratio < 5*atomic.VsBest.Ratio || atomic.VsBest.Ratio < 1 || isListedAsLock {
		t.Errorf("against mcs, sharded is %v and atomic-add %v", sharded.VsBest, atomic.VsBest)
	}
}
