package report

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/results/resulttest"
	"github.com/locklab/locklab/runner/experiment"
)

const us = time.Microsecond

var atRate = resulttest.AtRate

func sourceOf(results ...experiment.Result) Source {
	return Source{Record: experiment.Record{Format: experiment.Format, Results: ranked(results...)}}
}

func writtenAs(t *testing.T, format Format, sources ...Source) string {
	t.Helper()
	text, err := WriteAll(format, View{Width: 80}, sources)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestASweepOfTheRateDrawsThreeQuantiles(t *testing.T) {
	sweep := sourceOf(atRate("mcs", 100, 8*us), atRate("mcs", 200, 40*us),
		resulttest.Overloaded(atRate("mcs", 400, 9000*us)))
	for _, format := range []Format{Table, SVG, HTML} {
		wantAll(t, writtenAs(t, format, sweep),
			"mcs 200 k/s.", "Median response by rate", "p99 response by rate", "p99.9 response by rate")
	}
	wantAll(t, writtenAs(t, Table, sweep), "100k 8.00µs 200k 40.0µs 400k overloaded", "10.0ms ┤", "1.00µs ┤")
}

func TestOneRateHasATableOfResponses(t *testing.T) {
	one := sourceOf(atRate("ttas", 100, 80*us), atRate("mcs", 100, 8*us))
	table := writtenAs(t, Table, one)
	wantAll(t, table, "lock ops/s mean p50 p99 p99.9 max mcs 100 k 2.00µs 1.00µs 8.00µs 16.0µs 24.0µs ttas")
	if strings.Contains(table, "fair") || strings.Contains(table, "best") {
		t.Errorf("the arrivals decide fairness and throughput:\n%s", table)
	}
	wantAll(t, writtenAs(t, Benchstat, one), "rate=100k", "8000 p99-response-ns")
	wantAll(t, writtenAs(t, CSV, one), "response_p99_ns", ",80000,")
}

func TestALongerTailFailsTheGate(t *testing.T) {
	before, after := sourceOf(atRate("mcs", 100, 8*us)), sourceOf(atRate("mcs", 100, 16*us))
	failures := Judge([]Source{before}, []Source{after}, 0.05).Failures
	wantAll(t, strings.Join(failures, ""), "mcs has a longer p99 response (2.00×)")
	if failures := Judge([]Source{after}, []Source{before}, 0.05).Failures; failures != nil {
		t.Errorf("a shorter tail fails: %v", failures)
	}
	wantAll(t, writtenAs(t, Table, before, after), "0 faster, 1 slower", "p99 response:", "8.00µs 16.0µs 2.00×")
}

func TestTheGateFailsWhatItCannotCompare(t *testing.T) {
	shedding := atRate("chan", 100, us)
	shedding.SuccessRate = new(0.8)
	served := atRate("chan", 100, 8*us)
	for want, pair := range map[string][2]experiment.Result{
		"in only one of the runs": {served, made("chan", 3, 1, us)},
		"gives up on over 1%":     {served, shedding},
		"gave up on over 1%":      {shedding, served},
		"is overloaded":           {served, resulttest.Overloaded(atRate("chan", 100, 8*us))},
	} {
		before, after := sourceOf(pair[0]), sourceOf(pair[1])
		wantAll(t, strings.Join(Judge([]Source{before}, []Source{after}, 0.05).Failures, ""), want)
		if table := writtenAs(t, Table, before, after); strings.Contains(table, "1 faster") {
			t.Errorf("%s:\n%s", want, table)
		}
	}
}

func TestTheLoadSurvivesSaving(t *testing.T) {
	r := atRate("rwmutex", 100, 8*us)
	r.SetReadPercent(99.9)
	r.Scheduler, r.Threads, r.Vary, r.Skew = experiment.SchedulerGoroutines, 50_000, experiment.VaryExp, 1.2
	r.Spike = experiment.Spike{Hold: 50 * us, Share: 0.002}
	saved := writtenAs(t, JSON, sourceOf(r))
	wantAll(t, saved, `"reads": 99.9`, `"rate": 100000`, `"response_ns": { "mean": 2000, "p50": 1000, "p99": 8000`)
	loaded, err := parse(bytes.NewReader([]byte(saved)))
	if err != nil {
		t.Fatal(err)
	}
	if got := loaded[0].Results[0]; got.Settings != r.Settings || *got.Response != *r.Response {
		t.Errorf("%+v came back as %+v", r.Settings, got.Settings)
	}
}
