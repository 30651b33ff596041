// Package expr is the little language of presets: checks that compare figures, and
// texts that quote them. It has no calls and no loops.
package expr

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Kind is what a step does, which decides the figures that it has.
type Kind string

// The kinds.
const (
	Measure Kind = "measure"
	Space   Kind = "space"
	Verify  Kind = "verify"
	Scene   Kind = "scene"
	// These set the student a task. A code step has the figures of one that measures.
	Question Kind = "question"
	Puzzle   Kind = "puzzle"
	Code     Kind = "code"
)

// Figure is something that a check can compare, a text quote or a chart show: a row of
// the table of figures, a setting, or what another kind of step finds.
type Figure struct {
	metric.Figure
	kinds []Kind
	// ofRow finds one that is no figure of a result.
	ofRow func(Row) (metric.Value, bool)
	// given marks a setting, which is known without a run.
	given bool
}

// In returns false where the figure does not apply.
func (f Figure) In(r Row) (metric.Value, bool) {
	if f.ofRow != nil {
		return f.ofRow(r)
	}
	return f.Of(&r.Result)
}

func (f Figure) isSpeed() bool { return f.Name == metric.Throughput || f.Name == metric.TimeEach }

// LookupFigure finds a figure of a kind of step, in any letter case.
func LookupFigure(name string, k Kind) (Figure, error) {
	var names, parts []string
	folded := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "-", "_")
	for _, f := range Figures() {
		if !slices.Contains(f.kinds, k) {
			continue
		}
		if string(f.Name) == folded {
			return f, nil
		}
		names = append(names, string(f.Name))
		if strings.HasPrefix(string(f.Name), folded+".") {
			parts = append(parts, string(f.Name))
		}
	}
	if parts != nil {
		return Figure{}, fmt.Errorf("%s has several parts; write %s", folded, words.Or(parts))
	}
	if folded == "throughput" && k == Measure {
		names = []string{string(metric.Throughput)}
	}
	return Figure{}, fmt.Errorf("a %s step has no figure %s%s", k, words.Quote(name), words.BestGuess(folded, names))
}

// Figures returns the figures of all kinds of step.
var Figures = sync.OnceValue(func() (all []Figure) {
	for _, f := range metric.Table() {
		all = append(all, Figure{Figure: f, kinds: []Kind{Measure}})
	}
	return slices.Concat(all, settingFigures(), spaceFigures(), scheduleFigures())
})

// settingFigures let a text say what was run.
func settingFigures() (all []Figure) {
	for _, setting := range experiment.Table() {
		f := Figure{kinds: []Kind{Measure, Space}, given: true}
		f.Name, f.Label, f.Unit = metric.Name(setting.Name), string(setting.Name), metric.Word
		f.ofRow = func(r Row) (metric.Value, bool) {
			return metric.Value{Word: SettingText(setting, r.Settings), Number: float64(r.Threads)}, true
		}
		if setting.Name == experiment.SettingThreads {
			f.Unit = metric.Count
		}
		all = append(all, f)
	}
	return all
}

func spaceFigures() []Figure {
	size := func(name metric.Name, label string, get func(*pages.Space) int) Figure {
		return Figure{
			Figure: metric.Figure{Name: name, Label: label, Unit: metric.Bytes}, kinds: []Kind{Space},
			ofRow: func(r Row) (metric.Value, bool) {
				return metric.Value{Number: float64(get(cmp.Or(r.Space, new(pages.Space))))}, r.Space != nil
			},
		}
	}
	return []Figure{
		size("lock_bytes", "each lock", func(s *pages.Space) int { return s.LockBytes }),
		size("handle_bytes", "each thread's handle", func(s *pages.Space) int { return s.HandleBytes }),
	}
}

func scheduleFigures() []Figure {
	kinds := []Kind{Verify, Scene}
	count := func(name metric.Name, label string, get func(steps []explore.Event) int) Figure {
		return Figure{
			Figure: metric.Figure{Name: name, Label: label, Unit: metric.Count}, kinds: kinds,
			ofRow: func(r Row) (metric.Value, bool) {
				if r.Schedule == nil || len(r.Schedule.Steps) == 0 {
					return metric.Value{}, false
				}
				return metric.Value{Number: float64(get(r.Schedule.Steps))}, true
			},
		}
	}
	verdict := Figure{Figure: metric.Figure{Name: "verdict", Label: "verdict", Unit: metric.Word}, kinds: kinds}
	for _, v := range []explore.Verdict{
		explore.Holds, explore.Exclusion, explore.Deadlock, explore.FIFO, explore.NodeReuse, explore.NodeLeak,
		explore.ZeroPatience, explore.BlockingTimeout, explore.Panic,
		explore.WrongResult, explore.Livelock, explore.DataRace,
	} {
		verdict.Choices = append(verdict.Choices, string(v))
	}
	verdict.ofRow = func(r Row) (metric.Value, bool) {
		word := string(cmp.Or(r.Schedule, new(Schedule)).Verdict)
		return metric.Value{Word: word}, slices.Contains(verdict.Choices, word)
	}
	return []Figure{
		verdict,
		count("steps", "steps", func(steps []explore.Event) int { return len(steps) }),
		count("nodes_at_end", "nodes", func(steps []explore.Event) int { return steps[len(steps)-1].Nodes }),
		count("most_nodes", "nodes", func(steps []explore.Event) int {
			return slices.MaxFunc(steps, func(a, b explore.Event) int { return a.Nodes - b.Nodes }).Nodes
		}),
	}
}
