package grading

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/presets"
)

func TestCodeBesideAHandInCounts(t *testing.T) {
	const ada = "Ada_1" + moodle
	with := func(tas string) string { return labOf("Ada/1", "tas", tas) }
	checkClasses(t, graderOf(t, "tas", "ticket"), []classCase{
		{"a missing step", folder{ada + "a.json": with(""), ada + "tas.go": good}, "Ada 1", ""},
		{"a starter", folder{ada + "a.json": with(starter), ada + "tas.go": good}, "Ada 1", ""},
		{"a starter beside it", folder{ada + "a.json": with(good), ada + "tas.go": starter}, "Ada 1", ""},
		{"the same code", folder{ada + "a.json": with(good), ada + "tas.go": "// Mine.\n" + good}, "Ada 1", ""},
		{"a later fix", folder{"a/a.json": with(bad), "a/tas.go": good}, "Ada 1?", "counts (a/tas.go)"},
		{"a later slip", folder{"a/a.json": with(good), "a/tas.go": bad}, "Ada 1?", "counts (a/a.json)"},
		{"another exercise", folder{
			"a/a.json": exerciseOf(2, "Ada/1", "tas"), "a/src/ticket.go": good,
		}, "Ada 2", ""},
		{"a name that tells no step", folder{ada + "a.json": with(good), ada + "x.go": good}, "Ada 1?", "is ticket.go"},
		{"one folder for all", folder{
			"ada.json": with(""), "ada_tas.go": good, "bob.json": labOf("Bob/2", "tas", ""), "tas.go": longer,
		}, "Ada 1, Bob 0, class 1", ""},
		{"loose", folder{"ada.json": with(""), "tas.go": good}, "Ada 1?", "taken for the same student's"},
	})
	checkClasses(t, graderOf(t), []classCase{
		{"no preset", folder{"a/a.json": with(bad), "a/tas.go": good}, "Ada 0?", "give --preset"},
		{"no preset, and the same code", folder{"a/a.json": with(good), "a/tas.go": good}, "Ada 1", ""},
	})
}

func TestOneSubmissionIsOneStudent(t *testing.T) {
	g := graderOf(t, "tas", "ticket")
	g.IsOneSubmission = true
	checkClasses(t, g, []classCase{
		{"a prefix", folder{"my_tas.go": good, "ticket.go": good}, "class 2", ""},
		{"a folder", folder{"tas.go": good, "more/ticket.go": good, "report.pdf": ""}, "class 2", ""},
	})
}

func TestACloneIsOneStudent(t *testing.T) {
	const settings = "// Made by the editor.\n{\"image\": \"golang\"}"
	checkClasses(t, graderOf(t, "tas"), []classCase{
		{"other JSON", folder{"tas.go": good, "package.json": `{"a": 1}`, "tools/x.json": settings}, "class 1", ""},
		{"an old copy", folder{".git/HEAD": "", "tas.go": good, "old/tas.go": bad, "main.go": bad}, "class 1?", "old/"},
		{"a damaged hand-in", folder{".git/HEAD": "", "tas.go": good, "a.json": `{"hand_in_for`}, "class 1!", ""},
		{"a report", folder{"a/tas.go": good, "a/lab.json": `{"steps": []}`}, "a 1?", "meant as one"},
		{"among hand-ins", folder{"a.json": labOf("Ada", "tas", good), "b.json": "{}"}, " !, Ada 1", ""},
		{"the teacher's", folder{
			".git/HEAD": "", "a/a.json": labOf("Ada", "tas", ""), "b/b.json": labOf("Bob", "tas", ""), "b/tas.go": good,
		}, "Ada 0, Bob 1", ""},
	})
}

func TestNamesakesAreKeptApartOrDoubted(t *testing.T) {
	tas, ticket := exerciseOf(2, "Jo", "tas"), exerciseOf(2, "Jo", "ticket")
	whole, other := labOf("Jo", "tas", good), labOf("Jo", "ticket", good)
	checkClasses(t, graderOf(t, "tas", "ticket"), []classCase{
		{"folders", folder{"a/x.json": whole, "b/x.json": other}, "Jo 1?, Jo 1?", "another row has this name"},
		{"clones", folder{"a/.git/x": "", "a/x.json": tas, "b/.git/x": "", "b/x.json": ticket}, "Jo 1?, Jo 1?", ""},
		{"one folder", folder{"a.json": whole, "b.json": other}, "Jo 2?", "two students"},
		{"a folder for each exercise", folder{"a/x.json": tas, "b/x.json": ticket}, "Jo 2?", "two students"},
		{"a file for each exercise", folder{"a.json": tas, "b.json": ticket}, "Jo 2", ""},
	})
}

func TestAStudentsFoldersAreJoinedOrDoubted(t *testing.T) {
	checkClasses(t, graderOf(t, "tas", "ticket"), []classCase{
		{"named for steps", folder{"ada/tas/tas.go": good, "ada/ticket/ticket.go": good}, "ada 2", ""},
		{"steps outermost", folder{"tas/ada/tas.go": good, "ticket/ada/ticket.go": good}, "ada 2", ""},
		{"a student called Tas", folder{"tas/tas.go": good, "ada/tas.go": bad}, "ada 0, tas 1", ""},
		{"side by side", folder{"ada/1/tas.go": good, "ada/2/ticket.go": good}, "ada/1 1?, ada/2 1?", "folder ada "},
		{"within", folder{"ada/tas.go": good, "ada/my_ticket.go": good}, "ada 1?, ada/my 1?", "folder ada "},
		{"a class", folder{"all/ada/tas.go": good, "all/bob/tas.go": bad}, "all/ada 1, all/bob 0", ""},
	})
}

func TestEverySenderGetsARow(t *testing.T) {
	ada := labOf("Ada", "tas", good)
	checkClasses(t, graderOf(t, "tas", "ticket"), []classCase{
		{"loose", folder{
			"ada.json": ada, "ada_report.pdf": "", "pia.pdf": "", "bob.go": good, "notes.txt": "",
		}, "Ada 1, bob !, pia !", ""},
		{"folders", folder{"a/a.json": ada, "a/x.pdf": "", "pia/1.png": "", "pia/2.png": ""}, "Ada 1, pia !", ""},
		{"typed into Canvas", folder{"a.json": ada, "guy_83_text.html": ""}, "Ada 1, guy !", ""},
	})
	g := graderOf(t, "tas")
	g.ByStudent = false
	if c := (folder{"a.json": ada, "pia.pdf": ""}).grade(t, g); len(c.Rows) != 1 || len(c.PassedOver) != 1 {
		t.Errorf("by file: %d rows, and passed over %q", len(c.Rows), c.PassedOver)
	}
	_, err := folder{"README.md": ""}.read(t, g)
	if !strings.Contains(fmt.Sprint(err), "no file called tas.go") {
		t.Errorf("with nothing to grade: %v", err)
	}
}

func TestPartnersAreToldFromCopiers(t *testing.T) {
	const grace, pat = "Grace Hopper_1" + moodle + "a.json", "Pat O'Brien_2" + moodle
	of := func(team string) string { return labOf(team, "tas", good) }
	both := of("Grace Hopper/1+Pat O'Brien/2")
	const joined = "Grace Hopper 1, Pat O'Brien 1?"
	checkClasses(t, graderOf(t, "tas"), []classCase{
		{"only named", folder{grace: both}, joined, "only named as a partner"},
		{"both send it", folder{grace: both, pat + "a.json": both}, "Grace Hopper 1, Pat O'Brien 1", ""},
		{"one sends code", folder{grace: both, pat + "tas.go": good}, joined, "by its name"},
		{"on Canvas", folder{grace: both, "obrienpat_2_1234568_tas.go": good}, joined, "obrienpat"},
		{"with no IDs", folder{
			grace: of("Grace Hopper+Pat O'Brien"), "obrienpat_2_1234568_tas.go": good,
		}, joined, "obrienpat"},
		{"only one sends code", folder{
			grace: labOf("Grace/1+Pat O'Brien/2", "tas", ""), pat + "tas.go": good,
		}, "Grace 0?, Pat O'Brien 1?", "lacks code that Pat"},
		{"a short name", folder{
			grace: of("Grace/1+Pat"), pat + "a.json": of("Patrick/2+Grace/1"),
		}, "Grace 1, Patrick 1?", `"Pat" and "Patrick"`},
		{"a mistyped ID", folder{
			grace: both, pat + "a.json": of("Pat O'Brien/002+Grace Hopper/1"),
		}, joined, `ID as "2"`},
		{"not named in return", folder{
			grace: both, pat + "a.json": of("Pat O'Brien/2"),
		}, "Grace Hopper 1?=, Pat O'Brien 1?=", "does not say so"},
	})
}

func TestTheLongerOfTwoMatchesComesFirst(t *testing.T) {
	files := folder{"a/tas.go": good, "b/tas.go": good, "c/ticket.go": longer, "d/ticket.go": longer}
	if matches := files.grade(t, graderOf(t, "tas", "ticket")).Matches; matches[0].Preset != "ticket" {
		t.Errorf("got %+v", matches)
	}
}

func TestPartnersAnswerIsMarkedOnce(t *testing.T) {
	c := folder{
		"a.json": labOf("Ada/1+Bob/2", "essay", "So."), "b.json": labOf("Bob/2+Ada/1", "essay", "So."),
		"c.json": labOf("Cy/3", "essay", "So."),
	}.grade(t, graderOf(t, "essay"))
	answers := c.Answers()
	if len(answers) != 2 || answers[0].Authors.String() != "Ada (1) and Bob (2)" {
		t.Fatalf("got %+v", answers)
	}
	marks := []Mark{{Key: c.Rows[1].key(0), Points: 1}, {Key: answers[0].Key, Points: 3}}
	if _, err := c.Mark(marks); err == nil || c.Rows[0].Pending != 4 || c.Rows[1].Pending != 4 {
		t.Errorf("two marks: %v", err)
	}
	if _, err := c.Mark(marks[:1]); err != nil || c.Rows[0].Points != 1 || c.Rows[1].Points != 1 {
		t.Errorf("one mark: %v", err)
	}
}

func TestAHandInOfAnotherExerciseDoesNotCount(t *testing.T) {
	checkClasses(t, graderOf(t, "tas"), []classCase{
		{"known", folder{"a.json": exerciseOf(2, "Ada", "ticket")}, "Ada 0?", "is not counted"},
		{"format 1", folder{"a.json": exerciseOf(1, "Ada", "ticket")}, "Ada 1?", "another exercise"},
		{"renamed", folder{"a.json": exerciseOf(2, "Ada", "mine")}, "Ada 1?", "another exercise"},
	})
}

func TestARewordedChoiceIsUndecided(t *testing.T) {
	quiz := func(choices string) string {
		return "kind = 'question'\nquestion = 'Which?'\nanswer = 'b'\nchoices = [" + choices + "]"
	}
	g := graderOf(t)
	teachers, _ := presets.Parse("quiz", []byte(quiz("'tas', 'ticket lock'")))
	g.Assigned = []*presets.Preset{teachers}
	for answer, want := range map[string]task.Mark{"ticket": task.Undecided, "tas": task.Failed, "x": task.Failed} {
		c, err := folder{"a.json": fmt.Sprintf(`{"hand_in_format": 2, "name": "Ada", `+
			`"preset": {"name": "quiz", "source": %q}, "steps": [{"kind": "question", "answer": %q}]}`,
			quiz("'tas', 'ticket'"), answer)}.read(t, g)
		if err != nil {
			t.Fatal(err)
		}
		err = c.judgeWith(t.Context(), func(ctx context.Context, r request) (reply, error) {
			r.Copy = string(teachers.Source())
			return r.judge(ctx, g.Host), nil
		}, func(int, int) {})
		if got := c.Rows[0].Steps[0].Mark; err != nil || got != want {
			t.Errorf("%s: got %s and %v, want %s", answer, got, err, want)
		}
	}
}

func TestAStoppedGradingKeepsTheStudentsWhoAreFinished(t *testing.T) {
	c, err := folder{"a/tas.go": good, "b/tas.go": good, "b/ticket.go": bad}.read(t, graderOf(t, "tas", "ticket"))
	if err != nil {
		t.Fatal(err)
	}
	const others = 3 // two missing steps, and the good code
	othersJudged := make(chan struct{})
	err = c.judgeWith(t.Context(), func(ctx context.Context, r request) (reply, error) {
		if r.Work.Source == bad {
			<-othersJudged
			return reply{}, context.Canceled
		}
		return judgeByWord(ctx, r)
	}, func(judged, _ int) {
		if judged == others {
			close(othersJudged)
		}
	})
	students := c.Students()
	if !errors.Is(err, context.Canceled) || len(students) != 1 || students[0].Name != "a" || c.CountStudents() != 2 {
		t.Errorf("got %+v and %v", students, err)
	}
}
