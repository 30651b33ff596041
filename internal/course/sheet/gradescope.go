package sheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
)

// gradescopeResults is the results.json of Gradescope's autograder specification. Every format in it is "text",
// since Gradescope would otherwise show the top output, with what a student wrote, as HTML.
type gradescopeResults struct {
	Score        grading.Points    `json:"score"`
	Output       string            `json:"output"`
	OutputFormat string            `json:"output_format"`
	TestFormat   string            `json:"test_output_format"`
	NameFormat   string            `json:"test_name_format"`
	Extra        map[string]string `json:"extra_data"`
	Tests        []gradescopeTest  `json:"tests"`
}

// gradescopeTest has neither a score nor a status while it waits for the teacher.
type gradescopeTest struct {
	Name     string          `json:"name"`
	Score    *grading.Points `json:"score,omitempty"`
	MaxScore grading.Points  `json:"max_score"`
	Status   string          `json:"status,omitempty"`
	Output   string          `json:"output"`
}

func gradescope(students []*grading.Student, passedOver []string) ([]byte, error) {
	results := gradescopeResults{
		OutputFormat: "text", TestFormat: "text", NameFormat: "text",
		Extra: map[string]string{"written_by": grading.Writer}, Tests: []gradescopeTest{},
	}
	var said, unread []string
	for _, s := range students {
		if s.Error != "" && !slices.Contains(unread, s.Error) {
			unread = append(unread, s.Error)
		}
	}
	switch s, err := submitter(students); {
	case err != nil:
		return nil, err
	case s == nil:
		said = append(said, "Nothing could be graded, so the score is 0 until you hand in again.")
	default:
		results.Score, results.Tests, said = s.Points, gradescopeTests(s), summary(s)
	}
	for _, why := range unread {
		said = append(said, "Not read: "+words.Line(why)+".")
	}
	if passedOver != nil {
		said = append(said, "Passed over, as no work on this lab: "+some(passedOver)+".")
	}
	results.Output = strings.Join(said, "\n")
	return files.MarshalJSON(results)
}

// submitter returns the student who has a part in all the work, and rather an author than a partner.
// It is nil if no work could be read.
func submitter(students []*grading.Student) (*grading.Student, error) {
	if students = slices.DeleteFunc(slices.Clone(students), isUnread); len(students) == 0 {
		return nil, nil
	}
	senders := slices.DeleteFunc(slices.Clone(students), func(s *grading.Student) bool { return s.IsOnlyNamed })
	partners := slices.DeleteFunc(slices.Clone(students), func(s *grading.Student) bool { return !s.IsOnlyNamed })
	var names []string
	for _, s := range slices.Concat(senders, partners) {
		lacksWorkOf := func(other *grading.Student) bool {
			return slices.ContainsFunc(other.Exercises, func(row *grading.Row) bool {
				return row.File != "" && !slices.Contains(s.Files, row.File)
			})
		}
		if !slices.ContainsFunc(students, lacksWorkOf) {
			return s, nil
		}
		names = append(names, s.Person().String())
	}
	return nil, fmt.Errorf("--format gradescope is for one submission, and this is the work of %s; "+
		"name one student's files, or use --by student --format csv for a class", some(names))
}

func summary(s *grading.Student) []string {
	said := []string{fmt.Sprintf("%s: %v of %v points.", s.Person(), s.Points, s.Possible)}
	if len(s.Partners) > 0 {
		said = append(said, "Partners: "+partnersCell(s.Partners)+".")
	}
	if s.Pending > 0 {
		said = append(said, fmt.Sprintf("The score is not final: up to %v more can come from the teacher.", s.Pending))
	}
	if s.EarlierRules {
		said = append(said, "It was saved by an earlier locklab, and judged by the exercises as they were then.")
	}
	if s.Doubt != "" {
		said = append(said, "In doubt: "+words.Line(s.Doubt)+".")
	}
	return said
}

func gradescopeTests(student *grading.Student) []gradescopeTest {
	tests := []gradescopeTest{}
	for _, row := range student.Exercises {
		for i, s := range row.Steps {
			if s.Judgment == nil {
				continue
			}
			test := gradescopeTest{Name: taskName(row, i), MaxScore: s.Possible, Output: outcome(s)}
			switch {
			case s.IsPending():
				test.Name += " (not marked yet)"
			case s.IsPassed():
				test.Score, test.Status = &s.Points, "passed"
			default:
				test.Score, test.Status = &s.Points, "failed"
			}
			if s.ByHand && s.Answer != "" {
				test.Output += "\nThe answer: " + words.Line(s.Answer)
			}
			tests = append(tests, test)
		}
	}
	return tests
}
