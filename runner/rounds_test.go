package runner

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

// resultOf sums up made-up rounds of one second each.
func resultOf(job experiment.Job, rates ...uint64) experiment.Result {
	rounds := NewRounds(job)
	for _, rate := range rates {
		round := experiment.Round{Stalled: rate == 0}
		round.Elapsed, round.Threads = time.Second, []experiment.ThreadTally{{Acquisitions: rate}}
		rounds.Add(round)
	}
	return rounds.Result()
}

func warns(r experiment.Result, code experiment.WarningCode) bool {
	return slices.ContainsFunc(r.Warnings, func(w experiment.Warning) bool { return w.Code == code })
}

func TestResultOfRounds(t *testing.T) {
	job := jobsFor(t, local(t), "mcs threads=1")[0]
	steady := resultOf(job, 1000, 1010, 990, 1020, 980, 1000, 300)
	if steady.Status != experiment.StatusOK || *steady.OpsPerSec != 1000 || *steady.Acquisitions != 6300 ||
		*steady.Spread != 0.01 || *steady.Interval != (experiment.Interval{Low: 300, High: 1020}) ||
		len(steady.Warnings) != 0 {
		t.Errorf("one disturbed round gave %+v", steady)
	}
	if wild := resultOf(job, 100, 900, 400, 1500, 200, 2000, 700); !warns(wild, experiment.WarnUnstable) {
		t.Errorf("wild rounds gave %v", wild.Warnings)
	}
	for want, some := range map[experiment.Status]experiment.Result{
		experiment.StatusOK:      resultOf(job, 0, 0, 0, 9, 9, 9, 9),
		experiment.StatusStalled: resultOf(job, 0, 0, 0, 0, 9, 9, 9),
	} {
		if some.Status != want || !warns(some, experiment.WarnUnstable) {
			t.Errorf("the rounds %v gave %s, %v", some.Rounds, some.Status, some.Warnings)
		}
	}
	if all := resultOf(job, 0, 0, 0, 0, 0, 0, 0); all.Status != experiment.StatusStalled || all.Spread != nil {
		t.Errorf("seven stalled rounds gave %+v", all)
	}
	few := resultOf(job, 5, 6)
	if few.Status != experiment.StatusInterrupted || few.Interval != nil || !warns(few, experiment.WarnShortRounds) {
		t.Errorf("two small rounds of seven gave %+v", few)
	}
}

func TestNoiseSeldomDiffers(t *testing.T) {
	random, differed := rand.New(rand.NewPCG(9, 10)), 0
	const trials = 1000
	for range trials {
		var a, b [realRepeat]float64
		for i := range a {
			a[i], b[i] = random.ExpFloat64(), random.ExpFloat64()
		}
		differ, _ := Differ(a[:], b[:])
		if reversed, _ := Differ(b[:], a[:]); reversed != differ {
			t.Fatalf("the order of %v and %v matters", a, b)
		}
		if differ {
			differed++
		}
	}
	if differed > trials/50 {
		t.Errorf("%d of %d pairs from one distribution differed", differed, trials)
	}
}

func TestScottsEstimatesUndoHisModel(t *testing.T) {
	const cpus, successes, failures, loop, passing, timingOut = 8, 2000, 6000, 100, 700, 3000
	s := experiment.Settings{Hold: 305, Patience: 15_000}
	// Every success waits its whole patience, which makes the bound exact.
	wall := ((successes+failures)*(loop+15_000) + failures*timingOut) / (cpus - 1.0)
	tally := experiment.Tally{
		Elapsed: time.Duration(wall),
		Threads: []experiment.ThreadTally{{Acquisitions: successes, Failures: failures}},
	}
	got := scottEstimates(s, cpus, tally, passing, loop)
	preempted := wall/successes - passing - 305
	if math.Abs(*got.TimingOut-timingOut) > 1 || math.Abs(*got.Preempted-preempted) > 1 {
		t.Errorf("T_h is %v and T_x %v, want %v and %v", *got.TimingOut, *got.Preempted, timingOut, preempted)
	}
}

// Stalled and simulated rounds are often equal, which a rank test must allow for.
func TestDifferWithEqualRounds(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for _, n := range []int{5, 7, 30} {
		differed := 0
		const trials = 300
		for range trials {
			a, b := make([]float64, n), make([]float64, n)
			for i := range a {
				a[i], b[i] = float64(random.IntN(3)), float64(random.IntN(3))
			}
			if differ, _ := Differ(a, b); differ {
				differed++
			}
			for i := range b {
				b[i] += float64(random.IntN(3))
			}
			differ, _ := Differ(a, b)
			if reversed, _ := Differ(b, a); reversed != differ {
				t.Fatalf("the order of %v and %v matters", a, b)
			}
		}
		if differed > trials/30 {
			t.Errorf("%d of %d pairs of %d rounds from one distribution differed", differed, trials, n)
		}
	}
	for _, pair := range [][2][]float64{
		{{0, 0, 0, 0, 0}, {9, 9, 9, 9, 9}}, {{0, 0, 0, 0, 0}, {5, 6, 7, 8, 9}}, {{1, 1, 2, 2, 3}, {7, 7, 7, 8, 9}},
	} {
		forth, _ := Differ(pair[0], pair[1])
		if back, _ := Differ(pair[1], pair[0]); !forth || !back {
			t.Errorf("%v do not differ", pair)
		}
	}
}

func TestRoundJainShowsWhatTheSumHides(t *testing.T) {
	rounds := NewRounds(jobsFor(t, local(t), "ttas threads=2 repeat=4")[0])
	for i := range 4 {
		var round experiment.Round
		round.Elapsed, round.Threads = time.Second, make([]experiment.ThreadTally, 2)
		round.Threads[i%2].Acquisitions = 1000
		rounds.Add(round)
	}
	if r := rounds.Result(); *r.Jain != 1 || *r.RoundJain != 0.5 {
		t.Errorf("Jain's index is %v, and %v in a round", *r.Jain, *r.RoundJain)
	}
}

func TestDifferIsTheSameEitherWayRound(t *testing.T) {
	five, seven := []float64{100, 101, 102, 102, 103}, []float64{102, 103, 104, 105, 105, 105, 105}
	forth, _ := Differ(five, seven)
	if back, _ := Differ(seven, five); forth || back {
		t.Errorf("they differ: %v one way, and %v the other", forth, back)
	}
}

func TestBusyworkThatMissedItsLengthSaysWhatItTook(t *testing.T) {
	for think, warned := range map[float64]bool{208: false, 230: true} {
		rounds := NewRounds(jobsFor(t, local(t), "ttas threads=1")[0])
		var round experiment.Round
		round.Busywork = experiment.BusyworkSums{Checks: 2, Hold: 2 * 101, Think: 2 * think}
		rounds.Add(round)
		if r := rounds.Result(); r.Busywork.Think != think || warns(r, experiment.WarnBusywork) != warned {
			t.Errorf("a think of %v ns gave %+v and %v", think, r.Busywork, r.Warnings)
		}
	}
}

func TestAQuotaThatIsOutOfSightIsStillNoticed(t *testing.T) {
	job := jobsFor(t, local(t), "ttas threads=1")[0]
	for conditions, warned := range map[experiment.Conditions]bool{
		{Throttled: time.Millisecond}:                            true,
		{Watched: time.Second, Withheld: 400 * time.Millisecond}: true,
		{Watched: time.Second, Withheld: 20 * time.Millisecond}:  false,
	} {
		if got := job.Warnings(conditions); warns(experiment.Result{Warnings: got}, experiment.WarnCPUQuota) != warned {
			t.Errorf("%+v gave %v", conditions, got)
		}
	}
}
