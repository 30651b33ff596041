//go:build unix

package e2e

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

func TestGoroutinesIsShortForTwoSettings(t *testing.T) {
	text := succeed(t, "compare mutex --goroutines 3,300 --rate 50k --reads 99.9 --duration 20ms --repeat 1 -f json")
	results := decodeOutput[struct{ Results []jsonObject }](t, text).Results
	if len(results) != 2 {
		t.Fatalf("there are %d results", len(results))
	}
	for field, want := range map[string]string{
		"threads": "300", "scheduler": `"goroutines"`, "rate": "50000", "reads": "99.9", "rank": "null",
	} {
		if got := string(results[1][field]); got != want {
			t.Errorf("%s is %s, want %s", field, got, want)
		}
	}
	wantFields(t, decodeOutput[jsonObject](t, string(results[1]["response_ns"])), "mean p50 p99 p999 max")
}

func TestALoadThatMakesNoSenseIsRefused(t *testing.T) {
	for flags, reason := range map[string]string{
		"--goroutines 4 --threads 2":           "use one form",
		"--goroutines 100001":                  "is too large",
		"--threads 5000":                       "scheduler goroutines",
		"--goroutines 4 --place scatter":       "cannot be pinned",
		"--rate 1k --workload buffer":          "sets its own pace",
		"--goroutines 50000 --machine sim-bus": "a simulated machine takes at most",
	} {
		got := clitest.Run(t, strings.Fields("compare mutex "+flags)...)
		if got.Status != exitUsage || !strings.Contains(got.Stderr, reason) {
			t.Errorf("%s gave %+v, want %q", flags, got, reason)
		}
	}
}

func TestReadsThatMayBeMistypedGetANote(t *testing.T) {
	for reads, note := range map[string]string{
		"0.9": "is a percentage", "99,9": "with a point", "0.9%": "", "9,99": "",
	} {
		got := clitest.Run(t, strings.Fields("compare mcs --machine sim-bus --threads 2 --repeat 1 --reads "+reads)...)
		if got.Status != exitDone || !strings.Contains(got.Stderr, note) || note == "" && got.Stderr != "" {
			t.Errorf("%s gave %+v", reads, got)
		}
	}
}
