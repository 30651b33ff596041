package runner

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// neighbour is a host with four CPUs. Another program takes half of CPU 0 in the rounds that it chooses,
// which halves the lock's rate.
type neighbour struct {
	Host
	disturbs func(round int) bool
	change   func(*experiment.Round)
	rounds   int
}

func (*neighbour) Topology() topology.Machine {
	all := []topology.CPUSet{{0, 1, 2, 3}}
	return topology.Machine{
		CPUs: all[0], Cores: []topology.CPUSet{{0}, {1}, {2}, {3}}, Sockets: all, Nodes: all, LLCs: all,
	}
}

func (n *neighbour) Run(
	context.Context, experiment.Job, func(experiment.Snapshot),
) (round experiment.Round, err error) {
	round.Elapsed, round.Threads = time.Second, []experiment.ThreadTally{{Acquisitions: 1000}}
	for cpu := range 5 { // the last is not this process's to use
		round.OtherLoads = append(round.OtherLoads, topology.Load{CPU: cpu, Total: time.Second})
	}
	if n.disturbs(n.rounds) {
		round.Threads[0].Acquisitions, round.OtherLoads[0].Busy = 500, time.Second/2
		time.Sleep(30 * time.Millisecond) // it is wasted time that makes the runner give up
	}
	n.rounds++
	if n.change != nil {
		n.change(&round)
	}
	return round, nil
}

func besideNeighbour(t *testing.T, n *neighbour) experiment.Result {
	t.Helper()
	n.Host = local(t)
	record, err := Compare(t.Context(), n, jobsFor(t, n, "ticket threads=1 repeat=6"), nil)
	if err != nil {
		t.Fatal(err)
	}
	return record.Results[0]
}

func TestDisturbedRoundsAreMeasuredAgainAndCounted(t *testing.T) {
	r := besideNeighbour(t, &neighbour{disturbs: func(round int) bool { return round%3 != 2 }})
	if slices.Min(r.Rounds) != 1000 || len(r.Rounds) != 6 || r.DiscardedRounds != 12 ||
		warns(r, experiment.WarnBusyMachine) {
		t.Errorf("the rounds are %v, with %d discarded and %v", r.Rounds, r.DiscardedRounds, r.Warnings)
	}
}

func TestOnlyTheKernelsEvidenceSetsARoundAside(t *testing.T) {
	for name, change := range map[string]func(*experiment.Round){
		"a slow round with no intruder": func(r *experiment.Round) { r.OtherLoads[0].Busy = 0 },
		"threads that share a CPU":      func(r *experiment.Round) { r.OtherLoads = nil },
		"the experiment's own quota":    func(r *experiment.Round) { r.Throttled = time.Millisecond },
		"a violation":                   func(r *experiment.Round) { r.Intrusions = 1 },
	} {
		r := besideNeighbour(t, &neighbour{disturbs: func(round int) bool { return round == 1 }, change: change})
		if r.DiscardedRounds != 0 || r.Rounds[1] != 500 {
			t.Errorf("%s was set aside: %v", name, r.Rounds)
		}
	}
}

func TestAMachineThatIsAlwaysBusySaysWhichCPUsAreIdle(t *testing.T) {
	r := besideNeighbour(t, &neighbour{disturbs: func(int) bool { return true }})
	i := slices.IndexFunc(r.Warnings, func(w experiment.Warning) bool { return w.Code == experiment.WarnBusyMachine })
	if i < 0 || len(r.Rounds) != 6 {
		t.Fatalf("%d rounds, with %v", len(r.Rounds), r.Warnings)
	}
	w := r.Warnings[i]
	if w.Severity != experiment.SeveritySerious || !strings.Contains(w.Text, "too busy") ||
		!strings.HasPrefix(w.Fix, "use --cpus 1-3") {
		t.Errorf("the warning is %+v", w)
	}
}

func TestTheLabGetsOnlyUndisturbedRounds(t *testing.T) {
	n := &neighbour{Host: local(t), disturbs: func(round int) bool { return round%2 == 0 }}
	live := StartBlocks(n, jobsFor(t, n, "ticket threads=1"), 0, nil)
	defer live.Stop()
	if round := live.Next()[0].Round; round.Rate() != 1000 || round.Discarded != 1 {
		t.Errorf("the first round has %v a second, after %d discarded", round.Rate(), round.Discarded)
	}
}

// compareBeside runs a comparison on real cores, with a neighbour on each of its CPUs that spins
// for 40 ms and then pauses.
func compareBeside(t *testing.T, pause time.Duration, line string) []experiment.Result {
	t.Helper()
	slowtest.Long(t)
	host := local(t)
	if runtime.GOOS != "linux" || host.Topology().PinFailure != "" || len(host.Topology().CPUs) < 2 {
		t.Skip("it takes Linux, and two CPUs that threads can be pinned to")
	}
	jobs := jobsFor(t, host, line)
	ctx, stop := context.WithCancel(t.Context())
	var neighbours sync.WaitGroup
	for _, seat := range jobs[0].Layout.Seats {
		neighbours.Go(func() {
			runtime.LockOSThread() // for good, so that the pinned thread ends here
			_ = topology.Pin(seat.CPU)
			for ctx.Err() == nil {
				for began := time.Now(); time.Since(began) < 40*time.Millisecond; {
				}
				time.Sleep(pause)
			}
		})
	}
	record, err := Compare(t.Context(), host, jobs, nil)
	stop()
	neighbours.Wait()
	if err != nil {
		t.Fatal(err)
	}
	return record.Results
}

// TestLongABurstyNeighbourIsSeenByTheKernel needs no quiet machine: more noise only discards more.
func TestLongABurstyNeighbourIsSeenByTheKernel(t *testing.T) {
	if r := compareBeside(t, 60*time.Millisecond, "ticket threads=1")[0]; r.DiscardedRounds == 0 {
		t.Errorf("none of %d rounds was discarded", len(r.Rounds))
	}
}

func TestLongNeighboursThatNeverPauseGiveAResultWithAWarning(t *testing.T) {
	results := compareBeside(t, 0, "ttas backoff ticket threads=2")
	if !slices.ContainsFunc(results, func(r experiment.Result) bool { return warns(r, experiment.WarnBusyMachine) }) {
		t.Errorf("the warnings are %v", results[0].Warnings)
	}
}
