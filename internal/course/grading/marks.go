package grading

import (
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/textfile"
)

// The columns of a file of marks that are read. The others are there for the teacher.
const (
	KeyColumn    = "key"
	PointsColumn = "points"
)

// Mark is the points that a teacher has given to one step.
type Mark struct {
	Key    string
	Points Points
	// Where is the file and the line.
	Where string
}

// key stands for one student's work on one step, whatever file it is in. It changes if the work does, so a mark
// never goes to an answer that the teacher has not read. The letter keeps a spreadsheet from taking it for a number.
func (r *Row) key(step int) string {
	s, student := r.Steps[step], r.Team()[0]
	author := []string{student.IDKey()}
	switch {
	case student.IDKey() != "":
	case len(r.Partners) > 0:
		author = []string{student.NameKey(), ""} // any of them may have sent the file
	default:
		author = []string{student.NameKey(), r.Account}
	}
	if s.Title == "" || slices.ContainsFunc(r.Steps[:step], func(other Step) bool { return other.Title == s.Title }) {
		s.Title = strconv.Itoa(step)
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", append(author, r.Preset, s.Title, s.Answer, s.Schedule, s.Source)))
	return fmt.Sprintf("k%x", sum[:8])
}

// ReadMarks reads a file of marks, as a spreadsheet saves it. A line with no points is not a mark.
func ReadMarks(path string) ([]Mark, error) {
	text, _, err := textfile.Read(path, 64*textfile.MiB)
	if err != nil {
		return nil, fmt.Errorf("%w; it takes a CSV file", err)
	}
	return parseMarks(words.Line(path), string(text))
}

// CheckReplacing refuses to let output take the place of marks that a teacher has filled in.
func CheckReplacing(path string) error {
	if !files.IsFile(path) {
		return nil
	}
	marks, err := ReadMarks(path)
	if _, hasMistake := errors.AsType[mistake](err); marks != nil || hasMistake {
		return fmt.Errorf("%s has your marks, which would be lost; name another file", words.Line(path))
	}
	return nil
}

// mistake is an error in a file that does have the columns of marks.
type mistake struct{ error }

func parseMarks(name, text string) ([]Mark, error) {
	for _, separator := range ",;\t|" {
		lines := csv.NewReader(strings.NewReader(text))
		lines.Comma, lines.FieldsPerRecord, lines.LazyQuotes = separator, -1, true
		// There may be a title above the header.
		for header, err := lines.Read(); err == nil; header, err = lines.Read() {
			if columns := columnsOf(header); len(columns[KeyColumn]) > 0 && len(columns[PointsColumn]) > 0 {
				lines.LazyQuotes = false // a quote that is never closed would swallow the marks after it
				marks, err := marksUnder(name, header, lines)
				if err != nil {
					return nil, mistake{err}
				}
				return marks, nil
			}
		}
	}
	return nil, fmt.Errorf("%s has no columns called %s and %s; "+
		"fill in the file that 'locklab grade --format marks' writes, and save it as CSV",
		name, KeyColumn, PointsColumn)
}

func columnsOf(header []string) map[string][]int {
	columns := map[string][]int{}
	for i, title := range header {
		title = strings.ToLower(strings.TrimSpace(title))
		columns[title] = append(columns[title], i)
	}
	return columns
}

func marksUnder(name string, header []string, lines *csv.Reader) (marks []Mark, err error) {
	columns, earlier := columnsOf(header), map[string]Mark{}
	if len(columns[KeyColumn]) > 1 || len(columns[PointsColumn]) > 1 {
		return nil, fmt.Errorf("%s has two columns called %s or %s; rename one", name, KeyColumn, PointsColumn)
	}
	for {
		fields, err := lines.Read()
		if errors.Is(err, io.EOF) {
			return marks, nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w; save it again from the spreadsheet, as CSV", name, err)
		}
		line, _ := lines.FieldPos(0)
		where := fmt.Sprintf("%s, line %d", name, line)
		cell := func(title string) string {
			if at := columns[title][0]; at < len(fields) {
				return strings.ToLower(strings.TrimSpace(fields[at]))
			}
			return ""
		}
		switch beyond := fields[min(len(header), len(fields)):]; {
		case strings.TrimSpace(strings.Join(beyond, "")) != "":
			return nil, fmt.Errorf("%s: it has more cells than the header; if one is 0,5 write 0.5", where)
		case cell(PointsColumn) == "" || cell(KeyColumn) == KeyColumn:
			continue // the header comes again where two files were joined
		}
		m := Mark{Key: cell(KeyColumn), Where: where}
		if m.Points, err = parsePoints(cell(PointsColumn)); err != nil {
			return nil, fmt.Errorf("%s: %w", where, err)
		}
		if first, has := earlier[m.Key]; !has || m.Key == "" {
			earlier[m.Key], marks = m, append(marks, m)
		} else if first.Points != m.Points {
			return nil, fmt.Errorf("%s: it gives %v to the answer that has %v in %s; keep one of the lines",
				where, m.Points, first.Points, first.Where)
		}
	}
}

var (
	decimal   = regexp.MustCompile(`^(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$`)
	thousands = regexp.MustCompile(`^1[.,]000$`) // the only number in range that could be read in two ways
)

func parsePoints(text string) (Points, error) {
	text = norm.NFKC.String(text) // East Asian keyboards type wide digits
	points, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case thousands.MatchString(text):
		return 0, fmt.Errorf("%s could be one point or a thousand; write 1 or 1000", words.Quote(text))
	case err != nil || !decimal.MatchString(text):
		return 0, fmt.Errorf("%s is not a number of points; write one such as 0, 2 or 0.5, or leave the cell empty",
			words.Quote(text))
	}
	return Points(points), nil
}

// Answer is a piece of work that the teacher marks. Partners who both hand it in have one answer between them.
type Answer struct {
	// Key is what a file of marks calls it.
	Key string
	// Row and Step say where it was first found.
	Row  *Row
	Step int
	// Authors are all the students who get the mark.
	Authors handin.Team

	keys  []string // one for each student who handed it in
	team  []identity
	steps []*Step
}

// Answers returns the work that waits for the teacher's mark, or has it.
func (c *Class) Answers() (all []*Answer) {
	type work struct {
		preset string
		step   int
		task.Work
	}
	withWork := map[work][]*Answer{}
	for _, row := range c.Rows {
		for i, s := range row.Steps {
			if s.Judgment == nil || !s.IsPending() && s.Mark != Marked {
				continue
			}
			s.Hints = 0
			w, key, team := work{row.Preset, i, s.Work}, row.key(i), c.who().agreedTeam(row)
			at := slices.IndexFunc(withWork[w], func(a *Answer) bool {
				return slices.Contains(a.keys, key) || overlap(a.team, team)
			})
			if at < 0 {
				all = append(all, &Answer{Key: key, Row: row, Step: i})
				at, withWork[w] = len(withWork[w]), append(withWork[w], all[len(all)-1])
			}
			a := withWork[w][at]
			a.keys, a.steps = appendNew(a.keys, key), append(a.steps, &row.Steps[i])
			for member, id := range c.who().teams[row] {
				if slices.Contains(team, id) && !slices.Contains(a.team, id) {
					a.team, a.Authors = append(a.team, id), append(a.Authors, row.Team()[member])
				}
			}
		}
	}
	return all
}

// Mark gives the teacher's points to the steps that wait for them. unused are the marks that match no such step.
// A mark that is more than its step is worth is an error, as are two different marks for one answer. The step then
// goes on waiting.
func (c *Class) Mark(marks []Mark) (unused []Mark, err error) {
	answers, withKey, given := c.Answers(), map[string][]*Answer{}, map[*Answer][]Mark{}
	for _, a := range answers {
		for _, key := range a.keys {
			withKey[key] = append(withKey[key], a)
		}
	}
	for _, m := range marks {
		if withKey[m.Key] == nil {
			unused = append(unused, m)
		}
		for _, a := range withKey[m.Key] {
			given[a] = append(given[a], m)
		}
	}
	var mistakes []string
	for _, a := range answers {
		if given[a] != nil {
			mistakes = appendNew(mistakes, a.mark(given[a])...)
		}
	}
	for _, row := range c.Rows {
		row.addUp()
	}
	if mistakes != nil {
		err = errors.New(strings.Join(mistakes, "\n"))
	}
	return unused, err
}

func (a *Answer) mark(given []Mark) (mistakes []string) {
	m := given[0]
	if at := slices.IndexFunc(given, func(other Mark) bool { return other.Points != m.Points }); at >= 0 {
		return []string{fmt.Sprintf("%s: it gives %v to the answer of %s, which has %v in %s, so neither is counted; "+
			"keep one of the lines", given[at].Where, given[at].Points, a.Authors, m.Points, m.Where)}
	}
	for _, s := range a.steps {
		if m.Points > s.Possible {
			mistakes = append(mistakes, fmt.Sprintf(
				"%s: %v is more than the step's %v, so it is not counted; lower it, or raise the step's points",
				m.Where, m.Points, s.Possible))
			continue
		}
		s.Judgment = &task.Judgment{Mark: Marked, Detail: s.Detail, ByHand: s.ByHand}
		s.Points, s.Pending = m.Points, 0
	}
	return mistakes
}
