package model

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Verdict says that a lock kept its promises, or names one that it broke.
type Verdict string

// The verdicts.
const (
	Holds           Verdict = "holds"
	Exclusion       Verdict = "exclusion"        // two threads are inside, and one is a writer
	Deadlock        Verdict = "deadlock"         // unfinished threads spin or sleep for ever
	Livelock        Verdict = "livelock"         // threads can keep each other out for ever, though all keep running
	DataRace        Verdict = "data-race"        // two accesses to a word meet, one writes, and one is plain
	FIFO            Verdict = "fifo"             // a thread overtook one that had passed its doorway
	NodeReuse       Verdict = "node-reuse"       // a node was touched after it was given up
	NodeLeak        Verdict = "node-leak"        // a node is neither given back nor linked
	ZeroPatience    Verdict = "zero-patience"    // an attempt failed on the idle lock, or with patience left
	BlockingTimeout Verdict = "blocking-timeout" // giving up needed a step from another thread
	Panic           Verdict = "panic"
	Failed          Verdict = "failed"       // a test called t.Error, t.Fatal or the like
	WrongResult     Verdict = "wrong-result" // of a Scene's small program, or of an optimistic read
	Unchecked       Verdict = "unchecked"    // the lock does something that the explorer cannot follow
	Skipped         Verdict = "skipped"      // the lock cannot run in the simulator, or with these threads
	Undecided       Verdict = "undecided"    // no failure was found, but the bounds were not covered
)

// Finding is a broken promise.
type Finding struct {
	Verdict Verdict `json:"verdict"`
	Text    string  `json:"text"`
}

func (s *State) fail(verdict Verdict, format string, arguments ...any) {
	if s.Finding == nil {
		s.Finding = &Finding{verdict, fmt.Sprintf(format, arguments...)}
	}
}

// begin notes whom thread t must not overtake.
func (s *State) begin(t int) {
	var ahead uint32
	for u := range s.Subject.Threads {
		ahead |= s.order(u) & (1 << u)
	}
	s.setOrder(t, ahead)
}

// stopWaiting takes thread t out of the order.
func (s *State) stopWaiting(t int) {
	for u := range s.Subject.Threads {
		s.setOrder(u, s.order(u)&^(1<<t))
	}
	if s.hasBufferedDoorway(t) {
		s.setBuffer(t, s.bufferOf(slices.DeleteFunc(slices.Clone(s.Buffer(t).Entries), isDoorway)))
	}
}

func isDoorway(r Request) bool { return r.Kind == TellMark && r.Mark == mem.MarkDoorway }

func (s *State) hasBufferedDoorway(t int) bool {
	return slices.ContainsFunc(s.Buffer(t).Entries, isDoorway)
}

func (s *State) enter(t int) {
	p := s.Place(t)
	s.checkExclusion(t)
	for u := range s.Threads {
		if u != t && s.order(t)&(1<<u) != 0 {
			s.fail(FIFO, "%s enters before %s, which had passed its doorway before %[1]s began",
				ThreadName(t), ThreadName(u))
		}
	}
	if s.Subject.Entry.FIFO && !p.Expired && s.order(t)&(1<<t) == 0 && !s.hasBufferedDoorway(t) {
		s.fail(FIFO, "%s enters without having called Doorway, so its order cannot be checked", ThreadName(t))
	}
	s.stopWaiting(t)
	s.setOrder(t, 0)
}

// checkExclusion takes a request's Value for its key, and Expected for its weight.
func (s *State) checkExclusion(t int) {
	p, permits, what := s.Place(t), uint64(0), "the lock"
	if own := s.Subject.Lock.Own; own != nil {
		permits = uint64(own.Permits)
		if own.Keys > 0 {
			what = "the same key"
		}
	}
	taken := uint64(0)
	for u := range s.Subject.Threads {
		switch other := s.Place(u); {
		case other.Phase != PhaseHolding, other.Value != p.Value, p.Attempt.Reads() && other.Attempt.Reads():
		case permits > 0:
			taken += other.Expected
		default:
			s.fail(Exclusion, "%s enters while %s holds %s", ThreadName(t), ThreadName(u), what)
		}
	}
	if permits > 0 && taken+p.Expected > permits {
		s.fail(Exclusion, "%s enters with %s, while others hold %d of the %d that there are",
			ThreadName(t), words.Plural(int(p.Expected), "permit"), taken, permits)
	}
}

func (s *State) giveUp(t int) {
	switch p := s.Place(t); {
	case p.Last && p.Attempt != AttemptZero:
		s.fail(ZeroPatience, "%s's %s fails, though the lock is free and all others are done",
			ThreadName(t), p.Attempt.Method())
	case p.Last:
		s.fail(ZeroPatience, "%s fails with zero patience, though the lock is free and all others are done",
			ThreadName(t))
	case (p.Attempt == AttemptTimed || p.Attempt == AttemptTimedRead) && !p.Expired && !s.Subject.heedsPatience:
		s.fail(ZeroPatience, "%s gives up though it has patience left", ThreadName(t))
	}
	s.stopWaiting(t)
	s.setOrder(t, 0)
}

func statusAfter(mark mem.Mark, t int) nodeStatus {
	switch mark {
	case mem.MarkReclaim:
		return StatusReclaimed + uint64(t)
	case mem.MarkDiscard:
		return StatusDiscarded
	case mem.MarkFree:
		return statusFree
	}
	return StatusShared
}

func (s *State) mark(t int, r Request) {
	if r.Mark == mem.MarkDoorway {
		if s.Subject.Entry.FIFO && !s.Place(t).Expired {
			s.setOrder(t, s.order(t)|1<<t)
		}
		return
	}
	was, status := s.Value(r.Block.Status), statusAfter(r.Mark, t)
	if was == status && (was == statusFree || was == StatusDiscarded) {
		s.fail(NodeReuse, "%s gives up %s, which was %s already", ThreadName(t), r.Block.Name, statusText(was))
	}
	s.SetValue(r.Block.Status, status)
	if status == StatusDiscarded && !s.Subject.Pictured {
		s.wipe(r.Block) // nobody may look, so states that differ only here are one
	}
}

func statusText(status nodeStatus) string {
	switch status {
	case statusFree:
		return "freed"
	case StatusDiscarded:
		return "discarded"
	}
	return "reclaimed by " + ThreadName(int(status-StatusReclaimed))
}

func (s *State) checkTouch(t int, c *Cell, status nodeStatus, verb string) {
	if status == statusUnborn && s.Subject.GarbageCollected {
		s.fail(Unchecked, "%s uses memory that no pointer kept alive (%v); keep addresses in pointers, not in integers",
			ThreadName(t), s.Place(t).Site.Position())
	}
	if status != StatusShared && status != StatusReclaimed+uint64(t) && c.Kind != WordInUse {
		s.fail(NodeReuse, "%s %s %s after %s was %s",
			ThreadName(t), verb, c.FullName(), c.Block.Name, statusText(status))
	}
}

// publish shares a node again when the thread that reclaimed it writes its name into c.
func (s *State) publish(t int, c *Cell) {
	named := c.Targets[s.Get(c.Index)]
	if c.Kind == wordNumber {
		named = s.ByRef(s.Value(c))
	}
	if named != nil && s.Value(named.Status) == StatusReclaimed+uint64(t) {
		s.SetValue(named.Status, StatusShared)
	}
}

// CheckLeaks looks, when all is over, for a node in use that the lock cannot reach.
func (s *State) CheckLeaks() {
	if s.Subject.GarbageCollected {
		return
	}
	blocks, reached := s.Existing(), map[*Block]bool{}
	var reach func(*Block)
	reach = func(b *Block) {
		if b == nil || reached[b] || s.Value(b.Status) == statusFree || s.Value(b.Status) == StatusDiscarded {
			return
		}
		reached[b] = true
		for _, c := range b.Cells {
			reach(c.Targets[s.Get(c.Index)])
		}
	}
	for _, b := range blocks {
		if !b.Fresh && !b.Pooled {
			reach(b)
		}
	}
	for _, b := range blocks {
		if !reached[b] && s.Value(b.Status) == StatusShared {
			s.fail(NodeLeak, "all threads are done, and %s is neither given back nor linked into the lock", b.Name)
		}
	}
}

func (s *State) BusyThreads() string {
	var busy []string
	for t := range s.Threads {
		if s.Place(t).Phase != PhaseOutside {
			busy = append(busy, ThreadName(t))
		}
	}
	return words.And(busy)
}

// MustGiveUpAlone reports whether thread t has to be able to end its attempt by its own
// steps. Even a timeout that may block has nobody to wait for while all others are at rest.
// A lock that has started goroutines may count on those.
func (s *State) MustGiveUpAlone(t int) bool {
	if s.Threads > s.Subject.Threads {
		return false
	}
	for u := range s.Threads {
		if u != t && !s.atRest(u) {
			return s.Subject.NonBlocking || s.Subject.Entry.Timeout == locks.NonBlockingTimeout
		}
	}
	return true
}

func (s *State) Livelock(steps string) Finding {
	return Finding{Livelock, s.BusyThreads() + " can repeat " + steps + " for ever, and nobody gets on"}
}
