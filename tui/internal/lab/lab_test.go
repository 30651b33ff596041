package lab

import (
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/screentest"
	"github.com/locklab/locklab/tui/internal/widget"
)

type driver struct {
	*screentest.Driver
	lab *Lab
}

func drive(t *testing.T, setup string) *driver {
	t.Helper()
	d, lab := screentest.Alone(t, setup, New)
	return &driver{d, lab}
}

// feed gives the lab rounds of the test's own, in place of the host's.
func (d *driver) feed(index int, rounds ...experiment.Round) {
	d.HaltAndWait()
	for _, round := range rounds {
		d.lab.Update(news{{Index: index, Round: &round}})
	}
}

// blocks feeds so many, in which the locks' rounds differ a little from block to block.
func (d *driver) blocks(n int, rounds ...experiment.Round) {
	for block := range n {
		for i, round := range rounds {
			round.Elapsed += time.Duration((block+i)%3) * time.Microsecond
			d.feed(i, round)
		}
	}
}

// tenth is a round of a tenth of a second, in which the threads acquired so often.
func tenth(acquisitions ...uint64) (r experiment.Round) {
	r.Elapsed, r.Stalled = 100*time.Millisecond, slices.Max(acquisitions) == 0
	for _, n := range acquisitions {
		r.Threads = append(r.Threads, experiment.ThreadTally{Acquisitions: n})
	}
	return r
}

// row returns the line of the screen that has a text.
func (d *driver) row(with string) string {
	lines := strings.Split(d.View(), "\n")
	return lines[max(slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, with) }), 0)]
}

func TestSixLocksHaveTheirRowsAndEachRoundOneColumn(t *testing.T) {
	d := drive(t, "mcs ttas backoff mutex ticket clh-nb threads=2 patience=1us")
	giving := tenth(1e5, 1e5)
	giving.Threads[0].Failures, giving.NodePeaks.Live = 6e5, 37
	d.blocks(9, tenth(3e5, 3e5), tenth(4e5, 1e5), tenth(2e5, 2e5), tenth(1e5, 1e5), tenth(5e4, 5e4), giving)
	for lock, wanted := range map[string][]string{
		"mcs  ":   {"6.00 M/s", "1.00"},
		"ttas ":   {"5.00 M/s", "0.74"},
		"clh-nb ": {"2.00 M/s", "25%", "37"},
	} {
		for _, want := range wanted {
			if !strings.Contains(d.row("  "+lock)+d.row("▸ "+lock), want) {
				t.Errorf("%s lacks %s:\n%s", lock, want, d.View())
			}
		}
	}
	d.Shows(" "+strings.Repeat("▇", 9)+" ", " "+strings.Repeat("▁", 9)+" ",
		"0–6.00 M/s", "Fairness", "Queue nodes", "Timeline mcs")
}

func TestAChangeIsMarkedAndSaysWhatItDid(t *testing.T) {
	d := drive(t, "mcs ttas threads=2")
	d.blocks(8, tenth(300e3, 100e3), tenth(100e3, 100e3))
	d.Shows("4.00 M/s", "unfair 0.80", "75%", "25%", "No violations in 4.80 M")
	d.Hit("right right")
	d.Shows("┊ threads 2→4", "▇┊", "Not measured yet")
	d.Lacks("No violations")
	d.blocks(1, tenth(59e3, 59e3, 59e3, 59e3), tenth(50e3, 50e3, 50e3, 50e3))
	d.Shows("threads 2→4: mcs -41%?, ttas ", "▇┊▁")
	d.blocks(7, tenth(59e3, 59e3, 59e3, 59e3), tenth(50e3, 50e3, 50e3, 50e3))
	d.Shows("mcs -41%, ttas ", "0.0%?")
}

func TestAnEffectIsDoubtedIfTheMachineMoved(t *testing.T) {
	d, near, far := drive(t, "mcs threads=2"), tenth(2e5, 2e5), tenth(1e5, 1e5)
	near.LineCost, far.LineCost = 30, 130
	d.blocks(8, near)
	d.Hit(". right")
	d.blocks(8, far)
	d.Shows("hold 100ns→200ns: mcs -50%?")
}

func TestTheDetailIsOfTheChosenLock(t *testing.T) {
	d := drive(t, "mcs ttas threads=2")
	d.blocks(1, tenth(1000, 1000), tenth(2000, 0))
	d.Shows("Queue nodes", "50%")
	d.Hit("down")
	d.Shows("STARVED t1", "100%", "Attempts")
	d.Lacks("Queue nodes")
}

func TestOneStarvedThreadAmongManyIsNamed(t *testing.T) {
	d := drive(t, "ttas threads=1000 clusters=2")
	counts := slices.Repeat([]uint64{500}, 1000)
	d.feed(0, tenth(counts...))
	d.Lacks("STARVED")
	counts[737] = 0
	d.blocks(judgedBlocks, tenth(counts...))
	d.Shows("STARVED t737", "1 starved", "▲even")
}

func TestAViolationStaysUntilTheSetupChanges(t *testing.T) {
	d := drive(t, "mcs threads=2")
	breach := tenth(5, 5)
	breach.Intrusions = 3
	d.feed(0, breach)
	d.blocks(100, tenth(5, 5))
	for _, keys := range []string{"", "space space", "r"} {
		d.Hit(keys)
		d.Shows("VIOLATED", "under mcs, mutual exclusion broke 3 times")
		d.Lacks("No violations")
		if record, _ := d.lab.saved(); record.Results[0].Status != experiment.StatusViolated {
			t.Errorf("after %q the record is %s", keys, record.Results[0].Status)
		}
	}
	d.Hit("right")
	d.Lacks("VIOLATED")
	if !d.Failed {
		t.Error("a sound lock failed, and the exit status would not say so")
	}
}

func TestAStallIsNotALongHold(t *testing.T) {
	for hold, stalled := range map[string]bool{"100ns": true, "1s": false} {
		d := drive(t, "lock-two threads=2 hold="+hold)
		waiting := tenth(0, 0)
		waiting.Writers.Open.Add(2*time.Second, 2)
		d.feed(0, tenth(1, 0), tenth(0, 0), waiting)
		d.Shows("max ≥2.00s", "some still waited", "lock-two BROKEN")
		if strings.Contains(d.View(), "STALLED") != stalled {
			t.Errorf("hold %s:\n%s", hold, d.View())
		}
	}
}

func TestTheLabSaysWhatTheReportSaysOfTheSameRounds(t *testing.T) {
	d := drive(t, "ttas mcs threads=2")
	for range 4 {
		d.blocks(1, tenth(2000, 0), tenth(500, 500))
		d.blocks(1, tenth(0, 3000), tenth(750, 750))
	}
	d.Shows("ttas leads but is unfair; mcs is fair, at 0.50×.")
	record, _ := d.lab.saved()
	d.Hit("w")
	d.Shows("warning (machine-changed)", "ttas is unfair within a round (index 0.50)", "Use ttas:")
	printed, _ := report.Write(report.Table, report.View{Width: 76, Details: true}, record)
	for _, line := range d.lab.findingsInFull(76) {
		line = ansi.Strip(line)
		isTheLabsOwn := strings.Contains(line, "No violations") || strings.Contains(line, "with scheduler goroutines")
		if !strings.Contains(string(printed), line) && !isTheLabsOwn {
			t.Errorf("the report does not say %q", line)
		}
	}
}

func TestRoundsPairUpAfterAPauseInTheMiddleOfABlock(t *testing.T) {
	d := drive(t, "mcs ttas threads=2")
	d.blocks(5, tenth(100, 100), tenth(200, 200))
	d.feed(0, tenth(9, 9))
	d.Hit("space space")
	d.blocks(1, tenth(100, 100), tenth(200, 200))
	if r := d.lab.results; len(r[0].Rounds) != 6 || len(r[1].Rounds) != 6 || slices.Min(r[0].Rounds) < 1999 {
		t.Errorf("the rounds are %v and %v", r[0].Rounds, r[1].Rounds)
	}
}

func TestAWorkloadClaimsOnlyWhatItChecks(t *testing.T) {
	d := drive(t, "mcs threads=2 workload=barrier-flags")
	checked := tenth(5, 5)
	d.feed(0, checked)
	d.Lacks("✓")
	checked.Checks = 7
	d.feed(0, checked)
	d.Hit("w")
	d.Shows("The answer was right 7 times")
	d.Lacks("violations")
}

func TestReadersAndTimeoutsShow(t *testing.T) {
	d := drive(t, "rw-reader threads=2 readers=1")
	r := tenth(900, 1)
	r.Threads[0].Reads = 900
	d.feed(0, r)
	d.Shows("reads/s 9.00 k/s", "writes/s")

	d = drive(t, "clh-nb threads=2 patience=1us")
	r = tenth(30, 30)
	r.Threads[0].Failures, r.HeldUpFor = 20, r.Elapsed
	r.Overshoot.Add(40, 1)
	d.feed(0, r)
	d.Hit("enter")
	if !strings.Contains(d.row("timed out"), "25%") || !strings.Contains(d.row("held up"), "50%") ||
		!strings.Contains(d.row("overshoot"), "40ns") {
		t.Error(d.View())
	}
}

func TestTheTimelineFreezesZoomsScrollsAndFindsTheLongestWait(t *testing.T) {
	d := drive(t, "mcs threads=2")
	d.WaitFor("Timeline mcs", "in the order in which they came", "7.50µs")
	d.Hit("f t")
	d.Shows("FROZEN", "7.50µs at 0", "recording adds 60ns")
	d.Hit("+")
	d.Shows("3.75µs at 1.8")
	d.Hit("right right")
	d.Shows("3.75µs at 3.75µs", "threads ◂ 2")
	d.Hit("g")
	d.Shows("t1 waited 5.00µs, behind 1 turn of t0.")
	d.Hit("esc")
	d.Lacks("FROZEN")
}

func TestTheMouseChoosesAndTheWheelChangesNoValue(t *testing.T) {
	d := drive(t, "mcs ttas threads=2")
	d.WaitFor("in the order")
	d.HaltAndWait()
	for _, target := range []string{"threads", "2 ▸", "hold", "ttas", "Fairness"} {
		for _, wheel := range []tea.MouseButton{tea.MouseButtonWheelDown, tea.MouseButtonWheelUp} {
			d.Mouse(wheel, strings.TrimSuffix(target, " ▸"))
		}
	}
	if d.lab.change != nil {
		t.Fatalf("the wheel did this: %v", d.lab.change)
	}
	d.Mouse(tea.MouseButtonLeft, "██████")
	d.Shows("FROZEN", "t0 holds for 5.00µs")
	d.Mouse(tea.MouseButtonLeft, "ttas")
	d.Shows("▸ ttas")
	d.Mouse(tea.MouseButtonLeft, "think")
	d.Mouse(tea.MouseButtonLeft, "◂")
	d.Shows("think 200ns→100ns")
}

func TestOneKeyGoesToTheSimulatorAndBack(t *testing.T) {
	d := drive(t, "mcs hold=1us cpus=0-3 clusters=0-1/2-3")
	before := d.Setup.Base
	d.Hit("x")
	d.Shows("SIMULATED  sim-bus", "threads ◂ 64", "hold 1us")
	d.Hit("x")
	if d.Setup.Base != before {
		t.Errorf("it came back to %+v", d.Setup.Base)
	}
}

func TestTypedValuesAndKnobs(t *testing.T) {
	d := drive(t, "backoff threads=2")
	d.Hit("9000 enter")
	d.Shows("threads: 9000 is too large", "scheduler goroutines")
	d.Hit("ctrl+u 2,3 enter")
	d.Shows("takes one value")
	d.Hit("ctrl+u 5 enter , 1ns enter")
	d.Shows("is above max")
	d.Hit("ctrl+u 30 space µs enter right m right down esc c")
	d.Shows("locklab backoff:max=50us --threads 5 --clusters threads:")
}

func TestThePickerKeepsKnobsAndFollowsANewLock(t *testing.T) {
	d := drive(t, "backoff")
	d.Hit(", 1ms enter l mcs space bad-c")
	d.Shows("broken on purpose", "BROKEN")
	d.Hit("space enter c")
	d.Shows("locklab backoff:max=1ms mcs bad-clh", "▸ mcs", "bad-clh BROKEN")
	d.Hit("esc l tas enter c")
	d.Shows("locklab tas\n")
}

func TestSavingGivesTheLatestRoundsAndAsksBeforeReplacing(t *testing.T) {
	d := drive(t, "mcs threads=2 repeat=3")
	d.Hit("s")
	d.Shows("Nothing to save")
	for n := range uint64(10) {
		d.feed(0, tenth(100*n, 100*n))
	}
	d.Hit("s enter")
	d.Shows("Saved locklab.json")
	sources, err := report.Load("locklab.json")
	if err != nil {
		t.Fatal(err)
	}
	r := sources[0].Results[0]
	if !slices.Equal(r.Rounds, []float64{14000, 16000, 18000}) || r.Duration != 100*time.Millisecond ||
		r.Status != experiment.StatusOK {
		t.Errorf("saved %+v", r)
	}

	if err := os.WriteFile("mine.json", []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	d.Hit("s")
	d.Shows("locklab-2.json")
	for _, keys := range []string{"mine enter", "enter"} {
		d.Hit(keys)
		if data, _ := os.ReadFile("mine.json"); (string(data) == "mine") != (keys != "enter") {
			t.Errorf("after %q the file holds %.20q", keys, data)
		}
	}
}

func TestMemoryIsFlat(t *testing.T) {
	d := drive(t, "mcs peterson ttas threads=3")
	heapAfter := func(blocks int) int64 {
		for range blocks / 50 {
			var updates news
			for i := range 100 {
				updates = append(updates, runner.Update{Index: i % 2 * 2, Round: new(tenth(1, 2, 3))})
			}
			d.HaltAndWait()
			d.lab.Update(updates)
		}
		var heap runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&heap)
		return int64(heap.HeapAlloc)
	}
	if full, later := heapAfter(1500), heapAfter(6000); later-full > 400<<10 {
		t.Errorf("the heap grew from %d to %d bytes", full, later)
	}
}

func TestEveryViewHasExactlyItsSize(t *testing.T) {
	d := drive(t, "clh-nb none mutex machine=sim-e4500 patience=1us reads=50 threads=40")
	d.WaitFor("VIOLATED", "in the order")
	d.Hit("space")
	for _, keys := range []string{"", "enter", "t"} {
		d.Hit(keys)
		for width := widget.LeastWidth; width < 210; width += 23 {
			for height := widget.LeastHeight; height < 62; height += 3 {
				lines := d.lab.View(width, height)
				isTooWide := func(line string) bool { return ansi.StringWidth(line) > width }
				if len(lines) != height || slices.ContainsFunc(lines, isTooWide) {
					t.Fatalf("after %q it is not %d by %d:\n%s",
						keys, width, height, ansi.Strip(strings.Join(lines, "\n")))
				}
			}
		}
	}
}

func TestSkippedAndCrashedLocksSayWhyAndTheLabGoesOn(t *testing.T) {
	d := drive(t, "mcs peterson threads=3")
	d.Fake.Crashing.Store(true)
	d.Hit("r")
	d.WaitFor("FAILED", "the worker crashed")
	d.Fake.Crashing.Store(false)
	d.Hit("r w")
	d.WaitFor("peterson works for at most 2 threads", "No violations")
}

func TestPauseFreesTheCores(t *testing.T) {
	d := drive(t, "mcs")
	d.WaitFor("No violations")
	d.Hit("space right")
	for deadline := time.Now().Add(30 * time.Second); d.Fake.Workers.Load() > 0; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("a worker runs on")
		}
	}
	d.Shows("PAUSED", "threads 8→12")
	d.Hit("space")
	d.WaitFor("No violations")
}

func TestKnobsStepAlongALadder(t *testing.T) {
	knob := locks.Knob{Min: 0, Max: 64}
	for _, c := range [][3]int64{{0, 0, 1}, {1, 0, 2}, {7, 5, 10}, {50, 20, 64}, {64, 50, 64}} {
		if down, up := stepKnob(knob, c[0], false), stepKnob(knob, c[0], true); down != c[1] || up != c[2] {
			t.Errorf("from %d the steps are %d and %d", c[0], down, up)
		}
	}
}
