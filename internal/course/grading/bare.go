package grading

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/inbox"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// codeFile is a .go file that came without a hand-in around it.
type codeFile struct {
	inbox.File
	named string // the argument that led to it
}

// place is where one student's files are together: a sender's upload, or else a folder.
type place struct {
	sender inbox.Sender
	folder string
}

func placeOf(f inbox.File) place {
	if f.Sender != (inbox.Sender{}) {
		return place{sender: f.Sender}
	}
	return place{folder: path.Dir(filepath.ToSlash(f.Path))}
}

// isLoose reports whether the file lies directly in what was named, where it may be beside other students' files.
func (f codeFile) isLoose() bool {
	return f.Sender == inbox.Sender{} && !strings.Contains(f.Within, "/")
}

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
				found, prefix, longest = s, name[:max(cut-1, 0)], len(file)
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

// addCode grades the .go files that are solutions. A file is for the step that asks for its name. If only one step
// asks for code, a file of any other name is for that step, unless it has the look of a student's other work.
func (r *reader) addCode() {
	if r.code == nil || r.Assigned == nil {
		// A student's folder has the code beside the hand-in, which is not worth a mention.
		for _, f := range r.code {
			if !r.hasHandIn[placeOf(f.File)] {
				r.class.PassedOver = append(r.class.PassedOver, f.Path)
			}
		}
		return
	}
	var assigned, known []codeStep
	for _, p := range r.Assigned {
		assigned = append(assigned, codeSteps(r.current(p))...)
	}
	for _, p := range r.Presets {
		if slices.Contains(p.Kinds(), "code") {
			known = append(known, codeSteps(r.current(p))...)
		}
	}
	known = append(slices.Clip(assigned), known...)
	hasNamed := map[place]bool{}
	for _, f := range r.code {
		if s, _ := stepNamed(f.Name, known); slices.Contains(assigned, s) {
			hasNamed[placeOf(f.File)] = true
		}
	}
	rows := map[bareKey]*Row{}
	for _, f := range r.code {
		step, prefix := stepNamed(f.Name, known)
		isFor, isKnown, where := slices.Contains(assigned, step), step.exercise != nil, placeOf(f.File)
		isOtherWork := isKnown || strings.HasSuffix(f.Name, "_test.go") ||
			!f.isLoose() && (hasNamed[where] || r.hasHandIn[where])
		switch {
		case f.Within != "" && isKnown && r.hasHandIn[where] && (prefix == "" || !f.isLoose()):
			// The hand-in beside it has this code.
		case isFor:
			r.addSolution(f, step, f.student(prefix), rows)
		case len(assigned) == 1 && (f.Within == "" || !isOtherWork):
			r.addSolution(f, assigned[0], f.student(strings.TrimSuffix(f.Name, path.Ext(f.Name))), rows)
		case f.Within == "":
			r.refuse(f.File, handin.Person{}, words.Line(f.Path)+": "+whyUnplaced(assigned))
		default:
			r.class.PassedOver = append(r.class.PassedOver, f.Path)
		}
	}
}

func whyUnplaced(steps []codeStep) string {
	if steps == nil {
		return "no exercise given with --preset asks for code"
	}
	var names []string
	for _, s := range steps {
		names = append(names, s.files[s.index])
	}
	return "its name does not tell which step it is for; call it " + words.Or(names)
}

// student makes a name for the file's author: the sender, or else the folder and what the file's name adds to it.
func (f codeFile) student(inName string) string {
	folder := path.Dir(f.Within)
	if f.Within == "" {
		folder = filepath.ToSlash(filepath.Dir(f.Path))
	}
	name := strings.ReplaceAll(folder+"/", ".zip/", "/")
	if name = path.Join(name, inName); name == "." {
		whole, _ := filepath.Abs(f.named) // without it, the name is a dot
		if f.Within == "" {
			whole = filepath.Dir(whole)
		}
		name = strings.TrimSuffix(filepath.Base(whole), ".zip")
	}
	return cmp.Or(f.Sender.Name, name)
}

// bareKey joins a student's files for the steps of one exercise into one row.
type bareKey struct {
	student string
	place
	*exercise
}

func (r *reader) addSolution(f codeFile, step codeStep, student string, rows map[bareKey]*Row) {
	if f.Err != nil {
		r.refuse(f.File, handin.Person{Name: student}, f.Err.Error())
		return
	}
	key := bareKey{student, placeOf(f.File), step.exercise}
	if row := rows[key]; row == nil || row.Steps[step.index].File != "" {
		rows[key] = step.emptyRow()
		rows[key].Name = student
		r.add(rows[key], f.File)
	}
	s := &rows[key].Steps[step.index]
	s.File, s.Source = f.Path, string(f.Text)
}
