package model

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// vacancy returns the thread that the goroutine started at p would be, or Room if there is none. A picture takes
// the next number. A search uses those of ended goroutines again, but only when it has come round to them:
// otherwise each order in which goroutines end would give the later ones other numbers, and so other states.
func (s *State) vacancy(p *Place) int {
	first := s.ThreadsAtStart()
	isFree := func(t int) bool { return t >= s.Threads || s.Place(t) == s.Places[0] }
	for i, count := 0, MaxSearched-first; i < count && !s.Subject.Pictured && s.Subject.IsFunction(); i++ {
		if t := first + (p.Thread+p.started+i)%count; isFree(t) {
			return t
		}
	}
	t := first
	for t < s.Room && !isFree(t) {
		t++
	}
	return t
}

// spawn returns 0 if there is no room.
func (s *State) spawn(p *Place) uint64 {
	t := s.vacancy(p)
	if t == s.Room {
		return 0
	}
	for s.Threads <= t {
		s.addThread()
	}
	for len(p.child) <= t {
		p.child = append(p.child, nil)
	}
	if p.child[t] == nil {
		p.child[t] = s.engine.ChildOf(p, t)
	}
	s.arrive(t, p.child[t])
	return 1
}

// Exists reports whether thread t has been started, in a state that is pictured.
func (s *State) Exists(t int) bool { return t < s.Subject.Threads || s.Place(t) != s.Places[0] }

// goroutinesAreBusy reports whether one that a lock has started can still move.
func (s *State) goroutinesAreBusy() bool {
	for t := s.Subject.Threads; t < s.Threads; t++ {
		if s.CanStep(t) {
			return true
		}
	}
	return false
}

func (s *State) noteExit(t int) {
	if t != 0 || s.stall == nil || s.Subject.IgnoresStranded {
		return
	}
	learnt, skips := s.Subject.Learnt, s.Place(t).isSkip
	learnt.HasEnded, learnt.HasSkipped = true, learnt.HasSkipped || skips
	learnt.HasReturned = learnt.HasReturned || !skips && !s.IsStalled()
}

// endProgram ends every thread.
func (s *State) endProgram() {
	for t := range s.Threads {
		s.set(s.slots[t]+slotPlace, 0)
		s.setFootprint(t, s.footprints[0])
	}
}

// Sweep collects the garbage. For a function, it also finds goroutines that are stranded.
func (s *State) Sweep() {
	if s.Subject.IsFunction() && s.Finding == nil && !s.Subject.IgnoresStranded {
		if stranded := s.Stranded(); s.Minds(stranded...) {
			s.Finding = new(Stuck(stranded))
		}
	}
	s.Collect()
}

// Minds reports whether it is a finding that these threads can never go on. A goroutine that a package has started
// for itself may well stay idle.
func (m *Model) Minds(stuck ...int) bool {
	return slices.ContainsFunc(stuck, func(t int) bool {
		return t == 0 || t >= m.ThreadsAtStart() && !m.Subject.AllowsLeaks
	})
}

// Stuck is the finding that some goroutines can never go on. A picture can say much more.
func Stuck(threads []int) Finding {
	var names []string
	for _, t := range threads {
		names = append(names, ThreadName(t))
	}
	return Finding{Deadlock, words.And(names) + " can never go on"}
}

// Stranded returns the goroutines that wait for a word which no other can reach, unless that one is stranded too.
// Those can never go on, however long the others run.
func (s *State) Stranded() (stranded []int) {
	anyRuns := false
	for t := range s.Threads {
		if p := s.Place(t); p.Kind == AskAwait && s.Blocked(t) {
			stranded = append(stranded, t)
		} else {
			anyRuns = anyRuns || !p.HasEnded()
		}
	}
	if stranded == nil || !anyRuns {
		return stranded
	}
	s.reachFromRoots()
	for t, blocked := 0, stranded; t < s.Threads; t++ {
		if len(blocked) > 0 && blocked[0] == t {
			blocked = blocked[1:]
		} else {
			s.reachFrom(t)
		}
	}
	for before := 0; before != len(stranded); {
		before = len(stranded)
		still := stranded[:0]
		for _, t := range stranded {
			if b := s.Place(t).Cell.Block; b.ID < s.Built || b.swept == s.sweeps {
				s.reachFrom(t)
			} else {
				still = append(still, t)
			}
		}
		stranded = still
	}
	return stranded
}

// ThreadsAtStart counts the threads, with the goroutines that the constructor has started.
func (m *Model) ThreadsAtStart() int { return len(m.Starts) }

// Apart returns the state with only thread t and those that share memory with it, however indirectly. They act
// there as they would beside the others, for as long as they touch none of the blocks that are common to all.
func (s *State) Apart(t int) (group *State, common func(*Block) bool) {
	reached := make([]map[*Block]bool, s.Threads)
	sweep := func(from func()) map[*Block]bool {
		s.sweeps++
		from()
		blocks := map[*Block]bool{}
		for _, b := range s.Blocks[s.Built:] {
			if b.swept == s.sweeps {
				blocks[b] = true
			}
		}
		return blocks
	}
	global := sweep(s.reachFromRoots)
	for u := range reached {
		reached[u] = sweep(func() { s.reachFrom(u) })
	}
	members := []int{t}
	for i := 0; i < len(members); i++ {
		for u := range reached {
			for b := range reached[u] {
				if reached[members[i]][b] && !global[b] && !slices.Contains(members, u) {
					members = append(members, u)
				}
			}
		}
	}
	group = s.Clone()
	for u := range reached {
		if !slices.Contains(members, u) {
			group.set(s.slots[u]+slotPlace, 0)
			group.setFootprint(u, s.footprints[0])
		}
	}
	return group, func(b *Block) bool { return b.ID < s.Built || global[b] }
}
