package sim

import (
	"math/rand/v2"
	"testing"
)

// The troupe leans on how iter.Pull is built, so this is the test that a new version of Go may break.
func TestCoroutinesSwitchInAnyOrderAndAllEnd(t *testing.T) {
	const started, switches = 6, 1000
	var tr troupe
	random, members := rand.New(rand.NewPCG(1, 2)), make([]coroutine, started+1) // the last never runs
	next, made, unwound := 0, 0, 0
	for i := range members {
		tr.add(&members[i], func() {
			defer func() { unwound++ }()
			for {
				if made++; next != i {
					t.Errorf("coroutine %d ran in place of %d", i, next)
				}
				next = (i + 1 + random.IntN(started-1)) % started
				if made%10 == 0 {
					tr.pass(&members[i], &tr.outside)
				} else {
					tr.pass(&members[i], &members[next])
				}
			}
		})
	}
	for made < switches {
		tr.enter(&members[next])
	}
	tr.halt()
	for i := range members {
		if !members[i].ended || made != switches || unwound != started {
			t.Errorf("coroutine %d has ended: %v, after %d switches; %d unwound", i, members[i].ended, made, unwound)
		}
	}
}
