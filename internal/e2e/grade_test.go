package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/e2e/clitest"
)

// student runs locklab again and again in one folder, with one saved progress.
type student struct {
	*testing.T
	folder, state string
}

func newStudent(t *testing.T) student { return student{t, t.TempDir(), t.TempDir()} }

func (s student) run(stdin string, status int, args ...string) string {
	s.Helper()
	cmd := clitest.Command(s, args...)
	cmd.Dir, cmd.Env, cmd.Stdin = s.folder, append(cmd.Env, "XDG_STATE_HOME="+s.state), strings.NewReader(stdin)
	outcome := clitest.Finish(s, cmd)
	if outcome.Status != status {
		s.Fatalf("%q: want status %d, got %+v", args, status, outcome)
	}
	if status == exitUsage {
		return outcome.Stderr
	}
	return outcome.Stdout
}

func (s student) write(name, text string) {
	s.Helper()
	if err := os.WriteFile(filepath.Join(s.folder, name), []byte(text), 0o600); err != nil {
		s.Fatal(err)
	}
}

func (s student) read(path string) string {
	s.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		s.Fatal(err)
	}
	return string(text)
}

func (s student) edit(name, from, to string) {
	s.Helper()
	text := s.read(filepath.Join(s.folder, name))
	if !strings.Contains(text, from) {
		s.Fatalf("%s lacks %q", name, from)
	}
	s.write(name, strings.ReplaceAll(text, from, to))
}

func (s student) grades(args ...string) []grading.Row {
	s.Helper()
	var all struct{ Grades []grading.Row }
	err := json.Unmarshal([]byte(s.run("", exitDone, append([]string{"grade", "-f", "json"}, args...)...)), &all)
	if err != nil {
		s.Fatal(err)
	}
	return all.Grades
}

const tasSolution = "../../presets/testdata/solutions/tas.go"

func TestProgressShowsInTheListUntilItIsReset(t *testing.T) {
	s := newStudent(t)
	hinted := s.run("", exitDone, "preset", "break-flag", "--schedule", "A3", "--hint", "1")
	wantTexts(t, hinted, "Not yet", "Hint 1 of 2", "--hint 2")
	wantTexts(t, s.run("", exitUsage, "preset", "break-flag", "--schedule", "X"), "--schedule: puzzle 1")
	wantTexts(t, s.run("", exitDone, "preset", "break-flag", "--schedule", "A2,B3,A"), "Solved")
	for answer, isDone := range []bool{true, true, false} {
		s.run([]string{"", "n\n", "y\n"}[answer], exitDone, "preset", "--reset")
		if got := strings.Contains(s.run("", exitDone, "preset"), "✓ break-flag"); got != isDone {
			t.Errorf("after answer %d, done is %v", answer, got)
		}
	}
}

func TestGradingBelievesOnlyTheWork(t *testing.T) {
	s := newStudent(t)
	const formula, greek = "=1+1", "Ἀριάδνη 李"
	s.run("", exitDone, "preset", "write-tas", "--hand-in", "a.json", "--name", formula)
	s.edit("a.json", `"failed"`, `"passed"`)
	s.write("tas.go", s.read(tasSolution))
	s.run("", exitDone, "preset", "write-tas", "--hand-in", "b.json", "--name", greek)
	s.write("c.json", `{"hand_in_format": 1, "name": "Cut sh`)
	s.run("", exitDone, "preset", "lose-a-wakeup", "--schedule", "A3,B2,A2,B")
	s.run("", exitDone, "preset", "lose-a-wakeup", "--answer", "a", "--hand-in", "d.json", "--name", "D")

	sheet := s.run("", exitFailed, "grade", ".", "-f", "csv")
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix([]byte(sheet), []byte("\ufeff")))).ReadAll()
	if err != nil || len(rows) != 5 {
		t.Fatalf("%v in\n%s", err, sheet)
	}
	for i, want := range []string{
		"a.json '=1+1 write-tas 0 1", "b.json " + greek + " write-tas 1 1", "c.json    ", "d.json D lose-a-wakeup 1 2",
	} {
		if got := strings.Join(rows[i+1][:5], " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	wantTexts(t, s.run("", exitUsage, "preset", "write-tas", "--hand-in", "tas.go", "--name", "A"), "is no hand-in")
	wantTexts(t, s.run("", exitUsage, "preset", "break-flag", "--hand-in", "b.json", "--name", greek), "for write-tas")
	first := s.read(filepath.Join(s.folder, "a.json"))
	s.run("", exitDone, "preset", "write-tas", "--hand-in", "a.json", "--name", formula)
	if s.read(filepath.Join(s.folder, "a.json.old")) != first {
		t.Error("the earlier hand-in is lost")
	}
	wantTexts(t, s.run("", exitUsage, "grade", ".", "-o", "b.json"), "is a hand-in")
	if late := s.grades("b.json", "--time-limit", "1ns")[0]; late.Undecided != 1 || late.Passed != 0 {
		t.Errorf("with no time to judge it: %+v", late)
	}
}

func TestAnExerciseThatTheStudentMadeEasierIsDoubtedOrReplaced(t *testing.T) {
	s := newStudent(t)
	const quiz = "kind = 'question'\nquestion = 'Which?'\nchoices = ['red', 'blue']\nanswer = "
	s.write("quiz.toml", quiz+"'red'")
	s.run("", exitDone, "preset", "quiz.toml", "--answer", "red", "--hand-in", "a.json", "--name", "A")
	s.write("quiz.toml", quiz+"'blue'")
	if row := s.grades("a.json")[0]; row.Passed != 1 || !strings.Contains(row.Doubt, "student's own copy") {
		t.Errorf("by its own copy: %+v", row)
	}
	if row := s.grades("a.json", "--preset", "quiz.toml")[0]; row.Steps[0].Mark != task.Failed {
		t.Errorf("by the teacher's: %+v", row)
	}
}

func TestATeachersCopyMayAddTheKeyOrDropAStep(t *testing.T) {
	s := newStudent(t)
	const essay = "[[step]]\nkind = 'question'\nquestion = 'Why?'\n"
	const choice = "[[step]]\nkind = 'question'\nquestion = 'Which?'\nchoices = ['red', 'blue']\n"
	s.write("quiz.toml", essay+choice)
	s.run("", exitDone, "preset", "quiz.toml", "--answer", "", "--answer", "blue", "--hand-in", "a.json", "--name", "A")
	s.run("", exitDone, "preset", "quiz.toml", "--answer", "It spins.", "--hand-in", "b.json", "--name", "B")
	for key, isDoubted := range map[string]bool{essay + choice: false, choice: true} {
		s.write("quiz.toml", key+"answer = 'b'\n")
		for _, row := range s.grades(".", "--preset", "quiz.toml") {
			if row.Passed != 1 || row.Tasks != 1 || (row.Doubt != "") != isDoubted {
				t.Errorf("by\n%s\ngot %+v", key, row)
			}
		}
	}
}

func TestAHandInOfFormatOneIsGraded(t *testing.T) {
	s := newStudent(t)
	s.write("a.json", s.read("testdata/hand-in-format-1.json"))
	if row := s.grades("a.json")[0]; row.Name != "Zoë" || row.Passed != 3 || row.Tasks != 3 {
		t.Errorf("got %+v", row)
	}
}
