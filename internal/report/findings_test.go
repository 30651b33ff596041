package report

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/runner/experiment"
)

func said(results ...experiment.Result) string {
	results = ranked(results...)
	return chart.Join(append(Findings(wide, results), Notes(wide, results)...))
}

func TestALockThatIsFairOnlyOnAverageIsNotFair(t *testing.T) {
	hog := made("ttas", 9, 0.98, 20)
	hog.RoundJain, hog.WaitTime.Max = new(0.25), 100*time.Millisecond
	wantAll(t, said(hog, made("mcs", 1, 1, 900)),
		"(Jain ≥ 0.95): mcs, 1.00 M/s",
		"ttas, 20ns; but ttas is unfair, and its longest wait was 100ms",
		"ttas has a Jain's index of 0.98 over all rounds, but 0.25 within one")
}

func TestFairnessIsNotJudgedFromAFewAcquisitions(t *testing.T) {
	a, b := made("ttas", 2, 0.4, 9), made("mcs", 1, 0.4, 9)
	a.Acquisitions, b.Acquisitions = new(uint64(7)), new(uint64(7))
	wantAll(t, said(a, b), "too few acquisitions to tell")
}

func TestATailThatIsShortFromGivingUpSaysSo(t *testing.T) {
	quitter := made("ttas", 2, 1, 50)
	quitter.Patience, quitter.SuccessRate = 0, new(0.25)
	patient := made("mcs", 1, 1, 900)
	patient.Patience = 0
	wantAll(t, said(quitter, patient), "ttas, 50ns; but 75% of the attempts of ttas gave up")
}

func TestAGoodRunDoesNotClearABrokenLock(t *testing.T) {
	wantAll(t, said(made("bad-clh", 2, 1, 1)), "a good run does not clear bad-clh")
	if text := said(made("clh", 2, 1, 1)); strings.Contains(text, "BROKEN") {
		t.Errorf("a sound lock got:\n%s", text)
	}
}

func TestShortRoundsAreNamedByTheShortest(t *testing.T) {
	a, b := made("tas", 1, 1, 1), made("mcs", 1, 1, 1)
	a.Warnings = []experiment.Warning{{Code: experiment.WarnShortRounds, Text: "a round saw only about 40 acquisitions"}}
	b.Warnings = []experiment.Warning{{Code: experiment.WarnShortRounds, Text: "a round saw only about 2 acquisitions"}}
	b.Status = experiment.StatusStalled
	wantAll(t, said(a, b), "mcs: a round saw only about 2 acquisitions (likewise all other results)", "the rounds may only be too short")
}

func TestOneStarvedThreadAmongManyIsNotFair(t *testing.T) {
	r := made("rw-reader", 9, 0.98, 20)
	r.Threads, r.Acquisitions = 64, new(uint64(63_000))
	r.PerThread = append(slices.Repeat([]uint64{1000}, 63), 0)
	other := made("mcs", 1, 1, 900)
	other.Threads = 64
	wantAll(t, said(r, other), "(Jain ≥ 0.95): mcs", "but 1 thread starved")
}

func TestStrictTurnsInShortRoundsAreFair(t *testing.T) {
	r := made("mcs", 9, 0.99, 20)
	r.Acquisitions, r.RoundJain = new(uint64(7*6)), experiment.Jain([]uint64{2, 2, 1, 1})
	wantAll(t, said(r, made("clh", 1, 1, 900)), "(Jain ≥ 0.95): mcs")
}
