package tally

import (
	"cmp"
	"slices"
	"time"
)

// life is what was seen of the mutex at one address.
type life struct {
	from, to     int64
	samples      int
	weight, held float64 // held is in seconds
}

func (f *family) lives(seconds float64) (all []*life) {
	byAddress := map[uint64]*life{}
	scale := ratio(f.endedHolds, f.sampled(func(u *use) *strata { return &u.holds }))
	for _, g := range f.groups {
		for address, i := range g.instances {
			l := byAddress[address]
			if l == nil {
				l = &life{from: i.from, to: i.to}
				byAddress[address], all = l, append(all, l)
			}
			l.from, l.to = min(l.from, i.from), max(l.to, i.to)
			l.samples, l.weight = l.samples+i.samples, l.weight+i.weight
			// Nothing tells whether sampled readers came while the known ones were inside, so it is left to chance.
			alone := 1 - min(i.read.nanoseconds/1e9/seconds, 1)
			l.held += (i.read.nanoseconds + scale*(i.written+i.sampledReads*alone)) / 1e9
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
	return all
}

// succession takes mutexes that were used one after another for one, as when a benchmark makes its object anew
// for each trial. It returns how many were in use at once, and the seconds for which the busiest was held.
func succession(lives []*life) (atOnce int, held float64) {
	const fewestSamples, negligible = 8, 0.02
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
