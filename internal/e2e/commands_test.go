package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/runner/experiment"
)

func decodeOutput[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return value
}

// succeed runs a command line that has no quoting, and returns its stdout.
func succeed(t *testing.T, line string) string {
	t.Helper()
	got := clitest.Run(t, strings.Fields(line)...)
	if got.Status != 0 || strings.Contains(got.Stdout+got.Stderr, "\x1b") {
		t.Fatalf("%s: %+v", line, got)
	}
	return got.Stdout
}

func wantTexts(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from:\n%s", want, text)
		}
	}
}

type jsonObject map[string]json.RawMessage

func wantFields(t *testing.T, object jsonObject, names string) {
	t.Helper()
	for name := range strings.FieldsSeq(names) {
		if object[name] == nil {
			t.Errorf("the field %s is missing", name)
		}
	}
}

func TestBadUsageIsRefusedWithItsCause(t *testing.T) {
	for line, want := range map[string]string{
		"":                             "locklab compare",
		"compair":                      "did you mean compare?",
		"help compair":                 "did you mean compare?",
		"completion csh":               "bash",
		"compare msc":                  "did you mean mcs?",
		"compare backoff:mni=1us":      "did you mean min?",
		"compare --thread 2":           "did you mean --threads?",
		"compare -threads 2":           "did you mean --threads?",
		"compare --threads":            "needs an argument",
		"compare --threads 0":          "1 to 4096",
		"compare --threads 1 2":        "commas",
		"compare --hold 5":             "needs a unit",
		"compare --cpus 65000":         "cpus",
		"compare --format jsno":        "did you mean json?",
		"compare peterson --threads 3": "at most 2 threads",
		"compare --output no/a.json":   "folder does not exist",
		"compare --output a.xyz":       "give --format",
		"compare --remote-path x":      "needs --ssh",
		"compare --threads 1-4096 --hold 0,1us,2us,3us": "100,000",
		"list --format csv":                             "table or json",
		"report":                                        "name a file",
		"report missing.json":                           "missing.json",
		"topology extra":                                "too many",
		"topology --threads 1,2":                        "one value",
		"topology --sysroot .":                          "--sysroot",
		"topology --sysroot . --line-costs":             "real cores",
	} {
		got := clitest.Run(t, strings.Fields(line)...)
		if got.Status != exitUsage || got.Stdout != "" || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: want %q, got %+v", line, want, got)
		}
	}
}

func TestHelpHasExamplesAndFits(t *testing.T) {
	for _, command := range []string{"", "compare", "report", "list", "topology"} {
		help := succeed(t, command+" --help")
		wantTexts(t, help, "Examples:")
		for line := range strings.SplitSeq(help, "\n") {
			if len([]rune(line)) > 80 {
				t.Errorf("too wide: %s", line)
			}
		}
	}
}

func TestCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"compare clh-n":              "clh-nb\t",
		"bad":                        "bad-clh\tBROKEN",
		"compare backoff:min=1us,m":  "backoff:min=1us,max=",
		"compare --place sc":         "scatter",
		"compare --machine sim-b":    "sim-bus",
		"compare --threads 1,2,1":    "1,2,16",
		"report --format b":          "benchstat",
		"topology --clusters socke":  "socket",
		"compare --workload barrier": "barrier-flags",
	} {
		wantTexts(t, succeed(t, "__complete "+line), want)
	}
	wantTexts(t, succeed(t, "completion bash"), "__start_locklab")
}

func TestList(t *testing.T) {
	listed := decodeOutput[struct{ Locks []jsonObject }](t, succeed(t, "list --format json")).Locks
	if len(listed) != len(experiment.Entries()) {
		t.Fatalf("%d locks are listed", len(listed))
	}
	for i, entry := range experiment.Entries() {
		wantFields(t, listed[i], "name family summary origin differs fifo timeout broken max_threads")
		if (string(listed[i]["differs"]) == "null") != (entry.Differs == "") {
			t.Errorf("%s has differs %s", entry.Name, listed[i]["differs"])
		}
		if (string(listed[i]["max_threads"]) == "null") != (entry.MaxThreads == 0) {
			t.Errorf("%s has max_threads %s", entry.Name, listed[i]["max_threads"])
		}
	}
	wantTexts(t, succeed(t, "list HBO --ascii"), "Radovic", "bytes for the lock", "Knobs", "Differs")
	wantTexts(t, succeed(t, "list bad-clh"), "BROKEN")
}

func TestTopologyOfASysroot(t *testing.T) {
	root := t.TempDir()
	write := func(path, text string) {
		path = filepath.Join(root, "sys/devices/system/cpu", path)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(text+"\n"), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	write("online", "0-3")
	for cpu := range 4 {
		write(fmt.Sprintf("cpu%d/topology/physical_package_id", cpu), fmt.Sprint(cpu/2))
		write(fmt.Sprintf("cpu%d/topology/core_siblings_list", cpu), []string{"0-1", "2-3"}[cpu/2])
		write(fmt.Sprintf("cpu%d/topology/thread_siblings_list", cpu), fmt.Sprint(cpu))
	}
	line := "topology --threads 2 --place scatter --sysroot " + root
	got := decodeOutput[jsonObject](t, succeed(t, line+" --format json"))
	wantFields(t, got, "cpus cores sockets numa_nodes llc_groups placement")
	placement := strings.Join(strings.Fields(string(got["placement"])), "")
	const want = `[{"thread":0,"cpu":0,"cluster":0},{"thread":1,"cpu":2,"cluster":1}]`
	if string(got["cpus"]) != "4" || string(got["sockets"]) != "2" || placement != want {
		t.Errorf("got %s", got)
	}
	wantTexts(t, succeed(t, line), "2 sockets", "[cpu2 t1 B]")
}
