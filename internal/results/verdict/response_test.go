package verdict

import (
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/resulttest"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

const us = time.Microsecond

var atRate, overloaded = resulttest.AtRate, resulttest.Overloaded

func findingsOf(results ...experiment.Result) (all string) {
	for _, note := range CommandLine.Findings(arrange.Results(resulttest.Ranked(results...))) {
		all += note.String() + "\n"
	}
	return all
}

func TestAnswersAboutTheLoad(t *testing.T) {
	// One stall of the machine, in the last round.
	stalledOnce := atRate("ticket", 100, 10*us)
	stalledOnce.Response.P99, stalledOnce.RoundTails[6] = 4000*us, float64(5000*us)
	givesUp := func(share float64, r experiment.Result) experiment.Result {
		r.Patience, r.SuccessRate = experiment.Patience(us), new(1-share)
		return r
	}
	onGoroutines := func(r *experiment.Result) { r.Scheduler = experiment.SchedulerGoroutines }
	withStripes := func(stripes int, r experiment.Result) experiment.Result {
		r.Stripes, r.Skew = stripes, 1.2
		return r
	}
	type results = []experiment.Result
	for name, c := range map[string]struct {
		results     results
		want, never string
	}{
		"the tail decides": {
			results{atRate("ttas", 100, 90*us), atRate("mcs", 100, 20*us)},
			"Use mcs: its p99 response is 20.0µs at 100 k/s with 4 threads. ttas is next, at 90.0µs.", "fair",
		},
		"close tails tie": {
			results{atRate("ttas", 100, 22*us), atRate("mcs", 100, 20*us)}, "ttas is within 25% of it", "next",
		},
		"one bad round proves nothing": {
			results{stalledOnce, atRate("mcs", 100, 20*us)}, "too noisy to rule out ticket", "is next",
		},
		"an overloaded lock is no candidate": {
			results{overloaded(atRate("ttas", 100, us)), atRate("mcs", 100, 20*us)},
			"Ruled out: ttas cannot keep up", "Use ttas",
		},
		"none keeps up": {
			results{overloaded(atRate("ttas", 100, us)), overloaded(atRate("mcs", 100, us))},
			"No lock here can be recommended", "Use ",
		},
		"timeouts do not shorten a tail": {
			results{givesUp(0.3, atRate("clh-nb", 100, us)), givesUp(0.001, atRate("mcs-tp", 100, 20*us))},
			"clh-nb gives up on over 1% of the requests", "Use clh-nb",
		},
		"the load that each carries": {
			results{
				atRate("ttas", 100, 20*us), atRate("mcs", 100, 15*us), atRate("mutex", 100, 300*us),
				atRate("ttas", 200, 190*us), atRate("mcs", 200, 30*us), atRate("mutex", 200, 900*us),
				atRate("ttas", 400, 210*us), atRate("mcs", 400, 60*us), overloaded(atRate("mutex", 400, us)),
			},
			"mcs 400 k/s or more; ttas 200 k/s; mutex less than 100 k/s. " +
				"That is the highest rate tried at which most rounds have a p99 response under 200µs.", "Ruled out",
		},
		"one stall does not move the limit": {
			results{stalledOnce, atRate("ticket", 200, 90*us), atRate("ticket", 400, 2000*us)},
			"ticket 200 k/s.", "more",
		},
		"a gap is told": {
			results{atRate("mcs", 100, 10*us), atRate("mcs", 200, 900*us), atRate("mcs", 400, 50*us)},
			"400 k/s or more (but not 200 k/s)", "Use",
		},
		"a lock that is ruled out carries nothing": {
			results{
				givesUp(0, atRate("mutex", 100, us)), givesUp(0, atRate("chan", 100, us)),
				givesUp(0, atRate("mutex", 200, us)), givesUp(0.2, atRate("chan", 200, us)),
			},
			"takes off: chan 100 k/s. That is the highest rate tried at which most rounds have a p99 response " +
				"under 100µs, and at most 1% time out.", "mutex 200",
		},
		"a sweep needs a light load": {
			results{atRate("mcs", 8000, 90*us), atRate("mcs", 9000, 200*us)}, "add a lower one", "Use",
		},
		"a lock that hardly ever succeeds is no advice": {
			results{givesUp(0.999, fair("chan", 2)), givesUp(0.3, fair("clh-nb", 1))},
			"Use clh-nb: 1.00 M/s with 4 threads. It is the only lock here that suits. " +
				"But 30% of its attempts timed out.",
			"Use chan",
		},
		"threads are no advice for Go": {
			results{fair("ttas", 2), fair("mutex", 1)}, "Measure again with --goroutines N", "waiters spin",
		},
		"spinning costs a program": {
			results{changed(fair("ttas", 2), onGoroutines), changed(fair("mutex", 1), onGoroutines)},
			"with 4 goroutines. It is the fastest; mutex is next, at 0.50×. Its waiters spin", "--goroutines",
		},
		"a hot key bounds the stripes": {
			results{withStripes(1, fair("mcs", 1)), withStripes(64, fair("mcs", 4))},
			"The hottest of 64 stripes gets 22% of the attempts", "spread evenly",
		},
	} {
		if got := findingsOf(c.results...); !strings.Contains(got, c.want) ||
			strings.Contains(strings.Split(got, "For a Go program")[0], c.never) {
			t.Errorf("%s: want %q and never %q in\n%s", name, c.want, c.never, got)
		}
	}
}

func TestAtARateTheDifferenceIsOfTheTail(t *testing.T) {
	before, after := atRate("mcs", 100, 10*us), atRate("mcs", 100, 40*us)
	d, applies := DifferenceOf(&before, &after)
	if !applies || !d.Sure || !d.OfTail || d.Size() != "4.00×" || d.Loss() != 0.75 {
		t.Errorf("the difference is %+v", d)
	}
}

func TestArrivalsAreNotJudgedForFairness(t *testing.T) {
	r := served(0, 1000, 1000, 1000, 0)
	r.ArrivalRate = 1000
	if FairnessOf(&r) != TooFewToTell || Starved(&r) != nil {
		t.Errorf("the verdict is %v, and %v starve", FairnessOf(&r), Starved(&r))
	}
}

func TestRemarksOnGoroutines(t *testing.T) {
	yielding := fair("mine.go", 2)
	yielding.Own = &usercode.Lock{Source: usercode.Source{Reschedules: true}}
	crowd := func(duration time.Duration) experiment.Result {
		r := made("mutex", 1, 0.4, us)
		r.Scheduler, r.Threads, r.CPUs, r.Duration = experiment.SchedulerGoroutines, 200, "0-1", duration
		return r
	}
	for _, c := range []struct {
		results []experiment.Result
		want    string
	}{
		{[]experiment.Result{yielding, fair("mutex", 1)}, "Only some locks run on goroutines"},
		{[]experiment.Result{yielding}, ""},
		{[]experiment.Result{crowd(50 * time.Millisecond)}, "Unfairness may be the scheduler's"},
		{[]experiment.Result{crowd(2 * time.Second)}, ""},
	} {
		got := ""
		for _, remark := range CommandLine.Remarks(arrange.Results(c.results)) {
			got += remark.Brief
		}
		if got != c.want {
			t.Errorf("the remarks are %q, want %q", got, c.want)
		}
	}
}
