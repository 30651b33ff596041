package profile

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

// cacheLock reads in 90% of its acquisitions, and one of those in 100,000 sleeps for 30 ms.
func cacheLock() Lock {
	return Lock{
		Name: "cache.Cache.mu", Kind: RWMutex, Instances: 1, Goroutines: 200, OpsPerSec: 1e6, ReadShare: 0.9,
		Hold: Times{Mean: 900, P50: 40}, Between: Between{Think: 650},
		Sites: []Site{
			{Site: "cache.go:57", Access: Writes, OpsPerSec: 1e4, Holds: Distribution{{50_000, 20_000, 1}}},
			{Site: "cache.go:70", Access: OnlyReads, OpsPerSec: 9e4, Holds: Distribution{{20, 0, 0.5}, {80, 0, 0.5}}},
			{Site: "cache.go:40", Access: Shared, OpsPerSec: 9e5, Holds: Distribution{
				{40, 0, 1 - 1e-5}, {30e6, 30e6, 1e-5},
			}},
		},
	}
}

// replayOf adopts a lock, and then applies settings such as "hold=1us".
func replayOf(t *testing.T, lock Lock, changes ...string) (experiment.Settings, *usercode.Replay) {
	t.Helper()
	Keep(t.Name(), Profile{Locks: []Lock{lock}})
	plan := experiment.NewPlan()
	err := Choose(&plan, t.Name(), nil)
	for i := 0; i < len(changes) && err == nil; i++ {
		name, value, _ := strings.Cut(changes[i], "=")
		err = plan.Set(experiment.SettingName(name), value)
	}
	if err != nil {
		t.Fatal(err)
	}
	replay, err := Recorded{Lock: lock}.Replay(plan.Base)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "the sum of the shares", shareOf(replay, func(usercode.Step) bool { return true }), 1, 1e-9)
	return plan.Base, replay
}

func shareOf(replay *usercode.Replay, counts func(usercode.Step) bool) (share float64) {
	for _, step := range replay.Steps {
		if counts(step) {
			share += step.Share
		}
	}
	return share
}

func isReader(step usercode.Step) bool { return step.Reads }

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestALockBringsItsSettingsAndItsRareHolds(t *testing.T) {
	s, replay := replayOf(t, cacheLock())
	want := experiment.Defaults()
	want.Like, want.Scheduler, want.Vary = s.Like, experiment.SchedulerGoroutines, experiment.VaryRecorded
	want.Threads, want.Hold, want.Think, want.Reads = 200, 810, 650, 90
	if s != want {
		t.Errorf("got  %+v\nwant %+v", s, want)
	}
	rare := shareOf(replay, func(step usercode.Step) bool {
		return step.Reads && step.Hold == usercode.Work{Asleep: 30 * time.Millisecond}
	})
	wantNear(t, "the share of the longest hold", rare, 0.9e-5, 1e-9)
	wantNear(t, "the time asleep", replay.Means().Asleep, 270+200, 1e-6)
	wantNear(t, "the time on a CPU", replay.Means().Busy, 36+4.5+300+650, 0.001)
}

func TestAGivenMeanScalesTheShapeAndVaryDropsIt(t *testing.T) {
	for vary, longest := range map[string]float64{"recorded": 60e6, "none": 1621, "exp": 1621 * 11.9} {
		_, replay := replayOf(t, cacheLock(), "hold=1621ns", "think=2us", "reads=50", "vary="+vary)
		means := replay.Means()
		wantNear(t, vary+": the hold", means.Hold, 1621, 0.001)
		wantNear(t, vary+": the think", means.Busy+means.Asleep-means.Hold, 2000, 0.001)
		wantNear(t, vary+": the reads", shareOf(replay, isReader), 0.5, 1e-9)
		var top time.Duration
		for _, step := range replay.Steps {
			top = max(top, step.Hold.Length())
		}
		wantNear(t, vary+": the longest hold", float64(top), longest, 0.01)
	}
}

func TestTheLikeliestReadersReadFirst(t *testing.T) {
	for reads, want := range map[string][]time.Duration{
		"0": nil, "45": {40}, "89.95": {40, 30e6}, "92": {40, 30e6, 20}, "99": {40, 30e6, 20, 80},
		"100": {40, 30e6, 20, 80, 50_000},
	} {
		_, replay := replayOf(t, cacheLock(), "reads="+reads)
		var got []time.Duration
		for _, step := range replay.Steps {
			if step.Reads {
				got = append(got, step.Hold.Length())
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("with %s%% reads, the holds that read are %v, want %v", reads, got, want)
		}
	}
	// The lock's share and those of its sites may be of different samples.
	lock := cacheLock()
	lock.ReadShare = 0.88
	_, replay := replayOf(t, lock)
	wantNear(t, "the reads", shareOf(replay, isReader), 0.9, 1e-9)

	lock.ReadShare = 0.99999876543
	s, _ := replayOf(t, lock)
	wantNear(t, "the rare writes", 100-s.ReadPercent(), 0.000123, 1e-6)
}

func TestOutsideLeavesTheFloorAndLosesNoWork(t *testing.T) {
	_, whole := replayOf(t, cacheLock())
	for outside, want := range map[string][2]usercode.Work{
		"cache.go:57":     {{Busy: 40}, {Busy: 29_960, Asleep: 20_000}},
		"cache.go:57@50%": {{Busy: 15_020, Asleep: 10_000}, {Busy: 14_980, Asleep: 10_000}},
	} {
		s, replay := replayOf(t, cacheLock(), "outside="+outside)
		last := replay.Steps[len(replay.Steps)-1]
		if got := [2]usercode.Work{last.Hold, last.Before}; got != want || s.Hold != 810 {
			t.Errorf("%s gave %v with a hold of %v, want %v", outside, got, s.Hold, want)
		}
		wantNear(t, "the work", replay.Means().Busy, whole.Means().Busy, 1e-9)
	}
}

func TestASpikeAndARateGoOnTop(t *testing.T) {
	lock := cacheLock()
	lock.Between.Sleep = 5000
	_, replay := replayOf(t, lock, "spike=1ms@10%")
	wantNear(t, "the hold", replay.Means().Hold, 100_000+0.9*810.5, 1e-4)
	wantNear(t, "the reads", shareOf(replay, isReader), 0.81, 1e-9)
	for change, want := range map[string]time.Duration{"seed=2": 5000, "rate=1k": 0, "think=1ms": 0} {
		if _, replay = replayOf(t, lock, change); replay.Sleep != want {
			t.Errorf("with %s the sleep is %v, want %v", change, replay.Sleep, want)
		}
	}
}

func TestAProfileWithoutDistributionsKeepsItsMeans(t *testing.T) {
	lock := Lock{Goroutines: 2, OpsPerSec: 2.4e6, Hold: Times{Mean: 140, P50: 40, P99: 90, Max: 51_000}}
	refill := Site{Site: "cache.go:57", OpsPerSec: 4800, Hold: Times{Mean: 50_000}}
	for _, lock.Sites = range [][]Site{nil, {refill}} {
		s, replay := replayOf(t, lock)
		wantNear(t, "the hold", replay.Means().Hold, 140, 0.01)
		wantNear(t, "the think", float64(s.Think), 2e9/2.4e6-140, 0.01)
		long := shareOf(replay, func(step usercode.Step) bool { return step.Hold.Busy >= 50_000 })
		wantNear(t, "the share of long holds", long, 0.002, 0.15)
	}
}

func TestAHotInstanceGivesASkew(t *testing.T) {
	lock := cacheLock()
	lock.Instances = 16
	for _, share := range []float64{0.09, 0.3, 0.8} {
		lock.HeldShare = share * lock.OpsPerSec * lock.Hold.Mean / 1e9
		s, _ := replayOf(t, lock)
		if share < 0.1 {
			share = 1.0 / 16
		}
		wantNear(t, "the busiest stripe's share", slices.Max(s.StripeShares()), share, 0.05)
	}
}

func TestFilesAndNamesMayContainColons(t *testing.T) {
	file := filepath.Join(t.TempDir(), "a:b.json")
	if runtime.GOOS == "windows" { // where the drive has one
		file = filepath.Join(t.TempDir(), "ab.json")
	}
	locks := []Lock{cacheLock(), cacheLock(), cacheLock(), cacheLock()}
	locks[1].Name, locks[2].Name, locks[3].Name = "cache.go:57", "a.Pool.mu", "b.Pool.mu"
	text, _ := json.Marshal(Profile{Format: Format, Locks: locks})
	if err := os.WriteFile(file, text, 0o600); err != nil {
		t.Fatal(err)
	}
	for ending, want := range map[string]string{
		"": "cache.Cache.mu", ":Cache.mu": "cache.Cache.mu", ":cache.go:57": "cache.go:57", ":b.Pool.mu": "b.Pool.mu",
	} {
		if r, err := Find(experiment.Like(file + ending)); err != nil || r.Lock.Name != want {
			t.Errorf("%q gave %q and %v", ending, r.Lock.Name, err)
		}
	}
	for ending, want := range map[string]string{
		":Pool.mu": "a.Pool.mu and b.Pool.mu", ":cache.go:58": "did you mean cache.go:57?",
	} {
		if _, err := Find(experiment.Like(file + ending)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", ending, err, want)
		}
	}
}

func FuzzAnyLockReplays(f *testing.F) {
	seed, _ := json.Marshal(cacheLock())
	f.Add(string(seed))
	f.Add(`{}`)
	f.Add(`{"goroutines":-1,"read_share":7,"ops_per_sec":1e-300,"hold_ns":{"mean":-5,"p50":1e308,"p99":1e308}}`)
	f.Add(`{"sites":[{"ops_per_sec":1,"holds":[{"ns":1e300,"asleep_ns":1e308,"share":1e308},{"share":-1}]}]}`)
	f.Add(`{"ops_per_sec":1e300,"hold_ns":{"mean":1e300},"sites":[{"ops_per_sec":9,"hold_ns":{"mean":1e308}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		var lock Lock
		if json.Unmarshal([]byte(text), &lock) != nil {
			return
		}
		lock.Instances = 1 // a skew takes too long to find
		_, replay := replayOf(t, lock)
		if means := replay.Means(); !(means.Busy >= 0 && means.Asleep >= 0 && means.Busy < math.Inf(1)) {
			t.Errorf("the means are %+v", means)
		}
	})
}
