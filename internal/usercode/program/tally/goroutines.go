package tally

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// goroutine is what one goroutine did with the locks of one group.
type goroutine struct {
	from, to     int64 // when it was seen first, and last
	acquisitions float64
	samples      int
	waited       float64
	// first and last are its clocks at its first and last samples, and since its acquisitions between them.
	first, last clocks
	since       float64
}

// clocks are a goroutine's own, at one instant. All but the first count ticks.
type clocks struct {
	at                    int64
	tick, working, asleep uint32
}

func (g *goroutine) isPresent(from, to int64) { g.from, g.to = min(g.from, from), max(g.to, to) }

func (g *goroutine) add(e *layout.Event) {
	g.isPresent(e.Asked, e.Ended)
	g.acquisitions += float64(e.Weight)
	g.last = clocks{e.Ended, e.Tick, e.Working, e.Sleeping}
	if g.samples == 0 {
		g.first = g.last
	} else {
		g.since += float64(e.Weight)
	}
	g.samples++
}

// isFollowed reports whether its samples tell how many acquisitions lay between them.
func (g *goroutine) isFollowed() bool {
	const enough = 8
	return g.samples >= enough || g.samples >= 2 && g.acquisitions == float64(g.samples)
}

func (g *goroutine) sleepShare() float64 {
	return ratio(float64(g.last.asleep-g.first.asleep), float64(g.last.tick-g.first.tick))
}

// effort is the sum of what some followed goroutines did, in nanoseconds.
type effort struct {
	acquisitions, span, working, asleep float64
	ticks                               float64
}

func (e *effort) add(g *goroutine) {
	if !g.isFollowed() {
		return
	}
	span, ticks := float64(g.last.at-g.first.at), float64(g.last.tick-g.first.tick)
	tick := ratio(span, ticks)
	if ticks < 10 { // too few to tell their length
		tick = float64(time.Millisecond)
	}
	e.acquisitions, e.span, e.ticks = e.acquisitions+g.since, e.span+span, e.ticks+ticks
	e.working += tick * float64(g.last.working-g.first.working)
	e.asleep += tick * float64(g.last.asleep-g.first.asleep)
}

// population is the goroutines of a group.
type population struct {
	byID map[uint64]*goroutine
	// These are of the goroutines that have been forgotten.
	peak   int
	effort effort
}

func (t *Tally) goroutine(g *group, p *process, e *layout.Event) *goroutine {
	id := p.identify(e.Goroutine)
	if g.goroutines.byID == nil {
		g.goroutines.byID = map[uint64]*goroutine{}
	}
	if g.goroutines.byID[id] == nil {
		g.goroutines.byID[id] = &goroutine{from: e.Ended, to: e.Ended}
		t.followed++
	}
	return g.goroutines.byID[id]
}

// forgetGoroutines bounds the memory for a program that starts a goroutine for each request.
func (t *Tally) forgetGoroutines(now int64) {
	const most = 50_000
	for idle := 2 * time.Second; t.followed > most/2 && (t.followed > most || idle < 2*time.Second); idle /= 4 {
		for _, group := range t.groups {
			p := &group.goroutines
			p.peak = max(p.peak, peakOf(slices.Collect(maps.Values(p.byID))))
			maps.DeleteFunc(p.byID, func(_ uint64, g *goroutine) bool {
				if idle > time.Millisecond && time.Duration(now-g.to) < idle {
					return false
				}
				p.effort.add(g)
				t.followed--
				return true
			})
		}
	}
}

// peakOf returns the most goroutines that were present at one time.
func peakOf(goroutines []*goroutine) (peak int) {
	starts, ends := make([]int64, len(goroutines)), make([]int64, len(goroutines))
	for i, g := range goroutines {
		starts[i], ends[i] = g.from, g.to
	}
	slices.Sort(starts)
	slices.Sort(ends)
	gone := 0
	for come, start := range starts {
		for ends[gone] < start {
			gone++
		}
		peak = max(peak, come+1-gone)
	}
	return peak
}

// regulars leaves out the goroutines that only look in, such as one that sets the lock's data up or sweeps it
// now and then. They neither compete with the others nor are starved by them.
func regulars(byID map[uint64]*goroutine) map[uint64]*goroutine {
	const asleep, ofTheUsual = 0.5, 0.02
	var total, squares float64
	for _, g := range byID {
		total, squares = total+g.acquisitions, squares+g.acquisitions*g.acquisitions
	}
	usual := ratio(squares, total) // what the goroutine of a typical acquisition made
	kept := maps.Clone(byID)
	maps.DeleteFunc(kept, func(_ uint64, g *goroutine) bool {
		waitedMostly := g.waited > float64(g.to-g.from)/2 && g.waited > float64(time.Millisecond)
		return g.acquisitions < ofTheUsual*usual && g.sleepShare() > asleep && !waitedMostly
	})
	return kept
}

// contenders returns the acquisitions of the goroutines that ran beside the busiest one, most first. It is
// nil where they would say nothing of fairness: if goroutines came and went, or their samples are too few.
func contenders(goroutines []*goroutine, acquisitions float64, peak int) (counts []uint64) {
	const leastShare, mostTurnover, fewestSamples = 0.6, 1.25, 20
	if len(goroutines) < 2 {
		return nil
	}
	slices.SortFunc(goroutines, func(a, b *goroutine) int { return cmp.Compare(b.acquisitions, a.acquisitions) })
	busiest := goroutines[0]
	quarter := (busiest.to - busiest.from) / 4
	var sum, samples float64
	for _, g := range goroutines {
		if g.from <= busiest.to-quarter && g.to >= busiest.from+quarter {
			counts = append(counts, uint64(g.acquisitions))
			sum, samples = sum+g.acquisitions, samples+float64(g.samples)
		}
	}
	n := float64(len(counts))
	if n < 2 || sum < leastShare*acquisitions || n > mostTurnover*float64(peak) || samples < fewestSamples*n {
		return nil
	}
	return counts
}
