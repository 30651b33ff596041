package sheet

import (
	"regexp"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/results/report"
)

// passedRow makes the row of a file from Moodle, with one task that is passed.
func passedRow(name, account string) *grading.Row {
	score := grading.Score{Points: 1, Possible: 1}
	return &grading.Row{
		File: "download.zip/" + name + "_" + account + "_assignsubmission_file/lab.json",
		Name: name, Account: account, Preset: "lab3", Tally: grading.Tally{Passed: 1, Tasks: 1, Score: score},
		Steps: []grading.Step{{Judgment: &task.Judgment{Mark: task.Passed}, Score: score}},
	}
}

func sheetOf(byStudent bool, rows ...*grading.Row) Sheet {
	return Sheet{Class: &grading.Class{Rows: rows}, ByStudent: byStudent}
}

// wantWritten returns what is written, with one space for each run of white space.
func wantWritten(t *testing.T, s Sheet, format report.Format, parts ...string) string {
	t.Helper()
	data, err := s.Write(format, report.View{Width: 80})
	written := strings.Join(strings.Fields(regexp.MustCompile("\x1b.*?m").ReplaceAllString(string(data), "")), " ")
	for _, part := range parts {
		if err != nil || !strings.Contains(written, part) {
			t.Errorf("want %q, got %v and\n%s", part, err, data)
		}
	}
	return written
}

func TestTheTablesTellNamesakesApart(t *testing.T) {
	a, b := passedRow("John Smith", "5105"), passedRow("John Smith", "5106")
	byFile := wantWritten(t, sheetOf(false, a, b), report.Table, a.File, b.File)
	if strings.Count(byFile, "lab3") != 2 {
		t.Errorf("want each row once, got %s", byFile)
	}
	wantWritten(t, sheetOf(true, a, b), report.Table, "John Smith [5105] 1/1 1/1?", "John Smith [5106]",
		"as in 3/5?, marks a doubt", "all that anyone handed in: lab3.")
}

func TestTheCSVSaysWhichExerciseHasAMatch(t *testing.T) {
	row := passedRow("Ada", "1")
	row.SameAs = []string{"bob.json"}
	wantWritten(t, sheetOf(true, row), report.CSV, "points:lab3,same_as:lab3 ", ",1,bob.json")
}

func TestAPairsAnswerHasOneLineOfMarks(t *testing.T) {
	a, b := passedRow("Ada", "1"), passedRow("Bob", "2")
	a.Partners, b.Partners = []handin.Person{{Name: "Bob"}}, []handin.Person{{Name: "Ada"}}
	a.Account, b.Account = "", ""
	a.Steps[0].Mark, b.Steps[0].Mark = task.Unmarked, task.Unmarked
	if lines := wantWritten(t, sheetOf(false, a, b), report.Marks, ",Ada; Bob,"); strings.Count(lines, "lab3") != 1 {
		t.Errorf("got %s", lines)
	}
}

func TestGradescopeNamesTheAuthorFirst(t *testing.T) {
	row := passedRow("Zed", "1")
	row.Partners = []handin.Person{{Name: "Ada"}}
	wantWritten(t, sheetOf(true, row), report.Gradescope, `"Zed: 1 of 1 points.\nPartners: Ada."`)
}

func TestJUnitHasWhatAntRequires(t *testing.T) {
	unread := &grading.Row{Name: "Tom", File: "tom.json", Error: "damaged"}
	wantWritten(t, sheetOf(false, unread), report.JUnit, `<testsuite name="Tom, tom.json" package="" id="0"`,
		`time="0.000" timestamp="0001-01-01T00:00:00" hostname="`, `classname="Tom, tom.json" time="0.000"`,
		"<system-out></system-out> <system-err>")
}

func TestStrictFailsWorkOnAnExerciseThatWasNotSet(t *testing.T) {
	s := sheetOf(false, passedRow("Ada", "1"))
	s.IsAssigned = true
	if s.CheckPassed() == nil {
		t.Error("it passes")
	}
}

func TestAStoppedGradingSaysWhatIsLeftOut(t *testing.T) {
	s := sheetOf(false, passedRow("Ada", "1"))
	s.Unfinished = []*grading.Row{passedRow("Bob", "2")}
	for format, want := range map[report.Format]string{
		report.CSV: "only 1 of 2 rows were graded, where a row is one exercise in one file; " +
			"the others are left out",
		report.Gradescope: "nothing is printed or saved",
	} {
		said, hasGrades := s.Shortfall(format)
		if !strings.HasSuffix(said, want) || hasGrades != (format == report.CSV) {
			t.Errorf("%s: got %q and %v", format, said, hasGrades)
		}
	}
}

func TestOneStudentIsToldWhyATaskFailed(t *testing.T) {
	const reason = "A enters while B holds the lock"
	ada := passedRow("Ada", "1")
	ada.Steps[0].Judgment = &task.Judgment{Mark: task.Failed, Detail: reason}
	wantWritten(t, sheetOf(true, ada), report.Table, "lab3, step 1: "+reason)
	class := wantWritten(t, sheetOf(true, ada, passedRow("Bob", "2")), report.Table)
	if strings.Contains(class, reason) {
		t.Errorf("a class's table has one student's reason: %s", class)
	}
}
