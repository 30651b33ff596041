package conduct

import (
	"fmt"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// keepsItsPatience times attempts behind a holder that stays. How promptly they end is for a measurement to say.
func (o *observer) keepsItsPatience() error {
	if !o.lock.Timed {
		return breach{text: "it needs the method TryLockFor, which takes a time.Duration and returns a bool"}
	}
	for _, patience := range []time.Duration{150 * time.Microsecond, 3 * time.Millisecond} {
		r, err := o.startRace()
		if err != nil {
			return err
		}
		waiter, began, tooLate := r.waiter, r.clock, 2*patience
		waiter.call, waiter.patience = interp.CallTryLockFor, patience
		for !waiter.hasGivenUp && r.clock-began < tooLate && r.canMove(waiter) {
			r.step(waiter)
			r.clock += patience / 1000 // as if it ran slowly, which spares steps
		}
		switch waited := r.clock - began; {
		case r.err != nil:
			return r.err
		case !waiter.hasGivenUp:
			return breach{text: fmt.Sprintf("with a patience of %s, TryLockFor was still waiting after %s",
				units.Time(patience), units.Time(tooLate))}
		case waited < patience:
			return breach{text: fmt.Sprintf("with a patience of %s, TryLockFor gave up after about %s",
				units.Time(patience), units.Time(waited))}
		}
	}
	return nil
}
