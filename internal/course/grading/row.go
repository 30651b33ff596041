package grading

import (
	"iter"
	"math"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/inbox"
	"github.com/locklab/locklab/internal/course/task"
)

// Marked is the mark of a written answer or an undecided task that the teacher has given points for.
const Marked task.Mark = "marked"

// Points is a number of points. It is NaN where there is no grade, which JSON shows as null.
type Points float64

// String writes the points without the noise of adding fractions. It is empty where there is no grade.
func (p Points) String() string {
	if math.IsNaN(float64(p)) {
		return ""
	}
	return strconv.FormatFloat(math.Round(float64(p)*1e6)/1e6, 'f', -1, 64)
}

func (p Points) MarshalJSON() ([]byte, error) {
	if p.String() == "" {
		return []byte("null"), nil
	}
	return []byte(p.String()), nil
}

// Score is the points of a step, an exercise or a student.
type Score struct {
	Points   Points `json:"points"`
	Possible Points `json:"points_possible"`
	// Pending is the part of Possible that waits for the teacher: it is neither won nor lost.
	Pending Points `json:"points_pending"`
}

func noScore() Score {
	none := Points(math.NaN())
	return Score{none, none, none}
}

func (s *Score) add(more Score) {
	*s = Score{s.Points + more.Points, s.Possible + more.Possible, s.Pending + more.Pending}
}

// Tally counts the tasks and the points of an exercise or a student.
type Tally struct {
	// Passed counts among Tasks, which leaves out the answers that a person has to read.
	Passed    int `json:"passed"`
	Tasks     int `json:"tasks"`
	Undecided int `json:"undecided"`
	Hints     int `json:"hints"`
	Score
}

func (t *Tally) add(more Tally) {
	t.Passed, t.Tasks = t.Passed+more.Passed, t.Tasks+more.Tasks
	t.Undecided, t.Hints = t.Undecided+more.Undecided, t.Hints+more.Hints
	t.Score.add(more.Score)
}

// Row is the grade of one exercise in one hand-in.
type Row struct {
	File     string          `json:"file"`
	Name     string          `json:"name"`
	ID       string          `json:"id"`
	Partners []handin.Person `json:"partners"`
	// Account is the sender's on a course platform, if the file's path tells it.
	Account string `json:"account,omitempty"`
	Preset  string `json:"preset"`
	// Error says why the file could not be graded at all.
	Error string `json:"error,omitempty"`
	Tally
	Doubt string `json:"doubt,omitempty"`
	// EarlierRules says that the exercise has changed since the hand-in was saved, and that it was judged as it was.
	EarlierRules bool `json:"earlier_rules"`
	// SameAs are the files of other students with the same source, apart from comments, layout and names.
	SameAs []string `json:"same_as"`
	// Repeats is an earlier file with the very same text.
	Repeats string `json:"repeats,omitempty"`
	Steps   []Step `json:"steps"`

	exercise *exercise  // nil with an error
	doubts   []string   // the parts of Doubt
	from     inbox.File // without its text
	upload   upload
	// isBare says that the row is of code that came with no hand-in, so that its name is made from its path.
	isBare, isWholeLab bool
	// theirCopy is the exercise as the student had it, if that is not the version that judges.
	theirCopy string
}

func (r *Row) doubt(text string) {
	r.doubts = appendNew(r.doubts, text)
	r.Doubt = joinDoubts(r.doubts...)
}

// files returns all that have the row's work, whether it counts or not.
func (r *Row) files() []string {
	files := []string{r.File}
	for _, s := range r.attempts() {
		if s.File != "" {
			files = appendNew(files, s.File)
		}
	}
	return files
}

// attempts yields each task with its index, and after it any other code that was sent for it.
func (r *Row) attempts() iter.Seq2[int, *Step] {
	return func(yield func(int, *Step) bool) {
		for i := range r.Steps {
			s := &r.Steps[i]
			if s.Kind.IsTask() && !yield(i, s) {
				return
			}
			for other := range s.others {
				if !yield(i, &s.others[other]) {
					return
				}
			}
		}
	}
}

// Step is the work on a step, and its mark if it is a task.
type Step struct {
	handin.Step
	// File is set if the code came as a file by itself.
	File string `json:"file,omitempty"`
	*task.Judgment
	Score
	// Took is the time that judging it took.
	Took time.Duration `json:"-"`

	starters      []string
	isFromOwnCopy bool
	// others have the different code that the student sent for the same step.
	others []Step
}

// Team returns the students whose work the row is.
func (r *Row) Team() handin.Team { return append(handin.Team{{Name: r.Name, ID: r.ID}}, r.Partners...) }

// IsPending reports whether the step waits for the teacher's mark.
func (s Step) IsPending() bool {
	return s.Judgment != nil && (s.Mark == task.Unmarked || s.Mark == task.Undecided)
}

// IsPassed reports whether the judge passed the step, or the teacher gave it all its points.
func (s Step) IsPassed() bool {
	return s.Judgment != nil && (s.Mark == task.Passed || s.Mark == Marked && s.Points == s.Possible)
}

func (s *Step) take(found reply) {
	s.Judgment = &found.Judgment
	if s.isFromOwnCopy && found.Points != nil {
		s.Possible, s.starters = Points(*found.Points), []string{found.Starter}
	}
	if s.IsPassed() {
		s.Points = s.Possible
	} else if s.IsPending() {
		s.Pending = s.Possible
	}
}

func (r *Row) isUnfinished() bool {
	for _, s := range r.attempts() {
		if s.Judgment == nil {
			return true
		}
	}
	return false
}

func (r *Row) addUp() {
	const mostHints = 1000 // the count is the student's own, and could overflow a sum
	if r.Error != "" {
		return
	}
	r.Tally = Tally{}
	for _, s := range r.Steps {
		if s.Judgment == nil {
			continue
		}
		r.Score.add(s.Score)
		r.Hints += min(max(s.Hints, 0), mostHints)
		if s.ByHand {
			continue
		}
		r.Tasks++
		if s.IsPassed() {
			r.Passed++
		} else if s.Mark == task.Undecided {
			r.Undecided++
		}
	}
}
