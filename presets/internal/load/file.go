// Package load reads a preset file, and refuses one that could not run. An error names
// the file and the line.
package load

import (
	"bytes"
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files/tomlfile"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
)

// Limits of a file, besides its size of 1 MiB.
const (
	mostSteps     = 30
	mostChoices   = 8
	mostItems     = 20 // of figures, lessons and a lesson's checks
	mostTimelines = 4
	longestLine   = 500
	// LongestText also bounds a prediction.
	LongestText = 10_000
)

// File is a preset as its file describes it. All its text is safe to print.
type File struct {
	Name, Title, Topic, Teaches string

	MachineFiles map[string]bool
	Source       []byte
	Takes        time.Duration // 0 if the file does not say
	Intro        expr.Prose
	Steps        []*Step
	Try          Suggestion
	UserLocks    []experiment.LockChoice // the user's files that it names
	Warnings     []string

	puzzles []placedPuzzle
}

// Suggestion is something to try in the lab.
type Suggestion struct {
	Text expr.Prose
	Setup
}

// loader keeps the first error, so that reading can go straight on.
type loader struct {
	folder     string // empty if there are no files to read
	source     []byte
	top        *tomlfile.Value
	machines   map[string]bool // files that are known to be good
	references int
	userLocks  []experiment.LockChoice
	puzzles    []placedPuzzle
	warnings   []string
	err        error
}

func (l *loader) keep(err error) {
	if l.err == nil {
		l.err = err
	}
}

// at keeps an error that has no line yet.
func (l *loader) at(v *tomlfile.Value, err error) {
	if err != nil {
		l.keep(v.Errorf("%w", err))
	}
}

var (
	presetKeys = []string{"title", "topic", "teaches", "takes", "intro", "step", "try"}
	storyKeys  = []string{"kind", "scene", "question", "choices", "answer", "also", "lesson", "explain", "timeline",
		"source", "file", "starter", "harness", "rules", "rounds", "goal", "shortest", "hints", "points",
		"tests", "most-bytes"}
)

// Keys returns all that a file can have at its top.
func Keys() []string { return slices.Concat(presetKeys, setupKeys(), storyKeys) }

// Parse reads the text of the file at path.
func Parse(path string, source []byte) (*File, error) { return parse(path, filepath.Dir(path), source) }

// ParseAlone is Parse for a text that may name no other file.
func ParseAlone(name string, source []byte) (*File, error) { return parse(name, "", source) }

func parse(path, folder string, source []byte) (*File, error) {
	file, err := tomlfile.Parse(path, source)
	if err != nil {
		return nil, err
	}
	if err := file.Only(Keys()...); err != nil {
		return nil, err
	}
	l := &loader{folder: folder, source: source, top: file, machines: map[string]bool{}}
	name := words.Line(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	p := &File{
		Name:         name,
		Title:        cmp.Or(l.line(file.Get("title")), name),
		Topic:        l.line(file.Get("topic")),
		Teaches:      l.line(file.Get("teaches")),
		Source:       source,
		MachineFiles: l.machines,
		Intro:        l.readProse(file.Get("intro"), expr.Scope{}),
	}
	if v := file.Get("takes"); v != nil {
		if p.Takes, err = units.ParseTime(l.scalar(v)); err != nil {
			l.keep(v.Errorf("takes: %s %w; write a time such as 10s", words.Quote(v.Text), err))
		}
	}
	shared := l.readSetup(file, Setup{Plan: experiment.NewPlan()})
	if file.Get("step") == nil {
		p.Steps = []*Step{l.readStep(file, shared)}
	}
	for _, table := range l.list(file.Get("step"), mostSteps) {
		for _, key := range storyKeys {
			if v := file.Get(key); v != nil {
				l.keep(v.Errorf("this file has steps, so %s belongs in one of them, under its [[step]]", key))
			}
		}
		l.keep(table.Only(slices.Concat([]string{"title", "intro"}, setupKeys(), storyKeys)...))
		step := l.readStep(table, l.readSetup(table, shared))
		step.Title, step.Intro = l.line(table.Get("title")), l.readProse(table.Get("intro"), expr.Scope{})
		p.Steps = append(p.Steps, step)
	}
	if l.err == nil {
		p.Try = l.readSuggestion(file.Get("try"), p.Steps, shared)
	}
	if l.err != nil {
		return nil, l.err
	}
	p.UserLocks, p.Warnings = l.userLocks, slices.Compact(l.warnings)
	p.puzzles = l.puzzles
	return p, nil
}

// readSuggestion starts from the last step that measures, at its first values.
func (l *loader) readSuggestion(v *tomlfile.Value, steps []*Step, shared Setup) Suggestion {
	s := Suggestion{Setup: shared}
	if slices.ContainsFunc(steps, func(step *Step) bool { return step.Task != nil }) {
		s.Setup = Setup{Plan: experiment.NewPlan()} // the keys at the top may be those of a task
	}
	for _, step := range steps {
		if step.Kind == expr.Measure {
			s.Setup = step.Setup
		}
	}
	s.Plan = experiment.Plan{Locks: s.Plan.Locks, Base: s.Plan.Base}
	if v == nil || v.Kind != tomlfile.Table {
		s.Text = l.readProse(v, expr.Scope{})
		return s
	}
	l.keep(v.Only(append(planKeys(), "text", "most-cpus")...))
	s.Text, s.Setup = l.readProse(v.Get("text"), expr.Scope{}), l.readSetup(v, s.Setup)
	s.FitThreads = s.FitThreads && v.Get("threads") == nil
	for _, setting := range s.Plan.Swept() {
		l.keep(v.Get(string(setting.Name)).Errorf("the lab runs one setup, so %s takes one value here", setting.Name))
	}
	return s
}

// list returns the items of a value that is there, of which there must be some.
func (l *loader) list(v *tomlfile.Value, most int) []*tomlfile.Value {
	switch items := v.List(); {
	case v == nil || l.err != nil:
	case len(items) == 0:
		l.keep(v.Errorf("%s is empty; fill it, or leave it out", v.Key))
	case len(items) > most:
		l.keep(v.Errorf("%s has %d items, and the limit is %d", v.Key, len(items), most))
	default:
		return items
	}
	return nil
}

func (l *loader) scalar(v *tomlfile.Value) string {
	if v == nil {
		return ""
	}
	text, err := v.Scalar()
	l.keep(err)
	return text
}

func (l *loader) text(v *tomlfile.Value, longest int) string {
	text := l.scalar(v)
	if n := utf8.RuneCountInString(text); n > longest {
		l.keep(v.Errorf("%s has %d characters, and the limit is %d", v.Key, n, longest))
		return ""
	}
	return text
}

// line reads a short text that quotes no figures.
func (l *loader) line(v *tomlfile.Value) string { return words.Tidy(l.text(v, longestLine)) }

func (l *loader) readProse(v *tomlfile.Value, s expr.Scope) expr.Prose {
	if v == nil || l.err != nil {
		return nil
	}
	p, culprit, err := s.ParseProse(l.text(v, LongestText))
	if err != nil {
		l.keep(l.lineWith(v, culprit).Errorf("%s: %w", v.Key, err))
	}
	return p
}

// lineWith returns v as if it began on the line of its text that has the culprit.
func (l *loader) lineWith(v *tomlfile.Value, culprit string) *tomlfile.Value {
	moved := *v
	culprit, _, _ = strings.Cut(culprit, "\n")
	lines := bytes.Split(l.source, []byte("\n"))
	for n := v.Line; n <= min(v.Line+strings.Count(v.Text, "\n")+1, len(lines)); n++ {
		if bytes.Contains(lines[n-1], []byte(culprit)) {
			moved.Line = n
			break
		}
	}
	return &moved
}
