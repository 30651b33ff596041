package grading

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/inbox"
	"github.com/locklab/locklab/internal/draw/text/words"
)

var (
	otherArchives = strings.Fields(".7z .rar .tar .gz .tgz .xz .bz2 .zst")
	// documents are what a student might send in place of a hand-in. A teacher's notes and tables are not among them.
	documents = strings.Fields(".pdf .doc .docx .odt .rtf .pages .html .htm .ipynb .png .jpg .jpeg .heic " +
		".c .cc .cpp .java .py .rs")
)

func isOtherArchive(f inbox.File) bool {
	return slices.Contains(otherArchives, strings.ToLower(path.Ext(f.Name)))
}

func isDocument(f inbox.File) bool {
	return slices.Contains(documents, strings.ToLower(path.Ext(f.Name)))
}

// accountForTheRest deals with the files that are no work. One that came with a student's work costs the student
// nothing. One that came alone gets a row with an error, so that its sender is not forgotten.
func (r *reader) accountForTheRest(code []found) {
	graded := map[upload][]*Row{}
	for _, row := range r.class.Rows {
		if row.Error == "" {
			u := row.upload
			u.prefix = ""
			graded[u] = append(graded[u], row)
		}
	}
	cameWithWork := func(f inbox.File) bool {
		if u := r.uploadOf(f); u.isOneStudents() {
			return graded[u] != nil
		}
		return r.homeAround(folderOf(f)) != ""
	}
	r.passOverForeign(cameWithWork)
	refused := map[string]bool{}
	for _, f := range slices.Concat(code, r.documents) {
		u := r.uploadOf(f.File)
		isNamedAlike := func(row *Row) bool {
			return startsWithWord(stem(row.from.Name), stem(f.Name)) ||
				startsWithWord(stem(f.Name), stem(row.from.Name)) ||
				row.upload.prefix != "" && startsWithWord(f.Name, row.upload.prefix)
		}
		isAlone := !u.isOneStudents() && !cameWithWork(f.File) && !slices.ContainsFunc(graded[u], isNamedAlike)
		name := path.Dir(f.Within)
		if isLoose(f.File) || graded[u] != nil {
			name = stem(f.Within)
		}
		switch {
		case isAlone && r.ByStudent && !isTest(f):
			if student := path.Join(f.named, name); !refused[student] {
				refused[student] = true
				r.refuse(f.File, handin.Person{Name: name}, r.whyNoWork(f.File))
			}
		case !u.isOneStudents() || !isDocument(f.File):
			r.class.PassedOver = append(r.class.PassedOver, f.Path)
		}
	}
	r.refuseEmptyBundles(cameWithWork)
}

// passOverForeign takes back the rows of files such as a repository's package.json.
func (r *reader) passOverForeign(cameWithWork func(inbox.File) bool) {
	r.class.Rows = slices.DeleteFunc(r.class.Rows, func(row *Row) bool {
		isReport, isForeign := r.foreign[row]
		isInClone := row.from.Clone != "" && row.upload.clone != "" && r.Assigned != nil
		if !isForeign || !isInClone && !cameWithWork(row.from) {
			return false
		}
		r.class.PassedOver = append(r.class.PassedOver, row.File)
		for _, beside := range r.rowsIn(row.upload) {
			if isReport && beside.isBare {
				beside.doubt(row.File + " is no hand-in, but may have been meant as one")
			}
		}
		return true
	})
}

// refuseEmptyBundles gives a row to a student who uploaded only something else, such as a screenshot.
func (r *reader) refuseEmptyBundles(cameWithWork func(inbox.File) bool) {
	accounts, paths := map[string]bool{}, []string{}
	for _, row := range r.class.Rows {
		accounts[row.Account] = true
		for _, file := range row.files() {
			paths = append(paths, filepath.ToSlash(file)+"/")
		}
	}
	// The innermost come first, so that their rows count for the archives around them.
	for _, f := range slices.Backward(r.bundles) {
		inside := filepath.ToSlash(f.Path) + "/"
		isInside := func(path string) bool { return strings.HasPrefix(path, inside) }
		// An archive that lies loose may be another student's, whatever is beside it.
		isOwn := r.uploadOf(f.File).isOneStudents() || !isLoose(f.File)
		if isOwn && cameWithWork(f.File) || f.Sender.Account != "" && accounts[f.Sender.Account] ||
			f.Sender.Account == "" && slices.ContainsFunc(paths, isInside) {
			continue
		}
		r.refuse(f.File, handin.Person{}, r.whyNoWork(f.File))
		paths = append(paths, inside)
	}
}

func (r *reader) whyNoWork(f inbox.File) string {
	why := "no work to grade was found here; ask for the file that 'locklab preset --hand-in FILE' saves"
	switch steps := r.assignedSteps(); {
	case f.Kind == inbox.Code && r.Assigned == nil:
		why = "it is code, and no hand-in; " + givePreset
	case f.Kind == inbox.Code && len(steps) != 1:
		why = whyUnplaced(steps)
	case isOtherArchive(f):
		why = "only zip archives are read; unpack it where it is"
	case steps != nil:
		why += ", or for " + words.And(fileNames(steps))
	}
	return words.Line(f.Path) + ": " + why
}
