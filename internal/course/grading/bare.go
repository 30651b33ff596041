package grading

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// codeStep is a step that asks for code.
type codeStep struct {
	*exercise
	index int
}

// copyNumber is what a platform or a browser adds to the name of a second upload: tas-1.go, or tas (1).go.
var copyNumber = regexp.MustCompile(`(-\d+| ?\(\d+\))\.go$`)

// stepNamed finds the step whose file a name stands for. prefix is what comes before that, as in ada_tas.go.
func stepNamed(name string, steps []codeStep) (found codeStep, prefix string) {
	longest := 0
	for _, name := range []string{name, copyNumber.ReplaceAllString(name, ".go")} {
		for _, s := range steps {
			file := s.files[s.index]
			cut := len(name) - len(file)
			isWholeWord := cut == 0 || cut > 0 && strings.ContainsAny(name[cut-1:cut], "_-. ")
			if isWholeWord && len(file) > longest && strings.EqualFold(name[cut:], file) {
				found, prefix, longest = s, strings.TrimRight(name[:cut], "_-. "), len(file)
			}
		}
	}
	return found, prefix
}

func codeSteps(exercises ...*exercise) (steps []codeStep) {
	for _, e := range exercises {
		for i, file := range e.files {
			if file != "" {
				steps = append(steps, codeStep{e, i})
			}
		}
	}
	return steps
}

func (l *library) assignedSteps() (steps []codeStep) {
	for _, p := range l.Assigned {
		steps = append(steps, codeSteps(l.current(p))...)
	}
	return steps
}

// knownSteps has those of the lab first, and then those of every other exercise.
func (l *library) knownSteps() []codeStep {
	steps := l.assignedSteps()
	for _, p := range l.Presets {
		if slices.Contains(p.Kinds(), "code") {
			steps = append(steps, codeSteps(l.current(p))...)
		}
	}
	return steps
}

func fileNames(steps []codeStep) (names []string) {
	for _, s := range steps {
		names = appendNew(names, s.files[s.index])
	}
	return names
}

// solution is a .go file, with the step that it is for.
type solution struct {
	found
	step codeStep
	// prefix is what the file's name has besides the step's, as in ada_tas.go or ada.go.
	prefix string
	// within is the student's folder, below what was named.
	within string
	// isGuess says that the file's name tells no step.
	isGuess bool
}

// addCode grades the .go files that are solutions, and returns the others. A file is for the step that asks for its
// name. If only one step asks for code, a file of any other name is for that step, unless the student has sent a
// solution that is surer.
func (r *reader) addCode() (unplaced []found) {
	if r.code == nil || r.Assigned == nil {
		return r.codeOutsideHandIns()
	}
	assigned, known := r.assignedSteps(), r.knownSteps()
	var solutions []solution
	for _, f := range r.code {
		step, prefix := stepNamed(f.Name, known)
		isOtherWork := step.exercise != nil || isTest(f)
		s := solution{found: f, step: step, prefix: prefix, within: path.Dir(f.Within)}
		switch {
		case slices.Contains(assigned, step):
			solutions = append(solutions, s)
		case len(assigned) == 1 && (f.Within == "" || !isOtherWork):
			s.step, s.prefix, s.isGuess = assigned[0], stem(f.Name), true
			solutions = append(solutions, s)
		case f.Within == "":
			r.refuse(f.File, handin.Person{}, words.Line(f.Path)+": "+whyUnplaced(assigned))
		default:
			unplaced = append(unplaced, f)
		}
	}
	joinFoldersOfSteps(solutions)
	hasSurer := map[upload]bool{}
	for _, s := range solutions {
		u := r.uploadOfSolution(s)
		if s.isGuess {
			u.prefix = ""
		}
		hasSurer[u] = hasSurer[u] || !s.isGuess || r.hasCode(u)
	}
	for _, s := range solutions {
		u := r.uploadOfSolution(s)
		u.prefix = ""
		if s.isGuess && s.Within != "" && hasSurer[u] && (u.isOneStudents() || !isLoose(s.File)) {
			unplaced = append(unplaced, s.found)
		} else {
			r.addSolution(s)
		}
	}
	r.doubtSplitFolders()
	for _, f := range unplaced {
		if step, _ := stepNamed(f.Name, known); step.exercise == nil && !isTest(f) {
			r.doubtIfCodeIsMissing(f, assigned)
		}
	}
	return unplaced
}

// doubtIfCodeIsMissing is for a file whose name tells no step. It may be the code that its student's rows lack.
func (r *reader) doubtIfCodeIsMissing(f found, assigned []codeStep) {
	u := r.uploadOf(f.File)
	rows := r.rowsIn(u)
	if rows == nil || isLoose(f.File) && !u.isOneStudents() {
		return
	}
	written := map[string]bool{}
	for _, row := range rows {
		for i, file := range row.exercise.files {
			written[file] = written[file] || !row.Steps[i].isUnwritten(row.Steps[i].Source)
		}
	}
	missing := slices.DeleteFunc(fileNames(assigned), func(file string) bool { return written[file] })
	if len(missing) == 0 {
		return
	}
	for _, row := range rows {
		row.doubt(f.Path + " was not judged; if it is " + words.Or(missing) + ", give it that name")
	}
}

func isTest(f found) bool { return strings.HasSuffix(f.Name, "_test.go") }

func whyUnplaced(steps []codeStep) string {
	if steps == nil {
		return "no exercise given with --preset asks for code"
	}
	return "its name does not tell which step it is for; call it " + words.Or(fileNames(steps))
}

// hasCode reports whether an upload has a hand-in with code that is more than a starter.
func (r *reader) hasCode(u upload) bool {
	return slices.ContainsFunc(r.rowsIn(u), func(row *Row) bool {
		return slices.ContainsFunc(row.Steps, func(s Step) bool { return !s.isUnwritten(s.Source) })
	})
}

// codeOutsideHandIns is for a lab without --preset, where no .go file is graded. It returns those that belong to
// no hand-in beside them, and doubts the rows that the others might have changed.
func (r *reader) codeOutsideHandIns() (unplaced []found) {
	for _, f := range r.code {
		rows, source := r.rowsIn(r.uploadOf(f.File)), string(f.Text)
		hasIt := func(s Step) bool { return s.Kind == "code" && hasSameTokens(s.Source, source) }
		if slices.ContainsFunc(rows, func(row *Row) bool { return slices.ContainsFunc(row.Steps, hasIt) }) {
			continue
		}
		isTheirs := false
		for _, row := range rows {
			step, prefix := stepNamed(f.Name, codeSteps(row.exercise))
			if step.exercise == nil {
				continue
			}
			isTheirs = isTheirs || prefix == ""
			if !row.Steps[step.index].isUnwritten(source) {
				row.doubt(f.Path + " has code that the hand-in lacks; give --preset to have it judged")
			}
		}
		if !isTheirs {
			unplaced = append(unplaced, f)
		}
	}
	return unplaced
}

// addSolution gives a file to its student's rows for the exercise, and makes a row if there is none.
func (r *reader) addSolution(s solution) {
	u := r.uploadOfSolution(s)
	rows, team := r.rowsIn(u), handin.Team{{Name: s.student(u)}}
	if rows != nil {
		team = rows[0].Team()
	}
	if s.Err != nil {
		r.refuse(s.File, team[0], s.Err.Error())
		return
	}
	if !u.isOneStudents() && u.prefix == "" {
		r.isHome[u.folder] = true
	}
	isGiven := false
	for _, row := range rows {
		at := slices.Index(row.exercise.files, s.step.files[s.step.index])
		if row.Preset != s.step.Name || at < 0 {
			continue
		}
		isGiven = true
		if row.Steps[at].offer(s.Path, string(s.Text)) && !row.isBare {
			s.doubtIfLoose(row, u)
		}
	}
	if isGiven {
		return
	}
	row := s.step.emptyRow()
	row.Name, row.ID, row.Partners, row.isBare = team[0].Name, team[0].ID, team[1:], rows == nil || rows[0].isBare
	row.Steps[s.step.index].offer(s.Path, string(s.Text))
	r.add(row, s.File)
	row.upload, r.rows[u] = u, append(rows, row)
	if !row.isBare {
		row.upload = rows[0].upload
		s.doubtIfLoose(row, u)
	}
}

// doubtIfLoose is for code that counts for a hand-in's students, although nothing in its path says whose it is.
func (s solution) doubtIfLoose(row *Row, u upload) {
	if isLoose(s.File) && !u.isOneStudents() && u.prefix == "" {
		row.doubt(s.Path + " lies beside the hand-in, and was taken for the same student's")
	}
}

// student makes a name for the file's author: the sender, or else the folder and what the file's name adds to it.
func (s solution) student(u upload) string {
	folder := s.within
	switch {
	case s.Sender.Name != "":
		return s.Sender.Name
	case u.clone != "":
		folder = "."
		if below, err := filepath.Rel(s.named, u.clone); err == nil && u != wholeSubmission {
			folder = filepath.ToSlash(below)
		}
	case s.Within == "":
		folder = filepath.ToSlash(filepath.Dir(s.Path))
	}
	if name := path.Join(strings.ReplaceAll(folder+"/", ".zip/", "/"), u.prefix); name != "." {
		return name
	}
	whole, _ := filepath.Abs(s.named) // without it, the name is a dot
	if s.Within == "" {
		whole = filepath.Dir(whole)
	}
	return strings.TrimSuffix(filepath.Base(whole), ".zip")
}
