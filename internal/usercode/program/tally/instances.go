package tally

import (
	"cmp"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// instance is one address of a group.
type instance struct {
	stint
	// belongsTo is a group with a better name for it.
	belongsTo *group
}

// stint is a time in which an address was in use. After a long break, it may be another mutex's.
type stint struct {
	from, to int64
	samples  int
	weight   float64
	// written and sampledReads are nanoseconds held. read has the readers whose every hold is known.
	written, sampledReads float64
	read                  cover
}

// fewestSamples tell when an instance was in use.
const fewestSamples = 8

// instance returns one that is not kept, once the group has the most.
func (g *group) instance(address uint64) *instance {
	found := g.instances[address]
	if found == nil {
		found = &instance{}
		if len(g.instances) < profile.MostInstances {
			g.instances[address] = found
		}
	}
	return found
}

func (g *group) noteSample(address uint64, e *layout.Event) {
	const shortestBreak, usualGaps, mostStints = int64(50 * time.Millisecond), 50, 1024
	i := g.instance(address)
	if i.samples >= fewestSamples && len(g.earlier) < mostStints &&
		e.Got-i.to > max(shortestBreak, usualGaps*(i.to-i.from)/int64(i.samples)) {
		g.earlier, i.stint = append(g.earlier, i.stint), stint{}
	}
	if i.samples == 0 {
		i.from = e.Got
	}
	i.from, i.to = min(i.from, e.Got), max(i.to, e.Ended)
	i.samples, i.weight = i.samples+1, i.weight+float64(e.Weight)
}

// life is the stints of one mutex under all its names.
type life struct {
	from, to     int64
	samples      int
	weight, held float64 // held is in seconds
}

// lives also returns the number of addresses.
func (f *family) lives(seconds float64) (all []*life, addresses int) {
	scale := ratio(f.endedHolds, f.sampled(func(u *use) *strata { return &u.holds }))
	extend := func(l *life, s stint) *life {
		if l == nil {
			l = &life{from: s.from, to: s.to}
			all = append(all, l)
		}
		l.from, l.to = min(l.from, s.from), max(l.to, s.to)
		l.samples, l.weight = l.samples+s.samples, l.weight+s.weight
		// Nothing tells whether sampled readers came while the known ones were inside, so it is left to chance.
		alone := 1 - min(s.read.nanoseconds/1e9/seconds, 1)
		l.held += (s.read.nanoseconds + scale*(s.written+s.sampledReads*alone)) / 1e9
		return l
	}
	byAddress := map[uint64]*life{}
	for _, g := range f.groups {
		for address, i := range g.instances {
			byAddress[address] = extend(byAddress[address], i.stint)
		}
		for _, s := range g.earlier {
			extend(nil, s)
		}
	}
	longest := map[*life]time.Duration{} // readers overlap
	for _, u := range f.unended {
		if l := byAddress[u.instance]; u.Holding && l != nil {
			longest[l] = max(longest[l], u.Longest)
		}
	}
	for l, length := range longest {
		l.held += length.Seconds()
	}
	return all, len(byAddress)
}

// succession takes mutexes that were used one after another for one, as when a benchmark makes its object anew
// for each trial. It returns how many were in use at once, and the seconds for which the busiest was held.
func succession(lives []*life) (atOnce int, held float64) {
	const negligible = 0.02
	var lines []life // each is some lives in a row
	var all, ofTheRest float64
	rest := 0
	slices.SortFunc(lives, func(a, b *life) int { return cmp.Compare(a.from, b.from) })
	for _, l := range lives {
		all, held = all+l.weight, max(held, l.held)
		if l.samples < fewestSamples { // its life may have been far longer than what was seen of it
			rest, ofTheRest = rest+1, ofTheRest+l.weight
			continue
		}
		free := slices.IndexFunc(lines, func(line life) bool { return line.to < l.from })
		if free < 0 {
			free, lines = len(lines), append(lines, life{})
		}
		lines[free].to, lines[free].held = l.to, lines[free].held+l.held
		held = max(held, lines[free].held)
	}
	if ofTheRest < negligible*all {
		rest = 0
	}
	return max(len(lines)+rest, 1), held
}
