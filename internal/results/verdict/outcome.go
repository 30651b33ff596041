package verdict

import (
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
)

// Outcome is what became of a result, in the word that stands for it.
type Outcome string

// The outcomes.
const (
	Ran      Outcome = ""
	Violated Outcome = "VIOLATED"
	Stalled  Outcome = "STALLED"
	Failed   Outcome = "FAILED"    // it panicked, or hung before it ran
	TooShort Outcome = "too short" // for its busywork, so a stall would prove nothing
	Skipped  Outcome = "skipped"
	NotRun   Outcome = "not run"
	Partial  Outcome = "partial"
)

// OutcomeOf judges a result.
func OutcomeOf(r *experiment.Result) Outcome {
	switch {
	case r.Status == experiment.StatusViolated:
		return Violated
	case r.Status == experiment.StatusFailed:
		return Failed
	case r.Status == experiment.StatusSkipped:
		return Skipped
	case r.Status == experiment.StatusInterrupted && len(r.Rounds) == 0:
		return NotRun
	case r.Status == experiment.StatusInterrupted:
		return Partial
	case !r.MostlyStalled():
		return Ran
	case r.Duration > 0 && r.Duration < r.ShortestRound():
		return TooShort
	}
	return Stalled
}

// Role returns the outcome's colour.
func (o Outcome) Role() theme.Role {
	if o == Violated || o == Stalled || o == Failed {
		return theme.Bad
	}
	return theme.Caution
}
