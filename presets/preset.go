// Package presets is the lab course, and the reader of teachers' own exercises.
//
// A [Preset] is a TOML file that has been checked. [Preset.Start] fits it to a
// host, and gives an [Exercise] whose steps can be run and told: as text, as JSON
// or as a Markdown report. docs/reference/preset-files.md describes the format.
//
// A preset is data. Its checks compare figures and its texts quote them; neither
// can call, include or repeat anything.
package presets

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/system/files/textfile"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/presets/internal/load"
	"github.com/locklab/locklab/runner/experiment"
)

// Preset is an exercise as its file describes it. All its text is safe to print.
type Preset struct {
	// Name is what Find knows it by.
	Name    string
	Title   string
	Topic   string
	Teaches string
	// Path is the file. It is empty for an exercise of the course.
	Path string
	// Warnings say where the file may not mean what its author did.
	Warnings []string

	file *load.File
}

// Source returns the text of the file, in UTF-8.
func (p *Preset) Source() []byte { return slices.Clone(p.file.Source) }

// Allow lets the preset run the locks in a file of Go on real cores, and returns them.
func (p *Preset) Allow(path string) (allowed []experiment.LockChoice) {
	given, _ := os.Stat(path)
	for _, lock := range p.file.UserLocks {
		file, _ := usercode.SplitPath(lock.Own.Path)
		if named, _ := os.Stat(file); os.SameFile(given, named) {
			lock.Own.Trusted, allowed = true, append(allowed, lock)
		}
	}
	return allowed
}

// Kinds returns the kind of each step, such as measure or code.
func (p *Preset) Kinds() (kinds []string) {
	for _, step := range p.file.Steps {
		kinds = append(kinds, string(step.Kind))
	}
	return kinds
}

// Titles returns what tells each step from the others: its title, or else its question or the
// student's file. It may be empty.
func (p *Preset) Titles() (titles []string) {
	for _, step := range p.file.Steps {
		title := cmp.Or(step.Title, step.Question)
		if step.Task != nil && step.Task.Code != nil {
			title = cmp.Or(title, step.Task.Code.File)
		}
		titles = append(titles, title)
	}
	return titles
}

// Points returns what each step is worth in a grade. A step that sets no task has 0.
func (p *Preset) Points() []float64 {
	points := make([]float64, len(p.file.Steps))
	for i, step := range p.file.Steps {
		if step.Task != nil {
			points[i] = step.Task.Points
		}
	}
	return points
}

// Group returns the heading that the preset is listed under.
func (p *Preset) Group() string {
	if p.Path == "" {
		return p.Topic
	}
	return strings.TrimSuffix("Your own: "+p.Topic, ": ")
}

// Load reads a preset file. An error names the file and the line.
func Load(path string) (*Preset, error) {
	source, doubt, err := textfile.Read(path, textfile.MiB)
	if err != nil {
		return nil, err
	}
	p, err := parse(path, source)
	if err != nil && doubt != "" {
		return nil, fmt.Errorf("%w; %s", err, doubt)
	} else if err != nil {
		return nil, err
	}
	p.Path = path
	p.Warnings = append(p.Warnings, p.file.CheckPuzzles()...)
	if doubt != "" {
		p.Warnings = append(p.Warnings, doubt)
	}
	return p, nil
}

func parse(path string, source []byte) (*Preset, error) {
	return presetOf(load.Parse(path, source))
}

// Parse reads the text of a preset, which may name no other file.
func Parse(name string, source []byte) (*Preset, error) {
	return presetOf(load.ParseAlone(name, source))
}

func presetOf(file *load.File, err error) (*Preset, error) {
	if err != nil {
		return nil, err
	}
	return &Preset{
		Name:     file.Name,
		Title:    file.Title,
		Topic:    file.Topic,
		Teaches:  file.Teaches,
		Warnings: file.Warnings,
		file:     file,
	}, nil
}
