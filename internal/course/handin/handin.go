// Package handin is the file that a student hands in: making it, and reading it.
package handin

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/textfile"
)

// The versions of the file. The first had one exercise, and neither an ID nor partners.
const (
	FirstFormat = 1
	format      = 2
)

const (
	// LargestFile is the limit of a hand-in, in bytes. Most of a large one is its report.
	LargestFile = 32 * textfile.MiB
	largestWork = 2 * textfile.MiB
	mostItems   = 200 // of exercises, and of the steps of one
)

// File is the work of one student, or of one with partners.
type File struct {
	Format int `json:"hand_in_format"`
	Person
	Partners list[Person] `json:"partners,omitempty"`
	// Saved is by the student's clock.
	Saved string `json:"saved"`
	// Part is set in the hand-in of one exercise, and Exercises in that of a whole lab.
	*Part
	Exercises list[Part] `json:"exercises,omitempty"`
}

// Part is the work on one exercise.
type Part struct {
	Preset Preset     `json:"preset"`
	Steps  list[Step] `json:"steps"`
	// Report is the exercise's own JSON, with the student's results. Grading never reads it.
	Report json.RawMessage `json:"report,omitempty"`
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

// IsWholeLab reports whether the hand-in has all that the student had done, and not one chosen exercise.
func (f File) IsWholeLab() bool { return f.Part == nil }

// Parts returns the work on each exercise.
func (f File) Parts() []Part {
	if f.IsWholeLab() {
		return f.Exercises
	}
	return []Part{*f.Part}
}

// Size returns about how many bytes the hand-in takes in memory, without its reports.
func (f File) Size() int {
	const overhead = 256 // of a step or an exercise, with its grade
	size := len(f.Saved)
	for _, part := range f.Parts() {
		size += overhead + len(part.Preset.Name) + len(part.Preset.Source)
		for _, s := range part.Steps {
			size += overhead + len(s.Kind) + len(s.Title) + len(s.Answer) + len(s.Schedule) + len(s.Source)
		}
	}
	return size
}

// list is a JSON array of limited length. Without the limit, a few megabytes of {} would take gigabytes.
type list[T any] []T

func (l *list[T]) UnmarshalJSON(text []byte) error {
	*l = nil
	items := json.NewDecoder(bytes.NewReader(text))
	switch first, err := items.Token(); {
	case err != nil || first == nil:
		return err
	case first != json.Delim('['):
		return errors.New("a list has been replaced by something else")
	}
	for items.More() {
		var item T
		if err := items.Decode(&item); err != nil {
			return err
		}
		if *l = append(*l, item); len(*l) > mostItems {
			return fmt.Errorf("a list has more than %d items", mostItems)
		}
	}
	return nil
}

// Read opens a hand-in. An error names the file.
func Read(path string) (File, error) {
	text, _, err := textfile.Read(path, LargestFile)
	if err != nil {
		return File{}, err
	}
	f, err := Parse(text)
	if err != nil {
		return f, fmt.Errorf("%s: %w", words.Line(path), err)
	}
	return f, nil
}

// Parse reads the text of a hand-in, and leaves out its reports. With an error it still returns the student's
// name and ID, if they could be read.
func Parse(text []byte) (File, error) {
	var f File
	err := json.Unmarshal(text, &f)
	if f.Format == FirstFormat {
		f.ID, f.Partners, f.Exercises = "", nil, nil
	}
	if err = f.problem(err); err != nil {
		if f.Check() != nil {
			f.Person = Person{}
		}
		return File{Person: f.Person}, err
	}
	if f.Part != nil {
		f.Report = nil
	}
	for i := range f.Exercises {
		f.Exercises[i].Report = nil
	}
	return f, nil
}

func (f File) problem(decoding error) error {
	const askAgain = "; ask for it again, as saved by 'locklab preset --hand-in FILE'"
	damaged := func(how string) error { return errors.New("it is damaged (" + how + ")" + askAgain) }
	switch {
	case f.Format > format:
		return fmt.Errorf("it has format %d, from a later locklab; update this one", f.Format)
	case decoding != nil:
		return damaged(words.Line(fmt.Sprintf("%.200s", strings.TrimPrefix(decoding.Error(), "json: "))))
	case f.Format < FirstFormat:
		return errors.New("it is no hand-in" + askAgain)
	case len(f.Parts()) == 0:
		return damaged("its exercise or its steps are not there")
	case f.Part != nil && f.Exercises != nil:
		return damaged("it has both one exercise and a list of them")
	case f.Size() > largestWork:
		return fmt.Errorf("the work in it is over the limit of %d MiB%s", largestWork/textfile.MiB, askAgain)
	}
	for _, part := range f.Parts() {
		if part.Preset.Name == "" || len(part.Steps) == 0 {
			return damaged("its exercise or its steps are not there")
		}
	}
	return f.Team().Check()
}
