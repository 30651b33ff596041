package grading

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner"
)

const (
	starter = "package lock\n\ntype Lock struct{}\n\nfunc (l *Lock) Lock()   {}\nfunc (l *Lock) Unlock() {}\n"
	good    = starter + "var _ = `good`\n"
	longer  = good + "var _ = 1 + 2\n"
	bad     = starter + "var _ = `bad`\n"
	moodle  = "_assignsubmission_file/"
)

// sources has the exercises of the tests. The lab is tas and ticket, unless a test says otherwise.
var sources = map[string]string{
	"tas":    "kind = 'code'\nfile = 'tas.go'\nstarter = '''\n" + starter + "'''\n",
	"ticket": "kind = 'code'\nfile = 'ticket.go'\nstarter = '''\n" + starter + "'''\n",
	"essay":  "kind = 'question'\nquestion = 'Why?'\npoints = 4\n",
}

// folder has the text of files, by their paths.
type folder map[string]string

// labOf makes the hand-in of a whole lab from "name/id+partner/id", and pairs of an exercise and the work on it.
func labOf(team string, work ...string) string {
	f := handin.File{Format: 2}
	for i, member := range strings.Split(team, "+") {
		name, id, _ := strings.Cut(member, "/")
		if i == 0 {
			f.Person = handin.Person{Name: name, ID: id}
		} else {
			f.Partners = append(f.Partners, handin.Person{Name: name, ID: id})
		}
	}
	for i := 0; i < len(work); i += 2 {
		step := handin.Step{Kind: "code", Work: task.Work{Source: work[i+1]}}
		if work[i] == "essay" {
			step = handin.Step{Kind: "question", Work: task.Work{Answer: work[i+1]}}
		}
		f.Exercises = append(f.Exercises, handin.Part{
			Preset: handin.Preset{Name: work[i], Source: sources[work[i]]}, Steps: []handin.Step{step},
		})
	}
	text, _ := json.Marshal(f)
	return string(text)
}

// exerciseOf makes the hand-in of one exercise, with good code.
func exerciseOf(format int, team, name string) string {
	f, _ := handin.Parse([]byte(labOf(team, name, good)))
	f.Format, f.Part, f.Exercises = format, &f.Exercises[0], nil
	text, _ := json.Marshal(f)
	return string(text)
}

func graderOf(t *testing.T, lab ...string) Grader {
	t.Helper()
	host, err := runner.Local()
	if err != nil {
		t.Fatal(err)
	}
	g, all := Grader{Host: host, ByStudent: true}, map[string]*presets.Preset{}
	for name, source := range sources {
		if all[name], err = presets.Parse(name, []byte(source)); err != nil {
			t.Fatal(err)
		}
		g.Presets = append(g.Presets, all[name])
	}
	for _, name := range lab {
		g.Assigned = append(g.Assigned, all[name])
	}
	return g
}

// read saves the files in a folder called class, and reads them from within it.
func (files folder) read(t *testing.T, g Grader) (*Class, error) {
	t.Helper()
	top := filepath.Join(t.TempDir(), "class")
	for name, text := range files {
		_ = os.MkdirAll(filepath.Dir(filepath.Join(top, name)), 0o700)
		if err := os.WriteFile(filepath.Join(top, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(top)
	return g.Read(t.Context(), []string{"."})
}

// judgeByWord stands in for the judge, and passes the code that calls itself good.
func judgeByWord(_ context.Context, r request) (reply, error) {
	mark := task.Failed
	switch {
	case r.Work.Answer != "":
		mark = task.Unmarked
	case r.Work.Source == "":
		mark = task.Missing
	case strings.Contains(r.Work.Source, "good"):
		mark = task.Passed
	}
	return reply{Judgment: task.Judgment{Mark: mark}}, nil
}

func (files folder) grade(t *testing.T, g Grader) *Class {
	t.Helper()
	class, err := files.read(t, g)
	if err == nil {
		err = class.judgeWith(t.Context(), judgeByWord, func(int, int) {})
	}
	if err != nil {
		t.Fatal(err)
	}
	return class
}

// classCase wants each student's name and points, followed by ? for a doubt, ! for an error and = for a match.
type classCase struct {
	name  string
	files folder
	want  string
	doubt string // a part of the doubts
}

func checkClasses(t *testing.T, g Grader, cases []classCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			var rows, doubts []string
			for _, s := range c.files.grade(t, g).Students() {
				row := fmt.Sprint(s.Name, " ", s.Points)
				for i, has := range []bool{s.Doubt != "", s.Error != "", len(s.SameAs) > 0} {
					if has {
						row += "?!="[i : i+1]
					}
				}
				rows, doubts = append(rows, row), append(doubts, filepath.ToSlash(s.Doubt))
			}
			if got := strings.Join(rows, ", "); got != c.want || !strings.Contains(fmt.Sprint(doubts), c.doubt) {
				t.Errorf("got %q with the doubts %q, want %q with %q", got, doubts, c.want, c.doubt)
			}
		})
	}
}
