package sheet

import (
	"cmp"
	"encoding/xml"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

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

// seconds is a time as JUnit writes it.
type seconds time.Duration

func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

// junitSuite is one row of the grades. It has all that Ant's schema requires of a suite, even where that is empty.
type junitSuite struct {
	Name    string `xml:"name,attr"`
	Package string `xml:"package,attr"`
	ID      int    `xml:"id,attr"`
	junitCounts
	Time       seconds         `xml:"time,attr"`
	Timestamp  string          `xml:"timestamp,attr"`
	Hostname   string          `xml:"hostname,attr"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
	Out        string          `xml:"system-out"`
	Err        string          `xml:"system-err"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

// junitCase is one task. It has passed if it has none of the three results.
type junitCase struct {
	Name    string       `xml:"name,attr"`
	Class   string       `xml:"classname,attr"`
	Time    seconds      `xml:"time,attr"`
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
		parts := []string{handin.Person{Name: row.Name, ID: row.ID}.String(), row.Preset, row.File}
		name := strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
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
	c := junitCase{Name: name, Time: seconds(s.Took)}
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
	suite.Time += c.Time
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

func junit(suites []junitSuite, started time.Time) ([]byte, error) {
	host, _ := os.Hostname() // the schema asks for localhost in place of a name that is not known
	for i := range suites {
		suite := &suites[i]
		suite.ID, suite.Hostname = i, cmp.Or(host, "localhost")
		suite.Timestamp = started.UTC().Format("2006-01-02T15:04:05") // the schema allows no time zone
	}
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
