package handin

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// CSV has a row for each hand-in, and columns for as many steps as the longest has.
func CSV(rows []Row) ([]byte, error) {
	header, steps := strings.Fields("file name preset passed tasks undecided hints doubt error"), 0
	for _, row := range rows {
		steps = max(steps, len(row.Steps))
	}
	for i := range steps {
		for name := range strings.FieldsSeq("kind mark detail answer") {
			header = append(header, fmt.Sprintf("step%d_%s", i+1, name))
		}
	}
	records := [][]string{header}
	for _, row := range rows {
		record := make([]string, len(header))
		for i, field := range row.fields() {
			record[i] = words.SpreadsheetText(field)
		}
		records = append(records, record)
	}
	var file bytes.Buffer
	err := csv.NewWriter(&file).WriteAll(records)
	if bytes.ContainsFunc(file.Bytes(), func(r rune) bool { return r > unicode.MaxASCII }) {
		return append([]byte("\ufeff"), file.Bytes()...), err // without the mark, Excel garbles names
	}
	return file.Bytes(), err
}

func (r Row) fields() []string {
	fields := []string{r.File, r.Name, r.Preset}
	for _, count := range []int{r.Passed, r.Tasks, r.Undecided, r.Hints} {
		if r.Error != "" {
			fields = append(fields, "") // a zero would be a grade
		} else {
			fields = append(fields, strconv.Itoa(count))
		}
	}
	fields = append(fields, r.Doubt, r.Error)
	for _, s := range r.Steps {
		j := cmp.Or(s.Judgment, &task.Judgment{})
		fields = append(fields, string(s.Kind), string(j.Mark), j.Detail, cmp.Or(s.Answer, s.Schedule))
	}
	return fields
}

// Page is a table of the grades, and then all that a teacher should look into.
func Page(rows []Row) doc.Page {
	table := doc.Table{Keys: 4, Columns: []doc.Column{
		{Title: "name", Kind: doc.Names}, {Title: "exercise", Kind: doc.Names}, {Title: "passed"},
		{Title: "tasks", Kind: doc.Names}, {Title: "hints"}, {Title: "file", Kind: doc.Names},
	}}
	var notes doc.Tight
	for _, row := range rows {
		passed, hints := doc.Cell{Text: fmt.Sprintf("%d/%d", row.Passed, row.Tasks)}, strconv.Itoa(row.Hints)
		switch {
		case row.Error != "":
			passed, hints = doc.Cell{Text: "unread", Role: theme.Bad}, ""
		case row.Doubt != "" || row.Undecided > 0:
			passed.Text, passed.Role = passed.Text+"?", theme.Caution
		case row.Passed == row.Tasks:
			passed.Role = theme.Good
		}
		table.Add(line(row.Name), line(row.Preset), passed, line(row.signs()), line(hints), line(row.File))
		notes = append(notes, row.undecidedNotes()...)
	}
	legend := doc.Paragraph{
		Role: theme.Faint,
		Text: "✓ passed, ✗ failed, · missing, ? undecided, * words for you to read. " +
			"--format csv has the words, and the reason for each mark.",
	}
	notes = append(notes, doubts(rows)...)
	if notes == nil {
		return doc.Page{table, legend}
	}
	return doc.Page{table, legend, notes}
}

func line(text string) doc.Cell { return doc.Cell{Text: words.Line(text)} }

func (r Row) signs() (signs string) {
	for _, s := range r.Steps {
		if s.Judgment != nil {
			signs += s.Mark.Sign()
		}
	}
	return signs
}

func (r Row) undecidedNotes() (notes doc.Tight) {
	for i, s := range r.Steps {
		if s.Judgment != nil && s.Mark == task.Undecided {
			notes = append(notes, note(fmt.Sprintf("%s, step %d: %s", r.File, i+1, s.Detail)))
		}
	}
	return notes
}

// doubts says each doubt once, with the files that it concerns.
func doubts(rows []Row) (notes doc.Tight) {
	const mostNamed = 3
	var said []string
	for _, row := range rows {
		if row.Doubt == "" || slices.Contains(said, row.Doubt) {
			continue
		}
		var names []string
		for _, other := range rows {
			if other.Doubt == row.Doubt {
				names = append(names, other.File)
			}
		}
		if len(names) > mostNamed+1 {
			names = append(names[:mostNamed], words.Plural(len(names)-mostNamed, "other"))
		}
		said, notes = append(said, row.Doubt), append(notes, note(words.And(names)+": "+row.Doubt))
	}
	return notes
}

func note(text string) doc.Block {
	return doc.Paragraph{Lead: "?", Role: theme.Caution, Text: words.Line(text) + "."}
}
