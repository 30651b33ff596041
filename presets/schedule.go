package presets

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// verify gives no command for a subject that only the preset can name.
func verify(ctx context.Context, lock experiment.LockChoice, inPreset bool) (*expr.Schedule, error) {
	found, err := explore.Verify(ctx, lock, explore.Options{})
	s := &expr.Schedule{
		Name:    found.Lock,
		Verdict: found.Verdict,
		Detail:  found.Detail,
		Bounds:  found.Bounds,
		Command: "locklab verify " + shell.Quote(lock.Own.PathOr(found.Lock)),
		Unsound: found.Surprising() && !lock.Entry().Broken() && lock.Kind().Tested,
	}
	if found.Trace != nil {
		s.Steps, s.Command = found.Trace.Steps, found.Trace.Command
	}
	if inPreset {
		s.Command, s.Unsound = "", false
	}
	return s, err
}

func play(name string) (*expr.Schedule, error) {
	scene, _ := explore.LookupScene(name) // it was found at load
	session, err := scene.Run()
	if err != nil {
		return nil, err
	}
	s := &expr.Schedule{
		Name:    name,
		Title:   scene.Title,
		Verdict: explore.Holds,
		Command: "locklab trace " + name,
		Steps:   session.Events(),
	}
	if scene.ShowsCaches() {
		s.Caches = pages.CacheStory(session)
	}
	if finding := session.Finding(); finding != nil {
		s.Verdict, s.Detail = finding.Verdict, finding.Text
	}
	return s, nil
}

// longestTrace is the most steps that a story spells out. Of a longer scene it gives
// the narration alone.
const longestTrace = 24

func schedules(rows []expr.Row) (all doc.Page) {
	for _, r := range rows {
		switch s := r.Schedule; {
		case s == nil:
		case s.Caches != nil:
			all = slices.Concat(all, doc.Page{sceneTitle(s)}, s.Caches, doc.Page{stepByStep(s)})
		default:
			all = append(all, tellSchedule(s))
		}
	}
	return all
}

func sceneTitle(s *expr.Schedule) doc.Paragraph {
	return doc.Paragraph{Lead: "Simulated scene:", Role: theme.Simulated, Text: s.Title}
}

func stepByStep(s *expr.Schedule) doc.Paragraph {
	return doc.Paragraph{Bullet: "  ", Lead: "Step by step:", Role: theme.Faint, Text: s.Command}
}

func tellSchedule(s *expr.Schedule) doc.Tight {
	role, outcome := theme.Good, "Nothing goes wrong."
	if s.Verdict != explore.Holds {
		role, outcome = theme.Bad, strings.ToUpper(string(s.Verdict))+":"
	}
	lines := doc.Tight{sceneTitle(s)}
	if s.Title == "" {
		lines = doc.Tight{doc.Paragraph{Lead: "Simulated schedules:", Role: theme.Simulated, Text: s.Name}}
	}
	for _, step := range s.Steps {
		if step.Narration != "" {
			lines = append(lines, doc.Paragraph{Bullet: "  • ", Text: step.Narration})
		}
	}
	if len(lines) == 1 && len(s.Steps) > 0 && len(s.Steps) <= longestTrace {
		var trace doc.Listing
		for _, step := range s.Steps {
			line := fmt.Sprintf("%2d  %s %s", step.Number, step.Thread, pages.EventText(step))
			if step.Cache == explore.Buffered {
				line += " (in its store buffer)"
			}
			trace = append(trace, line)
		}
		lines = append(lines, trace)
	}
	detail := s.Detail
	if s.Verdict == explore.Holds && s.Bounds != nil {
		detail = schedulesTried(s.Bounds)
	}
	lines = append(lines, doc.Paragraph{Bullet: "  ", Lead: outcome, Role: role, Text: words.Line(detail)})
	if s.Steps != nil && s.Command != "" {
		lines = append(lines, stepByStep(s))
	}
	return lines
}

// schedulesTried says in a sentence what a verdict on a lock rests on.
func schedulesTried(bounds *explore.Bounds) string {
	var parts []string
	for _, search := range bounds.Searches {
		of := fmt.Sprintf("of %s with %s each",
			words.Plural(search.Threads, "thread"), words.Plural(search.Rounds, "turn"))
		if search.Exhaustive {
			parts = append(parts, "every schedule "+of)
		} else if search.Preemptions != nil {
			parts = append(parts, fmt.Sprintf("the schedules %s that interrupt a thread at most %s",
				of, words.Times(uint64(*search.Preemptions))))
		}
	}
	return "The checker tried " + strings.Join(slices.Compact(parts), ", and ") + "."
}
