//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/runner/experiment"
)

func TestCompareWritesTheAgreedJSON(t *testing.T) {
	text := succeed(t, "compare TTAS peterson --threads 1, 3 --hold 1 us --duration 2ms --repeat 1 --format json")
	wantFields(t, decodeOutput[jsonObject](t, text), "format host results")
	results := decodeOutput[struct{ Results []jsonObject }](t, text).Results
	if len(results) != 4 {
		t.Fatalf("there are %d results", len(results))
	}
	for _, result := range results {
		wantFields(t, result, `lock threads machine status ops_per_sec rounds rank attempts acquisitions success_rate
			per_thread
			jain handoff_rate cross_cluster_rate wait_ns overshoot_ns nodes violations traffic warnings`)
	}
	last := results[3]
	isSkipped := string(last["status"]) == `"skipped"`
	if !isSkipped || string(last["ops_per_sec"]) != "null" || string(last["hold"]) != "1000" {
		t.Errorf("got %s", last)
	}
}

func TestASavedComparisonIsShownAgain(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "run.JSON")
	got := succeed(t, "compare --machine sim-bus --threads 2 --duration 20us --repeat 1 --output "+saved)
	if got != "" {
		t.Errorf("stdout has %s", got)
	}
	if got := clitest.Run(t, "report", saved, "--format=csv", "--output", saved); got.Status != exitUsage {
		t.Errorf("writing over the results gave %+v", got)
	}
	table := succeed(t, "report "+saved)
	wantTexts(t, table, "SIMULATED", "ttas", "mcs", "mutex", "go-model")
	wantTexts(t, succeed(t, "report "+saved+" "+saved), "B vs A")
}

// TestTheManualsBenchstatCommandsCompareSomething runs them as they are printed.
func TestTheManualsBenchstatCommandsCompareSomething(t *testing.T) {
	if _, err := exec.LookPath("benchstat"); err != nil {
		t.Skip("benchstat is not installed")
	}
	dir := t.TempDir()
	for _, name := range []string{"before", "after"} {
		saved := filepath.Join(dir, name+".json")
		// The second is a sweep, from another kind of CPU.
		further := map[string]string{"after": " --lines 1 --think 200ns,0"}[name]
		succeed(t, "compare tas mcs --machine sim-bus --duration 100us --threads 4 --output "+saved+further)
		text, _ := os.ReadFile(saved)
		renamed := regexp.MustCompile(`"model": ".*"`).ReplaceAll(text, []byte(`"model": "`+name+`"`))
		err := os.WriteFile(saved, renamed, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		succeed(t, "report "+saved+" --output "+filepath.Join(dir, name+".bench"))
	}
	succeed(t, "report "+dir+"/before.json --output "+dir+"/run.bench")
	succeed(t, "report "+dir+"/before.json "+dir+"/after.json --output "+dir+"/hosts.bench")

	manual, err := os.ReadFile("../../docs/reference/results.md")
	commands := regexp.MustCompile(`(?m)^benchstat [^#\n]*`).FindAllString(string(manual), -1)
	if err != nil || len(commands) != 3 {
		t.Fatalf("the manual has the commands %q (%v)", commands, err)
	}
	for _, command := range commands {
		run := exec.Command("benchstat", strings.Fields(command)[1:]...)
		run.Dir = dir
		if out, err := run.CombinedOutput(); err != nil || !regexp.MustCompile(`\(p=[0-9.]+ n=5\)`).Match(out) {
			t.Errorf("%s compared nothing (%v):\n%s", command, err, out)
		}
	}
}

func loadOnly(t *testing.T, dir string) []report.Source {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	if len(files) != 1 {
		t.Fatalf("the folder holds %v", files)
	}
	sources, err := report.Load(files[0])
	if err != nil {
		t.Fatal(err)
	}
	return sources
}

func TestAnInterruptionKeepsWhatHadFinished(t *testing.T) {
	signal := func(s syscall.Signal) func(*clitest.Terminal) {
		return func(term *clitest.Terminal) { _ = term.Cmd.Process.Signal(s) }
	}
	hangUp := func(term *clitest.Terminal) { term.PTY.Close() }
	for name, c := range map[string]struct {
		flags     string
		interrupt func(*clitest.Terminal)
	}{
		"Ctrl-C":                 {"--output a.json", func(term *clitest.Terminal) { term.Send("\x03") }},
		"SIGTERM":                {"--output a.json", signal(syscall.SIGTERM)},
		"hang-up":                {"--output a.json", hangUp},
		"hang-up with no output": {"", hangUp},
	} {
		t.Run(name, func(t *testing.T) {
			const sweep = "compare ttas --threads 1-120 --repeat 1 --duration 100ms "
			cmd := clitest.Command(t, strings.Fields(sweep+c.flags)...)
			term := clitest.Start(t, cmd, 80, 24)
			term.WaitFor("this will take about", "left  ttas")
			c.interrupt(term)
			if status := term.Wait(); status != exitInterrupted {
				t.Errorf("status %d", status)
			}
			results := loadOnly(t, cmd.Dir)[0].Results
			if len(results[0].Rounds) != 1 || results[119].Status != experiment.StatusInterrupted {
				t.Errorf("the first result is %s and the last %s", results[0].Status, results[119].Status)
			}
		})
	}
}

func TestAClosedStdoutLosesNothing(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	cmd := clitest.Command(t, "compare", "ttas", "--threads=1", "--repeat=1", "--duration=1ms")
	cmd.Stdout = writer
	_ = cmd.Run()
	if cmd.ProcessState.ExitCode() != exitFailed || len(loadOnly(t, cmd.Dir)[0].Results) != 1 {
		t.Errorf("it ended with %v", cmd.ProcessState)
	}
}

func TestAScriptCanTellWhatTakesNoLock(t *testing.T) {
	const line = "compare mcs sharded --machine sim-bus --threads 2 --duration 20us --format json"
	got := clitest.Run(t, strings.Fields(line)...)
	results := decodeOutput[experiment.Record](t, got.Stdout).Results
	if results[0].NoLock || !results[1].NoLock || results[1].Rank != nil {
		t.Errorf("got %s", got.Stdout)
	}
}

func TestTheAnswerNamesAnotherWayOnlyWhereItIsMuchBetter(t *testing.T) {
	for settings, want := range map[string]struct{ says, lacks string }{
		"mcs ttas sharded atomic-add --threads 16": {"its own data, sharded gave", "Use sharded"},
		"mcs ttas sharded --threads 1":             {"sharded did not clearly reach 1.50×", "its own data"},
		"mcs ttas --threads 16 --stripes 1,16":     {"× with 16 stripes; ttas ", "may be noise"},
		"mcs ttas --threads 1 --stripes 1,16":      {"with 16 stripes (may be noise)", "Without a lock"},
		"mcs --threads 1,16 --stripes 1,16": {
			"Speed against 1 stripe, with threads 16: mcs", "Use mcs",
		},
		"mcs atomic-add --threads 32 --stripes 4 --hold 1us": {
			"if each of the 4 stripes is one counter", "the data is one counter",
		},
		"rw-reader ticket --threads 8 --readers 7 --hold 1us": {"but it starves the writers.", "Use rw-reader"},
		"seqlock ticket --threads 2 --readers 1 --think 0":    {"Use ticket:", "Use seqlock"},
		"mcs clh-nb --threads 8 --patience 50us":              {"that speed, but it cannot time out.", "Use mcs"},
		"mcs clh-nb --threads 4,8 --patience 50us":            {"Ruled out: mcs cannot time out.", "Use mcs"},
		"mcs ticket --threads 8 --patience 50us":              {"No lock here can be recommended", "Use "},
		"mcs clh-nb --threads 4 --stripes 1,32 --timeout 9us": {"1 stripe: clh-nb ", "; mcs "},
		"clh-nb atomic-add --threads 4 --timeout 1us":         {"atomic-add (no lock)", "cannot time out"},
		"tas sharded --threads 64":                            {"no lock", ">99"},
		"seqlock ttas --threads 8 --reads 99":                 {"but it is safe only for plain values", "Use seqlock"},
	} {
		got := clitest.Run(t, strings.Fields("compare --details --machine sim-bus --duration 100us "+settings)...)
		said := strings.Join(strings.Fields(got.Stdout), " ")
		if !strings.Contains(said, want.says) || strings.Contains(said, want.lacks) {
			t.Errorf("%s: %+v", settings, got)
		}
	}
}
