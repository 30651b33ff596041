package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
)

// inFolder runs a command line in a folder that outlasts it.
func inFolder(t *testing.T, folder, line string) clitest.Outcome {
	t.Helper()
	cmd := clitest.Command(t, strings.Fields(line)...)
	cmd.Dir = folder
	return clitest.Finish(t, cmd)
}

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

const briefly = " --machine sim-bus --threads 4 --duration 100us"

const wearsOut = `package lock

import "sync/atomic"

type Lock struct {
	held atomic.Bool
	uses int
}

func (l *Lock) Lock() {
	for l.held.Swap(true) {
	}
	if l.uses++; l.uses > 20 {
		panic("worn out")
	}
}

func (l *Lock) Unlock() { l.held.Store(false) }
`

const keepsAThread = `package lock

import "sync/atomic"

type Lock struct{ next, serving atomic.Uint32 }

func (l *Lock) Lock() {
	for ticket := l.next.Add(1) - 1; l.serving.Load() != ticket; {
	}
}

func (l *Lock) Unlock() {
	if l.serving.Add(1) == 100 {
		for {
		}
	}
}
`

const neverMade = wearsOut + `
func New() *Lock {
	for {
	}
}
`

func TestPipelinesGetAStatusToActOn(t *testing.T) {
	folder := folderWith(t, map[string]string{"wrong.toml": `title = "Wrong"
machine = "sim-bus"
threads = 16
duration = "100us"
[[step]]
locks = ["tas", "mcs"]
[[step.lesson]]
claim = "tas beats mcs"
check = "ops_per_sec(tas) > 2 * ops_per_sec(mcs)"
`})
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"compare mcs ttas -o old.json" + briefly, exitDone, ""},
		{"compare mcs ttas --hold 1us -o slow.json" + briefly, exitDone, ""},
		{"compare mcs -o part.json" + briefly, exitDone, ""},
		{"report old.json old.json --fail-if-slower 0", exitDone, "passed"},
		{"report slow.json old.json --fail-if-slower 5%", exitDone, "passed"},
		{"report old.json slow.json", exitDone, ""},
		{"report old.json slow.json --fail-if-slower 5% -o page.html", exitFailed, "failed: mcs is "},
		{"report old.json part.json --fail-if-slower 5%", exitFailed, "failed: ttas is missing"},
		{"report old.json --fail-if-slower 5%", exitUsage, "two files"},
		{"report old.json slow.json --fail-if-slower lots", exitUsage, "such as 5%"},
		{"report old.json --figure wait_ns.p9999", exitUsage, "wait_ns.p999"},
		{"verify mcs-tp --threads 4 --exhaustive --time 1ms", exitDone, ""},
		{"verify mcs-tp --threads 4 --exhaustive --time 1ms --strict", exitFailed, "undecided"},
		{"verify tas --strict", exitDone, ""},
		{"preset wrong.toml", exitDone, ""},
		{"preset wrong.toml --strict", exitFailed, "is not shown"},
		{"preset write-tas --strict", exitFailed, "not passed"},
		{"preset quiescence --strict", exitDone, ""},
	} {
		if got := inFolder(t, folder, c.line); got.Status != c.status || !strings.Contains(got.Stderr, c.says) {
			t.Errorf("%s: status %d, %s", c.line, got.Status, got.Stderr)
		}
	}
	if _, err := os.Stat(filepath.Join(folder, "page.html")); err != nil {
		t.Errorf("a gate that fails left no report: %v", err)
	}
}

func TestNoOutputReplacesWork(t *testing.T) {
	work := map[string]string{
		"my.go": wearsOut, "ada.json": `{"hand_in_format": 1}`, "mine.toml": `title = "Mine"`, "ssh.conf": "Host far",
		"run.json": `{"format": 1, "results": []}`,
	}
	folder := folderWith(t, work)
	for _, line := range []string{
		"compare my.go -f json -o my.go" + briefly,
		"compare mcs -f csv -o ./mine.toml" + briefly,
		"compare mcs -o ada.json" + briefly,
		"compare mcs --ssh-config ssh.conf -f json -o ssh.conf" + briefly,
		"timeline mcs -f json -o my.go" + briefly,
		"topology --save-machine my.go",
		"topology --save-machine mine.toml",
		"preset write-tas -o ada.json",
		"preset -f json -o ada.json",
		"grade . -o ada.json",
		"report run.json -f csv -o run.json",
		"report run.json other.json -o run.json",
	} {
		if got := inFolder(t, folder, line); got.Status != exitUsage || !strings.Contains(got.Stderr, "would be lost") {
			t.Errorf("%s: status %d, %s", line, got.Status, got.Stderr)
		}
	}
	for name, text := range work {
		if now, _ := os.ReadFile(filepath.Join(folder, name)); string(now) != text {
			t.Errorf("%s now holds %.40q", name, now)
		}
	}
	if got := inFolder(t, folder, "compare mcs -o run.json"+briefly); got.Status != exitDone {
		t.Errorf("earlier results could not be replaced: %s", got.Stderr)
	}
}

func checkOneLockFails(t *testing.T, source, settings, reason string) {
	t.Helper()
	folder := folderWith(t, map[string]string{"bad.go": source})
	got := inFolder(t, folder, "compare mcs bad.go ttas -o run.json"+settings)
	if got.Status != exitFailed || !strings.Contains(got.Stderr, reason) {
		t.Errorf("status %d, %s", got.Status, got.Stderr)
	}
	sources, err := report.Load(filepath.Join(folder, "run.json"))
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range sources[0].Results {
		if isBad := r.Lock == "bad.go"; isBad != (r.Status == experiment.StatusFailed) || isBad != (r.Rank == nil) {
			t.Errorf("%s is %s, with the rank %v", r.Lock, r.Status, r.Rank)
		}
	}
}

func TestALockThatFailsGetsItsRowAndTheOthersAreRanked(t *testing.T) {
	checkOneLockFails(t, wearsOut, briefly, "locklab: bad.go:14 panics: worn out")
	checkOneLockFails(t, keepsAThread, " --machine sim-bus --threads 4 --duration 300us", "did not return from Unlock")
}

func TestLongALockThatFailsOnRealCores(t *testing.T) {
	slowtest.Long(t)
	checkOneLockFails(t, wearsOut, " --threads 1", "bad.go:14 panics: worn out")
	checkOneLockFails(t, neverMade, " --threads 1", "the constructor, New(), did not return")
}

func TestWhatScriptsForTheFirstReleaseRead(t *testing.T) {
	for _, r := range decodeOutput[experiment.Record](t, succeed(t, "compare -f json"+briefly)).Results {
		if r.NoLock {
			t.Errorf("the results have %s", r.Lock)
		}
	}
	wantTexts(t, succeed(t, "compare mcs -f benchstat"+briefly),
		"BenchmarkLock/lock=mcs/simulated=sim-bus/hold=100ns/think=200ns/threads=4\t")
	wantTexts(t, succeed(t, "compare mcs -f benchstat --cpus 8-15"+briefly), "/cpus=8-15/")
	if list := succeed(t, "preset -f json"); strings.Contains(list, `"takes_ns": null`) {
		t.Error("a preset has no takes_ns")
	}
}

func TestATimelineHasOneLongestWaitAndNoFalseViolation(t *testing.T) {
	wantTexts(t, succeed(t, "timeline mcs --machine sim-bus --threads 2"), "Around the longest wait, in a window of")
	wantTexts(t, succeed(t, "timeline none --machine sim-bus --threads 4 --reads 100"), "Readers share the lock")
	wantTexts(t, succeed(t, "timeline none --machine sim-bus --threads 4 --reads 50"), "Two threads are inside at once")
}
