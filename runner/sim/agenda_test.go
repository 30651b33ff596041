package sim

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestTheAgendaGivesTheEarliestFirstAndKeepsTheOrderOfEquals(t *testing.T) {
	random, a := rand.New(rand.NewPCG(1, 2)), agenda{earliest: never}
	threads := make([]thread, 40)
	for i := range threads {
		threads[i].place = offAgenda
	}
	var now time.Duration
	var sorted []*thread
	without := func(gone *thread) { sorted = slices.DeleteFunc(sorted, func(t *thread) bool { return t == gone }) }
	for range 100_000 {
		// Coarse times make ties, on either side of the wheel's end.
		chosen, at := &threads[random.IntN(len(threads))], now+time.Duration(random.IntN(9))*wheelSlots/4
		switch action := random.IntN(8); {
		case action == 0:
			a.cancel(chosen)
			without(chosen)
		case action < 4 && len(sorted) > 0:
			now = a.earliest
			if first := a.pop(); first != sorted[0] || first.at != now {
				t.Fatalf("at %v it gave a thread that is due at %v, before one due at %v", now, first.at, sorted[0].at)
			}
			sorted = sorted[1:]
		default:
			if !slices.Contains(sorted, chosen) || at < chosen.at {
				without(chosen)
				later := slices.IndexFunc(append(sorted, nil), func(t *thread) bool { return t == nil || t.at > at })
				sorted = slices.Insert(sorted, later, chosen)
			}
			a.enter(chosen, at)
		}
	}
}
