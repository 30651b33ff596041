package search

import (
	"context"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/replay"
)

// With no lock, two threads meet inside only if one is stopped there.
func TestTheBoundOnPreemptionsIsReal(t *testing.T) {
	setup := model.Setup{Lock: experiment.LockChoice{Lock: "none"}, Threads: 2, Rounds: 1}
	subject, err := replay.NewSubject(context.Background(), setup, nil)
	if err != nil {
		t.Fatal(err)
	}
	for preemptions, want := range []Outcome{Bounded, Failed} {
		m, err := model.New(subject)
		if err != nil {
			t.Fatal(err)
		}
		x := &Search{
			Mover: model.Mover{State: m.Start(), Attempts: subject.Attempts},
			Room:  1 << 30,
			Tick:  func(int) {},
		}
		end := x.Run(t.Context(), Depth{Required: preemptions, Most: MostStates})
		if end != want || x.Covered.Preemptions != 0 {
			t.Errorf("with %d preemptions the search ends as %d, having covered %d",
				preemptions, end, x.Covered.Preemptions)
		}
	}
}
