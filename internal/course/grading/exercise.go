package grading

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/presets"
)

// exercise is one version of an exercise, which work is judged against.
type exercise struct {
	request // tells a judge where to find it
	// steps have no work yet. They are nil for a student's own copy, which only a judge may read: loading a preset
	// compiles the code in it, and that cannot be stopped.
	steps []Step
	files []string // the student's file of each step, or ""
	text  string   // as withoutKey gives it
	// isEarlier says that it is the course's exercise from the time of format 1, and that the course's differs now.
	isEarlier bool
}

func (e *exercise) isOwnCopy() bool { return e.steps == nil }

// library finds the exercise that a part of a hand-in is judged against.
type library struct {
	Grader
	read    map[*presets.Preset]*exercise
	earlier map[string]*exercise
}

func newLibrary(g Grader) *library {
	return &library{Grader: g, read: map[*presets.Preset]*exercise{}, earlier: map[string]*exercise{}}
}

// current returns the exercise of one of the teacher's presets.
func (l *library) current(p *presets.Preset) *exercise {
	if l.read[p] == nil {
		l.read[p] = l.outline(p, request{Name: p.Name, Path: p.Path})
		// A student may still have the starter that an earlier locklab wrote.
		if earlier := l.earlierVersion(p); earlier != nil {
			for i, file := range l.read[p].files {
				if at := slices.Index(earlier.files, file); file != "" && at >= 0 {
					step := &l.read[p].steps[i]
					step.starters = append(step.starters, earlier.steps[at].starters...)
				}
			}
		}
	}
	return l.read[p]
}

// earlierVersion returns nil unless the preset is of the course, and was different at the time of format 1.
func (l *library) earlierVersion(p *presets.Preset) *exercise {
	source, had := earlierCourse()[p.Name]
	if p.Path != "" || !had || source == string(p.Source()) {
		return nil
	}
	if l.earlier[p.Name] == nil {
		was, err := presets.Parse(p.Name, []byte(source))
		if err != nil {
			was = p // a test loads them all, and a judge would report the error
		}
		l.earlier[p.Name] = l.outline(was, request{Name: p.Name, Copy: source})
		l.earlier[p.Name].isEarlier = true
	}
	return l.earlier[p.Name]
}

func (l *library) outline(p *presets.Preset, where request) *exercise {
	e := &exercise{request: where, text: withoutKey(string(p.Source())), files: make([]string, len(p.Kinds()))}
	started, err := p.Start(l.Host, nil) // a judge reports the error
	for i, kind := range p.Kinds() {
		s := Step{Step: handin.Step{Kind: task.Kind(kind), Title: p.Titles()[i]}}
		s.Possible = Points(p.Points()[i])
		if err == nil && started.Steps[i].Task() != nil && started.Steps[i].Task().Code != nil {
			code := started.Steps[i].Task().Code
			e.files[i], s.starters = code.File, []string{code.Starter}
		}
		e.steps = append(e.steps, s)
	}
	return e
}

// versionFor returns the version of a preset that judges a hand-in of the given format.
func (l *library) versionFor(p *presets.Preset, format int) *exercise {
	if format == handin.FirstFormat && !l.CurrentRules {
		if earlier := l.earlierVersion(p); earlier != nil {
			return earlier
		}
	}
	return l.current(p)
}

// rowsOf returns the rows of a hand-in, with the work and no marks.
func (l *library) rowsOf(f handin.File) (rows []*Row) {
	switch {
	case l.Assigned == nil:
		for _, part := range f.Parts() {
			rows = append(rows, l.unassignedRow(part, f.Format))
		}
		return rows
	case f.IsWholeLab():
		return l.assignedRows(f)
	case len(l.Assigned) == 1 && (f.Format == handin.FirstFormat || l.named(f.Preset.Name, f.Format) == nil):
		return []*Row{l.versionFor(l.Assigned[0], f.Format).rowOf(*f.Part)}
	}
	for _, isIts := range likenesses {
		for _, p := range l.Assigned {
			if e := l.versionFor(p, f.Format); l.mayBeFor(p, *f.Part) && isIts(e, *f.Part) {
				return []*Row{e.rowOf(*f.Part)}
			}
		}
	}
	row := l.unassignedRow(*f.Part, f.Format)
	row.doubt("its exercise is not among those given with --preset")
	return []*Row{row}
}

// mayBeFor is false of the work on one exercise of the course and the preset of another, however alike they are.
func (l *library) mayBeFor(p *presets.Preset, part handin.Part) bool {
	return p.Path != "" || p.Name == part.Preset.Name || !slices.ContainsFunc(l.Presets, func(q *presets.Preset) bool {
		return q.Path == "" && q.Name == part.Preset.Name
	})
}

// likenesses tell whether a part is the work on an exercise, the surest first. The later ones find an exercise
// whose file the teacher or the student has renamed.
var likenesses = []func(*exercise, handin.Part) bool{
	func(e *exercise, part handin.Part) bool { return e.Name == part.Preset.Name },
	func(e *exercise, part handin.Part) bool { return e.text == withoutKey(part.Preset.Source) },
	func(e *exercise, part handin.Part) bool {
		return slices.EqualFunc(e.steps, part.Steps, func(ours Step, theirs handin.Step) bool {
			return ours.Title != "" && ours.Title == theirs.Title && ours.Kind == theirs.Kind
		})
	},
}

// assignedRows returns a row for each exercise that was set. The rest of the student's work is not graded.
func (l *library) assignedRows(f handin.File) []*Row {
	rows, left := make([]*Row, len(l.Assigned)), slices.Clone(f.Parts())
	for _, isIts := range likenesses {
		for i, p := range l.Assigned {
			e := l.current(p)
			isForIt := func(part handin.Part) bool { return l.mayBeFor(p, part) && isIts(e, part) }
			at := slices.IndexFunc(left, isForIt)
			if rows[i] != nil || at < 0 {
				continue
			}
			// A student who moved the preset's file has two parts of one name, of which one may be empty.
			for other, part := range left {
				if isForIt(part) && countGiven(part) > countGiven(left[at]) {
					at = other
				}
			}
			rows[i], left = e.rowOf(left[at]), slices.Delete(left, at, at+1)
		}
	}
	unknown := slices.IndexFunc(left, func(part handin.Part) bool { return l.named(part.Preset.Name, f.Format) == nil })
	for i, p := range l.Assigned {
		if rows[i] != nil {
			continue
		}
		rows[i] = l.current(p).emptyRow()
		if unknown >= 0 && p.Path != "" {
			rows[i].doubt("no work on it was found, but there is work on an unknown exercise, " +
				words.Quote(left[unknown].Preset.Name))
		}
	}
	return rows
}

func hasWork(s handin.Step) bool { return s.Answer != "" || s.Schedule != "" || s.Source != "" }

func countGiven(part handin.Part) (count int) {
	for _, s := range part.Steps {
		if hasWork(s) {
			count++
		}
	}
	return count
}

// named returns the teacher's preset of a name, or nil.
func (l *library) named(name string, format int) *presets.Preset {
	_, wasInCourse := earlierCourse()[name]
	for _, p := range l.Presets {
		isLater := format == handin.FirstFormat && !wasInCourse
		switch {
		case p.Name == name && (p.Path != "" || !isLater):
			return p
		case isLater && p.Name == name+".toml":
			return p // the course has taken its name since, so it is listed by its file's
		}
	}
	return nil
}

func (l *library) unassignedRow(part handin.Part, format int) *Row {
	if p := l.named(part.Preset.Name, format); p != nil {
		return l.versionFor(p, format).rowOf(part)
	}
	version := sha256.Sum256([]byte(part.Preset.Source))
	row := &Row{
		Preset:   part.Preset.Name,
		exercise: &exercise{request: request{Name: part.Preset.Name, Copy: part.Preset.Source + "\n"}},
	}
	row.doubt(fmt.Sprintf("judged by the student's own copy of the exercise (version %x); give yours with --preset",
		version[:4]))
	for _, given := range part.Steps {
		s := Step{Step: given, isFromOwnCopy: true}
		if s.Kind.IsTask() {
			s.Possible = task.UsualPoints
		}
		row.Steps = append(row.Steps, s)
	}
	return row
}

func (e *exercise) emptyRow() *Row {
	return &Row{
		Preset: e.Name, Steps: slices.Clone(e.steps), EarlierRules: e.isEarlier && e.hasTasks(), exercise: e,
		Partners: []handin.Person{}, SameAs: []string{},
	}
}

func (e *exercise) hasTasks() bool {
	return slices.ContainsFunc(e.steps, func(s Step) bool { return s.Kind.IsTask() })
}

func (e *exercise) rowOf(part handin.Part) *Row {
	row := e.emptyRow()
	switch {
	case e.text == withoutKey(part.Preset.Source):
	case e.Name == part.Preset.Name:
		row.doubt("made with another version of the exercise")
	default:
		row.doubt("made with another exercise, " + words.Quote(part.Preset.Name))
	}
	if row.doubts != nil {
		row.theirCopy = part.Preset.Source
	}
	fit(part.Steps, row.Steps)
	return row
}

var keyLine = regexp.MustCompile(`(?im)^\s*(answer|points)\s*=.*$`)

// withoutKey makes a teacher's copy read like the students', which may lack the answers and the points.
func withoutKey(source string) string {
	return strings.Join(strings.Fields(keyLine.ReplaceAllString(source, "")), " ")
}

// fit gives each step the work of its own kind that has its title. Failing that, it takes the work in its place,
// if no step has come or gone.
func fit(given []handin.Step, steps []Step) {
	isAlike := slices.EqualFunc(given, steps, func(theirs handin.Step, ours Step) bool {
		return theirs.Kind == ours.Kind
	})
	left := slices.Clone(given)
	var unmatched []int
	for i, ours := range steps {
		at := slices.IndexFunc(left, func(s handin.Step) bool { return s.Kind == ours.Kind && s.Title == ours.Title })
		if at >= 0 {
			steps[i].Work, left[at] = left[at].Work, handin.Step{}
		} else if isAlike {
			unmatched = append(unmatched, i)
		}
	}
	for _, i := range unmatched {
		steps[i].Work = left[i].Work
	}
}

func joinDoubts(doubts ...string) string {
	var distinct []string
	for _, doubt := range doubts {
		if doubt != "" {
			distinct = appendNew(distinct, doubt)
		}
	}
	return strings.Join(distinct, "; ")
}
