// Package task is the work that an exercise asks of a student, and its judging: code to write,
// or a schedule to find.
package task

import (
	"cmp"
)

// Task is what a step sets the student. With neither a puzzle nor code, it is a question.
type Task struct {
	Puzzle *Puzzle
	Code   *Code
	Hints  []string
	// Points are what the task is worth in a grade.
	Points float64
}

// The points that a task has if its step names none, and the most that it can have.
const (
	UsualPoints = 1
	MostPoints  = 1000
)

// Kind is the kind of a step, as a preset file names it.
type Kind string

// IsTask reports whether a step of this kind is marked.
func (k Kind) IsTask() bool { return k == "question" || k == "puzzle" || k == "code" }

// Work is what a student has given for one step.
type Work struct {
	// Answer is a prediction, or the answer to a question.
	Answer   string `json:"answer,omitempty"`
	Schedule string `json:"schedule,omitempty"`
	Source   string `json:"source,omitempty"`
	// Hints counts those that were asked for.
	Hints int `json:"hints,omitempty"`
}

// Mark is how work was judged.
type Mark string

// The marks.
const (
	Passed    Mark = "passed"
	Failed    Mark = "failed"
	Undecided Mark = "undecided" // the judge could not tell
	Missing   Mark = "missing"   // no work was given
	Unmarked  Mark = "unmarked"  // words, which a person has to read
)

// Sign returns the mark in one character.
func (m Mark) Sign() string {
	return cmp.Or(map[Mark]string{Passed: "✓", Failed: "✗", Undecided: "?", Unmarked: "*"}[m], "·")
}

// Stage is a part of judging code. A later one is reached only by passing the earlier ones.
type Stage string

// The stages.
const (
	Compiling Stage = "compile"
	Rules     Stage = "rules"
	Verifying Stage = "verify"
	Running   Stage = "simulate"
	Goals     Stage = "goal"
)

// Judgment is a mark, and its reason.
type Judgment struct {
	Mark   Mark   `json:"mark"`
	Stage  Stage  `json:"stage,omitempty"`
	Detail string `json:"detail,omitempty"`
	// Length counts the steps of a puzzle's schedule.
	Length int `json:"length,omitempty"`
	// ByHand says that the question has no answer to mark against, and so counts for nothing.
	ByHand bool `json:"by_hand,omitempty"`
}
