package sheet

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// record has the cells of one line, by their columns.
type record map[string]string

func writeCSV(header []string, records []record) ([]byte, error) {
	lines := make([][]string, 1+len(records))
	for _, column := range header {
		lines[0] = append(lines[0], words.SpreadsheetText(column))
		for i, r := range records {
			lines[i+1] = append(lines[i+1], words.SpreadsheetText(r[column]))
		}
	}
	var file bytes.Buffer
	err := csv.NewWriter(&file).WriteAll(lines)
	if bytes.ContainsFunc(file.Bytes(), func(r rune) bool { return r > unicode.MaxASCII }) {
		return append([]byte("\ufeff"), file.Bytes()...), err // without the mark, Excel garbles names
	}
	return file.Bytes(), err
}

// addTally leaves the cells of unread work empty, because a zero would be a grade.
func (r record) addTally(t grading.Tally) {
	if t.Points.String() == "" {
		return
	}
	r["passed"], r["tasks"] = strconv.Itoa(t.Passed), strconv.Itoa(t.Tasks)
	r["undecided"], r["hints"] = strconv.Itoa(t.Undecided), strconv.Itoa(t.Hints)
	r["points"], r["points_possible"], r["points_pending"] = t.Points.String(), t.Possible.String(), t.Pending.String()
}

// cellOf lists items in one cell, as many as Excel has room for.
func cellOf(items []string) string {
	const room = 32_000
	length := 0
	for i, item := range items {
		if length += len(item) + len("; "); length > room {
			items = append(items[:i:i], words.Plural(len(items)-i, "other"))
			break
		}
	}
	return strings.Join(items, "; ")
}

func partnersCell(partners []handin.Person) string {
	var names []string
	for _, p := range partners {
		names = append(names, p.String())
	}
	return cellOf(names)
}

// rowsCSV has columns for as many steps as the longest row has. The columns that came later follow those of the
// steps, so that each of the earlier ones keeps its place.
func rowsCSV(rows []*grading.Row) ([]byte, error) {
	var records []record
	steps := 0
	for _, row := range rows {
		r := record{
			"file": row.File, "name": row.Name, "preset": row.Preset, "doubt": row.Doubt, "error": row.Error,
			"id": row.ID, "partners": partnersCell(row.Partners), "account": row.Account,
			"earlier_rules": strconv.FormatBool(row.EarlierRules), "same_as": cellOf(row.SameAs),
			"repeats": row.Repeats,
		}
		r.addTally(row.Tally)
		for i, s := range row.Steps {
			r[stepColumn(i, "kind")], r[stepColumn(i, "answer")] = string(s.Kind), cmp.Or(s.Answer, s.Schedule)
			if s.Judgment != nil {
				r[stepColumn(i, "mark")], r[stepColumn(i, "detail")] = string(s.Mark), s.Detail
			}
			if s.Judgment != nil && !s.IsPending() {
				r[stepColumn(i, "points")] = s.Points.String()
			}
		}
		records, steps = append(records, r), max(steps, len(row.Steps))
	}
	header := strings.Fields("file name preset passed tasks undecided hints doubt error")
	later := strings.Fields("id partners account points points_possible points_pending earlier_rules same_as repeats")
	for i := range steps {
		for name := range strings.FieldsSeq("kind mark detail answer") {
			header = append(header, stepColumn(i, name))
		}
		later = append(later, stepColumn(i, "points"))
	}
	return writeCSV(append(header, later...), records)
}

func stepColumn(step int, name string) string { return fmt.Sprintf("step%d_%s", step+1, name) }

// studentsCSV ends with the points of each exercise that has any, and then the matches in each that has any.
func studentsCSV(students []*grading.Student) ([]byte, error) {
	header := strings.Fields("name id points points_possible points_pending passed tasks undecided hints " +
		"partners account files earlier_rules same_as doubt error")
	var records []record
	var matches []string
	for _, s := range students {
		r := record{
			"name": s.Name, "id": s.ID, "partners": partnersCell(s.Partners), "account": s.Account,
			"files": cellOf(s.Files), "earlier_rules": strconv.FormatBool(s.EarlierRules), "same_as": cellOf(s.SameAs),
			"doubt": s.Doubt, "error": s.Error,
		}
		r.addTally(s.Tally)
		for _, row := range s.Exercises {
			column := "points:" + row.Preset
			r[column] = row.Points.String()
			if row.Possible > 0 && !slices.Contains(header, column) {
				header = append(header, column)
			}
			column = "same_as:" + row.Preset
			r[column] = cellOf(row.SameAs)
			if len(row.SameAs) > 0 && !slices.Contains(matches, column) {
				matches = append(matches, column)
			}
		}
		records = append(records, r)
	}
	return writeCSV(append(header, matches...), records)
}

// marksCSV has a line for each piece of work that the teacher marks, with the answers to one question together.
func marksCSV(answers []*grading.Answer) ([]byte, error) {
	var records []record
	for _, a := range answers {
		var names, ids []string
		for _, p := range a.Authors {
			names = append(names, p.Name)
			if p.ID != "" {
				ids = append(ids, p.ID)
			}
		}
		s := a.Row.Steps[a.Step]
		r := record{
			grading.KeyColumn: a.Key, "preset": a.Row.Preset, "step": strconv.Itoa(a.Step + 1), "title": s.Title,
			"name": cellOf(names), "id": cellOf(ids), "file": cmp.Or(s.File, a.Row.File),
			"answer": cmp.Or(s.Answer, s.Schedule), "points_possible": s.Possible.String(),
		}
		if !s.ByHand {
			r["answer"] = strings.TrimSpace(r["answer"] + " (" + string(task.Undecided) + ": " + s.Detail + ")")
		}
		if s.Mark == grading.Marked {
			r[grading.PointsColumn] = s.Points.String()
		}
		records = append(records, r)
	}
	slices.SortStableFunc(records, func(a, b record) int {
		return cmp.Or(cmp.Compare(a["preset"], b["preset"]), cmp.Compare(len(a["step"]), len(b["step"])),
			cmp.Compare(a["step"], b["step"]))
	})
	header := strings.Fields(grading.KeyColumn + " preset step title name id file answer points_possible")
	return writeCSV(append(header, grading.PointsColumn), records)
}
