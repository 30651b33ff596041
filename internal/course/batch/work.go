// Package batch is the course without the screen: work that is given with flags, and the list as text or JSON.
package batch

import (
	"errors"
	"fmt"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/presets"
)

// Work is what a student has given with flags.
type Work struct {
	Answers, Schedules []string
	Hints              int
}

// Give hands the answers to the steps that ask, and the schedules to the puzzles, in order.
func (w Work) Give(e *presets.Exercise) error {
	questions, puzzles, hasHints := 0, 0, false
	for i := range e.Steps {
		step := &e.Steps[i]
		if question, _ := step.Question(); question != "" {
			questions++
			if questions <= len(w.Answers) {
				if err := step.Predict(w.Answers[questions-1]); err != nil {
					return fmt.Errorf("--predict: question %d: %w", questions, err)
				}
			}
		}
		t := step.Task()
		hasHints = hasHints || t != nil && t.Hints != nil
		if t == nil || t.Puzzle == nil {
			continue
		}
		puzzles++
		if work := step.Work(); puzzles <= len(w.Schedules) && w.Schedules[puzzles-1] != "" {
			work.Schedule = w.Schedules[puzzles-1]
			if err := step.Give(work); err != nil {
				return fmt.Errorf("--schedule: puzzle %d: %w", puzzles, err)
			}
		}
	}
	switch {
	case len(w.Answers) > questions:
		return fmt.Errorf("--predict: %s asks %s, and you gave %s",
			e.Name, words.Plural(questions, "question"), words.Plural(len(w.Answers), "answer"))
	case len(w.Schedules) > puzzles:
		return fmt.Errorf("--schedule: %s has %s, and you gave %s",
			e.Name, words.Plural(puzzles, "puzzle"), words.Plural(len(w.Schedules), "schedule"))
	case w.Hints > 0 && !hasHints:
		return fmt.Errorf("--hint: %s has no hints", e.Name)
	}
	return nil
}

// OpenHints opens the hints of the first task that has some and is not passed.
func (w Work) OpenHints(e *presets.Exercise) {
	for i, step := range e.Steps {
		if t := step.Task(); t != nil && t.Hints != nil && !step.IsComplete() {
			e.Steps[i].OpenHints(w.Hints)
			return
		}
	}
}

// CheckStrictly fails an exercise for a task that is not passed, or a lesson that is not shown.
func CheckStrictly(exercise *presets.Exercise) error {
	var failures []error
	for i, step := range exercise.Steps {
		for _, shortfall := range step.Shortfalls() {
			failures = append(failures, fmt.Errorf("failed: step %d: %s", i+1, words.Line(shortfall)))
		}
	}
	return errors.Join(failures...)
}

// Names are the students of a hand-in, as their flags give them.
type Names struct {
	handin.Person
	Partners, PartnerIDs []string
}

// AreGiven reports whether any of the flags was used.
func (n Names) AreGiven() bool {
	return n.Person != handin.Person{} || n.Partners != nil || n.PartnerIDs != nil
}

// Team returns the students, or says what is wrong with them.
func (n Names) Team() (handin.Team, error) {
	if err := (handin.Person{Name: n.Name}).Check(); err != nil {
		return nil, fmt.Errorf(`%w, as in --name "Ada Lovelace"`, err)
	}
	if n.PartnerIDs != nil && len(n.PartnerIDs) != len(n.Partners) {
		return nil, errors.New(
			`give one --partner-id for each --partner, as in --partner "Grace Hopper" --partner-id 42`)
	}
	team := handin.Team{n.Person}
	for i, name := range n.Partners {
		partner := handin.Person{Name: name}
		if n.PartnerIDs != nil {
			partner.ID = n.PartnerIDs[i]
		}
		team = append(team, partner)
	}
	return team, team.Check()
}
