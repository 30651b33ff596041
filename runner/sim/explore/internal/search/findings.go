package search

import (
	"slices"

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
