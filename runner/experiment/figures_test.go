package experiment

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/topology"
)

func TestQuantilesAreWithinTheirStatedError(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		var halves [2]Histogram
		times := make([]time.Duration, 1+random.IntN(300))
		for i := range times {
			times[i] = time.Duration(random.Int64N(1 << (1 + random.IntN(40))))
			halves[i%2].Add(times[i], 3)
		}
		h := halves[0]
		h.Merge(halves[1])
		slices.Sort(times)
		for _, q := range []float64{0.25, 0.5, 1} {
			want := times[int(math.Ceil(q*float64(len(times))))-1]
			if got := h.Quantile(q); float64((got - want).Abs()) > 0.016*float64(want) {
				t.Fatalf("quantile %v of %d times is %v, want %v", q, len(times), got, want)
			}
		}
	}
	if BucketOf(-5) != 0 || BucketOf(math.MaxInt64) != Buckets-1 {
		t.Error("times off the scale do not land at its ends")
	}
}

func TestJain(t *testing.T) {
	equal, one := *Jain([]uint64{7, 7, 7}), *Jain([]uint64{0, 9, 0, 0})
	if equal != 1 || one != 0.25 || Jain([]uint64{0, 0}) != nil {
		t.Errorf("equal shares give %v, and one of four %v", equal, one)
	}
	random := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		counts := make([]uint64, 1+random.IntN(50))
		for i := range counts {
			counts[i] = 1 + random.Uint64N(1<<random.IntN(50))
		}
		if j := *Jain(counts); j > 1 || j < 0.999/float64(len(counts)) {
			t.Fatalf("%v gives %v", counts, j)
		}
	}
}

func figuresAsJSON(t *testing.T, tally Tally, lock string) string {
	t.Helper()
	encoded, err := json.Marshal(tally.Figures(Spec{LockChoice{Lock: lock}, Defaults()}))
	if err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

func TestFigures(t *testing.T) {
	half := Tally{
		Elapsed: time.Second, Threads: []ThreadTally{{Acquisitions: 30, Failures: 10}, {Acquisitions: 10}},
		Handoffs: 20, Crossings: 10, Intrusions: 1, NodePeaks: NodeCounts{3, 2, 1}, CPUTime: 400,
	}
	var whole Tally
	whole.Add(half)
	whole.Add(half)
	for tally, wants := range map[*Tally][]string{
		&whole: {
			`"ops_per_sec":40,`, `"attempts":100,`, `"acquisitions":80,`, `"success_rate":0.8,`,
			`"per_thread":[60,20],`, `"jain":0.8,`, `"handoff_rate":0.5,`, `"cross_cluster_rate":0.25,`,
			`"violations":2,`, `"cpu_ns_per_op":10,`, `"traffic":null`,
			`"nodes":{"live_peak":3,"queued_peak":2,"abandoned_peak":1}`,
		},
		{Elapsed: time.Second, Threads: make([]ThreadTally, 2)}: {
			`"ops_per_sec":0,`, `"success_rate":null,`, `"jain":null,`, `"handoff_rate":null,`,
			`"wait_ns":null,`, `"overshoot_ns":null,`,
		},
	} {
		for _, want := range wants {
			if got := figuresAsJSON(t, *tally, "clh-nb"); !strings.Contains(got, want) {
				t.Errorf("%s lacks %s", got, want)
			}
		}
	}
	if got := figuresAsJSON(t, whole, "tas"); !strings.Contains(got, `"nodes":null`) {
		t.Errorf("a lock without nodes gives %s", got)
	}
}

func TestAnAttemptThatStillWaitsCountsOnceARun(t *testing.T) {
	var run, runs Tally
	for _, waited := range []time.Duration{10, 20} {
		var stretch Tally
		stretch.Writers.Open.Add(waited, 1)
		run.Add(stretch)
	}
	if waits := run.AllWaits(); waits.Total() != 1 || waits.Quantile(1) != 20 {
		t.Errorf("one run has the waits %+v", waits)
	}
	run.EndRun()
	runs.Add(run)
	runs.Add(run)
	if n := runs.AllWaits().Total(); n != 2 {
		t.Errorf("two runs have %d waits", n)
	}
}

func TestWarnings(t *testing.T) {
	const watched = time.Second
	for want, change := range map[WarningCode]func(*Job, *Conditions){
		"": func(_ *Job, c *Conditions) {
			*c = Conditions{Watched: watched, OtherLoad: watched / 20, Steal: watched / 100, Quota: 2, ClockCost: 30}
		},
		WarnOversubscribed: func(j *Job, _ *Conditions) { j.Layout.Seats[1].CPU = 0 },
		WarnBusyMachine:    func(_ *Job, c *Conditions) { c.Watched, c.OtherLoad = watched, watched/2 },
		WarnSteal:          func(_ *Job, c *Conditions) { c.Watched, c.Steal = watched, watched/5 },
		WarnCPUQuota:       func(_ *Job, c *Conditions) { c.Quota = 1.5 },
		WarnUnpinned:       func(_ *Job, c *Conditions) { c.PinFailure = "not on this system" },
		WarnMadeUpClusters: func(j *Job, _ *Conditions) { j.Layout.MadeUp = true },
		WarnNoTimeout:      func(j *Job, _ *Conditions) { j.Patience = 0 },
		WarnIgnored:        func(j *Job, _ *Conditions) { j.Workload, j.Reads = WorkloadBarrier, 50 },
		WarnCoarseClock:    func(_ *Job, c *Conditions) { c.ClockStep = 42 },
		WarnMixedCores:     func(j *Job, _ *Conditions) { j.Speeds = []topology.CPUSet{{0}, {1}} },
		WarnSlowClock:      func(_ *Job, c *Conditions) { c.ClockCost = time.Microsecond },
		WarnAllocates:      func(j *Job, _ *Conditions) { j.Lock = "tolock" },
	} {
		job := Job{Spec: Spec{LockChoice{Lock: "mcs"}, Defaults()}}
		job.Threads, job.Layout.Seats = 2, []topology.Seat{{CPU: 0}, {Thread: 1, CPU: 1}}
		var conditions Conditions
		change(&job, &conditions)
		var got WarningCode
		for _, warning := range job.Warnings(conditions) {
			got += warning.Code
		}
		if got != want {
			t.Errorf("got the warnings %q, want %q", got, want)
		}
	}
}

func TestAShortRunNoticesHeavyLoadButNotRounding(t *testing.T) {
	job := Job{Spec: Spec{LockChoice{Lock: "mcs"}, Defaults()}}
	job.Threads, job.Layout.Seats = 1, []topology.Seat{{}}
	for other, want := range map[time.Duration]int{30 * time.Millisecond: 0, 60 * time.Millisecond: 1} {
		if got := job.Warnings(Conditions{Watched: 120 * time.Millisecond, OtherLoad: other}); len(got) != want {
			t.Errorf("%v of other load gave %v", other, got)
		}
	}
}

func TestOnlyAWaitThatHadNotEndedIsMarked(t *testing.T) {
	var tally Tally
	tally.Writers.Ended.Add(300, 5000)
	tally.Writers.Open.Add(300, 1)
	tally.Writers.Open.Add(10*time.Millisecond, 1)
	tally.EndRun()
	var rounds Tally
	rounds.Add(tally)
	rounds.Add(tally)
	if got := rounds.Figures(Spec{Settings: Defaults()}).WaitTime.StillWaiting; got != (OpenQuantiles{Max: true}) {
		t.Errorf("the marks are %+v", got)
	}
}
