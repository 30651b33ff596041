package search

import (
	"cmp"
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// whileAcquiring allows the edges along which a thread stays in one attempt.
func (x *Search) whileAcquiring(t uint8) func(edge) bool {
	return func(e edge) bool {
		return x.States[e.from].acquiring&(1<<t) != 0 && (e.thread != t || !e.Has(model.DidProgress|model.DidTimeOut))
	}
}

func (x *Search) Starves() bool {
	for t := range uint8(x.Subject.Threads) {
		if x.fairCycle(x.whileAcquiring(t), model.DidEnter) != nil {
			return true
		}
	}
	return false
}

// Overtakes counts from when a thread first has to wait. Before that, any scheduler can
// hold it back for as long as it likes.
func (x *Search) Overtakes() (most Overtakes) {
	for t := range uint8(x.Subject.Threads) {
		edges := x.edgesWhere(x.whileAcquiring(t))
		part := components(x.Covered.states, edges)
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(part[a.from], part[b.from]) })
		ahead := make([]Overtakes, x.Covered.states+1)
		for _, e := range edges {
			entries := ahead[part[e.to]] + Overtakes(model.Bit(e.Has(model.DidEnter)))
			if part[e.from] == part[e.to] && e.Has(model.DidEnter) {
				entries = Unbounded
			}
			ahead[part[e.from]] = min(max(ahead[part[e.from]], entries), Unbounded)
		}
		for _, e := range edges {
			if e.thread == t && e.Has(model.DidWait) {
				most = max(most, ahead[part[e.to]])
			} else if x.States[e.from].ready&(1<<t) == 0 {
				most = max(most, ahead[part[e.from]])
			}
		}
	}
	return most
}
