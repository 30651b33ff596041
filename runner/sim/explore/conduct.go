package explore

import (
	"context"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/conduct"
)

// Observe holds a user's lock, or several tests of the same code, to rules about what it does. It returns an
// observation for each of the demands' claims. The code should be one that [Verify] has found to hold.
func Observe(ctx context.Context, subjects []experiment.LockChoice, demands Demands) ([]Observation, error) {
	return conduct.Observe(ctx, subjects, demands)
}

// Rule names something that code must do, such as "waiters-read".
type Rule = conduct.Rule

// Rules returns the rules that a lock can be held to, or else those for code that tests call.
func Rules(forTests bool) []Rule { return conduct.Rules(forTests) }

// Demands say what to hold code to.
type Demands = conduct.Demands

// Observation is what came of one demand.
type Observation = conduct.Observation
