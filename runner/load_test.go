package runner

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
)

func resultsFor(tb testing.TB, line string) []experiment.Result {
	tb.Helper()
	host := local(tb)
	record, err := Compare(tb.Context(), host, jobsFor(tb, host, line), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return record.Results
}

// holds is a distribution of the hold, with its mean and its mean square in units of the usual hold.
type holds struct {
	name, settings   string
	mean, meanSquare float64
}

func kindsOfHolds(usual time.Duration) []holds {
	return []holds{
		{"fixed", "", 1, 1},
		{"exponential", "vary=exp", 1, 2},
		{"spiky", fmt.Sprintf("spike=%v@2%%", 20*usual), 0.98 + 0.02*20, 0.98 + 0.02*20*20},
	}
}

// overTheFormula returns the mean response of a lock at a load, over that of Pollaczek and Khinchine.
// The formula gets the holds alone, so whatever the lock adds to them counts as an error.
func (h holds) overTheFormula(tb testing.TB, setup string, usual time.Duration, load float64) float64 {
	rate := math.Round(load / h.mean / usual.Seconds())
	r := resultsFor(tb, fmt.Sprintf("%s %s think=0 hold=%v rate=%.0f", setup, h.settings, usual, rate))[0]
	formula := float64(usual) * (h.mean + load/h.mean*h.meanSquare/(2*(1-load)))
	return float64(r.Response.Mean) / formula
}

func checkTheFormula(t *testing.T, setup string, loads ...float64) {
	const usual = 100 * time.Microsecond
	for _, h := range kindsOfHolds(usual) {
		for _, load := range loads {
			ratio := h.overTheFormula(t, setup, usual, load)
			t.Logf("%s, %s holds, load %v: %.3f", setup, h.name, load, ratio)
			if math.Abs(ratio-1) > 0.1 {
				t.Errorf("the mean response is %.2f times the formula's", ratio)
			}
		}
	}
}

func TestASimulatedQueueFollowsPollaczekKhinchine(t *testing.T) {
	checkTheFormula(t, "mcs machine=sim-bus threads=8 repeat=2", 0.2, 0.6)
}

func TestLongSimulatedQueuesFollowPollaczekKhinchineAtEveryLoad(t *testing.T) {
	slowtest.Long(t)
	for _, setup := range []string{"mcs machine=sim-2socket threads=64", "ticket machine=sim-bus threads=4"} {
		checkTheFormula(t, setup, 0.2, 0.4, 0.6, 0.8)
	}
}

// BenchmarkQueueing says how close real cores come to the formula. Give it -benchtime 1x.
func BenchmarkQueueing(b *testing.B) {
	const usual = 20 * time.Microsecond
	for b.Loop() {
		for _, h := range kindsOfHolds(usual) {
			fmt.Printf("\n%-12s", h.name)
			for _, load := range []float64{0.2, 0.4, 0.6, 0.8} {
				ratio := h.overTheFormula(b, "mcs threads=2 duration=300ms repeat=7", usual, load)
				fmt.Printf("  %.0f%%: %.2f", 100*load, ratio)
			}
		}
	}
	fmt.Println()
	b.ReportMetric(0, "ns/op")
}

// One attempt in 2,000 is a spike, but the spikes take a tenth of the time. A measure that began
// with each attempt would show one slow request for each thread, and a p99 without them.
func TestAStallIsChargedToEveryRequestThatItDelays(t *testing.T) {
	r := resultsFor(t, "ticket machine=sim-bus threads=2 hold=1us think=0 spike=2ms@0.05% rate=100k "+
		"duration=400ms repeat=1")[0]
	const short = 10 * time.Microsecond
	if r.Response.P99 < time.Millisecond || r.WaitTime.P99 > short || r.Response.P50 > short {
		t.Errorf("the responses are %+v, and the waits %+v", *r.Response, *r.WaitTime)
	}
}

func TestOnlyALockThatFallsBehindIsOverloaded(t *testing.T) {
	for _, r := range resultsFor(t, "mcs machine=sim-bus threads=8 hold=10us think=0 rate=50k,90k,120k repeat=3") {
		offered := float64(r.ArrivalRate)
		keepsUp := offered < 100e3
		if warns(r, experiment.WarnOverloaded) == keepsUp || keepsUp != (*r.OpsPerSec > 0.97*offered) {
			t.Errorf("at %v it serves %.0f, with %+v", offered, *r.OpsPerSec, r.Warnings)
		}
		if r.Rank != nil || len(r.RoundTails) != 3 {
			t.Errorf("at %v it has the rank %v and the tails %v", offered, r.Rank, r.RoundTails)
		}
	}
}

func TestOverloadByTheThinkIsNotBlamedOnTheLock(t *testing.T) {
	r := resultsFor(t, "mcs machine=sim-bus threads=2 hold=0 think=50us rate=100k repeat=1 duration=5ms")[0]
	says := func(w experiment.Warning) bool { return strings.Contains(w.Text, "only 40.0 k/s, whatever the lock") }
	if !slices.ContainsFunc(r.Warnings, says) {
		t.Errorf("the warnings are %+v", r.Warnings)
	}
}

// If a thread spun until its next request, the others on its CPU would wait for a time slice.
func TestAnIdleThreadLeavesItsCPUToOneThatHasWork(t *testing.T) {
	for _, scheduler := range []string{"threads", "goroutines"} {
		r := resultsFor(t, "futex machine=sim-bus cpus=0 threads=8 hold=1us think=0 rate=5k repeat=1 duration=200ms "+
			"scheduler="+scheduler)[0]
		if r.Response.P99 > 100*time.Microsecond {
			t.Errorf("on %s the p99 response is %v", scheduler, r.Response.P99)
		}
	}
}

func TestStripesGainNoMoreThanTheHottestAllows(t *testing.T) {
	results := resultsFor(t, "mcs machine=sim-bus threads=64 hold=5us think=0 stripes=1,64 skew=0,1.2 repeat=1")
	gain := map[float64]float64{}
	for _, r := range results {
		if r.Stripes == 64 {
			gain[r.Skew] = *r.OpsPerSec / *results[0].OpsPerSec
		}
	}
	const chance = 1.1
	bound := 1 / slices.Max(experiment.Settings{Stripes: 64, Skew: 1.2}.StripeShares())
	if gain[1.2] > chance*bound || gain[1.2] < 0.8*bound || gain[0] < 3*bound {
		t.Errorf("the gains by skew are %v, and the hottest stripe allows %.2f", gain, bound)
	}
}

func TestEveryLoadRunsTogetherOnRealCores(t *testing.T) {
	const load = " hold=200ns vary=exp spike=5us@1% stripes=4 skew=1.2 reads=49.5 duration=30ms repeat=1"
	for _, contenders := range []string{"threads=2", "scheduler=goroutines threads=300"} {
		for _, r := range resultsFor(t, "rwmutex chan seqlock atomic-add rate=none,100k "+contenders+load) {
			// A busy machine may stall it.
			ended := r.Status == experiment.StatusOK || r.Status == experiment.StatusStalled
			if !ended || *r.Violations != 0 || r.Response != nil && !r.HasRate() {
				t.Errorf("%s with %s, rate %v: %s %s", r.Lock, contenders, r.ArrivalRate, r.Status, r.Reason)
			}
			if r.Status == experiment.StatusOK && r.HasRate() && r.Response == nil {
				t.Errorf("%s with %s has no response times", r.Lock, contenders)
			}
		}
	}
}

// Goroutines that never block each keep a CPU for 10 ms, and the round must end all the same.
func TestLongAHundredThousandGoroutinesEndTheirRound(t *testing.T) {
	slowtest.Long(t)
	for _, r := range resultsFor(t, "mutex atomic-add scheduler=goroutines threads=100000 duration=100ms repeat=1") {
		if r.Status != experiment.StatusOK || len(r.PerThread) != 100_000 {
			t.Errorf("%s: %s %s, with %d counts", r.Lock, r.Status, r.Reason, len(r.PerThread))
		}
	}
}

func TestASenselessLoadIsSkippedWithItsReason(t *testing.T) {
	for line, reason := range map[string]string{
		"mcs workload=primes rate=1k":                        "sets its own pace",
		"mcs workload=barrier skew=1":                        "has no stripes",
		"mcs scheduler=goroutines place=compact":             "cannot be pinned",
		"mcs vary=exp hold=0 think=0":                        "needs a hold or a think",
		"rwmutex threads=2 readers=2 spike=1us@1%":           "every thread is a reader",
		"filter scheduler=goroutines threads=5000":           "n² steps",
		"futex scheduler=goroutines threads=20000":           "keeps a thread for each goroutine",
		"mutex scheduler=goroutines threads=90000 stripes=4": "use fewer stripes",
	} {
		if skip := jobsFor(t, local(t), line)[0].Skip; !strings.Contains(skip, reason) {
			t.Errorf("%s is skipped for %q, want %q", line, skip, reason)
		}
	}
}

func TestARateTakesLessToDisturb(t *testing.T) {
	var job experiment.Job
	without := isDisturbed(job, 0.02)
	job.ArrivalRate = 1000
	if without || !isDisturbed(job, 0.02) || isDisturbed(job, 0.004) {
		t.Error("2% of a round should disturb response times and not throughput, and 0.4% neither")
	}
}

func TestTheModelOfGoSaysWhereItIsDoubtful(t *testing.T) {
	const line = "mutex machine=sim-bus cpus=0-1 scheduler=goroutines threads=2,16 hold=100ns,2us repeat=1 duration=1ms"
	for _, r := range resultsFor(t, line) {
		doubts := slices.ContainsFunc(r.Warnings, func(w experiment.Warning) bool {
			return w.Code == experiment.WarnGoModel && w.Severity == experiment.SeverityCaution
		})
		if doubts != (r.Threads == 16 && r.Hold == 100) {
			t.Errorf("%d goroutines with a hold of %v have %+v", r.Threads, r.Hold, r.Warnings)
		}
	}
}
