// Package presets is the lab course, and the reader of teachers' own exercises.
//
// A [Preset] is a TOML file that has been checked. [Preset.Start] fits it to a
// host, and gives an [Exercise] whose steps can be run and told: as text, as JSON
// or as a Markdown report. docs/preset-files.md describes the format.
//
// A preset is data. Its checks compare figures and its texts quote them; neither
// can call, include or repeat anything.
package presets

import (
	"slices"
	"strings"
	"time"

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

	machineFiles map[string]bool
	source       []byte
	takes        time.Duration // 0 if the file does not say
	intro        prose
	steps        []*stepPlan
	try          suggestion
}

// Source returns the text of the file, in UTF-8.
func (p *Preset) Source() []byte { return slices.Clone(p.source) }

// Group returns the heading that the preset is listed under.
func (p *Preset) Group() string {
	if p.Path == "" {
		return p.Topic
	}
	return strings.TrimSuffix("Your own: "+p.Topic, ": ")
}

// kind is what a step does.
type kind string

const (
	kindMeasure kind = "measure"
	kindSpace   kind = "space"
	kindVerify  kind = "verify"
	kindScene   kind = "scene"
)

// stepPlan is a step as its file describes it.
type stepPlan struct {
	kind  kind
	title string
	intro prose

	question string
	choices  []string
	answer   int // the choice that the first lesson bears out, or -1

	setup
	// plans are the step's own and one for each "also". standIns are the same on the
	// simulated machine that runs if the real one falls short.
	plans, standIns []experiment.Plan
	scenes          []string

	lessons []lesson
	explain prose
}

func (s *stepPlan) explores() bool { return s.kind == kindVerify || s.kind == kindScene }

// lesson is a claim, the checks that decide it, and what to say either way.
type lesson struct {
	claim            string
	checks           []check
	mayStall         bool
	shown, otherwise prose
}

// suggestion is something to try in the lab.
type suggestion struct {
	text prose
	setup
}
