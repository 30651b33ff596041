package timeline

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// switchesToStarvation returns the turns with which Go's mutex begins to be handed over.
func (r *Recording) switchesToStarvation() (first []turn) {
	barging := false
	for _, t := range r.turns {
		if t.handedOver && barging {
			first = append(first, t)
		}
		if !t.shared {
			barging = !t.handedOver && t.from > 0 // how a hold from before the recording began is not known
		}
	}
	return first
}

// aroundSwitch returns a window with the wait that leads to a switch, and some of the turns after it.
// It prefers a wait that was recorded whole.
func (r *Recording) aroundSwitch(switches []turn) Window {
	t := switches[max(slices.IndexFunc(switches, func(t turn) bool { return t.asked >= 0 }), 0)]
	wait := stretch{max(t.asked, 0), t.from}
	return r.Clamp(Window{From: wait.from - wait.length()/10, Length: wait.length() * 8 / 5, Subject: t.thread + 1})
}

// starvationStory is empty unless Go's mutex is handed over, and nobody reads.
func (r *Recording) starvationStory() string {
	handedOver := 0
	for _, t := range r.turns {
		if t.shared {
			return ""
		}
		if t.handedOver {
			handedOver++
		}
	}
	share := units.Percent(float64(handedOver) / float64(max(len(r.turns), 1)))
	switch switches := len(r.switchesToStarvation()); {
	case handedOver == 0:
		return ""
	case switches == 0:
		return "The mutex is in starvation mode from the start: " + share + " of the turns are handed to a sleeper."
	default:
		return fmt.Sprintf("Sleepers are overtaken until one has waited 1 ms; then starvation mode hands over "+
			"(%s, %s of turns).", words.Times(uint64(switches)), share)
	}
}
