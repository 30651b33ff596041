package model

import (
	"fmt"
	"slices"
)

// A program without data races cannot tell when its plain accesses happen, so a search makes them in the same
// move as the step before them. It keeps watch on that assumption. A thread's footprint is the plain accesses
// of its last move, and nothing orders those before what others do until it moves again. If another thread's
// access conflicts with a footprint, that kind of word becomes contested, and the search starts again with a
// switch possible before every access to it. Only such a search reports a race.

// footprint is a set of plain accesses, in the order in which they were made.
type footprint struct {
	id uint32
	touch
	earlier *footprint
	longer  map[touch]*footprint
}

type touch struct {
	cell   *Cell
	writes bool
}

func (s *State) footprint(t int) *footprint { return s.footprints[s.Get(s.slots[t]+slotFootprint)] }

func (s *State) setFootprint(t int, f *footprint) { s.set(s.slots[t]+slotFootprint, f.id) }

func (m *Model) isUncontested(p *Place) bool {
	return m.Subject.Races && p.IsPlain() && !*p.Cell.contested
}

// trace compares an access with the footprints of the others, and adds it to the thread's own.
func (s *State) trace(t int, r *Request) {
	if *r.Cell.contested {
		return
	}
	made := touch{r.Cell, r.Op.Writes()}
	for u := range s.Threads {
		for f := s.footprint(u); u != t && f.id != 0; f = f.earlier {
			if f.cell.overlaps(made.cell) && (f.writes || made.writes) {
				s.Subject.Learnt.suspect(f.cell, made.cell)
			}
		}
	}
	if !r.IsPlain() {
		return
	}
	own := s.footprint(t)
	for f := own; f.id != 0; f = f.earlier {
		if f.cell == made.cell && (f.writes || !made.writes) {
			return
		}
	}
	if own.longer[made] == nil {
		if own.longer == nil {
			own.longer = map[touch]*footprint{}
		}
		own.longer[made] = &footprint{id: uint32(len(s.footprints)), touch: made, earlier: own}
		s.footprints = append(s.footprints, own.longer[made])
	}
	s.setFootprint(t, own.longer[made])
}

func (c *Cell) overlaps(other *Cell) bool {
	if c == other || other == nil || c.Block != other.Block {
		return c == other
	}
	return c.Offset < other.Offset+uintptr(other.size) && other.Offset < c.Offset+uintptr(c.size)
}

// Race returns the finding if two threads are each about to touch one word.
func (s *State) Race() *Finding {
	for t := range s.Threads {
		p := s.Place(t)
		for u := 0; u < s.Threads && p.IsPlain(); u++ {
			q := s.Place(u)
			conflicts := u != t && p.Cell.overlaps(q.Cell) && (p.Op.Writes() || q.Op.Writes())
			if conflicts && !s.onlyWordsAFailure(t, u) && !s.onlyWordsAFailure(u, t) {
				return s.raceOf(t, u)
			}
		}
	}
	return nil
}

func (s *State) raceOf(t, u int) *Finding {
	p, q, verbs := s.Place(t), s.Place(u), [...]string{"read", "write"}
	first, second := verbs[Bit(p.Op.Writes())], verbs[Bit(q.Op.Writes())]
	switch {
	case p.Site.Position().File == "": // the call itself reads the lock
		return &Finding{DataRace, fmt.Sprintf(
			"%s copies the whole lock, %s and all, to call a method with a value receiver; "+
				"such a method works on its copy, so give it a pointer, as in func (l *Lock)",
			ThreadName(t), p.Cell.FullName())}
	case p.Cell.Kind == WordContents:
		return &Finding{DataRace, fmt.Sprintf(
			"%s is about to %s the map %s (%v), just as %s is about to %s it (%v); guard the map with a lock",
			ThreadName(t), first, p.Cell.Object(), p.Site.Position(), ThreadName(u), second, q.Site.Position())}
	}
	return &Finding{DataRace, fmt.Sprintf(
		"%s is about to %s %s without sync/atomic (%v), just as %s is about to %s it (%v); "+
			"make every access to it atomic, or guard it with a lock, or make it a local variable of each thread",
		ThreadName(t), first, p.Cell.FullName(), p.Site.Position(), ThreadName(u), second, q.Site.Position())}
}

// suspect notes words that may race. They become contested only between searches, since that changes the moves.
func (l *Learnt) suspect(cells ...*Cell) {
	for _, c := range cells {
		if !*c.contested && !slices.Contains(l.suspects, c.contested) {
			l.suspects = append(l.suspects, c.contested)
		}
	}
}

// IsOutdated reports whether a search has seen that it has to start again. It is false for nil.
func (l *Learnt) IsOutdated() bool { return l != nil && len(l.suspects) > 0 }

// Revise makes the suspects contested, and reports whether there were any.
func (l *Learnt) Revise() bool {
	if !l.IsOutdated() {
		return false
	}
	for _, contested := range l.suspects {
		*contested = true
	}
	l.suspects, l.hasContests = nil, true
	return true
}
