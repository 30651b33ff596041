package grading

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// isUnwritten reports whether a source is empty, or still the step's starter.
func (s Step) isUnwritten(source string) bool {
	isIt := func(starter string) bool { return hasSameTokens(starter, source) }
	return isIt("") || slices.ContainsFunc(s.starters, isIt)
}

// offer gives a step the code of a file, and reports whether the step lacked any. Code that differs from what the
// step has is kept beside it, to be judged too.
func (s *Step) offer(file, source string) (fills bool) {
	hasIt := func(other Step) bool { return other.Source == source }
	switch isUnwritten := s.isUnwritten(source); {
	case s.Source == "" || s.isUnwritten(s.Source) && !isUnwritten:
		s.File, s.Source = file, source
		return !isUnwritten
	case !isUnwritten && !hasIt(*s) && !slices.ContainsFunc(s.others, hasIt):
		other := *s
		other.File, other.Source, other.others = file, source, nil
		s.others = append(s.others, other)
	}
	return false
}

// chooseCode lets the best code for each step count, once all of it has been judged.
func (r *Row) chooseCode() {
	rank := func(s Step) int {
		switch {
		case s.IsPassed():
			return 2
		case s.IsPending():
			return 1
		}
		return 0
	}
	for i, s := range r.Steps {
		if s.others == nil {
			continue
		}
		all := append([]Step{s}, s.others...)
		all[0].others = nil
		slices.SortStableFunc(all, func(a, b Step) int { return cmp.Compare(rank(b), rank(a)) })
		best := all[0]
		best.others = all[1:]
		r.Steps[i] = best
		files := []string{cmp.Or(best.File, r.File)}
		for _, other := range best.others {
			if other.Mark != best.Mark || !hasSameTokens(other.Source, best.Source) {
				files = append(files, cmp.Or(other.File, r.File))
			}
		}
		if len(files) > 1 {
			r.doubt(fmt.Sprintf("the best code for %s counts (%s), and there is other code for it in %s",
				r.exercise.files[i], files[0], words.And(files[1:])))
		}
	}
}
