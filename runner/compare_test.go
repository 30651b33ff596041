package runner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
	"github.com/locklab/locklab/topology"
)

func compare(t *testing.T, line string) []experiment.Result {
	t.Helper()
	host := local(t)
	record, err := Compare(t.Context(), host, jobsFor(t, host, "repeat=1 duration=30ms "+line), nil)
	if err != nil {
		t.Fatal(err)
	}
	return record.Results
}

// withEnoughCPU measures in ever longer rounds until the threads had enough of a busy machine to show anything.
// That is all that hadTime may ask. What the test is about is then checked once, on the result that this
// returns, so a fault that shows only now and then is not tried away.
func withEnoughCPU(t *testing.T, line string, hadTime func(experiment.Result) bool) experiment.Result {
	t.Helper()
	var last experiment.Result
	for try := range 40 {
		last = compare(t, fmt.Sprintf("duration=%dms %s", 30<<(try/5), line))[0]
		if last.Failed() {
			t.Fatalf("%s broke exclusion, or gave a wrong answer", line)
		}
		if hadTime(last) {
			return last
		}
	}
	t.Fatalf("%s gave %s at %v/s, with the waits %+v", line, last.Status, last.Rounds, last.WaitTime)
	return last
}

func TestNoLockBreaksExclusion(t *testing.T) {
	// A thread is nearly always inside, so hardly any handoff can be a clean one.
	const enoughHandoffs = 10
	r := withEnoughCPU(t, "none threads=2 hold=5us think=0", func(r experiment.Result) bool {
		return r.HandoffRate != nil && *r.HandoffRate*float64(*r.Acquisitions) >= enoughHandoffs
	})
	if r.Status != experiment.StatusViolated || *r.Violations == 0 || r.Rank != nil {
		t.Errorf("got %s, with %d violations and the rank %v", r.Status, *r.Violations, r.Rank)
	}
}

func TestADeadlockIsAStallWithALongWait(t *testing.T) {
	withEnoughCPU(t, "lock-two threads=1", func(r experiment.Result) bool {
		if r.Status != experiment.StatusStalled {
			t.Fatalf("got %s", r.Status)
		}
		// The wait is seen only from when the thread first had its CPU.
		return r.WaitTime != nil && r.WaitTime.Max > r.Duration/2
	})
}

// Noise can only make work slower, so the bound holds for every round.
func TestAHoldIsNeverCutShort(t *testing.T) {
	const mostPerSecond = 50_500
	r := withEnoughCPU(t, "mcs threads=1 hold=20us think=0 repeat=8", func(r experiment.Result) bool {
		return slices.Max(r.Rounds) > 0
	})
	if slices.Max(r.Rounds) > mostPerSecond || *r.HandoffRate != 0 || r.Nodes.Live != 1 {
		t.Errorf("the rounds made %.0f a second, with %v handoffs and %d nodes", r.Rounds, *r.HandoffRate, r.Nodes.Live)
	}
}

func TestEveryWorkloadRunsInAWorker(t *testing.T) {
	workloads, _ := experiment.LookupSetting(experiment.SettingWorkload)
	for _, workload := range workloads.Usual() {
		r := withEnoughCPU(t, "ticket threads=2 wait=yield workload="+workload, func(r experiment.Result) bool {
			return r.Answer != nil && !r.MostlyStalled()
		})
		if r.Status != experiment.StatusOK || r.PerThread[0]+r.PerThread[1] != *r.Acquisitions {
			t.Errorf("%s gave %s, and %v of %d acquisitions", workload, r.Status, r.PerThread, *r.Acquisitions)
		}
	}
}

func TestLongEveryLockRunsEveryWorkload(t *testing.T) {
	slowtest.Long(t)
	workloads, _ := experiment.LookupSetting(experiment.SettingWorkload)
	variations := append(workloads.Usual(), "counter reads=50 lines=3", "counter threads=5 clusters=2 patience=2us")
	for _, more := range variations {
		for _, r := range compare(t, strings.Join(experiment.LockNames(), " ")+" threads=2 workload="+more) {
			if r.Failed() {
				t.Errorf("%s, %s: %d violations, answer %+v", r.Name, more, *r.Violations, r.Answer)
			}
		}
	}
}

func TestAnOverloadedRoundEnds(t *testing.T) {
	threads := 176
	if testing.Short() {
		threads = 16 // under the race detector, a round of the larger crowd can take longer than a worker may
	}
	r := compare(t, fmt.Sprint("mcs threads=", threads))[0]
	overloaded := len(local(t).Topology().CPUs) < threads
	if len(r.PerThread) != threads || warns(r, experiment.WarnOversubscribed) != overloaded {
		t.Errorf("got %d threads and the warnings %v", len(r.PerThread), r.Warnings)
	}
}

func TestAnAllocatingLockStopsAtTheMemoryCap(t *testing.T) {
	host := local(t)
	job := jobsFor(t, host, "tolock threads=1 hold=0 think=0")[0]
	job.Endless = true
	if round, err := host.Run(t.Context(), job, nil); err != nil || !round.CutShort || round.Stalled {
		t.Errorf("got cut short %v, stalled %v, %v", round.CutShort, round.Stalled, err)
	}
}

func TestAThreadThatCannotBePinnedRunsAndClaimsNoCPU(t *testing.T) {
	host := local(t)
	jobs := jobsFor(t, host, "tas threads=2 repeat=1 duration=5ms")
	jobs[0].CPUs, jobs[0].Layout.Seats[0].CPU, jobs[0].Layout.Seats[1].CPU = "60000", 60000, 60000
	record, err := Compare(t.Context(), host, jobs, nil)
	r := record.Results[0]
	hasOneCPU := len(host.Topology().CPUs) == 1
	if err != nil || !warns(r, experiment.WarnUnpinned) || warns(r, experiment.WarnOversubscribed) != hasOneCPU {
		t.Errorf("got %v, %v", r.Warnings, err)
	}
	if r.Placement[0].CPU != topology.Unpinned || r.LineCosts != nil {
		t.Errorf("the placement is %v, and the line costs %v", r.Placement, r.LineCosts)
	}
}

// cpusUsed is the number that a result's CPU time comes to.
func cpusUsed(r experiment.Result) float64 {
	if r.CPUPerOp == nil {
		return 0
	}
	return *r.CPUPerOp * *r.OpsPerSec / 1e9
}

func TestCPUTimeFitsTheCPUsInUse(t *testing.T) {
	host := local(t)
	if host.Info().OS != "linux" {
		t.Skip("this needs the threads' own clocks, and pinning")
	}
	for _, line := range []string{
		"tas threads=1 duration=1ms",
		fmt.Sprint("tas threads=2 place=none cpus=", host.Topology().CPUs[0]),
	} {
		var used []float64
		for range 9 {
			used = append(used, cpusUsed(compare(t, line)[0]))
		}
		if most := slices.Max(used); most > 1.1 || most == 0 {
			t.Errorf("%s used so many CPUs: %.2f", line, used)
		}
	}
}

func TestEachRoundOnTwoCPUsTimesACacheLine(t *testing.T) {
	if host := local(t); len(host.Topology().CPUs) < 2 || host.Info().OS != "linux" {
		t.Skip("this needs two CPUs, and pinning")
	}
	// A thread that is preempted meanwhile gives no figure.
	r := withEnoughCPU(t, "mcs threads=2 duration=2ms", func(r experiment.Result) bool { return r.LineCosts != nil })
	if len(r.LineCosts) != 1 || *r.LineCosts[0] <= 1 {
		t.Errorf("got %d costs, and the first is %v ns", len(r.LineCosts), *r.LineCosts[0])
	}
}

func TestAKeptWorkerIsReplacedAfterADeadlock(t *testing.T) {
	host, release := forManyRounds(local(t))
	defer release()
	for _, job := range jobsFor(t, host, "tas lock-two tas none tas threads=1 duration=4ms") {
		if round, err := host.Run(t.Context(), job, nil); err != nil || len(round.Threads) != 1 || round.Violated() {
			t.Errorf("%s: %v, %+v", job.Name, err, round.Threads)
		}
	}
}

func TestAWorkersFailureIsAnError(t *testing.T) {
	host := local(t)
	job := jobsFor(t, host, "tas threads=1")[0]
	unknown, crashing := job, job
	unknown.Lock = "absent"
	crashing.Lines = -1 << 40
	for want, job := range map[string]experiment.Job{
		`no lock "absent"`:               unknown,
		"crashed (exit status 2): panic": crashing,
	} {
		if _, err := host.Run(t.Context(), job, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// scripted is a host that runs nothing, and notes what it is asked for.
type scripted struct {
	Host
	asked  []string
	failAt int
}

var errLinkLost = errors.New("link lost")

func (s *scripted) Run(
	_ context.Context, job experiment.Job, _ func(experiment.Snapshot),
) (round experiment.Round, err error) {
	s.asked = append(s.asked, job.Name)
	if len(s.asked) == s.failAt {
		return round, errLinkLost
	}
	round.Elapsed, round.Threads = time.Second, []experiment.ThreadTally{{Acquisitions: 1000}}
	return round, nil
}

func TestLocksTakeTurnsInShuffledOrder(t *testing.T) {
	host := &scripted{Host: local(t)}
	var last Progress
	jobs := jobsFor(t, host, "clh mcs peterson tas threads=3 repeat=30")
	record, err := Compare(t.Context(), host, jobs, func(p Progress) { last = p })
	if err != nil || last.Done != 90 || last.Total != 90 || last.Left != 0 {
		t.Fatalf("ended at %d of %d with %v left, %v", last.Done, last.Total, last.Left, err)
	}
	orders := map[string]bool{}
	for turn := range slices.Chunk(host.asked, 3) {
		orders[strings.Join(turn, " ")] = true
		slices.Sort(turn)
		if !slices.Equal(turn, []string{"clh", "mcs", "tas"}) {
			t.Fatalf("one turn ran %v", turn)
		}
	}
	skipped := record.Results[2]
	if len(orders) < 3 || skipped.Status != experiment.StatusSkipped || skipped.OpsPerSec != nil {
		t.Errorf("the orders were %v, and peterson is %s", orders, skipped.Status)
	}
}

func TestAFailureKeepsWhatHadFinished(t *testing.T) {
	host := &scripted{Host: local(t), failAt: realRepeat + 3}
	record, err := Compare(t.Context(), host, jobsFor(t, host, "mcs threads=1 hold=0,1us,2us repeat=7"), nil)
	r := record.Results
	if !errors.Is(err, errLinkLost) || r[0].Status != experiment.StatusOK || *r[0].Rank != 1 ||
		r[1].Status != experiment.StatusInterrupted || len(r[1].Rounds) != 2 || r[2].OpsPerSec != nil {
		t.Errorf("got %v and %+v", err, r)
	}
}

func TestPrepareRefusesCPUsThatAreNotThere(t *testing.T) {
	spec := experiment.Spec{LockChoice: experiment.LockChoice{Lock: "mcs"}, Settings: experiment.Defaults()}
	spec.CPUs = "60000"
	if _, err := Prepare(local(t), spec); err == nil || !strings.HasPrefix(err.Error(), "cpus: ") {
		t.Errorf("got %v", err)
	}
}

func TestLiveStreamsEveryJobUntilStopped(t *testing.T) {
	host := local(t)
	live := StartLive(host, jobsFor(t, host, "tas peterson lock-two ticket threads=3"), 3)
	var order []int
	var streamed experiment.Snapshot
	for len(order) < 2 {
		for _, u := range live.Next() {
			switch {
			case u.Err != nil:
				t.Fatal(u.Err)
			case u.Snapshot != nil:
				streamed.Add(*u.Snapshot)
			case streamed.Elapsed != u.Round.Elapsed || streamed.Total() != u.Round.Total():
				t.Fatalf("the snapshots add up to %v, and their round to %v", streamed.Total(), u.Round.Total())
			default:
				order, streamed = append(order, u.Index), experiment.Snapshot{}
			}
		}
	}
	live.Stop()
	for live.Next() != nil {
		continue
	}
	if !slices.Equal(order[:2], []int{3, 0}) {
		t.Errorf("the turns went to %v, want 3 and then 0", order)
	}
}

func TestLineCosts(t *testing.T) {
	var large topology.Machine
	for cpu := range 256 {
		large.CPUs = append(large.CPUs, cpu)
		if cpu < 128 {
			large.Cores = append(large.Cores, topology.CPUSet{cpu, cpu + 128})
		}
	}
	large.LLCs = []topology.CPUSet{large.CPUs}
	got := sampleCPUs(large)
	if len(got) != mostProbed || !got.Contains(0) || !got.Contains(128) || !got.Contains(120) {
		t.Errorf("the sample of 256 CPUs is %v", got)
	}

	host := local(t)
	cpus := host.Topology().CPUs
	if _, err := host.LineCosts(t.Context(), cpus[:1]); err == nil {
		t.Error("one CPU was measured against itself")
	}
	if len(cpus) < 2 || host.Info().OS != "linux" {
		t.Skip("this needs two CPUs, and pinning")
	}
	costs, err := host.LineCosts(t.Context(), cpus[:2])
	if err != nil && err.Error() == worker.ErrTooBusy.Error() {
		t.Skip(err)
	}
	if err != nil || len(costs.Pairs) != 1 || costs.Pairs[0].B != cpus[1] || costs.Pairs[0].Nanoseconds <= 0 {
		t.Errorf("got %+v, %v", costs, err)
	}
}
