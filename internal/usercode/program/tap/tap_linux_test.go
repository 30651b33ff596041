package tap

import (
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/usercode/program/layout"
)

func TestTheClockStandsStillInAPause(t *testing.T) {
	var p pauses
	for i := range int64(20) { // more than are kept
		p.add(100*i+10, 100*i+50)
	}
	for instant, wanted := range map[int64]int64{1905: 1145, 1930: 1150, 1950: 1150, 2000: 1200} {
		if got := p.without(instant); got != wanted {
			t.Errorf("%d became %d, want %d", instant, got, wanted)
		}
	}
}

func TestALateTickDoesNotLengthenAHold(t *testing.T) {
	const ms = int64(time.Millisecond)
	var all ticks
	first := all.add(0)
	all.add(40 * ms)
	all.add(41 * ms)
	if began := all.during(first); began != 39*ms+ms/2 {
		t.Errorf("it began at %v", time.Duration(began))
	}
	for i := range int64(100_000) {
		all.add((42 + i) * ms)
	}
	if began := all.during(first + 2); began != 41*ms {
		t.Errorf("one that is no longer kept began at %v", time.Duration(began))
	}
}

func TestASlotThatIsNeverFinishedHoldsUpTheRingOnlyForAWhile(t *testing.T) {
	ring, sequences := layout.Ring{Head: 3}, []uint64{1, 0, 3}
	sequence := func(place uint64) *uint64 { return &sequences[place] }
	var r reader
	for _, c := range []struct {
		at     time.Duration
		wanted []uint64
	}{{1, []uint64{0}}, {100 * time.Millisecond, nil}, {time.Second, []uint64{2}}} {
		if got := slices.Collect(r.drain(&ring, sequence, int64(c.at), false)); !slices.Equal(got, c.wanted) {
			t.Errorf("at %v got %v, want %v", c.at, got, c.wanted)
		}
	}
}

func TestACallThatEndedWhileItWasReadIsNoWait(t *testing.T) {
	g := layout.Goroutine{Phase: layout.Acquiring, Entered: 900}
	g.Holds[0].Tick, g.Holds[1].Tick = 5, 900
	for depth, wanted := range []bool{false, false, true} {
		g.Depth = uint32(depth)
		if _, isWaiting := waitOf(&g); isWaiting != wanted {
			t.Errorf("at the depth %d, got %t", depth, isWaiting)
		}
	}
}
