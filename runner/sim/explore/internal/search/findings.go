package search

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
)

// Failure is a finding, with the steps that lead to it.
type Failure struct {
	model.Finding
	Steps []model.RawStep
}

// Findings are what a search or a sampler has found.
type Findings struct {
	// Failure ends the search.
	Failure *Failure
	// Lesser has the first of each verdict after which it goes on, since something worse may turn up.
	Lesser map[model.Verdict]*Failure
	// Wanted, if set, is the only verdict to look for in a user's code. It ends the search even if it is a lesser one.
	Wanted model.Verdict
}

// LesserVerdicts returns those of a subject, the worst first.
func LesserVerdicts(s *model.Subject) []model.Verdict {
	switch {
	case s.IsFunction():
		return lesserOfFunction
	case s.GoMemoryModel:
		return lesserOfLock
	}
	return nil
}

var (
	lesserOfFunction = []model.Verdict{model.Panic, model.Failed, model.DataRace, model.Unchecked}
	lesserOfLock     = []model.Verdict{model.ZeroPatience, model.DataRace}
)

// note keeps a finding, if there is one and it is the first of its sort.
func (all *Findings) note(s *model.Subject, f *model.Finding, steps func() []model.RawStep) {
	switch {
	case f == nil, all.Wanted != "" && f.Verdict != all.Wanted && s.GoMemoryModel:
	case f.Verdict == all.Wanted || !slices.Contains(LesserVerdicts(s), f.Verdict):
		if all.Failure == nil {
			all.Failure = &Failure{*f, steps()}
		}
	case all.Lesser[f.Verdict] == nil:
		if all.Lesser == nil {
			all.Lesser = map[model.Verdict]*Failure{}
		}
		all.Lesser[f.Verdict] = &Failure{*f, steps()}
	}
}

// Of returns the failure with a verdict, or nil.
func (all *Findings) Of(verdict model.Verdict) *Failure {
	if all.Failure != nil && all.Failure.Verdict == verdict {
		return all.Failure
	}
	return all.Lesser[verdict]
}

// Deadlock is the finding that the threads which are in a call can never end it.
func Deadlock(s *model.State) model.Finding {
	stuck := s.BusyThreads()
	if len(stuck) > 1 {
		stuck += " wait for ever"
	} else {
		stuck += " waits for ever"
	}
	var lines []string
	for t := range s.Threads {
		p := s.Place(t)
		line := p.Site.Position().String()
		if p.Phase != model.PhaseOutside && s.Subject.Interactive && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if lines != nil {
		stuck += ", at " + words.And(lines)
	}
	return model.Finding{Verdict: model.Deadlock, Text: stuck}
}

// CannotGiveUp is the finding that the timeout of thread t blocks.
func CannotGiveUp(t int) model.Finding {
	text := model.ThreadName(t) + " cannot give up until another thread takes a step"
	return model.Finding{Verdict: model.BlockingTimeout, Text: text}
}
