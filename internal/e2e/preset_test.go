package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/runner/experiment"
)

func presetSays(t *testing.T, status int, args string, wanted ...string) clitest.Outcome {
	t.Helper()
	outcome := clitest.Run(t, append([]string{"preset"}, strings.Fields(args)...)...)
	said := strings.Join(strings.Fields(outcome.Stdout+outcome.Stderr), " ")
	for _, want := range wanted {
		if outcome.Status != status || !strings.Contains(said, want) {
			t.Errorf("preset %s: want status %d and %q, got %+v", args, status, want, outcome)
		}
	}
	return outcome
}

func TestPresetListsTheCourse(t *testing.T) {
	presetSays(t, exitDone, "", "lost-updates 3 s Why shared data")
	presetSays(t, exitDone, "--format json",
		`{ "presets": [ { "name": "lost-updates", "title": "Two threads, one counter"`)
	if offers := clitest.Run(t, "__complete", "preset", "tas-").Stdout; !strings.HasPrefix(offers, "tas-vs-ttas\t") {
		t.Errorf("completion offers %q", offers)
	}
}

func TestPresetGivesTheJSONOfCompareAndItsLessons(t *testing.T) {
	const line = "lost-updates --machine sim-bus --duration 100us --predict b --format json"
	outcome := presetSays(t, exitDone, line, `"prediction": "Too low"`)
	var record struct {
		experiment.Record
		Lessons []struct {
			Verdict   string
			Simulated bool
		}
	}
	if err := json.Unmarshal([]byte(outcome.Stdout), &record); err != nil {
		t.Fatal(err)
	}
	lesson := record.Lessons[0]
	if record.Results[0].Status != experiment.StatusViolated || lesson.Verdict != "shown" || !lesson.Simulated {
		t.Errorf("the record is %s", outcome.Stdout)
	}
}

func TestATemplateRunsAndGivesAReportWithCharts(t *testing.T) {
	folder := t.TempDir()
	mine, page := filepath.Join(folder, "mine.toml"), filepath.Join(folder, "report.md")
	presetSays(t, exitDone, "many-locks --template -o "+mine, "saved")
	presetSays(t, exitUsage, "aba --template -o "+mine, "may be your own work")
	presetSays(t, exitDone, mine+" --predict 1 -o "+page, "saved")
	text, _ := os.ReadFile(page)
	drawing, _ := os.ReadFile(filepath.Join(folder, "report-chart-1.svg"))
	wantTexts(t, string(text), "a) alock alone")
	if !strings.Contains(string(text), "(report-chart-1.svg)") || !strings.Contains(string(drawing), "<svg") {
		t.Errorf("the report is\n%s\nand its chart\n%s", text, drawing)
	}
}

func TestPresetRefusesBadUsage(t *testing.T) {
	for args, want := range map[string]string{
		"lost-update":                    "did you mean lost-updates?",
		"nowhere.toml":                   "nowhere.toml",
		"lost-updates --threads 4":       "--threads would change",
		"lost-updates --repeat 0":        "--repeat",
		"lost-updates --predict z":       "a letter from a to c",
		"aba --predict a --predict b":    "asks 1 question",
		"lost-updates --format csv":      "table, json or markdown",
		"--repeat 5":                     "need an exercise",
		"lost-updates --template -f svg": "goes only with --output",
	} {
		presetSays(t, exitUsage, args, want)
	}
}

func TestPresetOnATerminal(t *testing.T) {
	term := clitest.Start(t, clitest.Command(t, "preset", "check-then-act"), 80, 24)
	term.WaitFor("[Presets]", "Question:")
	term.Send("a\r")
	if screen := term.WaitFor("Simulated scene"); strings.Contains(screen, "Claim") {
		t.Errorf("the explanation comes too soon:\n%s", screen)
	}
	term.Send("\r")
	term.WaitFor("Right:", "Claim")
	term.Send("q")
	if term.Wait() != exitDone {
		t.Error("it did not end well")
	}
}

func TestCtrlCKeepsTheStepsThatFinished(t *testing.T) {
	file := filepath.Join(t.TempDir(), "long.toml")
	text := "[[step]]\nscene = 'aba'\nexplain = 'FIRST'\n[[step]]\nlocks = 'tas'\nthreads = 1\nduration = '1ms'\n" +
		"repeat = 1000\nexplain = 'SECOND'"
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	term := clitest.Start(t, clitest.Command(t, "preset", file, "--format", "table"), 100, 60)
	term.WaitFor("step 2 of 2")
	term.Send("\x03")
	status, screen := term.Wait(), term.WaitFor("FIRST", "Unfinished")
	if status != exitInterrupted || strings.Contains(screen, "SECOND") {
		t.Errorf("status %d after\n%s", status, screen)
	}
}
