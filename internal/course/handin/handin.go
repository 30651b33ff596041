// Package handin is the file that a student hands in, and its grading.
package handin

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/presets"
)

const (
	format      = 1
	largestFile = 32 * textfile.MiB
	longestName = 200
	mostSteps   = 100
)

// File is one student's work on one exercise.
type File struct {
	Format int    `json:"hand_in_format"`
	Name   string `json:"name"`
	// Saved is by the student's clock.
	Saved  string `json:"saved"`
	Preset Preset `json:"preset"`
	Steps  []Step `json:"steps"`
	// Report is the exercise's own JSON, with the student's results. Grading never reads it.
	Report json.RawMessage `json:"report"`
}

// Preset is the exercise as the student had it.
type Preset struct {
	Name   string `json:"name"`
	Source string `json:"source"`
}

// Step is the work on one step.
type Step struct {
	Kind  task.Kind `json:"kind"`
	Title string    `json:"title,omitempty"`
	task.Work
}

// CheckName says what is wrong with a student's name.
func CheckName(name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return errors.New("a hand-in needs your name")
	case !utf8.ValidString(name):
		return errors.New("the name is not in UTF-8; set your terminal to that")
	case utf8.RuneCountInString(name) > longestName:
		return fmt.Errorf("a name has at most %d characters", longestName)
	}
	return nil
}

// CheckPath makes sure that a hand-in can be saved, and would replace only that student's
// earlier one for the same exercise.
func CheckPath(path, exercise, name string) error {
	if err := files.CheckPath(path); err != nil || !files.IsFile(path) {
		return err
	}
	switch old, err := Read(path); {
	case err != nil:
		return fmt.Errorf("%s exists and is no hand-in; name another file", words.Line(path))
	case old.Preset.Name != exercise || old.Name != strings.TrimSpace(name):
		return fmt.Errorf("%s is the hand-in of %s for %s; name another file",
			words.Line(path), words.Quote(old.Name), words.Line(old.Preset.Name))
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

// Marshal returns the hand-in of an exercise as it stands.
func Marshal(e *presets.Exercise, name string) ([]byte, error) {
	report, err := e.JSON()
	if err != nil {
		return nil, err
	}
	f := File{
		Format: format, Name: strings.TrimSpace(name), Saved: time.Now().Format(time.RFC3339),
		Preset: Preset{e.Name, string(e.Source())}, Report: report,
	}
	for i, kind := range e.Kinds() {
		f.Steps = append(f.Steps, Step{task.Kind(kind), e.Titles()[i], e.Steps[i].Work()})
	}
	return files.MarshalJSON(f)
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

// Read opens a hand-in. An error names the file.
func Read(path string) (File, error) {
	text, _, err := textfile.Read(path, largestFile)
	if err != nil {
		return File{}, err
	}
	f, err := parse(text)
	if err != nil {
		return f, fmt.Errorf("%s: %w", words.Line(path), err)
	}
	return f, nil
}

func parse(text []byte) (f File, err error) {
	const askAgain = "; ask for it again, as saved by 'locklab preset NAME --hand-in FILE'"
	err = json.Unmarshal(text, &f)
	f.Report = nil
	switch {
	case f.Format > format:
		return f, fmt.Errorf("it has format %d, from a later locklab; update this one", f.Format)
	case err != nil:
		return f, errors.New("it is damaged (" + words.Line(strings.TrimPrefix(err.Error(), "json: ")) + ")" + askAgain)
	case f.Format != format:
		return f, errors.New("it is no hand-in" + askAgain)
	case f.Preset.Name == "" || len(f.Steps) == 0 || len(f.Steps) > mostSteps:
		return f, errors.New("it is damaged (its exercise or its steps are not there)" + askAgain)
	}
	return f, CheckName(f.Name)
}

// fingerprint tells versions of an exercise apart.
func fingerprint(source string) string {
	sum := sha256.Sum256([]byte(source))
	return hex.EncodeToString(sum[:4])
}
