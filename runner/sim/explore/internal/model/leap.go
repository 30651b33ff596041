package model

import "slices"

// A Leap takes a thread round a loop, alone, until it does something else. It stands in
// for rounds that are too many to follow one by one.
type Leap struct {
	to     *Place
	Steps  int // 0 if the loop has no end
	Rounds int
}

// longestRound bounds the requests in a round that can be leapt over.
const longestRound = 16

// LeapFrom returns where thread t gets to, if it is in a loop that changes nothing.
func (s *State) LeapFrom(t int) (l Leap, possible bool) { return s.engine.LeapFrom(s, t) }

func (e *interpreter) LeapFrom(s *State, t int) (l Leap, possible bool) {
	way, answers := []*Place{s.Place(t)}, []uint64{}
	for len(answers) < 2*longestRound {
		p := way[len(answers)]
		answer := s.LeapAnswer(p)
		readsClock := s.clock != nil && (p.Kind == AskTimer || p.Kind == AskTimeout)
		if p.Changes(answer) || p.Silent() || p.Kind == AskTurn || readsClock {
			break
		}
		way, answers = append(way, s.Follow(p, answer).To), append(answers, answer)
		n := len(answers) / 2
		sameRequest := func(p, q *Place) bool { return p.Request == q.Request }
		if len(answers) == 2*n && slices.EqualFunc(way[:n+1], way[n:], sameRequest) {
			key := [2]*Place{way[0], way[2*n]}
			if _, known := e.leaps[key]; !known {
				e.leaps[key] = e.leap(way[:n], answers[:n])
			}
			return e.leaps[key], true
		}
	}
	return l, false
}

func (s *State) LeapAnswer(p *Place) uint64 {
	switch p.Kind {
	case AskAccess:
		return s.Value(p.Cell)
	case AskDraw:
		return p.Value - 1 // a sum of zeroes would never get anywhere
	}
	return 0
}

func (e *interpreter) leap(round []*Place, answers []uint64) Leap {
	const mostRuns = 8 << 20
	next := *round[0]
	next.Parent, next.Next, next.Depth, next.again = nil, nil, 0, 0
	e.restore(&next)
	var circle circle
	for n, before := 0, e.runs; ; n++ {
		i := n % len(round)
		switch {
		case e.runs-before >= mostRuns:
			next.Request = CutOff(next.Site, "a loop counts further than can be followed")
			fallthrough
		case next.Request != round[i].Request:
			return Leap{e.placeOf(next), n, (n + len(round) - 1) / len(round)}
		case i == 0 && circle.closes(e.thread):
			return Leap{to: round[0]}
		}
		next.Request, _ = e.runOn(&next, round[i], answers[i])
	}
}

func (e *interpreter) LeaptLoops() (loops []string) {
	for key, l := range e.leaps {
		if l.Steps > 0 {
			loops = append(loops, key[0].Site.Position().String())
		}
	}
	slices.Sort(loops)
	return slices.Compact(loops)
}

// LeaptLoops names, as file:line, the loops with an end whose rounds a leap has left out.
func (m *Model) LeaptLoops() []string { return m.engine.LeaptLoops() }

// WithLeaps puts a leap in place of each long run of steps that is one.
func (m *Model) WithLeaps(steps []RawStep) (shorter []RawStep) {
	const worthwhile = 6
	for s := m.Start(); len(steps) > 0; {
		step, n := steps[0], 1
		l, possible := s.LeapFrom(step.Thread)
		if possible && !step.Leaps && l.Steps >= worthwhile && l.Steps <= len(steps) {
			ahead, others := s.Clone(), false
			for _, next := range steps[:l.Steps] {
				ahead.Take(next)
				others = others || next.Thread != step.Thread
			}
			if !others && ahead.Place(step.Thread) == l.to {
				step.Leaps, n = true, l.Steps
			}
		}
		s.Take(step)
		shorter, steps = append(shorter, step), steps[n:]
	}
	return shorter
}
