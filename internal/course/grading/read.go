package grading

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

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
	// uploads has the first file of each sender, and each archive or clone with no sender. Each should give a row.
	uploads   []inbox.File
	hasUpload map[inbox.Sender]bool
	// code has the .go files. What each is for depends on the files beside it.
	code      []codeFile
	hasHandIn map[place]bool
	named     string // the argument that is being read
}

// Read finds the work in the files, folders and archives that are named. A file that cannot be read gets a row with
// its error. Read itself fails only if it is cancelled, or if an argument makes no sense.
func (g Grader) Read(ctx context.Context, args []string) (*Class, error) {
	r := &reader{
		library:   newLibrary(g),
		class:     &Class{IsAssigned: g.Assigned != nil, timeLimit: g.TimeLimit},
		firstWith: map[[sha256.Size]byte]string{},
		hasUpload: map[inbox.Sender]bool{},
		hasHandIn: map[place]bool{},
	}
	walker := inbox.Walker{ReadsCode: g.Assigned != nil, Visit: r.visit}
	var withoutHandIns []string
	for _, r.named = range args {
		rows, code, uploads := len(r.class.Rows), len(r.code), len(r.uploads)
		if err := walker.Walk(ctx, r.named); err != nil {
			return nil, err
		}
		hasCode := len(r.code) > code
		switch {
		case len(r.class.Rows) > rows || len(r.uploads) > uploads && (!hasCode || g.Assigned != nil):
		case hasCode && g.Assigned == nil:
			return nil, fmt.Errorf("%s has code and no hand-in; say which exercise the code is for, "+
				"as in --preset write-tas", words.Line(r.named))
		case hasCode:
			withoutHandIns = append(withoutHandIns, words.Line(r.named))
		case len(args) == 1 || isFolder(r.named):
			return nil, fmt.Errorf("%s holds no hand-in; name the folder or the zip archive that has their .json files",
				words.Line(r.named))
		}
	}
	r.addCode()
	r.refuseEmptyUploads()
	if r.class.Rows == nil {
		return nil, errors.New(cmp.Or(words.And(withoutHandIns), words.Line(args[0])) +
			": there is no hand-in, and no .go file with a name that the exercises ask for")
	}
	r.chooseLab()
	return r.class, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

var otherArchives = strings.Fields(".7z .rar .tar .gz .tgz .xz .bz2 .zst")

func (r *reader) visit(f inbox.File) (kept int) {
	isNewSender := f.Sender != inbox.Sender{} && !r.hasUpload[f.Sender]
	isBundle := f.Kind == inbox.Archive || f.Kind == inbox.Clone
	if isNewSender || isBundle && f.Sender == (inbox.Sender{}) {
		r.hasUpload[f.Sender] = true
		r.uploads = append(r.uploads, inbox.File{Path: f.Path, Sender: f.Sender})
		kept = rowSize(f)
	}
	switch {
	case f.Kind == inbox.Code:
		r.code = append(r.code, codeFile{f, r.named})
		return kept + rowSize(f) + len(f.Text)
	case f.Err != nil:
		r.refuse(f, handin.Person{}, f.Err.Error())
		return kept + rowSize(f)
	case f.Kind == inbox.HandIn:
		return kept + r.addHandIn(f)
	case slices.Contains(otherArchives, strings.ToLower(path.Ext(f.Name))):
		r.class.PassedOver = append(r.class.PassedOver, f.Path)
		return kept + len(f.Path)
	}
	return kept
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
		r.refuse(file, f.Person, words.Line(file.Path)+": "+err.Error())
		return rowSize(file)
	}
	r.hasHandIn[placeOf(file)] = true
	sum := sha256.Sum256(file.Text)
	for _, row := range r.rowsOf(f) {
		row.Name, row.ID, row.Partners, row.Repeats = f.Name, f.ID, f.Partners, r.firstWith[sum]
		r.add(row, file)
		kept += rowSize(file)
	}
	r.firstWith[sum] = cmp.Or(r.firstWith[sum], file.Path)
	return kept + f.Size()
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
	if row.Partners == nil {
		row.Partners = []handin.Person{}
	}
	r.class.Rows = append(r.class.Rows, row)
}

func (r *reader) refuse(f inbox.File, student handin.Person, why string) {
	row := &Row{Name: cmp.Or(student.Name, f.Sender.Name), ID: student.ID, Error: why, Steps: []Step{}}
	row.Score = noScore()
	r.add(row, f)
}

// refuseEmptyUploads gives a row to a student who uploaded only something else, such as a screenshot.
func (r *reader) refuseEmptyUploads() {
	accounts, paths := map[string]bool{}, []string{}
	for _, row := range r.class.Rows {
		accounts[row.Account], paths = true, append(paths, filepath.ToSlash(row.File)+"/")
	}
	// The innermost come first, so that their rows count for the archives around them.
	for _, f := range slices.Backward(r.uploads) {
		inside := filepath.ToSlash(f.Path) + "/"
		isInside := func(path string) bool { return strings.HasPrefix(path, inside) }
		if f.Sender.Account != "" && accounts[f.Sender.Account] ||
			f.Sender.Account == "" && slices.ContainsFunc(paths, isInside) {
			continue
		}
		why := ": no work to grade was found here; ask for the file that 'locklab preset --hand-in FILE' saves"
		r.refuse(f, handin.Person{}, words.Line(f.Path)+why)
		paths = append(paths, inside)
	}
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
