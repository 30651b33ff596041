package tui

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/presets"
)

const smallExercise = `title = "Small"
locks = "mcs"
threads = 2
repeat = 1
duration = "1ms"

[[step]]
question = "Does it run?"
choices = ["No", "Yes"]
answer = "b"
lesson = { claim = "It runs.", check = "acquisitions > 0", shown = "The secret is {threads}." }

[[step]]
question = "In your own words?"
scene = "aba"

[try]
text = "Try three."
locks = "clh"
threads = 3
`

// withOwn shows the Presets screen, on the last of the given files of the user's.
func withOwn(t *testing.T, files map[string]string) *driver {
	t.Helper()
	d := drive(t, Options{})
	for name, text := range files {
		path := filepath.Join(presets.Folder(), name)
		presets.MakeFolderFor(path)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	d.goTo(ScreenPresets)
	d.shows("lost-updates", "3 s", "Why shared data needs a lock")
	d.hit(strings.Repeat("down ", 100))
	return d
}

func TestAnExerciseFromQuestionToLab(t *testing.T) {
	d := withOwn(t, map[string]string{"small.toml": smallExercise})
	d.hit("enter enter")
	d.shows("Does it run?", "Predict first")
	d.hit("a enter")
	d.waitFor("Results", "throughput")
	d.lacks("secret")
	d.hit("left b")
	d.shows("▸ a) No") // the prediction stands
	d.hit("enter enter")
	d.shows("Your prediction: a) No", "What happened on this machine: b) Yes", "The secret is 2.")

	d.hit("enter enter quite space sure enter")
	d.waitFor("Results", "SIMULATED", "n3 is lost")
	d.hit("v")
	d.shows("[Step]", "ABA")
	d.hit("shift+tab enter")
	d.shows("Your prediction: quite sure", "Try three.")

	d.hit("s enter")
	report, err := os.ReadFile("small-report.md")
	for _, want := range []string{"quite sure", "**fake:**", "data:image/svg+xml", "The secret is 2."} {
		if !strings.Contains(string(report), want) {
			t.Errorf("the report lacks %q: %v\n%s", want, err, report)
		}
	}
	d.hit("t")
	if d.shows("[Lab]"); d.setup.Locks[0].Lock != "clh" || d.setup.Base.Threads != 3 {
		t.Errorf("the lab has %+v", d.setup)
	}
	d.goTo(ScreenPresets)
	d.hit("enter")
	d.shows("✓ small")
}

func TestAStepThatWasLeftStartsAgain(t *testing.T) {
	d := withOwn(t, map[string]string{"small.toml": smallExercise})
	d.hit("enter b enter esc")
	d.shows("Does it run?")
	d.hit("enter tab shift+tab")
	d.waitFor("Results")
	d.host.crashing.Store(true)
	d.hit("r")
	d.waitFor("The run failed")
}

func TestABadFileIsListedWithItsError(t *testing.T) {
	d := withOwn(t, map[string]string{"bad.toml": "thread = 2", "small.toml": smallExercise})
	d.shows("small", "cannot be read")
	d.hit("enter")
	d.shows("there is no key", "threads?")
}

func TestTheLabSavesItsSetupAsAPreset(t *testing.T) {
	d := drive(t, setupOf(t, "ticket mcs threads=3 hold=1us"))
	d.hit("p " + filepath.Join(presets.Folder(), "kept") + " enter")
	d.shows("Saved")
	d.goTo(ScreenPresets)
	d.hit(strings.Repeat("down ", 100) + "enter enter")
	d.waitFor("kept", "threads 3, hold 1us", "ticket")
}
