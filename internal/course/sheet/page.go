// Package sheet writes grades: for the terminal, for a spreadsheet, and for other programs.
package sheet

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

const (
	signsEnd    = "* words for you to read."
	signsLegend = "✓ passed, ✗ failed, · missing, ? undecided, " + signsEnd
)

// rowsPage is a table of the grades, and then all that a teacher should look into. Where the files' names do not
// fit beside the rows, each is a heading above its rows.
func rowsPage(c *grading.Class, width int) doc.Page {
	table := doc.Table{Keys: 2, Columns: []doc.Column{
		{Title: "name", Kind: doc.Names}, {Title: "exercise", Kind: doc.Names}, {Title: "passed"},
		{Title: "tasks", Kind: doc.Names}, {Title: "points"}, {Title: "hints"}, {Title: "file", Kind: doc.Names},
	}}
	var doubts remarks
	headings := map[int]string{}
	for i, row := range c.Rows {
		passed, points, hints := tallyCells(row.Tally, row.Doubt != "", row.Error != "")
		table.Add(line(row.Name), line(row.Preset), passed, line(signs(row)), points, hints, line(row.File))
		doubts.add(row.Doubt, row.File)
		if i == 0 || row.File != c.Rows[i-1].File {
			headings[i] = words.Line(row.File)
		}
	}
	if leastWidth(table) > width {
		table.Columns, table.Sections = table.Columns[:len(table.Columns)-1], headings
	}
	legend := signsLegend +
		" --format csv has the words, and the reason for each mark. --by student adds up each student's points."
	return withNotes(table, legend, c, doubts)
}

// leastWidth is what a table needs with one space between its columns.
func leastWidth(table doc.Table) int {
	width := len(table.Columns) - 1
	for _, column := range table.Columns {
		texts := []string{column.Title}
		for _, cell := range column.Cells {
			texts = append(texts, cell.Text)
		}
		width += text.Widest(texts)
	}
	return width
}

func studentsPage(c *grading.Class, students []*grading.Student) doc.Page {
	table := doc.Table{Keys: 3, Columns: []doc.Column{
		{Title: "name", Kind: doc.Names}, {Title: "id", Kind: doc.Names}, {Title: "points"}, {Title: "passed"},
		{Title: "tasks", Kind: doc.Names}, {Title: "hints"}, {Title: "partners", Kind: doc.Names},
	}}
	namesakes := map[string]int{}
	for _, s := range students {
		namesakes[s.Person().NameKey()]++
	}
	var doubts remarks
	for _, s := range students {
		var tasks, partners []string
		for _, row := range s.Exercises {
			tasks = append(tasks, signs(row))
		}
		for _, p := range s.Partners {
			partners = append(partners, p.Name)
		}
		passed, points, hints := tallyCells(s.Tally, s.Doubt != "" || s.Error != "", isUnread(s))
		name, subject := cmp.Or(s.Name, s.Files[0]), s.Person().String()
		if s.Name != "" && s.ID == "" && namesakes[s.Person().NameKey()] > 1 {
			name += " [" + cmp.Or(s.Account, filepath.Base(filepath.Dir(s.Files[0]))) + "]"
			subject = name
		}
		table.Add(line(name), line(s.ID), points, passed, line(strings.Join(tasks, "")), hints,
			line(words.And(partners)))
		doubts.add(s.Doubt, subject)
		if s.Error != "" && !isUnread(s) {
			doubts.add("a file could not be read, so the points may be too few", subject)
		}
	}
	return withNotes(table, signsLegend+labLegend(c, students), c, doubts)
}

// labLegend names the exercises that are in the points, if the teacher did not choose them.
func labLegend(c *grading.Class, students []*grading.Student) (legend string) {
	lab := c.Lab()
	var unknown []string
	for _, s := range students {
		for _, row := range s.Exercises {
			if !slices.Contains(lab, row.Preset) && !slices.Contains(unknown, row.Preset) {
				unknown = append(unknown, row.Preset)
			}
		}
	}
	if c.IsAssigned || lab == nil && unknown == nil {
		return ""
	}
	legend = " The lab is taken to be all that anyone handed in: " + words.And(slices.Concat(lab, unknown)) + "."
	if unknown != nil {
		legend += " You gave no copy of " + words.Or(unknown) + ", which counts only for those who handed it in."
	}
	return legend + " To choose its exercises, give --preset for each."
}

func isUnread(s *grading.Student) bool { return s.Points.String() == "" }

func tallyCells(t grading.Tally, isDoubted, isUnread bool) (passed, points, hints doc.Cell) {
	if isUnread {
		return doc.Cell{Text: "unread", Role: theme.Bad}, doc.Cell{}, doc.Cell{}
	}
	passed.Text, points.Text = fmt.Sprintf("%d/%d", t.Passed, t.Tasks), fmt.Sprintf("%v/%v", t.Points, t.Possible)
	switch {
	case isDoubted || t.Undecided > 0:
		passed.Text, passed.Role = passed.Text+"?", theme.Caution
	case t.Passed == t.Tasks:
		passed.Role = theme.Good
	}
	if t.Pending > 0 {
		points.Text = fmt.Sprintf("%v to %v/%v", t.Points, t.Points+t.Pending, t.Possible)
		points.Role = theme.Caution
	}
	return passed, points, line(strconv.Itoa(t.Hints))
}

func line(text string) doc.Cell { return doc.Cell{Text: words.Line(text)} }

func signs(row *grading.Row) (signs string) {
	for _, s := range row.Steps {
		switch {
		case s.Judgment == nil:
		case s.Mark != grading.Marked:
			signs += s.Mark.Sign()
		case s.IsPassed():
			signs += task.Passed.Sign()
		case s.Points == 0:
			signs += task.Failed.Sign()
		default:
			signs += partSign
		}
	}
	return signs
}

// partSign stands for a step that the teacher gave some of its points.
const partSign = "~"

func withNotes(table doc.Table, legend string, c *grading.Class, doubts remarks) doc.Page {
	var notes doc.Tight
	var others remarks
	isPending := false
	// One student wants to know why a task failed. For a class, the reasons would bury the other notes.
	isOneStudent := !slices.ContainsFunc(c.Rows, func(row *grading.Row) bool { return row.Name != c.Rows[0].Name })
	for _, row := range c.Rows {
		for i, s := range row.Steps {
			isPending = isPending || s.IsPending()
			if s.Judgment != nil && (s.Mark == task.Undecided || s.Mark == task.Failed && isOneStudent) {
				notes = append(notes, note(fmt.Sprintf("%s, %s, step %d: %s", row.File, row.Preset, i+1, s.Detail)))
			}
		}
		if row.Repeats != "" {
			others.add("the very same file as "+row.Repeats, row.File)
		}
		if row.EarlierRules {
			others.add("saved by an earlier locklab, and judged by the exercise as it was then. "+
				"If your students all have this one, give --current-rules", row.File)
		}
	}
	if slices.ContainsFunc(c.Rows, func(row *grading.Row) bool { return strings.Contains(signs(row), partSign) }) {
		legend = strings.Replace(legend, ", ·", ", "+partSign+" some of the points, ·", 1)
	}
	if doubts.order != nil {
		legend = strings.Replace(legend, signsEnd, signsEnd+" A ? after a count, as in 3/5?, marks a doubt.", 1)
	}
	if isPending {
		notes = append(notes, note("Some work waits for your marks. Save it with --format marks -o marks.csv, "+
			"fill in the points, and grade again with --marks marks.csv"))
	}
	page := doc.Page{table, doc.Paragraph{Role: theme.Faint, Text: words.Line(legend)}}
	if notes = slices.Concat(notes, doubts.notes(), others.notes()); len(notes) > 0 {
		page = append(page, notes)
	}
	return append(page, matchNotes(c.Matches)...)
}

func matchNotes(matches []grading.Match) doc.Page {
	const mostShown = 12
	if matches == nil {
		return nil
	}
	var groups doc.Tight
	for _, m := range matches[:min(len(matches), mostShown)] {
		groups = append(groups, doc.Paragraph{
			Lead: "=", Text: words.Line(fmt.Sprintf("%s, %s: %s.", m.Preset, m.Title, some(m.Files))),
		})
	}
	intro := "These files have the same source, apart from comments, layout and names. That does not show copying: " +
		"a short lock has few right answers, and the hints lead to them."
	if len(matches) > mostShown {
		intro += fmt.Sprintf(" Here are the %d smallest of %d groups; the column same_as of --format csv has all.",
			mostShown, len(matches))
	}
	return doc.Page{doc.Paragraph{Text: intro}, groups}
}

// remarks says each remark once, with all that it concerns.
type remarks struct {
	order    []string
	subjects map[string][]string
}

func (r *remarks) add(remark, subject string) {
	if r.subjects == nil {
		r.subjects = map[string][]string{}
	}
	known := r.subjects[remark]
	if remark == "" || known != nil && known[len(known)-1] == subject {
		return
	}
	if known == nil {
		r.order = append(r.order, remark)
	}
	r.subjects[remark] = append(known, subject)
}

func (r *remarks) notes() (notes doc.Tight) {
	for _, remark := range r.order {
		notes = append(notes, note(some(r.subjects[remark])+": "+remark))
	}
	return notes
}

// some lists the first few names, and counts the rest.
func some(names []string) string {
	const mostNamed = 3
	return words.Line(words.And(words.FirstFew(names, mostNamed, "others")))
}

func note(text string) doc.Block {
	return doc.Paragraph{Lead: "?", Role: theme.Caution, Text: words.Line(text) + "."}
}
