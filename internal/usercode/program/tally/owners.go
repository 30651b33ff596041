package tally

import (
	"cmp"

	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/internal/usercode/program/names"
)

// group is the locks of one name.
type group struct {
	groupKey
	pkg   string
	order int
	isRW  bool
	// sameAs is another name that the source has for the same locks.
	sameAs *group

	uses       []*use
	instances  map[uint64]*instance
	earlier    []stint // of the instances
	goroutines population
	thinks     times
	activity   activity
	timeline   timeline
}

type groupKey struct{ name, path string }

func (t *Tally) groupNamed(call names.Call) *group {
	key := groupKey{call.Name, call.Path}
	if t.byName[key] == nil {
		g := &group{groupKey: key, pkg: call.Package, order: len(t.groups), instances: map[uint64]*instance{}}
		t.byName[key], t.groups = g, append(t.groups, g)
	}
	return t.byName[key]
}

func (g *group) root() *group {
	for g.sameAs != nil {
		g = g.sameAs
	}
	return g
}

// home returns the group that g is reported under. A poor name, such as a parameter's, has samples of its
// own from before a better one was known for their addresses.
func (g *group) home() *group {
	var better *group
	for _, i := range g.instances {
		if i.belongsTo == nil || better != nil && better != i.belongsTo.root() {
			return g.root()
		}
		better = i.belongsTo.root()
	}
	if better == nil {
		return g.root()
	}
	return better
}

// owner is the site with the best name that has taken the lock at an address.
//
// An address may be used again, but only after a cycle of the garbage collector. So two sites that meet at
// one address within a cycle have surely taken the same lock, and the owner is believed from then on.
type owner struct {
	site  *site
	cycle uint16
}

func (s *site) isBetterNamedThan(other *site) bool {
	if s.call.Rank != other.call.Rank {
		return s.call.Rank > other.call.Rank
	}
	// Any order will do, if it is the same in every recording.
	return cmp.Or(cmp.Compare(s.group.name, other.group.name), cmp.Compare(s.group.path, other.group.path)) < 0
}

func (t *Tally) noteOwner(p *process, e *layout.Event) {
	const mostAddresses = 1 << 15
	if e.Kind == layout.Think {
		return
	}
	s := t.siteAt(p, e.Site)
	known, found := p.owners[e.Lock]
	best := s
	switch {
	case !found && len(p.owners) >= mostAddresses:
		clear(p.owners)
	case !found || known.site == s:
	case known.site.group == s.group:
		if known.site.call.Rank > s.call.Rank {
			best = known.site
		}
	case known.cycle == e.Cycle:
		best = p.meet(s, known.site, e.Lock)
	case s.reaches[known.site.group]:
		return
	}
	p.owners[e.Lock] = owner{best, e.Cycle}
}

// meet notes that two sites have taken one lock, and returns the one with the better name.
func (p *process) meet(a, b *site, address uint64) (better *site) {
	better, worse := a, b
	if b.isBetterNamedThan(a) {
		better, worse = b, a
	}
	if worse.call.Rank == names.Definite {
		if from, to := worse.group.root(), better.group.root(); from != to {
			from.sameAs = to
		}
		return better
	}
	worse.reaches[better.group] = true
	if i := worse.group.instances[p.identify(address)]; i != nil {
		i.belongsTo = better.group
	}
	return better
}

// groupOf returns the group of the lock that a site has taken at an address.
func (p *process) groupOf(s *site, address uint64) *group {
	if len(s.reaches) == 0 {
		return s.group
	}
	if known, found := p.owners[address]; found && s.reaches[known.site.group] {
		return known.site.group
	}
	return s.group
}
