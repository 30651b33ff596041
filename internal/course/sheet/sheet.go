package sheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/files"
)

// Formats are those that grades have besides a table and JSON.
var Formats = []report.Format{report.CSV, report.Marks, report.Gradescope, report.JUnit}

// Sheet is the grades of a class, with a row for each exercise in each file, or else for each student.
type Sheet struct {
	*grading.Class
	ByStudent bool
}

// Check says, before the judging, whether the grades can be written in a format.
func (s Sheet) Check(format report.Format) error {
	if format != report.Gradescope {
		return nil
	}
	_, err := submitter(s.Students())
	return err
}

// Warnings name the files and the marks that were not used. The error counts the files that could not be read.
func (s Sheet) Warnings(unused []grading.Mark) (warnings []string, unread error) {
	all := map[string]bool{}
	for _, row := range s.Rows {
		if all[row.File] = true; row.Error != "" {
			warnings = append(warnings, row.Error)
		}
	}
	if warnings != nil {
		unread = fmt.Errorf("%d of %s could not be read", len(warnings), words.Plural(len(all), "hand-in"))
	}
	if s.PassedOver != nil {
		warnings = append(warnings, "passed over, as neither a hand-in nor code for an exercise given with --preset: "+
			some(s.PassedOver))
	}
	var lines []string
	for _, m := range unused {
		lines = append(lines, m.Where)
	}
	if lines != nil && s.Unfinished == nil {
		warnings = append(warnings, fmt.Sprintf("warning: %s matched no work that waits for a mark (%s); "+
			"the work has changed, or is not among these files", words.Plural(len(lines), "mark"), some(lines)))
	}
	return warnings, unread
}

// Shortfall says what the grades lack after the judging was stopped, and whether any of them can be written.
func (s Sheet) Shortfall(format report.Format) (said string, hasGrades bool) {
	done := len(s.Rows)
	said = fmt.Sprintf("only %d of %s were graded, where a row is one exercise in one file",
		done, words.Plural(done+len(s.Unfinished), "row"))
	if s.ByStudent && format != report.Marks {
		done = len(s.Students())
		said = fmt.Sprintf("only %d of %s were graded in full", done, words.Plural(s.CountStudents(), "student"))
	}
	if done == 0 || format == report.Gradescope {
		return said + "; nothing is printed or saved", false
	}
	return said + "; the others are left out", true
}

// Write returns the grades in a format. The view is for a table.
func (s Sheet) Write(format report.Format, view report.View) ([]byte, error) {
	switch {
	case format == report.Marks:
		return marksCSV(s.Answers())
	case format == report.Gradescope:
		return gradescope(s.Students(), s.PassedOver)
	case format == report.JUnit:
		return junit(s.suites(), s.Started)
	case format == report.JSON && s.ByStudent:
		return files.MarshalJSON(map[string][]*grading.Student{"grades": s.Students()})
	case format == report.JSON:
		return files.MarshalJSON(map[string][]*grading.Row{"grades": s.Rows})
	case format == report.CSV && s.ByStudent:
		return studentsCSV(s.Students())
	case format == report.CSV:
		return rowsCSV(s.Rows)
	case s.ByStudent:
		return report.WritePage(report.Table, view, "", studentsPage(s.Class, s.Students())), nil
	}
	return report.WritePage(report.Table, view, "", rowsPage(s.Class, view.Width)), nil
}

// CheckPassed fails unless every task that counts is passed.
func (s Sheet) CheckPassed() error {
	rows := s.Rows
	if s.ByStudent {
		rows = nil
		for _, student := range s.Students() {
			rows = append(rows, student.Exercises...)
		}
	}
	passed, tasks := 0, 0
	for _, row := range rows {
		if row.Error == "" && !s.Counts(row) {
			return fmt.Errorf("failed: %s is work on %s, which is not given with --preset",
				words.Line(row.File), words.Quote(row.Preset))
		}
		passed, tasks = passed+row.Passed, tasks+row.Tasks
	}
	if passed < tasks {
		return fmt.Errorf("failed: %d of %s did not pass", tasks-passed, words.Plural(tasks, "task"))
	}
	return nil
}

// taskName names a step for a reader who does not have the exercise open.
func taskName(row *grading.Row, step int) string {
	name := row.Preset
	if len(row.Steps) > 1 {
		name += fmt.Sprintf(", step %d", step+1)
	}
	if title := row.Steps[step].Title; title != "" {
		name += ": " + title
	}
	return words.Line(name)
}

// outcome says in words how a task was marked, and why.
func outcome(s grading.Step) string {
	switch s.Mark {
	case grading.Marked:
		return fmt.Sprintf("The teacher gave it %v of %v.", s.Points, s.Possible)
	case task.Unmarked:
		return "It waits for the teacher to read it."
	case task.Undecided:
		return "It waits for the teacher, because the judge could not tell: " + words.Printable(s.Detail)
	}
	parts := []string{words.Capital(string(s.Mark)), string(s.Stage), s.Detail}
	return words.Printable(strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ": "))
}
