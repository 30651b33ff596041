package handin

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/presets"
)

// Grader judges hand-ins again. It believes nothing in them but the work itself.
type Grader struct {
	// Presets are the teacher's copies. The first with a hand-in's name is used.
	Presets []*presets.Preset
	// Assigned, if set, is the exercise that was set, under whatever name it was saved.
	Assigned  *presets.Preset
	TimeLimit time.Duration // for each step
}

// Row is the grade of one hand-in.
type Row struct {
	File   string `json:"file"`
	Name   string `json:"name"`
	Preset string `json:"preset"`
	// Error says why the file could not be graded at all.
	Error string `json:"error,omitempty"`
	// Passed counts among Tasks, which leaves out the answers that a person has to read.
	Passed    int          `json:"passed"`
	Tasks     int          `json:"tasks"`
	Undecided int          `json:"undecided"`
	Hints     int          `json:"hints"`
	Doubt     string       `json:"doubt,omitempty"`
	Steps     []GradedStep `json:"steps"`
}

// GradedStep is the work on a step, and its mark if it is a task.
type GradedStep struct {
	Step
	*task.Judgment
}

// Collect returns the files that are named, with each folder replaced by the JSON files in and below it.
func Collect(args []string) (paths []string, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		before := len(paths)
		// The slash follows a link to a folder. One that cannot be read gets a row that says so.
		_ = filepath.WalkDir(arg+string(filepath.Separator), func(path string, entry os.DirEntry, err error) error {
			if err != nil || isHandIn(path, entry) {
				paths = append(paths, path)
			}
			return nil
		})
		if len(paths) == before {
			return nil, fmt.Errorf("%s holds no .json file; name the folder of hand-ins", words.Line(arg))
		}
	}
	return paths, nil
}

// isHandIn leaves out hidden files, such as those that macOS adds to an archive.
func isHandIn(path string, entry os.DirEntry) bool {
	return !entry.IsDir() && strings.EqualFold(filepath.Ext(path), ".json") && entry.Name()[0] != '.'
}

// GradeAll returns a row for each file, in order. After an error it returns those that were finished.
func (g Grader) GradeAll(ctx context.Context, paths []string, progress func(finished int)) ([]Row, error) {
	rows, finished := make([]Row, len(paths)), 0
	var reporting sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, path := range paths {
		group.Go(func() error {
			row, err := g.grade(ctx, path)
			if err != nil {
				return err
			}
			reporting.Lock()
			defer reporting.Unlock()
			rows[i] = row
			finished++
			progress(finished)
			return nil
		})
	}
	err := group.Wait()
	return slices.DeleteFunc(rows, func(r Row) bool { return r.Steps == nil }), err
}

func (g Grader) grade(ctx context.Context, path string) (Row, error) {
	row := Row{File: path, Steps: []GradedStep{}}
	if info, err := os.Stat(path); err == nil && info.Mode()&os.ModeNamedPipe != 0 {
		row.Error = words.Line(path) + ": it is a pipe, and no file"
		return row, ctx.Err()
	}
	f, err := Read(path)
	if CheckName(f.Name) == nil {
		row.Name = f.Name
	}
	if err != nil {
		row.Error = err.Error()
		return row, ctx.Err()
	}
	r, steps := g.exerciseOf(f, &row)
	for i, step := range steps {
		graded := GradedStep{Step: step}
		if step.Kind.IsTask() {
			r.Step, r.Work = i, step.Work
			j, err := judgeApart(ctx, r)
			if err != nil {
				return row, err
			}
			graded.Judgment = &j
			row.count(graded)
		}
		row.Steps = append(row.Steps, graded)
	}
	return row, nil
}

func (r *Row) count(s GradedStep) {
	r.Hints += max(s.Hints, 0)
	switch {
	case s.ByHand:
		return
	case s.Mark == task.Passed:
		r.Passed++
	case s.Mark == task.Undecided:
		r.Undecided++
	}
	r.Tasks++
}

// exerciseOf finds what to judge a hand-in against, and fits the work to its steps.
func (g Grader) exerciseOf(f File, row *Row) (request, []Step) {
	ours := g.Assigned
	i := slices.IndexFunc(g.Presets, func(p *presets.Preset) bool { return p.Name == f.Preset.Name })
	if ours == nil && i >= 0 {
		ours = g.Presets[i]
	}
	if ours == nil {
		row.Preset = f.Preset.Name
		row.Doubt = "judged by the student's own copy of the exercise (version " +
			fingerprint(f.Preset.Source) + "); give yours with --preset"
		return request{Name: f.Preset.Name, Copy: f.Preset.Source + "\n", TimeLimit: g.TimeLimit}, f.Steps
	}
	row.Preset = ours.Name
	switch {
	case withoutKey(string(ours.Source())) == withoutKey(f.Preset.Source):
	case ours.Name == f.Preset.Name:
		row.Doubt = "made with another version of the exercise"
	default:
		row.Doubt = "made with another exercise, " + words.Quote(f.Preset.Name)
	}
	return request{Name: ours.Name, Path: ours.Path, TimeLimit: g.TimeLimit}, fit(f.Steps, ours)
}

var keyLine = regexp.MustCompile(`(?im)^\s*answer\s*=.*$`)

// withoutKey makes a teacher's copy read like the students', which lacks the answers.
func withoutKey(source string) string {
	return strings.Join(strings.Fields(keyLine.ReplaceAllString(source, "")), " ")
}

// fit gives each step of a preset the work of its own kind that has its title. Failing that,
// it takes the work in its place, if no step has come or gone.
func fit(given []Step, p *presets.Preset) (steps []Step) {
	titles, kinds := p.Titles(), p.Kinds()
	isAlike := slices.EqualFunc(given, kinds, func(s Step, kind string) bool { return string(s.Kind) == kind })
	steps, left := make([]Step, len(kinds)), slices.Clone(given)
	var unmatched []int
	for i := range steps {
		steps[i] = Step{Kind: task.Kind(kinds[i]), Title: titles[i]}
		at := slices.IndexFunc(left, func(s Step) bool { return s.Kind == steps[i].Kind && s.Title == titles[i] })
		if at >= 0 {
			steps[i].Work, left[at] = left[at].Work, Step{}
		} else if isAlike {
			unmatched = append(unmatched, i)
		}
	}
	for _, i := range unmatched {
		steps[i].Work = left[i].Work
	}
	return steps
}
