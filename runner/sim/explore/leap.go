package explore

import "slices"

// A leap takes a thread round a loop, alone, until it does something else. It stands in
// for rounds that are too many to follow one by one.
type leap struct {
	to     *place
	steps  int // 0 if the loop has no end
	rounds int
}

// longestRound bounds the requests in a round that can be leapt over.
const longestRound = 16

// leapFrom returns where thread t gets to, if it is in a loop that changes nothing.
func (s *state) leapFrom(t int) (l leap, possible bool) { return s.engine.leapFrom(s, t) }

func (e *interpreter) leapFrom(s *state, t int) (l leap, possible bool) {
	way, answers := []*place{s.place(t)}, []uint64{}
	for len(answers) < 2*longestRound {
		p := way[len(answers)]
		answer := s.leapAnswer(p)
		if p.changes(answer) || p.silent() {
			break
		}
		way, answers = append(way, s.follow(p, answer).to), append(answers, answer)
		n := len(answers) / 2
		if len(answers) == 2*n && slices.EqualFunc(way[:n+1], way[n:], func(p, q *place) bool { return p.request == q.request }) {
			key := [2]*place{way[0], way[2*n]}
			if _, known := e.leaps[key]; !known {
				e.leaps[key] = e.leap(way[:n], answers[:n])
			}
			return e.leaps[key], true
		}
	}
	return l, false
}

func (s *state) leapAnswer(p *place) uint64 {
	switch p.kind {
	case askAccess:
		return s.value(p.cell)
	case askDraw:
		return p.value - 1 // a sum of zeroes would never get anywhere
	}
	return 0
}

func (e *interpreter) leap(round []*place, answers []uint64) leap {
	const mostRuns = 8 << 20
	next := *round[0]
	next.parent, next.next, next.depth, next.again = nil, nil, 0, 0
	e.thread.Restore([]byte(next.saved))
	var circle circle
	for n, before := 0, e.runs; ; n++ {
		i := n % len(round)
		switch {
		case e.runs-before >= mostRuns:
			next.request = cut(next.site, "a loop counts further than can be followed")
			fallthrough
		case next.request != round[i].request:
			return leap{e.placeOf(next), n, (n + len(round) - 1) / len(round)}
		case i == 0 && circle.closes(e.thread):
			return leap{to: round[0]}
		}
		next.request, _ = e.runOn(&next, round[i], answers[i])
	}
}

func (e *interpreter) leaptLoops() (loops []string) {
	for key, l := range e.leaps {
		if l.steps > 0 {
			loops = append(loops, key[0].site.position().String())
		}
	}
	slices.Sort(loops)
	return slices.Compact(loops)
}

// leaptLoops names, as file:line, the loops with an end whose rounds a leap has left out.
func (m *model) leaptLoops() []string { return m.engine.leaptLoops() }

// withLeaps puts a leap in place of each long run of steps that is one.
func (m *model) withLeaps(steps []rawStep) (shorter []rawStep) {
	const worthwhile = 6
	for s := m.start(); len(steps) > 0; {
		step, n := steps[0], 1
		if l, possible := s.leapFrom(step.thread); possible && !step.leaps && l.steps >= worthwhile && l.steps <= len(steps) {
			ahead, others := s.clone(), false
			for _, next := range steps[:l.steps] {
				ahead.repeat(next)
				others = others || next.thread != step.thread
			}
			if !others && ahead.place(step.thread) == l.to {
				step.leaps, n = true, l.steps
			}
		}
		s.repeat(step)
		shorter, steps = append(shorter, step), steps[n:]
	}
	return shorter
}
