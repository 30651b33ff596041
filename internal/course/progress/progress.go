// Package progress remembers what a student has done. Nothing depends on it: where it cannot be
// kept, it says so once and lasts as long as the process.
package progress

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/presets"
)

// Book is the progress through all exercises.
type Book struct {
	path string
	file
	notice   string
	isWarned bool
}

// Open reads the saved progress.
func Open() *Book {
	b := &Book{path: Path()}
	var err error
	b.file, err = read(b.path)
	if errors.Is(err, errDamaged) {
		b.update(func(file) {})
	} else {
		b.warn(err)
	}
	return b
}

// Notice returns, once, what the user should be told about the file.
func (b *Book) Notice() string {
	defer func() { b.notice = "" }()
	return b.notice
}

func (b *Book) warn(err error) {
	if err != nil && !b.isWarned {
		b.isWarned = true
		b.notice = "progress is not saved: " + words.Line(err.Error()) +
			". Set XDG_STATE_HOME to a folder of your own to keep it"
	}
}

// update makes a change to the file as it is now, so that another lab's work stays.
func (b *Book) update(change func(file)) {
	change(b.file)
	b.warn(locked(b.path, func() error {
		now, err := read(b.path)
		if errors.Is(err, errDamaged) {
			var aside string
			if aside, err = setAside(b.path); err == nil {
				b.notice, now = "the saved progress was damaged, and has been set aside as "+words.Line(aside), b.file
			}
		}
		if err != nil {
			return err
		}
		change(now)
		if err := now.save(b.path); err != nil {
			return err
		}
		b.file = now
		return nil
	}))
}

// Count returns how many exercises have been begun.
func (b *Book) Count() int { return len(b.Exercises) }

// Forget removes the progress of one preset, or with nil that of all.
func (b *Book) Forget(p *presets.Preset) error {
	return locked(b.path, func() error {
		now, err := read(b.path)
		if err != nil {
			return err
		}
		if p != nil {
			delete(now.Exercises, keyOf(p))
			return now.save(b.path)
		}
		if err := os.Remove(b.path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	})
}

// IsDone reports whether every step of a preset has been run or passed.
func (b *Book) IsDone(p *presets.Preset) bool { return b.Exercises[keyOf(p)].Done }

// Next returns the place of the first exercise that is not done, or -1.
func (b *Book) Next(all []*presets.Preset) int {
	return slices.IndexFunc(all, func(p *presets.Preset) bool { return !b.IsDone(p) })
}

// Begun returns the presets that have progress: those among listed, and then those in files elsewhere.
// lost has an error for each such file that can no longer be read.
func (b *Book) Begun(listed []*presets.Preset) (begun []*presets.Preset, lost []error) {
	elsewhere := maps.Clone(b.Exercises)
	for _, p := range listed {
		if _, has := elsewhere[keyOf(p)]; has {
			begun = append(begun, p)
			delete(elsewhere, keyOf(p))
		}
	}
	for _, path := range slices.Sorted(maps.Keys(elsewhere)) {
		if !filepath.IsAbs(path) {
			lost = append(lost, fmt.Errorf("this locklab has no exercise %s; update it", words.Quote(path)))
		} else if !files.IsFile(path) {
			lost = append(lost, fmt.Errorf("%s is no longer there; put it back", words.Line(path)))
		} else if p, err := presets.Load(path); err != nil {
			lost = append(lost, err)
		} else {
			begun = append(begun, p)
		}
	}
	return begun, lost
}

func (b *Book) saved(e *presets.Exercise, i int) step {
	return b.Exercises[keyOf(e.Preset)].Steps[stepNames(e)[i]]
}

// WasPassed reports whether a step has ever been passed.
func (b *Book) WasPassed(e *presets.Exercise, step int) bool { return b.saved(e, step).Complete }

// MarkOfCode returns how the code that a step has now was judged. It is empty if the code or the exercise has
// changed since the last judgment.
func (b *Book) MarkOfCode(e *presets.Exercise, step int) task.Mark {
	if saved := b.saved(e, step); saved.Judged == checksum(e, step) {
		return saved.Mark
	}
	return ""
}

func checksum(e *presets.Exercise, step int) string {
	sum := sha256.Sum256(append(e.Source(), e.Steps[step].Work().Source...))
	return fmt.Sprintf("%x", sum[:8])
}

// Recall gives the steps that set a task the answers, schedules and hints that they had.
func (b *Book) Recall(e *presets.Exercise) {
	for i, name := range stepNames(e) {
		if s := &e.Steps[i]; s.Task() != nil {
			_ = s.Give(b.Exercises[keyOf(e.Preset)].Steps[name].Work) // what no longer fits is asked for again
		}
	}
}

// RecallPredictions gives each step that has no prediction the last one that was made.
func (b *Book) RecallPredictions(e *presets.Exercise) {
	for i, name := range stepNames(e) {
		if s := &e.Steps[i]; s.Work().Answer == "" {
			_ = s.Predict(b.Exercises[keyOf(e.Preset)].Steps[name].Answer) // as in Recall
		}
	}
}

// Keep saves what has been given and passed so far. What was passed once stays passed.
func (b *Book) Keep(e *presets.Exercise) {
	b.update(func(f file) {
		saved, done := f.Exercises[keyOf(e.Preset)], true
		if saved.Steps == nil {
			saved.Steps = map[string]step{}
		}
		for i, name := range stepNames(e) {
			s := e.Steps[i]
			merged := saved.Steps[name].with(s)
			if s.Done() && s.Work().Source != "" {
				merged.Mark, merged.Judged = s.Judgment().Mark, checksum(e, i)
			}
			saved.Steps[name], done = merged, done && merged.Complete
		}
		saved.Done = saved.Done || done
		f.Exercises[keyOf(e.Preset)] = saved
	})
}

func (old step) with(s presets.Step) step {
	work, merged := s.Work(), old
	merged.Answer, merged.Hints = cmp.Or(work.Answer, old.Answer), max(work.Hints, old.Hints)
	merged.Complete = old.Complete || s.IsComplete()
	switch j := s.Judgment(); {
	case j.Mark == task.Passed && (old.Length == 0 || j.Length < old.Length):
		merged.Schedule, merged.Length = work.Schedule, j.Length
	case old.Length == 0:
		merged.Schedule = cmp.Or(work.Schedule, old.Schedule)
	}
	return merged
}

func keyOf(p *presets.Preset) string {
	if p.Path == "" {
		return p.Name
	}
	whole, _ := filepath.Abs(p.Path)
	return cmp.Or(whole, p.Path)
}

// stepNames go by titles, so that work stays with its step when a teacher adds another.
func stepNames(e *presets.Exercise) (names []string) {
	for i, name := range e.Titles() {
		if name == "" || slices.Contains(names, name) {
			name = fmt.Sprintf("step %d", i+1)
		}
		names = append(names, name)
	}
	return names
}
