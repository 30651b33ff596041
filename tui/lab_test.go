package tui

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/report"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// feed gives the lab snapshots of the test's own, in place of the host's.
func (d *driver) feed(index int, snapshots ...experiment.Snapshot) {
	d.haltAndWait()
	for _, s := range snapshots {
		d.visible().update(news{{Index: index, Snapshot: &s}})
	}
	d.frame = ""
}

// tenth is a tenth of a second, in which the threads acquired so often.
func tenth(acquisitions ...uint64) (s experiment.Snapshot) {
	s.Elapsed = 100 * time.Millisecond
	for _, n := range acquisitions {
		s.Threads = append(s.Threads, experiment.ThreadTally{Acquisitions: n})
	}
	return s
}

func TestFiguresFromBeforeAChangeAreGone(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=2"))
	d.feed(0, tenth(300e3, 100e3), tenth(300e3, 100e3))
	d.shows("4.00 M/s", "Jain 0.80", "75%", "25%", "held for 800 k acquisitions")
	d.hit("right")
	d.shows("threads 2→3", "█┊", "Not measured yet", "nothing has been checked")
	d.feed(0, tenth(100, 100, 100))
	d.shows("3.00 k/s", "Jain 1.00", "held for 300 acquisitions", "█┊▁", "0–4.00 M/s")
}

func TestTheDetailsFollowTheChosenLockAndNotTheTurn(t *testing.T) {
	d := drive(t, setupOf(t, "mcs ttas threads=2"))
	d.feed(0, tenth(1000, 1000))
	d.feed(1, tenth(2000, 0))
	d.shows("Jain 1.00", "sampled")
	d.hit("n")
	d.shows("Jain 0.50", "STARVED t1", "ttas has no queue")
}

func TestOneStarvedThreadAmongManyIsNamed(t *testing.T) {
	d := drive(t, setupOf(t, "ttas threads=1000 clusters=2"))
	counts := slices.Repeat([]uint64{500}, 1000)
	d.feed(0, tenth(counts...))
	d.lacks("STARVED")
	counts[737] = 0
	d.feed(0, slices.Repeat([]experiment.Snapshot{tenth(counts...)}, recentSnapshots)...)
	d.shows("STARVED t737", "AAB", "B!")
}

func TestAViolationStaysUntilTheSetupChanges(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=2"))
	breach := tenth(5, 5)
	breach.Intrusions = 3
	d.feed(0, breach)
	d.feed(0, slices.Repeat([]experiment.Snapshot{tenth(5, 5)}, 100)...)
	for _, keys := range []string{"", "space space", "r"} {
		d.hit(keys)
		d.shows("VIOLATED", "broke 3 times")
		d.lacks("held")
		if record, _ := d.visible().(*lab).live.record(); record.Results[0].Status != experiment.StatusViolated {
			t.Errorf("after %q the record is %s", keys, record.Results[0].Status)
		}
	}
	d.hit("right")
	d.lacks("VIOLATED")
	if !d.failed {
		t.Error("a sound lock failed, and the exit status would not say so")
	}
}

func TestAStallIsNotALongHold(t *testing.T) {
	for hold, stalled := range map[string]bool{"100ns": true, "1s": false} {
		d := drive(t, setupOf(t, "lock-two threads=2 hold="+hold))
		waiting := tenth(0, 0)
		waiting.Writers.Open.Add(2*time.Second, 2)
		d.feed(0, tenth(1, 0), tenth(0, 0), tenth(0, 0), waiting)
		d.shows("2 still waiting", "lock-two BROKEN")
		if strings.Contains(d.View(), "STALLED") != stalled {
			t.Errorf("hold %s:\n%s", hold, d.View())
		}
	}
}

func TestTurnsShorterThanTheHoldAreNoStall(t *testing.T) {
	for hold, want := range map[time.Duration]bool{time.Microsecond: true, time.Second: false} {
		var turns track
		turns.job.Settings = experiment.Defaults()
		turns.job.Hold = hold
		for range 50 {
			turns.addSnapshot(tenth(0, 0))
		}
		if turns.stalled() != want {
			t.Errorf("with a hold of %v, stalled is not %v", hold, want)
		}
	}
}

func TestFairnessOnlyInTheSumIsCalledOut(t *testing.T) {
	d := drive(t, setupOf(t, "ttas threads=2"))
	d.feed(0, tenth(1000, 0), tenth(0, 1000))
	d.shows("Jain 1.00", "ttas has Jain 0.50 at any one time")
	d.feed(0, tenth(500, 500), tenth(500, 500), tenth(500, 500))
	d.lacks("at any one time")
}

func TestAWorkloadClaimsOnlyWhatItChecks(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=2 workload=barrier-flags"))
	checked := tenth(5, 5)
	d.feed(0, checked)
	d.shows("crossings", "nothing has been checked")
	checked.Checks = 7
	d.feed(0, checked)
	d.shows("the answer was right 7 times")
	d.lacks("exclusion")
}

func TestReadersTimeoutsAndEventsShow(t *testing.T) {
	d := drive(t, setupOf(t, "rw-reader threads=2 readers=1"))
	s := tenth(900, 1)
	s.Threads[0].Reads = 900
	d.feed(0, s)
	d.shows("read 9.00 k/s write  10.0 /s")

	d = drive(t, setupOf(t, "clh-nb threads=2 patience=1us"))
	s = tenth(30, 30)
	s.Threads[0].Failures = 20
	s.Overshoot.Add(40, 1)
	s.HeldUpFor = s.Elapsed
	d.feed(0, s)
	d.shows("timed out         25%", "overshoot p50    40ns", "time held up      50%")

	d = drive(t, setupOf(t, "thin threads=2"))
	thin, _ := locks.Lookup("thin")
	once := thin.Events[slices.IndexFunc(thin.Events, func(e locks.Event) bool { return e.Once })]
	s = tenth(1, 1)
	s.Events[once.Counter] = 1
	d.feed(0, s)
	d.feed(0, slices.Repeat([]experiment.Snapshot{tenth(1, 1)}, 2*recentSnapshots)...)
	if n := d.visible().(*lab).live.focused().figures.Events[once.Name]; n != 1 {
		t.Errorf("%s is %v after a while", once.Name, n)
	}
}

func TestTypedValuesAndKnobs(t *testing.T) {
	d := drive(t, setupOf(t, "backoff threads=2"))
	d.hit("enter 9000 enter")
	d.shows(`threads: "9000" is too large`)
	d.hit("ctrl+u 5 enter up enter 1ns enter")
	d.shows("is above max")
	d.hit("ctrl+u 30 space µs enter right m right down esc c")
	d.shows("locklab backoff:max=50us --threads 5 --clusters threads:")
}

func TestThePickerKeepsKnobsAndFollowsANewLock(t *testing.T) {
	d := drive(t, setupOf(t, "backoff"))
	d.hit("up enter 1ms enter l mcs space bad-c")
	d.shows("broken on purpose", "BROKEN")
	d.hit("space enter c")
	d.shows("locklab backoff:max=1ms mcs bad-clh", "▸ mcs", "bad-clh BROKEN", "BROKEN")
	d.hit("esc l tas enter c")
	d.shows("locklab tas\n")
}

func TestSkippedAndCrashedLocksSayWhyAndTheLabGoesOn(t *testing.T) {
	d := drive(t, setupOf(t, "mcs peterson threads=3"))
	d.host.crashing.Store(true)
	d.hit("r")
	d.waitFor("FAILED", "the worker crashed")
	d.host.crashing.Store(false)
	d.hit("r w")
	d.waitFor("peterson works for at most 2 threads", "held for")
}

func TestPauseFreesTheCores(t *testing.T) {
	d := drive(t, setupOf(t, "mcs"))
	d.waitFor("held for")
	d.hit("space right")
	<-d.task.done
	d.shows("PAUSED", "threads 8→12")
	d.hit("space")
	d.waitFor("held for")
}

func TestSavingGivesHonestRoundsAndAsksBeforeReplacing(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=2"))
	d.hit("s")
	d.shows("Nothing to save")
	for n := range uint64(10) {
		d.feed(0, tenth(100*n, 0), tenth(0, 100*n))
	}
	d.hit("s enter")
	d.shows("Saved locklab.json")
	sources, err := report.Load("locklab.json")
	if err != nil {
		t.Fatal(err)
	}
	r := sources[0].Results[0]
	if want := []float64{3000, 4000, 5000, 6000, 7000, 8000, 9000}; !slices.Equal(r.Rounds, want) ||
		r.Duration != runner.Turn || r.Status != experiment.StatusOK || *r.Acquisitions != 8400 ||
		!slices.ContainsFunc(r.Warnings, func(w experiment.Warning) bool { return w.Code == warnLabRounds }) {
		t.Errorf("saved %+v", r)
	}

	if err := os.WriteFile("mine.json", []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	d.hit("s")
	d.shows("locklab-2.json")
	for _, keys := range []string{"mine enter", "enter"} {
		d.hit(keys)
		if data, _ := os.ReadFile("mine.json"); (string(data) == "mine") != (keys != "enter") {
			t.Errorf("after %q the file holds %.20q", keys, data)
		}
	}
}

func TestHistoryIsBounded(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=1"))
	d.feed(0, slices.Repeat([]experiment.Snapshot{tenth(1)}, 10*longestHistory)...)
	if t0 := d.visible().(*lab).live.focused(); len(t0.history) > 2*longestHistory || len(t0.recent) > recentSnapshots || len(t0.rounds) > 7 {
		t.Errorf("%d points, %d snapshots and %d rounds are kept", len(t0.history), len(t0.recent), len(t0.rounds))
	}
}

func TestSimulatedFiguresAreLabelled(t *testing.T) {
	d := drive(t, setupOf(t, "mcs machine=sim-bus"))
	d.waitFor("Traffic", "misses", "held for")
	for _, name := range []Screen{ScreenCompare, ScreenMachine, ScreenLab} {
		d.goTo(name)
		d.shows("SIMULATED  sim-bus")
	}
	if summary := strings.Join(d.visible().(*lab).summary(80), "\n"); !strings.Contains(summary, "SIMULATED") {
		t.Errorf("the summary is\n%s", summary)
	}
}

func TestKnobsStepAlongALadder(t *testing.T) {
	knob := locks.Knob{Min: 0, Max: 64}
	for _, c := range [][3]int64{{0, 0, 1}, {1, 0, 2}, {7, 5, 10}, {50, 20, 64}, {64, 50, 64}} {
		if down, up := stepKnob(knob, c[0], false), stepKnob(knob, c[0], true); down != c[1] || up != c[2] {
			t.Errorf("from %d the steps are %d and %d", c[0], down, up)
		}
	}
}

func TestAShellJoinsABrokenCommandAgain(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell")
	}
	long := strings.Repeat("AB", 40)
	command := `printf '%s|' mcs threads:` + long + ` 'my machines/` + long + ` it'\''s.toml' 0-3`
	for width := leastWidth; width < 110; width += 3 {
		lines := continued(command, width)
		out, err := exec.Command("sh", "-c", strings.Join(lines, "\n")).Output()
		if want := "mcs|threads:" + long + "|my machines/" + long + " it's.toml|0-3|"; err != nil || string(out) != want ||
			slices.ContainsFunc(lines, func(line string) bool { return len(line) > width }) {
			t.Errorf("%v: %s from\n%s", err, out, strings.Join(lines, "\n"))
		}
	}
}
