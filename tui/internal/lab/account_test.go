package lab

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/topology"
)

var (
	lockRow  = regexp.MustCompile(`│ [▸ ] (\w+) +([\d.]+) M/s .*?│ +(best|[\d.]+×) │`)
	leader   = regexp.MustCompile(`\n (\w+) (?:is fastest|leads)`)
	runnerUp = regexp.MustCompile(`next is (\w+) at ([\d.]+)×`)
)

func TestTheRowsAndTheSentenceAgreeWhateverTheMachineDoes(t *testing.T) {
	sentences := 0
	for seed := range uint64(6) {
		d, random := drive(t, "mcs ttas mutex threads=2"), rand.New(rand.NewPCG(seed, 22))
		// The order of the locks turns round when the CPUs move apart.
		speeds, state, drift := [2][]float64{{4.4, 4.9, 3.2}, {1.6, 2.4, 3.1}}, 0, 1.0
		for range 60 {
			for i := range 3 {
				if random.IntN(25) == 0 {
					state = 1 - state
				}
				drift *= 1 + 0.004*random.NormFloat64()
				each := 5e4 * speeds[state][i] * drift * (1 + 0.03*random.NormFloat64())
				if random.IntN(20) == 0 {
					each *= 0.8
				}
				round := tenth(uint64(each), uint64(each))
				round.LineCost = []float64{30, 130}[state]
				d.feed(i, round)
			}
			sentences += checkScreenAgrees(t, ansi.Strip(strings.Join(d.lab.View(120, 22), "\n")))
		}
	}
	if sentences < 200 {
		t.Errorf("only %d screens named a leader", sentences)
	}
}

// checkScreenAgrees returns 1 if the screen names a leader.
func checkScreenAgrees(t *testing.T, screen string) int {
	t.Helper()
	number := func(text string) float64 {
		n, _ := strconv.ParseFloat(strings.TrimSuffix(strings.Replace(text, "best", "1", 1), "×"), 64)
		return n
	}
	named := leader.FindStringSubmatch(screen)
	if named == nil {
		return 0
	}
	rates, ratios := map[string]float64{}, map[string]float64{}
	for _, row := range lockRow.FindAllStringSubmatch(screen, -1) {
		rates[row[1]], ratios[row[1]] = number(row[2]), number(row[3])
	}
	next := runnerUp.FindStringSubmatch(screen)
	if len(rates) != 3 || next != nil && number(next[2]) != ratios[next[1]] {
		t.Fatalf("the sentence and the rows differ:\n%s", screen)
	}
	for lock, rate := range rates {
		if rate > rates[named[1]] || math.Abs(rate/rates[named[1]]-ratios[lock]) > 0.012 {
			t.Fatalf("the row of %s contradicts the sentence:\n%s", lock, screen)
		}
	}
	return 1
}

func TestThroughputIsNamedAndRatesStandBesideTheirLocksAtEverySize(t *testing.T) {
	d := drive(t, "mcs ttas threads=2")
	d.blocks(8, tenth(2e5, 2e5), tenth(1e5, 1e5))
	for _, size := range [][2]int{{60, 20}, {80, 24}, {100, 30}, {120, 36}, {200, 60}} {
		screen := ansi.Strip(strings.Join(d.lab.View(size[0], size[1]-2), "\n"))
		if !regexp.MustCompile(`Locks .*throughput.*\n│ ▸ mcs +4.00 M/s`).MatchString(screen) {
			t.Errorf("at %v:\n%s", size, screen)
		}
	}
}

func TestTheWordUnfairHasTheFigureThatItRestsOn(t *testing.T) {
	d := drive(t, "ttas threads=2")
	for range 4 {
		d.feed(0, tenth(2000, 0), tenth(0, 2000))
	}
	d.Shows("unfair 0.50")
	d.Lacks("fair 1.00")
}

func TestTheWaitHistogramHasNoGapsBetweenTheClocksValues(t *testing.T) {
	run := &lockRun{clockStep: 10}
	for waited := time.Duration(10); waited < 300; waited += 10 {
		run.waits.Add(waited, 100)
	}
	axis, total := chart.TimeAxis{From: 1, To: 6, Width: 150}, 0.0
	for x, c := range run.timeColumns(axis, waitTimes)[:axis.Place(300)+1] {
		if math.IsNaN(c.Value) && x < axis.Place(290) {
			t.Errorf("column %d is empty", x)
		} else if !math.IsNaN(c.Value) {
			total += c.Value
		}
	}
	if math.Abs(total-1) > 1e-9 {
		t.Errorf("the columns add up to %v", total)
	}
}

func TestWarningsFitAndNameKeysAndNoFlag(t *testing.T) {
	d := drive(t, "mcs ttas threads=16")
	d.blocks(8, tenth(slices.Repeat([]uint64{1}, 16)...), tenth(slices.Repeat([]uint64{2}, 16)...))
	if line := d.row("! "); strings.Contains(line, "…") || !strings.Contains(line, " w ") {
		t.Errorf("the status line is %q", line)
	}
	d.Hit("w")
	d.Shows("lower threads (the , and . keys")
	if all := strings.Join(d.lab.findingsInFull(200), "\n"); strings.Contains(all, " --") {
		t.Errorf("a flag is named:\n%s", all)
	}
}

func TestEachFigureIsExplainedWithItsValue(t *testing.T) {
	d, round := drive(t, "mcs ttas threads=2"), tenth(3e5, 1e5)
	round.Writers.Ended.Add(40, 10)
	round.Discarded = 1
	d.blocks(8, round, tenth(4e5, 4e5))
	d.Shows("8 disturbed rounds measured again")
	explained := strings.Join(strings.Fields(ansi.Strip(strings.Join(d.lab.Explain(76), " "))), " ")
	for _, want := range []string{
		"take the lock at 4.00 M/s", "mcs runs at 0.50× the speed of ttas", "one thread got 0.50× its share",
		"Half of the attempts waited 40ns or less",
		metric.Handoff.Meaning(),
		metric.Patience.Meaning(),
		metric.Fair.Meaning(),
	} {
		if !strings.Contains(explained, want) {
			t.Errorf("%q is missing from:\n%s", want, explained)
		}
	}
}

func TestALockThatPanicsNowAndThenIsNotRankedInBetween(t *testing.T) {
	d := drive(t, "mcs ttas mutex threads=2")
	fast, slow, slowest := tenth(3e5, 3e5), tenth(2e5, 2e5), tenth(1e5, 1e5)
	d.blocks(8, fast, slow, slowest)
	d.lab.Update(news{{Index: 0, Err: usercode.Failure("lock.go:7 panics: worn out")}})
	d.feed(1, slow)
	d.feed(2, slowest)

	d.blocks(judgedBlocks-1, fast, slow, slowest)
	d.Shows("mcs has failed", "worn out")
	if failed, next := d.lab.results[0], d.lab.results[1]; failed.Rank != nil || next.Rank == nil || *next.Rank != 1 {
		t.Errorf("the lock that panicked is ranked, or the fastest of the others is not first:\n%s", d.View())
	}

	// Like every figure on the screen, the failure is about the latest rounds.
	d.blocks(1, fast, slow, slowest)
	d.Shows("mcs is fastest")
}

func TestAThreadThatIsStuckInUnlockFailsItsLock(t *testing.T) {
	d, stuck := drive(t, "mcs ttas threads=2"), tenth(6e5, 10)
	stuck.HasStuckThread = true
	stuck.OtherLoads = []topology.Load{{Total: 100}, {Total: 100}}
	d.blocks(8, stuck, tenth(1e5, 1e5))
	d.Shows("mcs has failed", "w why it failed")
	d.Lacks("Not measured yet")
	d.Hit("w")
	d.Shows("did not return from Unlock")
}
