package task

import (
	"fmt"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Puzzle asks for a schedule that reaches a goal.
type Puzzle struct {
	Setup explore.Setup
	Goal  explore.Verdict
	// Shortest is the fewest steps that are known to do it, or 0.
	Shortest int
}

// Starvation is a goal, though verify does not fail a lock for it.
const Starvation explore.Verdict = "starvation"

// Aims words each goal that a puzzle can have.
var Aims = map[explore.Verdict]string{
	explore.Exclusion:       "get two threads inside at once",
	explore.Deadlock:        "leave a thread waiting for ever",
	explore.Livelock:        "come round to an earlier state, with all threads busy and none getting in",
	Starvation:              "come round to an earlier state, with one thread trying in vain while another gets in",
	explore.DataRace:        "bring two threads to the same plain word, one of them to write it",
	explore.FIFO:            "let a thread overtake one that was ahead of it",
	explore.NodeReuse:       "have a node touched after it was given up",
	explore.NodeLeak:        "finish with a node lost",
	explore.BlockingTimeout: "leave a thread unable to give up by itself",
	explore.Panic:           "make the lock panic",
	explore.WrongResult:     "make the program come to a wrong result",
}

// Reached says how the session's present state meets the goal. It is empty if it does not.
func (p *Puzzle) Reached(s *explore.Session) string {
	if p.Goal == Starvation {
		return s.Starvation()
	}
	if found := s.Finding(); found != nil && found.Verdict == p.Goal {
		return found.Text
	}
	return ""
}

// Play follows a typed schedule until it ends or reaches the goal. An error means that it
// cannot be followed.
func (p *Puzzle) Play(typed string) (*explore.Session, error) {
	schedule, err := explore.ParseSchedule(typed)
	if err != nil {
		return nil, err
	}
	s, err := explore.NewSession(p.Setup)
	for i := 0; i < len(schedule) && err == nil && p.Reached(s) == ""; i++ {
		err = p.Move(s, schedule[i])
	}
	return s, err
}

// Move takes a step. If that stands for several, it stops at the first that reaches the goal.
func (p *Puzzle) Move(s *explore.Session, step explore.Step) error {
	from, _ := s.Position()
	if err := s.Run(explore.Schedule{step}); err != nil {
		return err
	}
	to, _ := s.Position()
	for at := from + 1; at <= to; at++ {
		s.GoTo(at)
		if p.Reached(s) != "" {
			break
		}
	}
	return nil
}

// Judge marks the schedule that a session has taken.
func (p *Puzzle) Judge(s *explore.Session) Judgment {
	steps, _ := s.Position()
	j := Judgment{
		Mark:   Failed,
		Detail: "after " + words.Plural(steps, "step") + " the goal is not reached",
		Length: steps,
	}
	switch how := p.Reached(s); {
	case how != "":
		j.Mark, j.Detail = Passed, how+". "+p.Score(steps)
	case steps == 0:
		j.Mark, j.Detail = Missing, "there is no schedule yet"
	case s.Finding() != nil:
		j.Detail = s.Finding().Text + ", but the goal is to " + Aims[p.Goal]
	}
	return j
}

// Score sets the length of a winning schedule against the shortest known.
func (p *Puzzle) Score(steps int) string {
	took := "That took " + words.Plural(steps, "step")
	switch {
	case p.Shortest == 0:
		return took
	case steps < p.Shortest:
		return fmt.Sprintf("%s, which beats the shortest known, %d", took, p.Shortest)
	case steps == p.Shortest:
		return took + ", and no shorter way is known"
	}
	return fmt.Sprintf("%s, and it can be done in %d", took, p.Shortest)
}

// Aim says what the puzzle asks for.
func (p *Puzzle) Aim() string {
	aim := Aims[p.Goal] + "."
	if p.Setup.Rounds > 0 {
		aim += " Each thread has " + words.Plural(p.Setup.Rounds, "turn") + " at the lock."
	}
	if p.Shortest > 0 {
		aim += " The shortest known way takes " + words.Plural(p.Shortest, "step") + "."
	}
	return aim
}

// CheckShortest looks for the shortest way to the goal, within some effort. If that shows the puzzle to promise
// too much, it corrects Shortest and returns a warning for the author.
func (p *Puzzle) CheckShortest(effort int) (warning string) {
	goal := explore.Goal{
		IsReached: func(s *explore.Session) bool { return p.Reached(s) != "" },
		IsCycle:   p.Goal == Starvation || p.Goal == explore.Livelock,
	}
	promised := p.Shortest
	switch fewest, isFound, err := explore.FewestSteps(p.Setup, goal, effort); {
	case err != nil:
	case fewest > explore.MaxSteps:
		p.Shortest = 0
		return "no schedule reaches the goal " + string(p.Goal) + ", so the puzzle cannot be solved"
	case promised == 0 || promised >= fewest:
	case isFound:
		p.Shortest = fewest
		return fmt.Sprintf("shortest is %d, and the goal takes %d steps; students are told %[2]d", promised, fewest)
	default:
		p.Shortest = 0
		return fmt.Sprintf("shortest is %d, and the goal takes at least %d steps; students are told no number",
			promised, fewest)
	}
	return ""
}
