package sim

import (
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/generated/workload"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// record makes a timeline. The clock is free here, so it disturbs nothing.
func (s *simulation) record() experiment.Round {
	s.occupancy.absences = map[*thread][]workload.Absence{}
	if s.job.Entry().Native { // a mutex inside a user's lock may guard anything
		s.handOvers = map[*thread][]time.Duration{}
	}
	s.warmUp()
	// A thread may be a little ahead of the engine, and must not be past the start.
	from := s.now + 1
	for _, t := range s.threads {
		from = max(from, t.now+1)
	}
	s.run.Record(mem.Instant(from), s.job.Duration)
	for began := time.Now(); !s.run.HasRecorded() && (!s.byWall() || time.Since(began) < 4*s.job.Turn); {
		s.advance(s.now+s.job.Duration/samplesPerRound+1, eventsPerSample)
	}
	absences := make([][]workload.Absence, len(s.threads))
	for i, t := range s.threads {
		absences[i] = s.occupancy.absences[t]
	}
	timeline := s.run.Timeline(absences)
	for i, t := range s.threads {
		markHandOvers(timeline.Threads[i].Spans, s.handOvers[t], from)
	}
	return experiment.Round{Timeline: timeline}
}

// markHandOvers marks each hold whose wait has one of the given times in it. The spans count from start.
func markHandOvers(spans []experiment.Span, times []time.Duration, start time.Duration) {
	var wait experiment.Span
	for i, span := range spans {
		switch span.State {
		case experiment.SpanWaits:
			wait = span
		case experiment.SpanHolds:
			for len(times) > 0 && times[0]-start <= span.From {
				spans[i].HandedOver = wait.To == span.From && times[0]-start >= wait.From-wait.Earlier
				times = times[1:]
			}
		}
	}
}
