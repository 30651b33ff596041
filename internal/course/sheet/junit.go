package sheet

import (
	"cmp"
	"encoding/xml"
	"strings"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// junitCounts are the attributes that a suite and the whole file share.
type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
}

// junitSuite is one row of the grades.
type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

// junitCase is one task. It has passed if it has none of the three results.
type junitCase struct {
	Name    string       `xml:"name,attr"`
	Class   string       `xml:"classname,attr"`
	Skipped *junitResult `xml:"skipped"`
	Error   *junitResult `xml:"error"`
	Failure *junitResult `xml:"failure"`
}

type junitResult struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

func (s Sheet) suites() (suites []junitSuite) {
	if s.ByStudent {
		for _, student := range s.Students() {
			name := cmp.Or(student.Person().String(), student.Files[0])
			suites = append(suites, newSuite(name, student.Score, student.Doubt, student.Error, student.Exercises...))
		}
		return suites
	}
	for _, row := range s.Rows {
		name := strings.Trim(handin.Person{Name: row.Name, ID: row.ID}.String()+", "+row.Preset+", "+row.File, ", ")
		suites = append(suites, newSuite(name, row.Score, row.Doubt, row.Error, row))
	}
	return suites
}

func newSuite(name string, score grading.Score, doubt, unread string, rows ...*grading.Row) junitSuite {
	suite := junitSuite{Name: words.Line(name), Properties: []junitProperty{
		{"points", score.Points.String()}, {"points_possible", score.Possible.String()},
		{"points_pending", score.Pending.String()},
	}}
	if doubt != "" {
		suite.Properties = append(suite.Properties, junitProperty{"doubt", words.Line(doubt)})
	}
	if unread != "" {
		result := &junitResult{Message: words.Line(unread), Type: "unread"}
		suite.add(junitCase{Name: "the file can be read", Error: result})
	}
	for _, row := range rows {
		if row.EarlierRules {
			suite.Properties = append(suite.Properties, junitProperty{"earlier_rules", row.Preset})
		}
		for i, s := range row.Steps {
			if s.Judgment != nil {
				suite.add(newCase(taskName(row, i), s))
			}
		}
	}
	return suite
}

func newCase(name string, s grading.Step) junitCase {
	c := junitCase{Name: name}
	message, _, _ := strings.Cut(outcome(s), "\n")
	result := &junitResult{Message: message, Type: string(s.Mark), Text: outcome(s)}
	switch {
	case s.IsPassed():
	case s.Mark == task.Unmarked:
		c.Skipped = &junitResult{Message: message}
	case s.Mark == task.Undecided:
		c.Error = result
	default:
		c.Failure = result
	}
	return c
}

func (suite *junitSuite) add(c junitCase) {
	c.Class = suite.Name
	suite.Cases = append(suite.Cases, c)
	suite.count(c)
}

func (n *junitCounts) count(c junitCase) {
	n.Tests++
	switch {
	case c.Failure != nil:
		n.Failures++
	case c.Error != nil:
		n.Errors++
	case c.Skipped != nil:
		n.Skipped++
	}
}

func junit(suites []junitSuite) ([]byte, error) {
	all := struct {
		XMLName xml.Name `xml:"testsuites"`
		Name    string   `xml:"name,attr"`
		junitCounts
		Suites []junitSuite `xml:"testsuite"`
	}{Name: grading.Writer, Suites: suites}
	for _, suite := range suites {
		for _, c := range suite.Cases {
			all.count(c)
		}
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	return []byte(xml.Header + string(text) + "\n"), err
}
