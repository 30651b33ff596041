package e2e

import (
	"encoding/json"
	"encoding/xml"
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

func TestATimelineInEveryFormat(t *testing.T) {
	run := func(format string) []byte {
		const line = "timeline mcs --machine sim-bus --threads 4 --cpus 0-1 --format "
		out := clitest.Run(t, strings.Fields(line+format)...)
		if out.Status != exitDone || !strings.Contains(strings.ToLower(out.Stdout), "simulated") {
			t.Fatalf("%s: %.300v", format, out)
		}
		return []byte(out.Stdout)
	}
	var file struct {
		Lock      string
		Simulated bool
		Threads   []struct {
			Thread, Cluster int
			Spans           []struct {
				State string
				From  int64 `json:"from_ns"`
				To    int64 `json:"to_ns"`
			}
		}
	}
	if err := json.Unmarshal(run("json"), &file); err != nil {
		t.Fatal(err)
	}
	if file.Lock != "mcs" || !file.Simulated || len(file.Threads) != 4 {
		t.Fatalf("%.300v", file)
	}
	inJSON, inTrace := map[string]int64{}, map[string]int64{}
	for _, lane := range file.Threads {
		for _, s := range lane.Spans {
			inJSON[s.State] += s.To - s.From
		}
	}
	var trace struct {
		TraceEvents []struct {
			Name, Ph string
			Dur      float64
		}
	}
	err := json.Unmarshal(run("perfetto"), &trace)
	for _, e := range trace.TraceEvents {
		if e.Ph == "X" {
			inTrace[e.Name] += int64(math.Round(e.Dur * 1000))
		}
	}
	if err != nil || len(inJSON) != 3 || !maps.Equal(inJSON, inTrace) {
		t.Errorf("%v: one seed gives %v and %v", err, inJSON, inTrace)
	}
	if err := xml.Unmarshal(run("svg"), new(struct{})); err != nil {
		t.Error(err)
	}
	if table := string(run("table")); !strings.Contains(table, "next in line but off the CPU") {
		t.Error(table)
	}
}

func TestATimelineOfNothingIsRefused(t *testing.T) {
	for args, want := range map[string]string{
		"": "name one lock", "mcs clh": "name one lock", "mcs --workload primes-static": "takes no lock",
		"peterson --threads 3": "at most 2", "mcs --format csv": "perfetto", "mcs --repeat 2": "one recording",
	} {
		out := clitest.Run(t, strings.Fields("timeline "+args)...)
		if out.Status != exitUsage || !strings.Contains(out.Stderr, want) {
			t.Errorf("%s: %+v", args, out)
		}
	}
}
