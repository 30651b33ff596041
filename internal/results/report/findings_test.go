package report

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

func said(results ...experiment.Result) string {
	results = ranked(results...)
	return text.Join(append(findingsOf(results), notesOf(results)...))
}

func TestALockThatIsFairOnlyOnAverageIsNotFair(t *testing.T) {
	hog := made("ttas", 9, 0.98, 20)
	hog.RoundJain, hog.WaitTime.Max = new(0.25), 100*time.Millisecond
	wantAll(t, said(hog, made("mcs", 1, 1, 900)),
		"unfair within a round (index 0.25), though the favoured threads change; mcs is fair, at 0.11× the speed",
		"is 20ns, and its longest 100ms.",
		"fairness: ttas is unfair")
}

func TestFairnessIsNotJudgedFromAFewAcquisitions(t *testing.T) {
	a, b := made("ttas", 2, 0.4, 9), made("mcs", 1, 0.4, 9)
	a.Acquisitions, b.Acquisitions = new(uint64(7)), new(uint64(7))
	wantAll(t, said(a, b), "too few acquisitions to judge")
}

func TestATailThatIsShortFromGivingUpSaysSo(t *testing.T) {
	quitter := made("ttas", 2, 1, 50)
	quitter.Patience, quitter.SuccessRate = 0, new(0.25)
	patient := made("mcs", 1, 1, 900)
	patient.Patience = 0
	wantAll(t, said(quitter, patient), "is 50ns; 75% of its attempts timed out.")
}

func TestAGoodRunDoesNotClearABrokenLock(t *testing.T) {
	wantAll(t, said(made("bad-clh", 2, 1, 1)), "a good run under bad-clh proves nothing")
	if text := said(made("clh", 2, 1, 1)); strings.Contains(text, "BROKEN") {
		t.Errorf("a sound lock got:\n%s", text)
	}
}

func TestShortRoundsAreNamedByTheShortest(t *testing.T) {
	a, b := made("tas", 1, 1, 1), made("mcs", 1, 1, 1)
	a.Warnings = []experiment.Warning{
		{
			Code:     experiment.WarnShortRounds,
			Text:     "a round saw only about 40 acquisitions",
			Severity: experiment.SeveritySerious,
			Extent:   0.02,
		},
	}
	b.Warnings = []experiment.Warning{
		{
			Code:     experiment.WarnShortRounds,
			Text:     "a round saw only about 2 acquisitions",
			Severity: experiment.SeveritySerious,
			Extent:   0.3,
		},
	}
	b.Status = experiment.StatusStalled
	wantAll(t, said(a, b), "mcs: a round saw only about 2 acquisitions (similar for all other results)", "STALLED: mcs")
	a.Hold, b.Hold = time.Second, time.Second
	if all := said(a, b); strings.Contains(all, "STALLED") || !strings.Contains(all, "mcs had rounds too short") {
		t.Errorf("a long hold is taken for a stall:\n%s", all)
	}
}

func TestOneStarvedThreadAmongManyIsNotFair(t *testing.T) {
	r := made("rw-reader", 9, 0.98, 20)
	r.Threads, r.Acquisitions = 64, new(uint64(63_000))
	r.PerThread = append(slices.Repeat([]uint64{1000}, 63), 0)
	other := made("mcs", 1, 1, 900)
	other.Threads = 64
	wantAll(t, said(r, other), "mcs is fair", "1 of 64 threads starved")
}

func TestStrictTurnsInShortRoundsAreFair(t *testing.T) {
	r := made("mcs", 9, 0.99, 20)
	r.Acquisitions, r.RoundJain = new(uint64(7*6)), experiment.Jain([]uint64{2, 2, 1, 1})
	wantAll(t, said(r, made("clh", 1, 1, 900)), "mcs is fair")
}

func TestOfTiedLocksTheFairOneIsTaken(t *testing.T) {
	wantAll(t, said(made("ttas", 5.05, 0.6, 900), made("mcs", 5, 1, 900)),
		"Use mcs: 5.00 M/s with 4 threads. It is within 5% of ttas, and is fair.")
}

func TestATailWithinReachOfAnInterruptDecidesNothing(t *testing.T) {
	unlucky := made("ttas", 5.05, 1, 300)
	unlucky.WaitTime.P999 = 13 * time.Microsecond
	wantAll(t, said(unlucky, made("mcs", 5, 1, 300)), "Use ttas:")
	unlucky.WaitTime.P999 = time.Millisecond
	wantAll(t, said(unlucky, made("mcs", 5, 1, 300)), "Use mcs:", "within 5% of ttas, and its long waits are shorter")
}

func TestAStallIsNotHiddenBehindASpread(t *testing.T) {
	for _, graded := range []bool{true, false} {
		a, b := made("tas", 1, 1, 1), made("mcs", 1, 1, 1)
		a.Warnings = []experiment.Warning{{Code: experiment.WarnUnstable, Text: "the rounds spread by 16%"}}
		b.Warnings = []experiment.Warning{{Code: experiment.WarnUnstable, Text: "6 of 7 rounds stalled"}}
		if graded {
			a.Warnings[0].Severity, b.Warnings[0].Severity = experiment.SeverityCaution, experiment.SeveritySerious
		}
		text := said(a, b)
		wantAll(t, text, "tas: the rounds spread by 16%", "mcs: 6 of 7 rounds stalled")
		if graded && strings.Index(text, "stalled") > strings.Index(text, "spread") {
			t.Errorf("the worse comes second:\n%s", text)
		}
	}
}

func TestAWaitThatHasNotEndedIsALowerBound(t *testing.T) {
	starving := made("ttas", 5, 1, 10*time.Millisecond)
	starving.WaitTime.StillWaiting.P999 = true
	results := ranked(starving, made("mcs", 1, 1, 900))
	wantAll(t, said(results...), "at least 10.0ms, still waiting", "≥: at least so long")
	wantAll(t, text.Join(tableOf(results)), "≥10.0ms")
}

func TestASweepEndsWithTheLockThatIsNeverBad(t *testing.T) {
	var results []experiment.Result
	for i, rates := range [][]float64{{10, 9, 5}, {2, 8, 10}} {
		for n, lock := range []string{"tas", "mcs", "mutex"} {
			r := made(lock, rates[n], 1, 500)
			r.Threads, r.Repeat = 2+i, 7+i
			results = append(results, r)
		}
	}
	wantAll(t, said(results...), "at threads 2, tas; at threads 3, mutex.",
		"mcs loses least: at its worst, with threads 3, it gave 0.80×")
}

func TestBenchstatKnowsAnExperimentByOneNameAndSeesAStall(t *testing.T) {
	healthy, stalled, other := made("mcs", 1, 1, 1), made("mcs", 1, 1, 1), made("mcs", 1, 1, 1)
	stalled.Status, stalled.Rounds[0], other.Lines = experiment.StatusStalled, 0, 4
	const name = "BenchmarkLock/lock=mcs/hold=100ns/think=200ns/threads=4 "
	record := experiment.Record{Results: []experiment.Result{healthy}}
	wantAll(t, string(must(Write(Benchstat, wide, record))), name+"970000")
	withStall := experiment.Record{Results: []experiment.Result{stalled, other}}
	wantAll(t, string(must(Write(Benchstat, wide, withStall))), name+"1 0.00 ops/s 1000000000.000 ns/op")
}

func TestALeadOfUnderANanosecondIsPutDownToTheBuild(t *testing.T) {
	wantAll(t, said(made("tas-b", 250, 1, 1), made("tas", 200, 1, 1)), "another build, since tas is only 1.0ns behind")
}

func TestALockThatFailsAtOnePointIsNotRecommendedForTheSweep(t *testing.T) {
	for status, want := range map[experiment.Status]string{
		experiment.StatusViolated: "Use mcs:",
		experiment.StatusFailed:   "Use mcs:",
		experiment.StatusStalled:  "at threads 2, tas.",
	} {
		results := []experiment.Result{
			made("tas", 9, 1, 1), made("mcs", 1, 1, 1), made("tas", 9, 1, 1), made("mcs", 1, 1, 1),
		}
		results[0].Threads, results[1].Threads, results[2].Status = 2, 2, status
		text := said(results...)
		wantAll(t, text, want)
		if strings.Contains(text, "Use tas") {
			t.Errorf("%s:\n%s", status, text)
		}
	}
}

func TestReadersAndWritersAreJudgedApart(t *testing.T) {
	for writes, want := range map[uint64]string{
		70_000: "Use brlock:",
		900:    "brlock gave 2.00× that speed, but it starves the writers",
	} {
		fast, slow := made("brlock", 2, 0.6, 1), made("rw-phase-fair", 1, 0.8, 1)
		fast.Readers, fast.PerThread = 2, []uint64{1e6, 1e6, writes, writes}
		slow.Readers, slow.PerThread = 2, []uint64{4e5, 4e5, 1e5, 1e5}
		wantAll(t, said(fast, slow), want, "was fair among the readers, and among the writers")
	}
}

func TestASweepSaysWhereItsChoiceIsUnfair(t *testing.T) {
	results := ranked(made("tas", 9, 1, 1), made("mcs", 1, 1, 1), made("tas", 9, 0.5, 1), made("mcs", 1, 1, 1))
	results[0].Threads, results[1].Threads = 2, 2
	answer := text.Join(plain(verdict.CommandLine.Answer(arrange.Results(ranked(results...)))))
	wantAll(t, answer, "Use tas:", "tas at threads 4 is unfair")
}
