package report

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

func run(results ...experiment.Result) []Source {
	return []Source{{Label: "run", Record: experiment.Record{Results: ranked(results...)}}}
}

func TestTheGateFailsWhatIsSurelySlowerOrLost(t *testing.T) {
	with := func(change func(*experiment.Result)) experiment.Result {
		r := made("mcs", 4, 1, 1)
		change(&r)
		return r
	}
	ending := func(status experiment.Status) experiment.Result {
		return with(func(r *experiment.Result) { r.Status = status })
	}
	noisy := with(func(r *experiment.Result) { r.Rounds = []float64{1e6, 2e6, 3e6, 3e6, 5e6, 6e6, 7e6} })
	few := with(func(r *experiment.Result) { r.Rounds = []float64{1e6, 1e6} })
	for _, c := range []struct {
		now           experiment.Result
		fails, doubts string
	}{
		{made("mcs", 4, 1, 1), "", ""},
		{made("mcs", 8, 1, 1), "", ""},
		{made("mcs", 3.68, 1, 1), "", ""}, // surely slower, by less than the limit
		{made("mcs", 3.2, 1, 1), "mcs is 20% slower", ""},
		{made("clh", 4, 1, 1), "mcs is missing", ""},
		{ending(experiment.StatusViolated), "mcs broke mutual exclusion", ""},
		{ending(experiment.StatusStalled), "mcs stalled", ""},
		{ending(experiment.StatusFailed), "mcs did not run to the end", ""},
		{ending(experiment.StatusSkipped), "mcs was skipped", ""},
		{ending(experiment.StatusInterrupted), "mcs is unfinished", ""},
		{noisy, "", "within the noise"},
		{few, "", "too few rounds"},
	} {
		gate := Judge(run(made("mcs", 4, 1, 1)), run(c.now), 0.1)
		doubts := strings.Join(gate.Doubts, "\n")
		if strings.Join(gate.Failures, "\n") != c.fails || !strings.Contains(doubts, c.doubts) ||
			c.doubts == "" && doubts != "" {
			t.Errorf("want %q and %q, got %+v", c.fails, c.doubts, gate)
		}
	}
}

func TestCeilingsThatNobodyAskedForStayApart(t *testing.T) {
	sources := run(made("mcs", 4, 1, 1), made("sharded", 9, 1, 1))
	sources[0].AddedCeilings = true
	saved := must(WriteAll(JSON, wide, sources))
	var f file
	err := json.Unmarshal(saved, &f)
	if err != nil || len(f.Results) != 1 || len(f.Ceilings) != 1 || f.Ceilings[0].Lock != "sharded" {
		t.Fatalf("%v:\n%s", err, saved)
	}
	loaded := must(parse(bytes.NewReader(saved)))
	wantAll(t, string(must(WriteAll(Table, wide, loaded))), "sharded 9.00 M no lock")
	if rows := string(must(WriteAll(CSV, wide, loaded))); strings.Contains(rows, "sharded") {
		t.Errorf("the CSV is:\n%s", rows)
	}
	if gate := Judge(loaded, run(made("mcs", 4, 1, 1)), 0); gate.Failures != nil {
		t.Errorf("a ceiling fails the gate: %v", gate.Failures)
	}
	wantAll(t, string(must(WriteAll(CSV, wide, run(made("sharded", 9, 1, 1))))), "sharded")
}
