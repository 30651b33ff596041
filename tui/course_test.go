package tui

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/tui/internal/session"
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

// withUserPresets shows the Presets screen, on the last of the given files of the user's.
func withUserPresets(t *testing.T, files map[string]string) *driver {
	t.Helper()
	d := drive(t, Options{})
	for name, text := range files {
		path := filepath.Join(presets.Folder(), name)
		presets.MakeFolderFor(path)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	d.goTo(session.Presets)
	d.Shows("lost-updates", "3 s", "Why shared data needs a lock")
	d.Hit(strings.Repeat("down ", 100))
	return d
}

func TestAnExerciseFromQuestionToLab(t *testing.T) {
	d := withUserPresets(t, map[string]string{"small.toml": smallExercise})
	d.Hit("enter enter")
	d.Shows("Does it run?", "Predict first")
	d.Hit("a enter")
	d.WaitFor("Results", "throughput")
	d.Lacks("secret")
	d.Hit("left b")
	d.Shows("▸ a) No") // the prediction stands
	d.Hit("enter enter")
	d.Shows("Your prediction: a) No", "What happened on this machine: b) Yes", "The secret is 2.")

	d.Hit("enter enter quite space sure enter")
	d.WaitFor("Results", "SIMULATED", "n3 is lost")
	d.Hit("v")
	d.Shows("[Step]", "ABA", "esc back")
	d.Hit("esc enter")
	d.Shows("Your prediction: quite sure", "Try three.")

	d.Hit("s enter")
	report, err := os.ReadFile("small-report.md")
	for _, want := range []string{"quite sure", "**fake:**", "data:image/svg+xml", "The secret is 2."} {
		if !strings.Contains(string(report), want) {
			t.Errorf("the report lacks %q: %v\n%s", want, err, report)
		}
	}
	d.Hit("t")
	d.Shows("[Lab]")
	if d.Setup.Locks[0].Lock != "clh" || d.Setup.Base.Threads != 3 {
		t.Errorf("the lab has %+v", d.Setup)
	}
	d.goTo(session.Presets)
	d.Hit("enter")
	d.Shows("✓ small")
}

func TestAPuzzleShowsWhatWaitsInAStoreBuffer(t *testing.T) {
	d := withUserPresets(t, map[string]string{
		"small.toml": "kind = 'puzzle'\nscene = 'peterson-store-buffer'\ngoal = 'exclusion'",
	})
	d.Hit("enter enter enter b")
	d.Shows("buffered: flag[0] = true", "(buffer)", "b buffer", "A B move", "A: me = 0, other = 1", "l.flag[me]")
	d.Shows("l.victim.Load() == me {") // though its line is too wide for the panel
	d.Lacks("checkLock")
}

func TestSmallLettersMoveNoThreadInAPuzzleInGo(t *testing.T) {
	d := withUserPresets(t, map[string]string{"small.toml": `kind = "puzzle"
goal = "exclusion"
file = "count.go"
source = """
package lock
import "sync/atomic"
type Lock struct{ n atomic.Int32 }
func (l *Lock) Lock() { old := l.n.Load(); l.n.Store(old + 1); l.n.Store(old) }
func (l *Lock) Unlock() {}
"""`})
	d.Hit("enter enter a b")
	d.Shows("step 0", "type a capital B")
	d.Hit("B B")
	d.Shows("step 2", "B: old = 0")
}

func TestAStepThatWasLeftStartsAgain(t *testing.T) {
	d := withUserPresets(t, map[string]string{"small.toml": smallExercise})
	d.Hit("enter b enter esc")
	d.Shows("Does it run?")
	d.Hit("enter tab shift+tab")
	d.WaitFor("Results")
	d.Fake.Crashing.Store(true)
	d.Hit("r")
	d.WaitFor("The run failed")
}

func TestABadFileIsListedWithItsError(t *testing.T) {
	d := withUserPresets(t, map[string]string{"bad.toml": "thread = 2", "small.toml": smallExercise})
	d.Shows("small", "cannot be read")
	d.Hit("enter")
	d.Shows("there is no key", "threads?")
}

func TestTheLabSavesItsSetupAsAPreset(t *testing.T) {
	d := drive(t, setupOf(t, "ticket mcs threads=3 hold=1us"))
	d.Hit("p " + filepath.Join(presets.Folder(), "kept") + " enter")
	d.Shows("Saved")
	d.goTo(session.Presets)
	d.Hit(strings.Repeat("down ", 100) + "enter")
	d.Shows("nothing to predict")
	d.Hit("enter")
	d.WaitFor("kept", "threads 3, hold 1us", "ticket")
}

func TestLettersAreTheAnswerAtAQuestionInWords(t *testing.T) {
	d := withUserPresets(t, map[string]string{"small.toml": `
		[[step]]
		kind = "question"
		question = "Why?"
		hints = ["Think."]
		[[step]]
		kind = "question"
		question = "Skip this?"
		[[step]]
		question = "What do you expect?"
		scene = "aba"`})
	d.Hit("enter")
	d.Shows("Type your answer", "ctrl+t hint", "ctrl+n skip")
	d.Lacks("q quit")
	d.Hit("ctrl+t")
	d.Shows("Think.")
	d.Hit("quantity space Unique enter")
	d.Shows("Your answer: quantity Unique")
	d.Hit("enter ctrl+n yes enter")
	d.WaitFor("Results", "n3 is lost")
	d.Hit("enter")
	d.Shows("Your prediction: yes")
}

func TestAStepWithNothingToExplainHasNoEmptyPage(t *testing.T) {
	d := withUserPresets(t, map[string]string{
		"small.toml": "[[step]]\nscene = 'clh-handoff'\n[[step]]\nkind = 'question'\nquestion = 'Why?'",
	})
	d.Hit("enter enter")
	d.WaitFor("Results", "next step")
	d.Hit("enter")
	d.Shows("Why?")
}

func TestASecondHandInOffersTheSameNamesAndFile(t *testing.T) {
	d := withUserPresets(t, map[string]string{"small.toml": "kind = 'question'\nquestion = 'Why?'"})
	d.Hit("enter Because enter H Ada enter 1815 enter Grace enter enter enter enter")
	d.Shows("Saved lab-hand-in.json")
	d.Hit("H")
	for _, offered := range []string{"Ada", "1815", "Grace", "The student ID of Grace", "Another partner"} {
		d.Shows(offered)
		d.Hit("enter")
	}
	d.Hit("enter")
	d.Shows(`"lab-hand-in.json" exists`)
	d.Hit("enter")
	d.Shows("Saved lab-hand-in.json")
	if _, err := os.Stat("lab-hand-in.json.old"); err != nil {
		t.Errorf("the earlier hand-in is not kept: %v", err)
	}
	d.Hit("H Bob enter enter enter lab-hand-in.json enter")
	d.Shows("is the hand-in of")
}

func TestHShowsTheNextHintWhileHintsAreOpen(t *testing.T) {
	d := withUserPresets(t, map[string]string{
		"small.toml": "kind = 'puzzle'\nlocks = 'lock-one'\ngoal = 'deadlock'\nhints = ['First.', 'Second.']",
	})
	d.Hit("enter h")
	d.Lacks("Second.")
	d.Hit("h")
	d.Shows("Hint 2 of 2: Second.")
}
