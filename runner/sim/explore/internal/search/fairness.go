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
	x.eachWait(func(_ uint8, _ uint32, entries Overtakes) { most = max(most, entries) })
	return most
}

// OvertakesPastMutexes is Overtakes for a user's lock, without the waits for a sync.Mutex. It also returns the
// line of such a wait that has no bound. It reports false if there is none, or if the threads wait nowhere else.
func (x *Search) OvertakesPastMutexes() (most Overtakes, mutex model.Position, found bool) {
	waitsElsewhere := false
	x.eachWait(func(t uint8, state uint32, entries Overtakes) {
		if waitsElsewhere && entries <= most {
			return
		}
		x.seen.load(state, x.State)
		switch p := x.Place(int(t)); {
		case p.Kind != model.AskAwait || p.Site.Call() != "Lock" || !x.Blocked(int(t)):
			most, waitsElsewhere = max(most, entries), true
		case entries == Unbounded && !p.Expired:
			mutex = cmp.Or(mutex, p.Site.Position())
		}
	})
	return most, mutex, waitsElsewhere && mutex.File != ""
}

// eachWait visits the states in which a thread has to wait, with the most entries by others that can follow
// in the same attempt.
func (x *Search) eachWait(visit func(t uint8, state uint32, entries Overtakes)) {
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
				visit(t, e.to, ahead[part[e.to]])
			} else if x.States[e.from].ready&(1<<t) == 0 {
				visit(t, e.from, ahead[part[e.from]])
			}
		}
	}
}
