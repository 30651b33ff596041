package timeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// Story says in one sentence what the whole recording shows.
func (r *Recording) Story() string {
	if r.story == "" {
		r.story = r.tell()
	}
	return r.story
}

func (r *Recording) tell() string {
	whole := stretch{0, r.Length}
	share := func(d time.Duration) float64 { return float64(d) / float64(r.Length) }
	waits, unended, gaveUp := r.countWaits()
	held, next := r.delays(whole)
	switch starvation := r.starvationStory(); {
	case r.overlaps != nil:
		return "Two " + r.contender() + "s are inside at once, " + words.Times(uint64(len(r.overlaps))) + "."
	case starvation != "":
		return starvation
	case share(sum(next)) > 0.5 && !r.hasALine():
		return "The thread that holds the lock, or gets it next, is off its CPU " +
			units.Percent(share(sum(held)+sum(next))) + " of the time."
	case share(sum(next)) > 0.5:
		return "The lock is free " + units.Percent(share(sum(next))) + " of the time: the next in line is off its CPU."
	case share(sum(held)) > 0.3:
		return "The holder is off its CPU " + units.Percent(share(sum(held))) + " of the time."
	case gaveUp > 0 && 10*gaveUp >= waits:
		return units.Percent(float64(gaveUp)/float64(waits)) + " of the attempts give up."
	case waits == 0 && r.turns == nil:
		return "No " + r.contender() + " asks for the lock."
	case r.turns == nil && unended == waits && 2*r.absentInAll(whole) > r.Length*time.Duration(len(r.Threads)):
		return "Nobody gets the lock, and most threads are off their CPUs."
	case r.turns == nil && unended == waits:
		return "Nobody holds the lock, and nobody gets it."
	case r.turns == nil:
		return "The threads wait for each other, and go on together."
	case len(r.Threads) == 1:
		return "One " + r.contender() + " has the lock to itself."
	case len(r.turns) < 4:
		return "The lock hardly changes hands."
	}
	if most := r.mostReaders(); most > 1 {
		return fmt.Sprintf("Readers share the lock, up to %d at once.", most)
	}
	return r.orderStory()
}

// hasALine reports whether the lock is known to serve its waiters in order. With any other lock, a thread that
// seems to be next may have won already, and lost its CPU before it could record that.
func (r *Recording) hasALine() bool {
	name, _, _ := strings.Cut(r.Lock, ":")
	entry, _ := locks.Lookup(name)
	return entry.FIFO
}

func (r *Recording) orderStory() string {
	contended, retaken, overtaking, crossings := r.countHandoffs()
	handoffs, all := len(r.turns)-1, words.Capital(r.contender())+"s"
	percent := func(n, of int) string { return units.Percent(float64(n) / float64(of)) }
	switch {
	case 5*contended < handoffs:
		return all + " seldom meet: " + percent(handoffs-contended, handoffs) + " of the releases find nobody waiting."
	case 3*retaken >= contended:
		return "The holder takes it straight back, past a waiter, in " + percent(retaken, contended) + " of turns."
	case overtaking == 0:
		return all + " get the lock in the order in which they came."
	case r.clusters > 1 && crossings == 0:
		return fmt.Sprintf("One cluster keeps the lock for all %d turns.", len(r.turns))
	case r.clusters > 1 && handoffs >= 4*crossings:
		return fmt.Sprintf("A cluster keeps the lock for about %d turns, then passes it on.",
			(handoffs+crossings/2)/crossings)
	case 10*overtaking <= contended:
		inOrder := percent(contended-overtaking, contended)
		return all + " get the lock in the order in which they came, in " + inOrder + " of turns."
	}
	return percent(overtaking, contended) + " of the turns overtake a " + r.contender() + " that came earlier."
}

func (r *Recording) countWaits() (all, unended, gaveUp int) {
	for _, lane := range r.Threads {
		for _, s := range lane.Spans {
			switch {
			case !isWait(s):
				continue
			case s.State == experiment.SpanGaveUp:
				gaveUp++
			case s.Unended:
				unended++
			}
			all++
		}
	}
	return all, unended, gaveUp
}

// countHandoffs looks at who was waiting at each release.
func (r *Recording) countHandoffs() (contended, retaken, overtaking, crossings int) {
	type wait struct {
		stretch
		thread int
	}
	var coming, waiting []wait
	for thread, lane := range r.Threads {
		for _, s := range lane.Spans {
			if isWait(s) {
				coming = append(coming, wait{stretch{s.From - s.Earlier, s.To}, thread})
			}
		}
	}
	slices.SortFunc(coming, func(a, b wait) int { return cmp.Compare(a.from, b.from) })
	for i, next := range r.turns[1:] {
		last := r.turns[i]
		for len(coming) > 0 && coming[0].from < last.to {
			waiting, coming = append(waiting, coming[0]), coming[1:]
		}
		waiting = slices.DeleteFunc(waiting, func(w wait) bool { return w.to < next.from })
		if r.Threads[last.thread].Cluster != r.Threads[next.thread].Cluster {
			crossings++
		}
		if len(waiting) == 0 {
			continue
		}
		contended++
		if next.thread == last.thread {
			retaken++
		}
		if waiting[0].from < next.asked {
			overtaking++
		}
	}
	return contended, retaken, overtaking, crossings
}

func (r *Recording) mostReaders() (most int) {
	var inside []turn
	for _, next := range r.turns {
		inside = append(slices.DeleteFunc(inside, func(t turn) bool { return t.to <= next.from }), next)
		most = max(most, len(inside))
	}
	return most
}

// delays gives, by thread, the time that it was off its CPU while it held the lock, and
// while the lock lay free for it to take.
func (r *Recording) delays(during stretch) (held, next []time.Duration) {
	held, next = make([]time.Duration, len(r.Threads)), make([]time.Duration, len(r.Threads))
	var free time.Duration
	for _, t := range r.turns {
		held[t.thread] += r.absent(t.thread, stretch{max(t.from, free), t.to}.within(during))
		next[t.thread] += r.absent(t.thread, stretch{max(free, t.asked), t.from}.within(during))
		free = max(free, t.to)
	}
	return held, next
}

func (r *Recording) absentInAll(during stretch) (total time.Duration) {
	for thread := range r.Threads {
		total += r.absent(thread, during)
	}
	return total
}

func sum(all []time.Duration) (total time.Duration) {
	for _, d := range all {
		total += d
	}
	return total
}

// Wait is one attempt's.
type Wait struct {
	experiment.Span
	Thread int
}

// Took includes the part before the recording began.
func (w Wait) Took() time.Duration { return w.To - w.From + w.Earlier }

// Outlasts goes by how much of each was recorded, and then by the whole.
func (w Wait) Outlasts(other Wait) bool {
	return cmp.Or(cmp.Compare(w.To-w.From, other.To-other.From), cmp.Compare(w.Earlier, other.Earlier)) > 0
}

// Longest returns the zero Wait if nobody waited.
func (r *Recording) Longest() (longest Wait) {
	for thread, lane := range r.Threads {
		for _, s := range lane.Spans {
			if w := (Wait{s, thread}); isWait(s) && w.Outlasts(longest) {
				longest = w
			}
		}
	}
	return longest
}

// Around returns a window that has the wait in its middle.
func (r *Recording) Around(w Wait) Window {
	margin := (w.To - w.From) / 6
	return r.Clamp(Window{From: w.From - margin, Length: w.To - w.From + 2*margin, Subject: w.Thread + 1})
}

// Explain says in one sentence what a thread was waiting behind.
func (r *Recording) Explain(w Wait) string {
	during := stretch{w.From, w.To}
	waited := r.name(w.Thread) + " waited "
	if w.Unended {
		waited += "at least "
	}
	waited += units.Time(w.Took())
	if w.State == experiment.SpanGaveUp {
		waited += " and gave up"
	}
	if w.Earlier > during.length()/4 {
		waited += "; for the last " + units.Time(during.length())
	} else {
		waited += ","
	}
	return waited + " " + r.cause(w.Thread, during) + "."
}

func (r *Recording) cause(waiter int, during stretch) string {
	held, next := r.delays(during)
	next[waiter] = 0
	// culprits names the worst of those that were off their CPUs.
	culprits := func(delays []time.Duration) string {
		worst := r.name(slices.Index(delays, slices.Max(delays)))
		if 10*slices.Max(delays) < 9*sum(delays) {
			return worst + " and others"
		}
		return worst
	}
	turns, total, half := make([]int, len(r.Threads)), 0, during.length()/2
	// A thread can lose its CPU inside Unlock, after its hold was recorded to end.
	leaving, busy := make([]time.Duration, len(r.Threads)), time.Duration(0)
	for i, t := range r.turns {
		if t.thread != waiter && t.within(during).length() > 0 {
			turns[t.thread]++
			total, busy = total+1, busy+t.within(during).length()
		}
		if i+1 < len(r.turns) && t.thread != waiter {
			leaving[t.thread] += r.absent(t.thread, stretch{t.to, r.turns[i+1].from}.within(during))
		}
	}
	most := slices.Max(turns)
	busiest := r.name(slices.Index(turns, most))
	switch {
	case sum(held) > half:
		return "behind " + culprits(held) + ", off the CPU with the lock held"
	case sum(next) > half && !r.hasALine():
		return "behind " + culprits(next) + ", off the CPU as it was taking the lock"
	case sum(next) > half:
		return "behind " + culprits(next) + ", next in line but off the CPU"
	case r.absent(waiter, during) > half:
		return "mostly off its own CPU, while others took " + words.Plural(total, "turn")
	case sum(leaving) > half:
		return "while " + culprits(leaving) + ", the last to hold it, was off the CPU"
	case total == 0:
		return "while nobody held the lock"
	case busy < half/10:
		return "while the lock was mostly free, and others took " + words.Plural(total, "turn")
	case most == total:
		return "behind " + words.Plural(total, "turn") + " of " + busiest
	case most == 1:
		return fmt.Sprintf("behind one turn each of %d %ss", total, r.contender())
	}
	return fmt.Sprintf("behind %d turns, %d of them %s's", total, most, busiest)
}

// Describe says what a thread was doing at a time.
func (r *Recording) Describe(thread int, around Window) string {
	var found experiment.Span
	covers := func(s experiment.Span) time.Duration { return stretch{s.From, s.To}.within(around.stretch()).length() }
	for _, s := range r.Threads[thread].Spans {
		if s.State != experiment.SpanOffCPU && covers(s) > covers(found) {
			found = s
		}
	}
	switch {
	case isWait(found):
		return r.Explain(Wait{found, thread})
	case found.State != "":
		return fmt.Sprintf("%s %s for %s, from %s.",
			r.name(thread), found.State, units.Time(found.To-found.From), units.Time(found.From))
	}
	return r.name(thread) + " does not want the lock here."
}
