package search

import (
	"slices"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// A scheduler is fair if it never passes over, for good, a thread or a store buffer that
// could move again and again. A thread may stay out of the lock for as long as it likes.
// Chance is fair too: a draw that could end a cycle does so in the end, and timers run out.

// actors has a bit for each thread, and above those one for each store buffer.
type actors uint32

func (e edge) actor() actors {
	return 1 << (e.thread + model.MaxSearched*model.Bit(e.Has(model.DidDrain)))
}

// components numbers the strongly connected parts of a graph, by Tarjan's method. An edge
// never leads to a higher number.
func components(states int, edges []edge) []uint32 {
	const open = 1 << 31
	next := newLinks(states, edges, func(e edge) (from, to uint32, wanted bool) { return e.from, e.to, true })
	type call struct{ state, at, rank uint32 }
	var calls []call
	var pending []uint32
	part, ranks, parts := make([]uint32, states), uint32(0), uint32(0)
	enter := func(n uint32) {
		ranks++
		part[n], calls, pending = open|ranks, append(calls, call{n, next.first[n], open | ranks}), append(pending, n)
	}
	for root := range uint32(states) {
		if part[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			c := &calls[len(calls)-1]
			if c.at < next.first[c.state+1] {
				switch to := next.to[c.at]; {
				case part[to] == 0:
					enter(to)
					continue
				case part[to] >= open:
					part[c.state] = min(part[c.state], part[to])
				}
				c.at++
				continue
			}
			calls = calls[:len(calls)-1]
			if part[c.state] == c.rank {
				parts++
				for n := ^uint32(0); n != c.state; pending = pending[:len(pending)-1] {
					n = pending[len(pending)-1]
					part[n] = parts
				}
			}
		}
	}
	return part
}

func (x *Search) edgesWhere(wanted func(edge) bool) (edges []edge) {
	for _, e := range x.edges[:x.Covered.edges] {
		if wanted(e) {
			edges = append(edges, e)
		}
	}
	return edges
}

// fairCycle returns the edges of a part of the graph that a fair scheduler can go round for
// ever, by allowed edges alone, and in which the given thing happens. It is nil if there is none.
func (x *Search) fairCycle(allowed func(edge) bool, needed model.Effects) []edge {
	type summary struct {
		moved, progressed actors
		model.Effects
	}
	chances := x.edgesWhere(func(e edge) bool { return e.Has(model.DidDraw|model.DidFire) && !e.Has(model.DidTimeOut) })
	for edges := x.edgesWhere(allowed); len(edges) > 0; {
		part, before := components(x.Covered.states, edges), len(edges)
		edges = slices.DeleteFunc(edges, func(e edge) bool { return part[e.from] != part[e.to] })
		parts := make([]summary, x.Covered.states+1)
		for _, e := range edges {
			p := &parts[part[e.from]]
			p.moved, p.Effects = p.moved|e.actor(), p.Effects|e.Effects
			p.progressed |= e.actor() * actors(model.Bit(e.Has(model.DidProgress)))
		}
		waysOut := map[turn]model.Effects{}
		for _, e := range chances {
			if parts[part[e.from]].Has(needed) && (part[e.from] != part[e.to] || !allowed(e)) {
				waysOut[turn{e.from, e.thread}] |= e.Effects
			}
		}
		edges = slices.DeleteFunc(edges, func(e edge) bool {
			p := parts[part[e.from]]
			if !p.Has(needed) || x.States[e.from].ready&^p.moved != 0 {
				return true
			}
			// A thread that begins new calls has new timers, which need never run out.
			out := waysOut[turn{e.from, e.thread}]
			drawsAgain := e.Has(model.DidDraw) && out.Has(model.DidDraw)
			return drawsAgain || e.Has(model.DidPoll) && out.Has(model.DidFire) && p.progressed&e.actor() == 0
		})
		if len(edges) == before {
			first := part[edges[0].from]
			return slices.DeleteFunc(edges, func(e edge) bool { return part[e.from] != first })
		}
	}
	return nil
}

// findLivelock looks for threads that keep changing memory, and never get anywhere.
func (x *Search) findLivelock() {
	if x.Subject.IsFunction() {
		return
	}
	isFruitless := func(e edge) bool {
		return !e.Has(model.DidBegin|model.DidProgress|model.DidTimeOut|model.DidSkip) && !x.States[e.from].idle
	}
	cycle := x.fairCycle(isFruitless, model.DidWrite)
	if cycle == nil {
		return
	}
	start := cycle[0].from
	steps := x.stepsTo(start)
	for _, e := range tour(cycle, start) {
		steps = append(steps, stepsAlong(&x.Mover, x.seen, turn{e.from, e.thread}, e.to)...)
	}
	x.seen.load(start, x.State)
	x.Failure = &Failure{x.Livelock("the last steps"), steps}
}

// tour returns a walk from start back to it in which every actor moves, and a word changes.
func tour(edges []edge, start uint32) (walk []edge) {
	from := map[uint32][]edge{}
	var all, moved actors
	for _, e := range edges {
		from[e.from], all = append(from[e.from], e), all|e.actor()
	}
	at, wrote := start, false
	for moved != all || !wrote || at != start {
		ways := map[uint32][]edge{at: nil}
	search:
		for queue := []uint32{at}; ; queue = queue[1:] {
			for _, e := range from[queue[0]] {
				way := append(slices.Clip(ways[e.from]), e)
				if moved&e.actor() == 0 || !wrote && e.Has(model.DidWrite) || moved == all && wrote && e.to == start {
					for _, e := range way {
						moved, wrote = moved|e.actor(), wrote || e.Has(model.DidWrite)
					}
					walk, at = append(walk, way...), e.to
					break search
				}
				if _, seen := ways[e.to]; !seen {
					ways[e.to], queue = way, append(queue, e.to)
				}
			}
		}
	}
	return walk
}
