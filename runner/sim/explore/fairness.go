package explore

import (
	"cmp"
	"slices"
)

// whileAcquiring allows the edges along which a thread stays in one attempt.
func (x *search) whileAcquiring(t uint8) func(edge) bool {
	return func(e edge) bool {
		return x.states[e.from].acquiring&(1<<t) != 0 && (e.thread != t || !e.has(didProgress|didTimeOut))
	}
}

func (x *search) starves() bool {
	for t := range uint8(x.threads) {
		if x.fairCycle(x.whileAcquiring(t), didEnter) != nil {
			return true
		}
	}
	return false
}

// overtakes counts from when a thread first has to wait. Before that, any scheduler can
// hold it back for as long as it likes.
func (x *search) overtakes() (most Overtakes) {
	for t := range uint8(x.threads) {
		edges := x.edgesWhere(x.whileAcquiring(t))
		part := components(x.covered.states, edges)
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(part[a.from], part[b.from]) })
		ahead := make([]Overtakes, x.covered.states+1)
		for _, e := range edges {
			entries := ahead[part[e.to]] + Overtakes(bit(e.has(didEnter)))
			if part[e.from] == part[e.to] && e.has(didEnter) {
				entries = Unbounded
			}
			ahead[part[e.from]] = min(max(ahead[part[e.from]], entries), Unbounded)
		}
		for _, e := range edges {
			if e.thread == t && e.has(didWait) {
				most = max(most, ahead[part[e.to]])
			} else if x.states[e.from].ready&(1<<t) == 0 {
				most = max(most, ahead[part[e.from]])
			}
		}
	}
	return most
}
