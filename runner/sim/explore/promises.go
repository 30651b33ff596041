package explore

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/text/words"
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

func (s *state) fail(verdict Verdict, format string, arguments ...any) {
	if s.finding == nil {
		s.finding = &Finding{verdict, fmt.Sprintf(format, arguments...)}
	}
}

// begin notes whom thread t must not overtake.
func (s *state) begin(t int) {
	var ahead uint32
	for u := range s.threads {
		ahead |= s.order(u) & (1 << u)
	}
	s.setOrder(t, ahead)
}

// stopWaiting takes thread t out of the order.
func (s *state) stopWaiting(t int) {
	for u := range s.threads {
		s.setOrder(u, s.order(u)&^(1<<t))
	}
	if s.hasBufferedDoorway(t) {
		s.setBuffer(t, s.bufferOf(slices.DeleteFunc(slices.Clone(s.buffer(t).entries), isDoorway)))
	}
}

func isDoorway(r request) bool { return r.kind == tellMark && r.mark == mem.MarkDoorway }

func (s *state) hasBufferedDoorway(t int) bool {
	return slices.ContainsFunc(s.buffer(t).entries, isDoorway)
}

func (s *state) enter(t int) {
	p := s.place(t)
	for u := range s.threads {
		if other := s.place(u); other.phase == phaseHolding && (p.attempt != attemptRead || other.attempt != attemptRead) {
			s.fail(Exclusion, "%s enters while %s holds the lock", threadName(t), threadName(u))
		}
	}
	for u := range s.threads {
		if u != t && s.order(t)&(1<<u) != 0 {
			s.fail(FIFO, "%s enters before %s, which had passed its doorway before %[1]s began", threadName(t), threadName(u))
		}
	}
	if s.subject.entry.FIFO && !p.expired && s.order(t)&(1<<t) == 0 && !s.hasBufferedDoorway(t) {
		s.fail(FIFO, "%s enters without having called Doorway, so its order cannot be checked", threadName(t))
	}
	s.stopWaiting(t)
	s.setOrder(t, 0)
}

func (s *state) giveUp(t int) {
	switch p := s.place(t); {
	case p.last && p.attempt == attemptTry:
		s.fail(ZeroPatience, "%s's TryLock fails, though the lock is free and all others are done", threadName(t))
	case p.last:
		s.fail(ZeroPatience, "%s fails with zero patience, though the lock is free and all others are done", threadName(t))
	case p.attempt == attemptTimed && !p.expired && !s.subject.heedsPatience:
		s.fail(ZeroPatience, "%s gives up though it has patience left", threadName(t))
	}
	s.stopWaiting(t)
	s.setOrder(t, 0)
}

func statusAfter(mark mem.Mark, t int) nodeStatus {
	switch mark {
	case mem.MarkReclaim:
		return statusReclaimed + uint64(t)
	case mem.MarkDiscard:
		return statusDiscarded
	case mem.MarkFree:
		return statusFree
	}
	return statusShared
}

func (s *state) mark(t int, r request) {
	if r.mark == mem.MarkDoorway {
		if s.subject.entry.FIFO && !s.place(t).expired {
			s.setOrder(t, s.order(t)|1<<t)
		}
		return
	}
	was, status := s.value(r.block.status), statusAfter(r.mark, t)
	if was == status && (was == statusFree || was == statusDiscarded) {
		s.fail(NodeReuse, "%s gives up %s, which was %s already", threadName(t), r.block.name, statusText(was))
	}
	s.setValue(r.block.status, status)
	if status == statusDiscarded && !s.subject.pictured {
		s.wipe(r.block) // nobody may look, so states that differ only here are one
	}
}

func statusText(status nodeStatus) string {
	switch status {
	case statusFree:
		return "freed"
	case statusDiscarded:
		return "discarded"
	}
	return "reclaimed by " + threadName(int(status-statusReclaimed))
}

func (s *state) checkTouch(t int, c *cell, status nodeStatus, verb string) {
	if status != statusShared && status != statusReclaimed+uint64(t) && c.kind != wordInUse {
		s.fail(NodeReuse, "%s %s %s after %s was %s", threadName(t), verb, c.fullName(), c.block.name, statusText(status))
	}
}

// publish shares a node again when the thread that reclaimed it writes its name into c.
func (s *state) publish(t int, c *cell) {
	named := c.targets[s.get(c.index)]
	if c.kind == wordNumber {
		named = s.byRef(s.value(c))
	}
	if named != nil && s.value(named.status) == statusReclaimed+uint64(t) {
		s.setValue(named.status, statusShared)
	}
}

// race returns the finding if two threads are each about to touch one word.
func (s *state) race() *Finding {
	verbs := [...]string{"read", "write"}
	for t := range s.threads {
		for u := range s.threads {
			p, q := s.place(t), s.place(u)
			if u == t || p.kind != askAccess || p.cell != q.cell || !p.op.Plain() || p.quiet || !p.op.Writes() && !q.op.Writes() {
				continue
			}
			if p.site.position().File == "" { // the call itself reads the lock
				return &Finding{DataRace, fmt.Sprintf("%s copies the whole lock, %s and all, to call a method with a value receiver; "+
					"such a method works on its copy, so give it a pointer, as in func (l *Lock)", threadName(t), p.cell.fullName())}
			}
			return &Finding{DataRace, fmt.Sprintf(
				"%s is about to %s %s without sync/atomic (%v), just as %s is about to %s it (%v); make every access to it atomic, or guard it with a lock",
				threadName(t), verbs[bit(p.op.Writes())], p.cell.fullName(), p.site.position(), threadName(u), verbs[bit(q.op.Writes())], q.site.position())}
		}
	}
	return nil
}

// checkLeaks looks, when all is over, for a node in use that the lock cannot reach.
func (s *state) checkLeaks() {
	blocks, reached := s.existing(), map[*block]bool{}
	var reach func(*block)
	reach = func(b *block) {
		if b == nil || reached[b] || s.value(b.status) == statusFree || s.value(b.status) == statusDiscarded {
			return
		}
		reached[b] = true
		for _, c := range b.cells {
			reach(c.targets[s.get(c.index)])
		}
	}
	for _, b := range blocks {
		if !b.fresh && !b.pooled {
			reach(b)
		}
	}
	for _, b := range blocks {
		if !reached[b] && s.value(b.status) == statusShared {
			s.fail(NodeLeak, "all threads are done, and %s is neither given back nor linked into the lock", b.name)
		}
	}
}

func (s *state) busyThreads() string {
	var busy []string
	for t := range s.threads {
		if s.place(t).phase != phaseOutside {
			busy = append(busy, threadName(t))
		}
	}
	return words.And(busy)
}

func (s *state) deadlock() Finding {
	stuck := s.busyThreads()
	if len(stuck) > 1 {
		stuck += " wait for ever"
	} else {
		stuck += " waits for ever"
	}
	var lines []string
	for t := range s.threads {
		if p := s.place(t); p.phase != phaseOutside && s.subject.interactive && !slices.Contains(lines, p.site.position().String()) {
			lines = append(lines, p.site.position().String())
		}
	}
	if lines != nil {
		stuck += ", at " + words.And(lines)
	}
	return Finding{Deadlock, stuck}
}

// mustGiveUpAlone reports whether thread t has to be able to end its attempt by its own
// steps. Even a timeout that may block has nobody to wait for while all others are at rest.
func (s *state) mustGiveUpAlone(t int) bool {
	for u := range s.threads {
		if u != t && !s.atRest(u) {
			return s.subject.nonBlocking
		}
	}
	return true
}

func blockingTimeout(t int) Finding {
	return Finding{BlockingTimeout, threadName(t) + " cannot give up until another thread takes a step"}
}

func (s *state) livelock(steps string) Finding {
	return Finding{Livelock, s.busyThreads() + " can repeat " + steps + " for ever, and nobody gets on"}
}
