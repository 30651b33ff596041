package progress

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// stateWith gives the test a state folder of its own, with that text as its progress.
func stateWith(t *testing.T, text string) {
	t.Helper()
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	must(0, os.MkdirAll(filepath.Dir(Path()), 0o700))
	if text != "-" {
		must(0, os.WriteFile(Path(), []byte(text), 0o600))
	}
}

func begin(name string) *presets.Exercise {
	return must(must(presets.Find(name)).Start(must(runner.Local()), nil))
}

func played(t *testing.T, name, schedule string) *presets.Exercise {
	t.Helper()
	e := begin(name)
	must(0, e.Steps[0].Give(task.Work{Schedule: schedule}))
	e.Steps[0] = must(e.Steps[0].Run(t.Context(), nil))
	return e
}

func recalled(name string) task.Work {
	e := begin(name)
	Open().Recall(e)
	return e.Steps[0].Work()
}

func TestFormatOneOpens(t *testing.T) {
	stateWith(t, string(must(os.ReadFile("testdata/format-1.json"))))
	got := recalled("break-flag")
	if got != (task.Work{Schedule: "A2,B3,A", Hints: 1}) || !Open().IsDone(begin("break-flag").Preset) {
		t.Errorf("got %+v", got)
	}
}

func TestTheShortestWinIsKeptAndAnExerciseIsDoneOnlyWhole(t *testing.T) {
	stateWith(t, "-")
	const long, short = "A2,B2,A,B", "A2,B3,A"
	for _, c := range []struct{ given, kept string }{
		{"A2", "A2"}, {"A5," + long, "A7,B2,A,B"}, {"B", "A7,B2,A,B"}, {short, short}, {"A5," + long, short},
	} {
		Open().Keep(played(t, "break-flag", c.given))
		got := recalled("break-flag").Schedule
		if got != c.kept || Open().IsDone(begin("break-flag").Preset) != (got != "A2") {
			t.Errorf("after %s, %s is kept; want %s", c.given, got, c.kept)
		}
	}
	half := played(t, "break-peterson", "A2,B4,A3")
	Open().Keep(half)
	if !half.Steps[0].IsComplete() || Open().IsDone(half.Preset) {
		t.Error("one puzzle of two makes the exercise done")
	}
}

func TestLabsAtOnceLoseNothing(t *testing.T) {
	stateWith(t, "-")
	const labs = 12
	var saving sync.WaitGroup
	won := played(t, "break-flag", "A2,B3,A")
	for i := range labs {
		book, mine, preset := Open(), *won, *won.Preset
		preset.Name, mine.Preset = string(rune('a'+i)), &preset
		saving.Go(func() { book.Keep(&mine) })
	}
	saving.Wait()
	if got := Open().Count(); got != labs {
		t.Errorf("%d of %d are saved", got, labs)
	}
}

func TestADamagedFileIsSetAsideAndALaterOneLeftAlone(t *testing.T) {
	const later = `{"format": 2, "exercises": 7}`
	for text, keptAs := range map[string]string{
		"": ".damaged", `{"format": 1, "exer`: ".damaged", "[]": ".damaged", "null": ".damaged", later: "",
	} {
		stateWith(t, text)
		book, won := Open(), played(t, "break-flag", "A2,B3,A")
		book.Keep(won)
		got := string(must(os.ReadFile(Path() + keptAs)))
		if got != text || book.Notice() == "" || book.Notice() != "" {
			t.Errorf("%q became %q, or that was not said just once", text, got)
		}
		if !book.IsDone(won.Preset) || Open().IsDone(won.Preset) != (text != later) {
			t.Errorf("after %q, the new progress is wrong", text)
		}
	}
}

func TestWithNowhereToSaveProgressLastsForTheRun(t *testing.T) {
	stateWith(t, "a file")
	t.Setenv("XDG_STATE_HOME", Path())
	book, won := Open(), played(t, "break-flag", "A2,B3,A")
	book.Keep(won)
	if notice := book.Notice(); !strings.Contains(notice, "progress is not saved") || !book.IsDone(won.Preset) {
		t.Errorf("the notice is %q", notice)
	}
}
