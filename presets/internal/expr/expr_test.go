package expr

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/results/resulttest"
	"github.com/locklab/locklab/runner/experiment"
)

// sampleRows has mcs and tas at 2 and 8 threads, and then one result of each doubtful kind.
func sampleRows() (rows []Row) {
	violated, stalled := resulttest.Fair("hbo", 90), resulttest.Fair("clh", 1)
	violated.Status, violated.Repeat = experiment.StatusViolated, len(violated.Rounds)
	stalled.StalledRounds = new(len(stalled.Rounds))
	brief, waiting, noisy := resulttest.Fair("cas", 50), resulttest.Fair("ticket", 1), resulttest.Fair("ttas", 9)
	brief.Rounds = brief.Rounds[:2]
	waiting.WaitTime.StillWaiting.P999 = true
	noisy.Rounds = []float64{2e6, 20e6, 4e6, 9e6, 15e6, 5e6, 12e6}
	for _, r := range []experiment.Result{
		resulttest.WithThreads(2, resulttest.Made("mcs", 4, 1, 2*time.Microsecond)),
		resulttest.WithThreads(2, resulttest.Made("tas", 8, 0.9, 5*time.Microsecond)),
		resulttest.WithThreads(8, resulttest.Made("mcs", 3, 1, 8*time.Microsecond)),
		resulttest.WithThreads(8, resulttest.Made("tas", 1, 0.4, time.Millisecond)),
		violated, stalled, brief, waiting, noisy,
	} {
		rows = append(rows, Row{Spec: r.Spec, Result: r})
	}
	return rows
}

func scopeOf(rows []Row) Scope {
	return Scope{Kind: Measure, Runs: [][]Row{rows}, References: new(int)}
}

func judge(t *testing.T, texts ...string) (Verdict, []Finding) {
	t.Helper()
	rows, lesson := sampleRows(), Lesson{}
	for _, text := range texts {
		check, err := scopeOf(rows).ParseCheck(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		lesson.Checks = append(lesson.Checks, check)
	}
	return lesson.Judge(rows)
}

func TestChecks(t *testing.T) {
	for want, checks := range map[Verdict][]string{
		Shown: {
			"ops_per_sec(mcs, threads=most) > 2.5 * ops_per_sec(tas, threads=most)",
			"ops_per_sec(mcs, threads=least) / ops_per_sec(tas, threads=2) < 0.6",
			"ops_per_sec(mcs threads = 8) × 2 ≥ OPS_PER_SEC(TAS, threads=8)",
			"jain(tas, threads=8) <= 40%",
			"jain(tas, threads=8) >= 0.4",
			"wait_ns.p999(tas, threads=8) > 999us",
			"wait_ns.p999(ticket) > 500ns",
			"status(hbo) = violated",
			"status(ttas) != violated",
		},
		NotShown: {
			"ops_per_sec(mcs, threads=most) > 3.5 * ops_per_sec(tas, threads=most)",
			"ops_per_sec(mcs, threads=2) > ops_per_sec(tas, threads=2)",
			"jain(tas, threads=8) < 0.4",
			"jain(tas, threads=8) > 0.4",
			"status(ttas) = violated",
			"wait_ns.p999(ticket) < 500ns",
		},
		Undecided: {
			"ops_per_sec(hbo) > ops_per_sec(ticket)",
			"ops_per_sec(clh) > 1",
			"ops_per_sec(cas) > ops_per_sec(ticket)",
			"ops_per_sec(ttas) > 8 * ops_per_sec(ticket)",
			"wait_ns.p999(ticket) < 1ms",
			"jain(ttas, threads=most) >= jain(ttas, threads=least)",
		},
	} {
		for _, check := range checks {
			if got, findings := judge(t, check); got != want {
				t.Errorf("%s is %s, want %s: %s", check, got, want, findings[0].Found)
			}
		}
	}
}

func TestAFailedCheckOutweighsAnUndecidedOne(t *testing.T) {
	const holds, fails, undecided = "jain(ttas) > 0.5", "jain(ttas) < 0.5", "ops_per_sec(clh) > 1"
	for _, c := range []struct {
		checks []string
		want   Verdict
	}{
		{[]string{undecided, holds}, Undecided},
		{[]string{fails, undecided, holds}, NotShown},
		{[]string{undecided, fails}, NotShown},
	} {
		if got, _ := judge(t, c.checks...); got != c.want {
			t.Errorf("%q is %s, want %s", c.checks, got, c.want)
		}
	}
}

func TestABadCheckNamesItsCause(t *testing.T) {
	for check, want := range map[string]string{
		"jain(ttas)":                     "needs one of",
		"0.1 < jain(ttas) < 0.9":         "compares more than once",
		"jain(ttas > 0.5":                "brackets do not match",
		"jain(ttas) > 50":                "a percentage needs its sign",
		"jain(mcs) > 0.5":                "add threads=most",
		"jain(mcs, threads=3) > 0.5":     "only with threads=2 or threads=8",
		"jain(mcs, tas) > 0.5":           "is a second lock",
		"jain(ttas) > ops_per_sec(ttas)": "compare two of a kind",
		"jian(ttas) > 0.5":               "jain",
		"mcs.jain > 0.5":                 "the figure comes first",
		"ops_per_sec(ttas) = 9000000":    "never exactly equal",
		"status(ttas) > ok":              "is a word",
		"status(ttas) = fine":            "is never",
		"wait_ns(ttas) > 1us":            "has several parts",
		"wait_ns.p99(ttas) > 5":          "needs a unit",
	} {
		if _, err := scopeOf(sampleRows()).ParseCheck(check); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", check, err, want)
		}
	}
}

func TestProseQuotesOnlyFiguresThatMeanSomething(t *testing.T) {
	rows := sampleRows()
	for text, want := range map[string]string{
		"{ops_per_sec(tas, threads=2) / ops_per_sec(mcs, threads=2)} as fast": "2.00× as fast",
		"{{{threads(mcs, threads=most)}}}":                                    "{8}",
		"{ops_per_sec(hbo)}":                                                  "(no figure)",
		"{wait_ns.p999(ticket) / wait_ns.p999(mcs, threads=2)}":               "at least 0.50×",
		"{wait_ns.p999(mcs, threads=2) / wait_ns.p999(ticket)}":               "at most 2.00×",
	} {
		prose, _, err := scopeOf(rows).ParseProse(text)
		if got := prose.Fill(rows); err != nil || got != want {
			t.Errorf("%s gives %q and %v, want %q", text, got, err, want)
		}
	}
}

// A check and its opposite are never both shown, however a slip of the hand has changed their sides.
func TestRandomChecksNeverPanicOrContradictEachOther(t *testing.T) {
	rows, random := sampleRows(), rand.New(rand.NewPCG(1, 2))
	sides := []string{
		"jain(ttas)", "jain(tas, threads=most)", "0.5", "2 * ops_per_sec(ttas)", "ops_per_sec(mcs, threads=8)",
		"wait_ns.p999(ticket)", "2us", "jain(cas) / jain(tas, threads=2)", "status(hbo)",
	}
	slips := []string{"", "", "", "", "(", ")", ",", "=", "*", "/", " ", "0", "%", "\x1b", "µ"}
	side := func() string {
		text := sides[random.IntN(len(sides))]
		at := random.IntN(len(text) + 1)
		return text[:at] + slips[random.IntN(len(slips))] + text[at:]
	}
	isShown := func(text string) bool {
		check, err := scopeOf(rows).ParseCheck(text)
		return err == nil && check.judge(rows, false).Verdict == Shown
	}
	shown := 0
	for range 5000 {
		left, right := side(), side()
		isAbove, isAtMost := isShown(left+" > "+right), isShown(left+" <= "+right)
		if isAbove && isAtMost {
			t.Fatalf("%s is both above and at most %s", left, right)
		}
		if isAbove || isAtMost {
			shown++
		}
	}
	if shown < 50 {
		t.Errorf("only %d checks were shown, so the test proves little", shown)
	}
}
