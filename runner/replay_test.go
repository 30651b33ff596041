package runner

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// recordedLock has one site, and a fixed think.
func recordedLock(goroutines int, think, sleep time.Duration, holds ...profile.Step) profile.Lock {
	return profile.Lock{
		Goroutines: goroutines, Hold: profile.Times{P50: 100},
		Between: profile.Between{
			Think: float64(think), Thinks: profile.Distribution{{Length: 1, Share: 1}}, Sleep: float64(sleep),
		},
		Sites: []profile.Site{{Site: "a.go:1", OpsPerSec: 1, Holds: holds}},
	}
}

// like keeps a profile, and returns the settings that it brings, as a line for jobsFor.
func like(t *testing.T, p profile.Profile) (line string) {
	t.Helper()
	profile.Keep(t.Name(), p)
	s := experiment.Defaults()
	s.Like = experiment.Like(t.Name())
	s, err := profile.Adopt(s)
	if err != nil {
		t.Fatal(err)
	}
	for _, setting := range experiment.Table() {
		line += string(setting.Name) + "=" + setting.Get(s) + " "
	}
	return line
}

func likeLock(t *testing.T, lock profile.Lock) (line string) {
	t.Helper()
	return like(t, profile.Profile{Locks: []profile.Lock{lock}})
}

func warnsOf(r experiment.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w experiment.Warning) bool { return strings.Contains(w.Text, text) })
}

func TestASimulatedReplayRunsAtTheRateThatItsTimesAllow(t *testing.T) {
	const us = time.Microsecond
	busy, asleep := profile.Step{Length: 100e3, Share: 1}, profile.Step{Length: 100e3, Asleep: 90e3, Share: 1}
	mixed := []profile.Step{{Length: 50e3, Share: 0.75}, {Length: 250e3, Asleep: 200e3, Share: 0.25}}
	for _, c := range []struct {
		name     string
		lock     profile.Lock
		settings string
		each     time.Duration
	}{
		{"one goroutine", recordedLock(1, 50*us, 0, mixed...), "mutex duration=1s", 150 * us},
		{"short sleeps", recordedLock(1, 50*us, 250*us, busy), "mutex", 400 * us},
		{"long sleeps, out of phase", recordedLock(1000, 0, time.Second, busy), "mutex duration=700ms", 1000 * us},
		{"threads sleep too", recordedLock(1, 50*us, 250*us, busy), "ticket scheduler=threads", 400 * us},
		{"a sleeping hold keeps the lock", recordedLock(8, 0, 0, asleep), "chan", 100 * us},
		{"and needs no CPU", recordedLock(5, 0, 0, asleep), "sharded cpus=0", 20 * us},
		{"readers share it", recordedLock(4, 0, 0, asleep), "rwmutex reads=100", 25 * us},
		{"moved work is still done", recordedLock(4, 0, 0, busy), "mutex outside=a.go:1", 25 * us},
		{"a moved sleep too", recordedLock(4, 0, 0, asleep), "mutex outside=a.go:1", 25 * us},
	} {
		r := resultsFor(t, likeLock(t, c.lock)+"machine=sim-graviton repeat=1 duration=200ms "+c.settings)[0]
		if each := 1e9 / *r.OpsPerSec; math.Abs(each/float64(c.each)-1) > 0.08 || r.Status != experiment.StatusOK {
			t.Errorf("%s: an acquisition took %v, want %v, and it is %s", c.name, time.Duration(each), c.each, r.Status)
		}
	}
}

func TestMovedWorkIsPartOfTheResponse(t *testing.T) {
	lock := recordedLock(1, 0, time.Second, profile.Step{Length: 100e3, Share: 1})
	r := resultsFor(t, likeLock(t, lock)+"mutex machine=sim-graviton repeat=1 rate=100 outside=a.go:1 duration=2s")[0]
	if median := r.Response.P50; median < 95*time.Microsecond || median > 120*time.Microsecond {
		t.Errorf("the median response is %v", median)
	}
	if r.MeanHold() != 100 || r.Hold != 100*time.Microsecond {
		t.Errorf("the setting hold is %v, and the mean after the move %v", r.Hold, r.MeanHold())
	}
}

// A busy machine can only make these slower.
func TestARealReplayIsNoFasterThanItsTimesAllow(t *testing.T) {
	const us = time.Microsecond
	asleep := profile.Step{Length: 300e3, Asleep: 250e3, Share: 1}
	for settings, lock := range map[string]profile.Lock{
		"mutex":                       recordedLock(1, 0, 0, asleep),
		"seqlock reads=50":            recordedLock(1, 0, 0, asleep),
		"ticket scheduler=threads":    recordedLock(1, 0, 0, asleep),
		"atomic-add outside=a.go:1":   recordedLock(1, 0, 0, asleep),
		"rwmutex reads=50 vary=none ": recordedLock(1, 10*us, 280*us, profile.Step{Length: 10e3, Share: 1}),
	} {
		r := resultsFor(t, likeLock(t, lock)+"repeat=1 duration=60ms "+settings)[0]
		if most := 1.15 / (300 * us).Seconds(); *r.OpsPerSec > most || r.Status == experiment.StatusViolated {
			t.Errorf("%s made %.0f acquisitions a second, and is %s", settings, *r.OpsPerSec, r.Status)
		}
	}
}

func TestRoundsAreLongEnoughForRareHoldsOrSaySo(t *testing.T) {
	withRare := func(length time.Duration, share float64) string {
		usual, rare := profile.Step{Length: 1000, Share: 1 - share}, profile.Step{Length: float64(length), Share: share}
		return likeLock(t, recordedLock(1, 100, 0, usual, rare)) + "mutex "
	}
	for _, c := range []struct {
		length time.Duration
		share  float64
		want   time.Duration
	}{
		{10 * time.Millisecond, 1e-4, 300 * time.Millisecond},
		{10 * time.Millisecond, 1e-6, goroutineRound}, // such holds take 1% of the time
		{time.Second, 1e-6, time.Second},
	} {
		if got := roundLength(jobsFor(t, local(t), withRare(c.length, c.share))[0]); got != c.want {
			t.Errorf("for %v in %v of the holds, a round lasts %v, want %v", c.length, c.share, got, c.want)
		}
	}
	for duration, wantsWarning := range map[string]bool{"auto": false, "5ms": true} {
		r := resultsFor(t, withRare(time.Millisecond, 1e-3)+"machine=sim-bus cpus=0 repeat=1 duration="+duration)[0]
		if warnsOf(r, "too short for the recorded holds") != wantsWarning {
			t.Errorf("a round of %v has the warnings %v", r.Duration, r.Warnings)
		}
	}
}

func TestARecordedLockIsFittedToTheMachine(t *testing.T) {
	host := local(t)
	lock := recordedLock(8192, 100, time.Second, profile.Step{Length: 100, Share: 1})
	lock.Instances = 64
	line := like(t, profile.Profile{Host: host.Info(), Processors: 1, Locks: []profile.Lock{lock}}) + "mutex "

	job := jobsFor(t, host, line+"machine=sim-bus")[0]
	if job.Threads != 4096 || job.Stripes != 16 || job.Replay.Sleep != time.Second/2 || len(job.CPUsInUse()) != 64 {
		t.Errorf("the job has %+v, and sleeps for %v", job.Settings, job.Replay.Sleep)
	}
	r := experiment.Result{Warnings: job.Warnings(experiment.Conditions{})}
	if !warnsOf(r, "had 8192 goroutines") || !warnsOf(r, "had 64 instances") {
		t.Errorf("the warnings are %v", r.Warnings)
	}
	if host.Topology().PinFailure != "" {
		return
	}
	for cpus, want := range map[string]int{"": 1, "cpus=all": len(host.Topology().CPUs)} {
		if job = jobsFor(t, host, line+cpus)[0]; len(job.CPUsInUse()) != want || job.Threads != 8192 {
			t.Errorf("with %q, %d goroutines run on the CPUs %s", cpus, job.Threads, job.CPUs)
		}
	}
}
