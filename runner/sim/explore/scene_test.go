package explore

import (
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/sim/explore/internal/scenes"
)

// viewing is a scene that has been played.
type viewing struct {
	*testing.T
	*Session
}

// shows checks that the steps have these texts, in this order. A text starts with
// its thread.
func (v viewing) shows(texts ...string) {
	v.Helper()
	for _, e := range v.Events() {
		step := e.Text + " (" + string(e.Cache) + "); " + strings.Join(e.Then, "; ")
		if len(texts) > 0 && e.Thread == texts[0][:1] && strings.Contains(step, texts[0][2:]) {
			texts = texts[1:]
		}
	}
	if len(texts) > 0 {
		v.Errorf("no step shows %q in its turn", texts[0])
	}
}

// passes checks that at some moment the threads are doing these things.
func (v viewing) passes(doing ...string) {
	v.Helper()
	_, known := v.Position()
	defer v.GoTo(known)
	for step := range known + 1 {
		v.GoTo(step)
		begins := func(t Thread, want string) bool { return strings.HasPrefix(t.Doing(), want) }
		if slices.EqualFunc(v.Picture().Threads, doing, begins) {
			return
		}
	}
	v.Errorf("the threads are never %q", doing)
}

var sceneClaims = map[string]struct {
	ends  Verdict
	check func(viewing)
}{
	"clh-handoff": {Holds, func(v viewing) {
		v.passes("holds", "spins on n2.locked", "spins on n3.locked")
		v.shows("B n2.locked: true (hit)", "A n2.locked = false", "B n2.locked: false (miss)",
			"C n3.locked: true (hit)", "C holds")
	}},
	"mcs-handoff": {Holds, func(v viewing) {
		v.passes("holds", "spins on n2.locked", "spins on n3.locked")
		v.shows("A n2.locked = false", "B n2.locked: false (miss)", "C n3.locked: true (hit)", "C CAS tail = nil")
	}},
	"tas-bounces": {Holds, func(v viewing) {
		v.sends("B read for ownership C", "C read for ownership B", "A read for ownership C",
			"B read for ownership A", "C read for ownership B")
	}},
	"ttas-stampede": {Holds, func(v viewing) {
		v.sends("B", "C", "D", "A invalidate BCD", "B read", "C read", "D read",
			"B invalidate ACD", "C read for ownership B", "D read for ownership C", "C read", "D", "C", "D")
	}},
	"shared-line":  {Holds, func(v viewing) { v.sends("B", "C", "A invalidate BC", "A", "B read", "C read") }},
	"padded-lines": {Holds, func(v viewing) { v.sends("A", "A read for ownership B", "B read", "C") }},
	"mcs-one-waiter": {Holds, func(v viewing) {
		v.sends("B read", "C read", "B", "C", "D", "A read", "A read for ownership BC", "B read", "C", "D")
	}},
	"mutex-starvation": {Holds, func(v viewing) {
		v.shows("A state = free+rival", "A state = held+rival", "B the time has passed", "B state = held+starvation",
			"A permit for B", "A state = free+starvation+2 asleep", "B holds", "A state = held, was free+starvation")
	}},
	"mcs-release-race": {Holds, func(v viewing) {
		v.passes("releasing, spins on n1.next", "acquiring")
		v.shows("A CAS tail fails", "B n1.next = n2", "A has released", "B holds")
	}},
	"hclh-splice": {Holds, func(v viewing) {
		v.shows("B swap global = d1", "A swap global = c1", "D holds", "A holds", "C holds")
		v.passes("spins on d1.state", "holds", "spins on a1.state", "spins on b1.state")
	}},
	"waiter-walks-away": {Deadlock, func(v viewing) { v.passes("done", "done", "spins on b1.locked") }},
	"tolock-skip": {Holds, func(v viewing) {
		v.passes("holds", "gave up", "spins on a1.prev", "gave up", "spins on c1.prev")
		v.shows("C discards b1", "E discards d1", "C holds", "E holds")
	}},
	"clh-try-blocks": {Holds, func(v viewing) {
		v.passes("releasing, spins", "giving up, spins", "spins")
		v.shows("C recycled", "B gives up", "A has released")
	}},
	"clh-nb-leave": {Holds, func(v viewing) {
		v.shows("B CAS tail fails", "B gives up", "C frees b1", "B swap tail = b1",
			"B CAS tail = c1", "B frees b1", "C holds")
	}},
	"mcs-nb-leave": {Holds, func(v viewing) {
		v.shows("B c1.status = leaving", "C frees b1", "C a1.next = c1",
			"B swap tail = b1", "B CAS tail = c1", "B frees b1", "C holds")
	}},
	"luchangco": {Holds, func(v viewing) {
		most, known := 0, len(v.Events())
		for step := range known {
			v.GoTo(step)
			most = max(most, len(slices.DeleteFunc(v.Picture().Nodes, func(n Node) bool { return !n.Abandoned })))
		}
		v.GoTo(known)
		const abandoned = 2 * scenes.LuchangcoTurns
		nodes := v.Events()[known-1].Nodes
		if most < abandoned || nodes < 3+abandoned || len(v.Picture().Nodes) != 2 {
			v.Errorf("%d nodes were abandoned at once; at the end there are %d, with %d queued",
				most, nodes, len(v.Picture().Nodes))
		}
	}},
	"composite-slots": {Holds, func(v viewing) {
		v.passes("holds", "gave up", "spins on slots[2].state", "acquiring", "spins on slots[0].state")
	}},
	"composite-starvation": {Holds, func(v viewing) {
		v.shows(slices.Repeat([]string{"A holds", "B CAS tail fails"}, 4)...)
		v.passes("holds", "acquiring")
	}},
	"lock-one-deadlock": {Deadlock, func(v viewing) { v.passes("spins on flag[1]", "spins on flag[0]") }},
	"lock-two-deadlock": {Deadlock, func(v viewing) { v.passes("done", "spins on victim") }},
	"bad-clh-deadlock":  {Deadlock, func(v viewing) { v.passes("spins on n3.locked", "spins on n2.locked") }},
	"peterson-store-buffer": {Exclusion, func(v viewing) {
		v.shows("A (buffer)", "B (buffer)", "A flag[1]: false", "B flag[0]: false")
		v.passes("holds", "holds")
	}},
	"aba": {WrongResult, func(v viewing) {
		v.shows("B has pushed n3", "B has pushed n1", "A CAS top = n2, was n1")
		if !strings.HasPrefix(v.Finding().Text, "n3 is lost") {
			v.Error(v.Finding().Text)
		}
	}},
	"aba-cured": {
		Holds, func(v viewing) { v.shows("A CAS top fails: n1", "A CAS top = n3", "A finds every node") },
	},
	"aba-linked": {
		Holds, func(v viewing) { v.shows("A CAS top fails: n1", "A CAS top = n3", "A finds every node") },
	},
	"double-checked": {WrongResult, func(v viewing) { v.shows("A instance = a1", "B a1.value: 0") }},
	"double-checked-cured": {
		Holds, func(v viewing) { v.shows("A a1.value = 42", "B instance: nil", "B a1.value: 42") },
	},
	"check-then-act": {WrongResult, func(v viewing) { v.shows("A absent", "B absent", "B copies = 2") }},
}

func TestEachSceneShowsWhatItClaims(t *testing.T) {
	for _, scene := range Scenes() {
		t.Run(scene.Name, func(t *testing.T) {
			claims, found := sceneClaims[scene.Name]
			session, err := scene.Run()
			if err != nil || !found {
				t.Fatalf("has claims: %t; error: %v", found, err)
			}
			ends := Holds
			if f := session.Finding(); f != nil {
				ends = f.Verdict
			}
			if ends != claims.ends {
				t.Fatalf("it ends as %s, want %s", ends, claims.ends)
			}
			for _, e := range session.Events() {
				if len(e.Narration) > 150 || e.Number == 1 && e.Narration == "" {
					t.Errorf("step %d: the narration must be there, and fit two lines: %q", e.Number, e.Narration)
				}
			}
			claims.check(viewing{t, session})
		})
	}
}
