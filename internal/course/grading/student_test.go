package grading

import (
	"fmt"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
)

// judgedRow makes a row with one task from "name/id/account/exercise/points", and any "+partner/id".
// With no exercise, the file could not be read.
func judgedRow(file int, text string) *Row {
	own, partner, hasPartner := strings.Cut(text, "+")
	f := strings.Split(own, "/")
	row := &Row{File: fmt.Sprint("f", file), Name: f[0], ID: f[1], Account: f[2], Preset: f[3]}
	if name, id, _ := strings.Cut(partner, "/"); hasPartner {
		row.Partners = []handin.Person{{Name: name, ID: id}}
	}
	if row.Preset == "" {
		row.Error, row.Score = "damaged", noScore()
		return row
	}
	s := Step{Step: handin.Step{Kind: "question", Work: task.Work{Answer: f[4]}}, Score: Score{Possible: 1}}
	s.take(reply{Judgment: task.Judgment{Mark: map[string]task.Mark{"1": task.Passed, "?": task.Undecided}[f[4]]}})
	row.Steps = []Step{s}
	row.addUp()
	return row
}

func TestEachStudentGetsOneRow(t *testing.T) {
	for _, c := range []struct{ rows, want, doubt string }{
		{"Ada/S1//a/1, ada /s 1//b/1", "Ada 2/2", ""},
		{"Ada/1//a/1", "Ada 1/2", ""},
		{"Ada/1//a/1, Ada/1//b/?", "Ada 1/2 and 1", ""},
		{"Pat O’Neil/2//a/1, Pat O'Neil/2//b/1", "Pat O’Neil 2/2", ""},
		{"Bob/2//a/1+ada/1, Ada/1//b/1", "Ada 2/2, Bob 1/2", ""},
		{"Ada/1/7/a/1+Bob/2, Bob/2/8/a/1+Ada/1", "Ada 1/2, Bob 1/2", ""},
		{"Zoë///a/1, Zoe\u0308///b/1", "Zoë 2/2", ""},
		{"Ada/1//a/0, Ada/1//a/1, Ada/1//a/0", "Ada 1/2", "the best counts (f1)"},
		{"Ada/1//a/1, Bob/1//b/1", "Ada 2/2", `the names "Ada" and "Bob"`},
		{"Ada/1//a/1, Ada/2//b/1", "Ada 1/2, Ada 1/2", "another row has this name"},
		{"Ada//7/a/1, Ada//8/b/1", "Ada 1/2, Ada 1/2", "another row has this name"},
		{"Ada/1//a/1, Ada///b/1", "Ada 2/2", "with no ID"},
		{"Ada/1//a/1, Ada/2//a/1, Ada///b/1", "Ada 1/2, Ada 1/2, Ada 1/2", "another row has this name"},
		{"Ada/1/7/a/1, Ada/1/8/a/1", "Ada 1/2", "another student may have no row"},
		{"Ada/1//a/1, Ada/1//c/1", "Ada 1/2", `"c" is not counted`},
		{"lovelace//7/, Ada/1/7/a/1, bob//8/, ///, ///", " / damaged,  / damaged, Ada 1/2 damaged, bob / damaged", ""},
	} {
		class := &Class{IsAssigned: true, lab: []*Row{judgedRow(0, "///a/"), judgedRow(0, "///b/")}}
		for i, text := range strings.Split(c.rows, ", ") {
			class.Rows = append(class.Rows, judgedRow(i, text))
		}
		var got []string
		for _, s := range class.Students() {
			said := fmt.Sprintf("%s %v/%v", s.Name, s.Points, s.Possible)
			if s.Pending > 0 {
				said += " and " + s.Pending.String()
			}
			got = append(got, strings.TrimSuffix(said+" "+s.Error, " "))
			if !strings.Contains(s.Doubt, c.doubt) || c.doubt == "" && s.Doubt != "" {
				t.Errorf("%s: the doubt is %q, want %q", c.rows, s.Doubt, c.doubt)
			}
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q, want %q", c.rows, got, c.want)
		}
	}
}
