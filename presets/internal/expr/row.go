package expr

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Row is one thing that a step finds out about: a lock under some settings, or a
// scene. Which of the outcomes it gets depends on the kind of step.
type Row struct {
	// Spec has only the knobs that the file sets. For a scene, Lock is its name.
	experiment.Spec
	Result   experiment.Result
	Space    *pages.Space
	Schedule *Schedule
	Timeline *experiment.Timeline
}

// Schedule is what came of verifying a lock, or of playing a scene.
type Schedule struct {
	Name    string          `json:"name"`
	Title   string          `json:"title,omitempty"` // of a scene
	Verdict explore.Verdict `json:"verdict"`
	Detail  string          `json:"detail,omitempty"`
	Bounds  *explore.Bounds `json:"bounds"`
	Command string          `json:"command"`
	Steps   []explore.Event `json:"steps"`
	// Caches tells a scene about the caches in pictures.
	Caches doc.Page `json:"-"`
	// Unsound is set if a lock that is catalogued as correct failed.
	Unsound bool `json:"-"`
}

// MostRows is the limit for one step.
const MostRows = 500

// SceneRows returns a blank row for each scene.
func SceneRows(names []string) (rows []Row) {
	for _, name := range names {
		rows = append(rows, Row{Spec: experiment.Spec{LockChoice: experiment.LockChoice{Lock: name}}})
	}
	return rows
}

// RowsFor returns a blank row for each lock.
func RowsFor(locks []experiment.LockChoice) (rows []Row) {
	for _, lock := range locks {
		rows = append(rows, Row{Spec: experiment.Spec{LockChoice: lock}})
	}
	return rows
}

// RowsOf returns a blank row for each result of some plans.
func RowsOf(plans []experiment.Plan) (rows []Row, err error) {
	for _, plan := range plans {
		size := len(plan.Locks)
		for _, setting := range plan.Swept() {
			size = min(size*(strings.Count(plan.Get(setting), ",")+1), MostRows+1)
		}
		if len(rows)+size > MostRows {
			return nil, fmt.Errorf("a step can have at most %d results; shorten a list or name fewer locks", MostRows)
		}
		specs, err := plan.Specs()
		if err != nil {
			return nil, err
		}
		for _, spec := range specs {
			rows = append(rows, Row{Spec: spec})
		}
	}
	return rows, nil
}

// SettingText writes a setting for a reader.
func SettingText(setting experiment.Setting, s experiment.Settings) string {
	text := setting.Get(s)
	switch {
	case setting.Name == experiment.SettingMachine && s.Machine.Simulated():
		return "simulated " + words.Line(filepath.Base(text))
	case setting.Name == experiment.SettingMachine:
		return "real cores"
	case setting.Name == experiment.SettingLike:
		return words.Line(filepath.Base(text))
	case setting.Name == experiment.SettingOutside:
		return words.Line(text)
	case setting.Sweeps:
		return strings.Replace(text, "us", "µs", 1)
	}
	return text
}

// Distinct returns each description once, in the order of the items.
func Distinct[T any](items []T, describe func(T) string) (texts []string) {
	for _, item := range items {
		if text := describe(item); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// Varying returns the settings in which the rows differ.
func Varying(rows []Row) []experiment.Setting {
	all := make([]experiment.Settings, len(rows))
	for i, r := range rows {
		all[i] = r.Settings
	}
	return arrange.Varying(all)
}
