package grading

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/inbox"
)

// upload stands for the files that one student sent together. It has a sender, or else a clone, or else a folder.
// A folder may be a whole class's, where a prefix such as that of ada_tas.go tells the students apart.
type upload struct {
	sender                inbox.Sender
	clone, folder, prefix string
}

// wholeSubmission is the only upload, where all the files are known to be one student's.
var wholeSubmission = upload{clone: "the submission"}

// isOneStudents is false of a folder, since nothing says whether that is a student's or a class's.
func (u upload) isOneStudents() bool { return u.folder == "" }

// uploads works out which files belong together.
type uploads struct {
	isWhole bool // all files are in wholeSubmission
	// isShared has the clones with the hand-ins of several students. Such a clone is the teacher's.
	isShared map[string]bool
	// handInsOf has the hand-ins of each upload.
	handInsOf map[upload][]handIn
	// rows has all the rows of an upload, once its code has added one.
	rows map[upload][]*Row
	// isHome has the folders that look like one student's.
	isHome map[string]bool
}

func folderOf(f inbox.File) string { return path.Dir(filepath.ToSlash(f.Path)) }

// isLoose reports whether the file lies directly in what was named, where it may be beside other students' files.
func isLoose(f inbox.File) bool { return !strings.Contains(f.Within, "/") }

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// startsWithWord reports whether a name is the word, or goes on from it as ada_lab does from ada.
func startsWithWord(name, word string) bool {
	rest, starts := strings.CutPrefix(strings.ToLower(name), strings.ToLower(word))
	return starts && (rest == "" || strings.ContainsAny(rest[:1], "_-. "))
}

func (all *uploads) uploadOf(f inbox.File) upload {
	switch {
	case all.isWhole:
		return wholeSubmission
	case f.Sender != inbox.Sender{}:
		return upload{sender: f.Sender}
	case f.Clone != "" && !all.isShared[f.Clone]:
		return upload{clone: f.Clone}
	}
	return upload{folder: folderOf(f)}
}

func (all *uploads) uploadOfSolution(s solution) upload {
	u := all.uploadOf(s.File)
	if u.isOneStudents() {
		return u
	}
	if s.Within != "" {
		u.folder = path.Join(strings.TrimSuffix(filepath.ToSlash(s.Path), s.Within), s.within)
	}
	u.prefix = s.prefix
	return u
}

// findUploads settles the upload of each hand-in, once all the files have been found.
func (r *reader) findUploads() {
	r.isShared, r.rows, r.isHome = map[string]bool{}, map[upload][]*Row{}, map[string]bool{}
	senders := map[upload]bool{}
	for _, f := range r.bundles {
		if u := r.uploadOf(f.File); u.isOneStudents() {
			senders[u] = true
		}
	}
	r.isWhole = r.IsOneSubmission && len(senders) <= 1
	r.sortHandIns()
	for u, handIns := range r.handInsOf {
		if u.clone != "" && !areOfOneTeam(handIns) {
			r.isShared[u.clone] = true
		}
	}
	r.sortHandIns()
	for u, handIns := range r.handInsOf {
		r.isHome[u.folder] = !u.isOneStudents() && !isLoose(handIns[0].file) && areOfOneTeam(handIns)
	}
	for _, row := range r.class.Rows {
		row.upload = r.uploadOf(row.from)
	}
}

func (r *reader) sortHandIns() {
	r.handInsOf = map[upload][]handIn{}
	for _, h := range r.handIns {
		u := r.uploadOf(h.file)
		r.handInsOf[u] = append(r.handInsOf[u], h)
	}
}

// areOfOneTeam reports whether the first hand-in's author has a part in all the others.
func areOfOneTeam(handIns []handIn) bool {
	return !slices.ContainsFunc(handIns, func(h handIn) bool {
		return !slices.ContainsFunc(h.team, handIns[0].team[0].Is)
	})
}

// rowsIn returns the rows that an upload's code adds to. It leaves out the hand-ins if they are of several students,
// and nothing tells which of those wrote the code.
func (all *uploads) rowsIn(u upload) (rows []*Row) {
	if all.rows[u] != nil {
		return all.rows[u]
	}
	place := u
	place.prefix = ""
	handIns := slices.DeleteFunc(slices.Clone(all.handInsOf[place]), func(h handIn) bool {
		return u.prefix != "" && !startsWithWord(h.file.Name, u.prefix)
	})
	if !areOfOneTeam(handIns) {
		handIns = slices.DeleteFunc(handIns, func(h handIn) bool { return !isCalled(h.team[0], u.sender.Name) })
	}
	if !areOfOneTeam(handIns) {
		return nil
	}
	for _, h := range handIns {
		rows = append(rows, h.rows...)
	}
	return rows
}

// joinFoldersOfSteps takes out of each solution's folder the parts that name no student: src, and tas and ticket in
// ada/tas/tas.go and ada/ticket/ticket.go. It takes two such folders, because a student may be called Peterson.
func joinFoldersOfSteps(solutions []solution) {
	split := func(s solution) (parent, own, rest string) {
		parts := strings.Split(s.within, "/")
		at := slices.IndexFunc(parts, func(part string) bool {
			return strings.EqualFold(part, s.step.Name) || strings.EqualFold(part, stem(s.step.files[s.step.index]))
		})
		if at < 0 {
			return "", "", ""
		}
		return path.Join(parts[:at]...), parts[at], path.Join(parts[at+1:]...)
	}
	type folder struct{ named, within string }
	inside := map[folder][]string{}
	for _, s := range solutions {
		if parent, own, _ := split(s); own != "" {
			inside[folder{s.named, parent}] = appendNew(inside[folder{s.named, parent}], own)
		}
	}
	for i, s := range solutions {
		if parent, own, rest := split(s); own != "" && len(inside[folder{s.named, parent}]) > 1 {
			s.within = path.Join(".", parent, rest)
		}
		if path.Base(s.within) == "src" {
			s.within = path.Dir(s.within)
		}
		solutions[i] = s
	}
}

// doubtSplitFolders finds the code that has a row of its own, but may be part of another row's work. That is code
// within another student's folder, and code in folders side by side that have no exercise in common.
func (r *reader) doubtSplitFolders() {
	const mayBeOne = " has work that is in different rows; check whether it is one student's"
	byParent := map[string][]*Row{}
	for _, row := range r.class.Rows {
		u := row.upload
		if !row.isBare || u.isOneStudents() {
			continue
		}
		own := path.Join(u.folder, u.prefix)
		parent := path.Dir(own)
		if parent == own {
			continue
		}
		if home := r.homeAround(parent); home != "" {
			for _, doubted := range append(slices.Clip(r.rowsIn(upload{folder: home})), row) {
				doubted.doubt("the folder " + home + mayBeOne)
			}
		} else if strings.Contains(row.Name, "/") {
			byParent[parent] = append(byParent[parent], row)
		}
	}
	for parent, rows := range byParent {
		var names, exercises []string
		for _, row := range rows {
			names, exercises = appendNew(names, row.Name), appendNew(exercises, row.Preset)
		}
		if len(names) == 1 || len(exercises) < len(rows) {
			continue
		}
		for _, row := range rows {
			row.doubt("the folder " + parent + mayBeOne)
		}
	}
}

// homeAround returns the nearest folder, from this one outwards, that looks like one student's. It is empty if
// there is none.
func (all *uploads) homeAround(folder string) string {
	for !all.isHome[folder] {
		if path.Dir(folder) == folder {
			return ""
		}
		folder = path.Dir(folder)
	}
	return folder
}
