package grading

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"regexp"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/inbox"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// reader turns files into rows.
type reader struct {
	*library
	class *Class
	// firstWith has the first file with each text.
	firstWith map[[sha256.Size]byte]string
	named     string // the argument that is being read

	// What these files are for depends on the files beside them, so that is settled once all have been found.
	handIns []handIn
	code    []found
	// documents are files such as report.pdf, which are never read.
	documents []found
	// foreign has the .json files that never were hand-ins, by the rows that refuse them. The value tells whether
	// the file is the report of an exercise.
	foreign map[*Row]bool
	// bundles has the first file of each sender, and each archive or clone with no sender. Each should give a row.
	bundles   []found
	hasSender map[inbox.Sender]bool

	uploads
}

// found is a file, with the argument that led to it.
type found struct {
	inbox.File
	named string
}

// handIn is a hand-in that could be read.
type handIn struct {
	file inbox.File
	team handin.Team
	rows []*Row
}

// Read finds the work in the files, folders and archives that are named. A file that cannot be read gets a row with
// its error. Read itself fails only if it is cancelled, or if an argument makes no sense.
func (g Grader) Read(ctx context.Context, args []string) (*Class, error) {
	r := &reader{
		library:   newLibrary(g),
		class:     &Class{IsAssigned: g.Assigned != nil, timeLimit: g.TimeLimit},
		firstWith: map[[sha256.Size]byte]string{},
		foreign:   map[*Row]bool{},
		hasSender: map[inbox.Sender]bool{},
	}
	walker := inbox.Walker{Visit: r.visit}
	for _, r.named = range args {
		rows, code, bundles := len(r.class.Rows), len(r.code), len(r.bundles)
		if err := walker.Walk(ctx, r.named); err != nil {
			return nil, err
		}
		hasCode := len(r.code) > code
		switch {
		case len(r.class.Rows) > rows || len(r.bundles) > bundles && (!hasCode || g.Assigned != nil):
		case hasCode && g.Assigned == nil:
			return nil, fmt.Errorf("%s has code and no hand-in; %s", words.Line(r.named), givePreset)
		case hasCode:
		case len(args) == 1 || isFolder(r.named):
			return nil, r.holdsNoWork(r.named)
		}
	}
	r.findUploads()
	unplaced := r.addCode()
	r.accountForTheRest(unplaced)
	if len(r.class.Rows) == 0 {
		return nil, r.holdsNoWork(args...)
	}
	r.chooseLab()
	return r.class, nil
}

const givePreset = "say which exercise the code is for, as in --preset write-tas"

func (r *reader) holdsNoWork(args ...string) error {
	where := words.Line(words.And(args))
	if names := fileNames(r.assignedSteps()); names != nil {
		return fmt.Errorf("%s: there is no hand-in, and no file called %s", where, words.Or(names))
	}
	return fmt.Errorf("%s holds no hand-in; name the folder or the zip archive that has their .json files", where)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (r *reader) visit(f inbox.File) (kept int) {
	isNewSender := f.Sender != inbox.Sender{} && !r.hasSender[f.Sender]
	isBundle := f.Kind == inbox.Archive || f.Kind == inbox.Clone
	if isNewSender || isBundle && f.Sender == (inbox.Sender{}) {
		r.hasSender[f.Sender] = true
		r.bundles = append(r.bundles, found{withoutText(f), r.named})
		kept = rowSize(f)
	}
	switch {
	case f.Kind == inbox.Code:
		r.code = append(r.code, found{f, r.named})
		return kept + rowSize(f) + len(f.Text)
	case f.Err != nil:
		r.refuse(f, handin.Person{}, f.Err.Error())
		return kept + rowSize(f)
	case f.Kind == inbox.HandIn:
		return kept + r.addHandIn(f)
	case f.Kind == inbox.Other && (isDocument(f) || isOtherArchive(f)):
		r.documents = append(r.documents, found{f, r.named})
		return kept + rowSize(f)
	}
	return kept
}

func withoutText(f inbox.File) inbox.File {
	f.Text = nil
	return f
}

func (r *reader) addHandIn(file inbox.File) (kept int) {
	f, err := handin.Parse(file.Text)
	switch {
	case err != nil && r.isBeingWritten(file):
		return 0
	case err != nil && isGrades(file.Text):
		r.class.PassedOver = append(r.class.PassedOver, file.Path)
		return len(file.Path)
	case err != nil:
		row := r.refuse(file, f.Person, words.Line(file.Path)+": "+err.Error())
		if file.Within != "" && isForeign(file.Text) {
			r.foreign[row] = bytes.Contains(file.Text, []byte(`"steps"`))
		}
		return rowSize(file)
	}
	sum, rows := sha256.Sum256(file.Text), r.rowsOf(f)
	for _, row := range rows {
		row.Name, row.ID, row.Partners, row.Repeats = f.Name, f.ID, f.Partners, r.firstWith[sum]
		row.isWholeLab = f.IsWholeLab()
		r.add(row, file)
		kept += rowSize(file)
	}
	r.handIns = append(r.handIns, handIn{withoutText(file), f.Team(), rows})
	r.firstWith[sum] = cmp.Or(r.firstWith[sum], file.Path)
	return kept + f.Size()
}

var (
	handInKey   = regexp.MustCompile(`"(hand_in_format|saved)"`)
	commentLine = regexp.MustCompile(`(?m)^\s*/[/*]`)
)

// isForeign tells a file such as package.json from a hand-in that is damaged. The settings of some tools are JSON
// with comments.
func isForeign(text []byte) bool {
	isSettings := bytes.Contains(text, []byte(`":`)) && commentLine.Match(text)
	return !handInKey.Match(text) && (json.Valid(text) || isSettings)
}

// rowSize is about how many bytes a row for the file takes, without the work in it.
func rowSize(f inbox.File) int { return 1024 + 3*len(f.Path) }

func (r *reader) isBeingWritten(f inbox.File) bool {
	info, err := os.Stat(f.Path)
	return err == nil && r.Output != nil && os.SameFile(info, r.Output)
}

// isGrades recognises what grade has written into a folder of hand-ins.
func isGrades(text []byte) bool {
	var keys struct {
		HandIn     json.RawMessage `json:"hand_in_format"`
		Grades     json.RawMessage `json:"grades"`
		Gradescope struct {
			Writer string `json:"written_by"`
		} `json:"extra_data"`
	}
	return json.Unmarshal(text, &keys) == nil && keys.HandIn == nil &&
		(keys.Grades != nil || keys.Gradescope.Writer == Writer)
}

// Writer marks the files for Gradescope that grade writes.
const Writer = "locklab grade"

func (r *reader) add(row *Row, f inbox.File) {
	row.File, row.Account, row.SameAs = f.Path, f.Sender.Account, []string{}
	row.from, row.upload = withoutText(f), r.uploadOf(f)
	if row.Partners == nil {
		row.Partners = []handin.Person{}
	}
	r.class.Rows = append(r.class.Rows, row)
}

func (r *reader) refuse(f inbox.File, student handin.Person, why string) *Row {
	row := &Row{Name: cmp.Or(student.Name, f.Sender.Name), ID: student.ID, Error: why, Steps: []Step{}}
	row.Score = noScore()
	r.add(row, f)
	return row
}

// chooseLab takes the exercises that were set, or else all of the teacher's that anyone handed in. A student's own
// copy is never among them, since it could change what is possible for everyone.
func (r *reader) chooseLab() {
	lab := map[string]*exercise{}
	for _, row := range r.class.Rows {
		e := row.exercise
		if e != nil && !e.isOwnCopy() && (lab[e.Name] == nil || lab[e.Name].isEarlier) {
			lab[e.Name] = e
		}
	}
	order := r.Assigned
	if order == nil {
		order = r.Presets
	}
	for _, p := range order {
		e := lab[p.Name]
		if e == nil && r.Assigned != nil {
			e = r.current(p)
		}
		if e != nil {
			row := e.emptyRow()
			row.EarlierRules = false // nothing of the student's is judged
			r.class.lab = append(r.class.lab, row)
		}
	}
}
