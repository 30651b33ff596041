package handin

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets"
)

// CheckPath makes sure that a hand-in can be saved, and would replace only that student's earlier one.
// exercise is empty for the hand-in of a whole lab, which may replace any of the student's.
func CheckPath(path, exercise string, student Person) error {
	if err := files.CheckPath(path); err != nil || !files.IsFile(path) {
		return err
	}
	old, err := Read(path)
	if err != nil {
		return fmt.Errorf("%s exists and is no hand-in; name another file", words.Line(path))
	}
	subject := "a whole lab"
	if !old.IsWholeLab() {
		subject = words.Line(old.Preset.Name)
	}
	isCovered := exercise == "" || !old.IsWholeLab() && old.Preset.Name == exercise
	if !isCovered || !old.Is(student) {
		return fmt.Errorf("%s is the hand-in of %s for %s; name another file",
			words.Line(path), words.Quote(old.String()), subject)
	}
	return nil
}

// KeepEarlier copies a hand-in that is about to be replaced, to a name that grading passes over.
// It returns that name, or "" if there is no earlier one.
func KeepEarlier(path string) (string, error) {
	if !files.IsFile(path) {
		return "", nil
	}
	earlier, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	kept := files.FreeName(path+".old", "")
	return kept, files.Create(kept, earlier)
}

// Marshal returns the hand-in of one exercise as it stands.
func Marshal(e *presets.Exercise, team Team) (data []byte, err error) {
	f, part := newFile(team), partOf(e)
	if part.Report, err = e.JSON(); err != nil {
		return nil, err
	}
	f.Part = &part
	return f.marshal()
}

func newFile(team Team) File {
	var tidy Team
	for _, p := range team {
		tidy = append(tidy, Person{strings.TrimSpace(p.Name), strings.TrimSpace(p.ID)})
	}
	saved := time.Now().Format(time.RFC3339)
	return File{Format: format, Person: tidy[0], Partners: list[Person](tidy[1:]), Saved: saved}
}

// marshal refuses to make a file that grading would refuse to read.
func (f File) marshal() ([]byte, error) {
	if f.Size() > largestWork || len(f.Exercises) > mostItems {
		return nil, fmt.Errorf("the work is too much for one hand-in; hand in each exercise by itself, "+
			"as in 'locklab preset %s --hand-in FILE'", words.Line(f.Parts()[0].Preset.Name))
	}
	return files.MarshalJSON(f)
}

func partOf(e *presets.Exercise) Part {
	part := Part{Preset: Preset{e.Name, string(e.Source())}}
	for i, kind := range e.Kinds() {
		part.Steps = append(part.Steps, Step{task.Kind(kind), e.Titles()[i], e.Steps[i].Work()})
	}
	return part
}

// Shortfall says which tasks a hand-in of the exercise would not pass. It is empty if there are none.
func Shortfall(e *presets.Exercise) string {
	var open []string
	for i, s := range e.Steps {
		if mark := s.Judgment().Mark; s.Task() != nil && mark != task.Passed && mark != task.Unmarked {
			open = append(open, fmt.Sprintf("step %d is %s", i+1, cmp.Or(mark, "not judged yet")))
		}
	}
	if open == nil {
		return ""
	}
	return "in it, " + words.And(open)
}
