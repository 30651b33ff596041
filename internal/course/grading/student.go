package grading

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/course/handin"
	"github.com/locklab/locklab/internal/draw/text/words"
)

// Student is the grade of one student for the whole lab.
type Student struct {
	Name    string `json:"name"`
	ID      string `json:"id"`
	Account string `json:"account,omitempty"`
	Tally
	Partners []handin.Person `json:"partners"`
	// Files are all that have the student's work, whether they count or not.
	Files []string `json:"files"`
	// Error names the student's files that could not be read. If no other could, there are no points.
	Error        string   `json:"error,omitempty"`
	Doubt        string   `json:"doubt,omitempty"`
	EarlierRules bool     `json:"earlier_rules"`
	SameAs       []string `json:"same_as"`
	// Exercises has the row that counts for each exercise. That of a skipped exercise has no file.
	Exercises []*Row `json:"exercises"`

	rows    []*Row
	spelt   []handin.Person // each way in which the student was named
	doubts  []string
	hasFile map[string]bool
}

// Person returns the student's name and ID.
func (s *Student) Person() handin.Person { return handin.Person{Name: s.Name, ID: s.ID} }

// Lab returns the names of the exercises that every student is graded on.
func (c *Class) Lab() (names []string) {
	for _, row := range c.lab {
		names = append(names, row.Preset)
	}
	return names
}

// Students returns a grade for each student, in the order of their names. A partner gets the same rows.
func (c *Class) Students() []*Student {
	all, found, who := []*Student{}, map[identity]*Student{}, newRoll(c.Rows)
	for _, row := range c.Rows {
		for i, id := range who.team(row) {
			if found[id] == nil {
				found[id] = &Student{
					Partners: []handin.Person{}, SameAs: []string{}, Exercises: []*Row{}, hasFile: map[string]bool{},
				}
				all = append(all, found[id])
			}
			found[id].note(row, i)
		}
	}
	namesakes := map[string]int{}
	for _, s := range all {
		namesakes[s.Person().NameKey()]++
	}
	for _, s := range all {
		if s.Name != "" && namesakes[s.Person().NameKey()] > 1 {
			s.doubt("another row has this name; check that they are different students")
		}
		s.checkIdentity()
		s.grade(c)
	}
	slices.SortStableFunc(all, func(a, b *Student) int {
		return cmp.Compare(a.Person().NameKey(), b.Person().NameKey())
	})
	return all
}

// note takes a row in which the student is the given member of the team.
func (s *Student) note(row *Row, member int) {
	team := row.Team()
	p := team[member]
	// A student's own spelling comes before a partner's, and before a platform's.
	isOwn := member == 0 && row.Error == ""
	hasOwn := slices.ContainsFunc(s.rows, func(r *Row) bool { return r.Error == "" && r.Name == s.Name })
	if s.Name == "" || isOwn && !hasOwn {
		s.Name = p.Name
	}
	s.ID, s.Account = cmp.Or(s.ID, p.ID), cmp.Or(s.Account, row.ownAccount())
	s.rows = append(s.rows, row)
	s.addFile(row.File)
	for _, step := range row.Steps {
		s.addFile(cmp.Or(step.File, row.File))
	}
	if row.Error == "" {
		s.spelt = appendNew(s.spelt, p)
	}
	for _, partner := range slices.Delete(team, member, member+1) {
		if !slices.ContainsFunc(s.Partners, partner.Is) {
			s.Partners = append(s.Partners, partner)
		}
	}
}

func (s *Student) addFile(file string) {
	if !s.hasFile[file] {
		s.hasFile[file], s.Files = true, append(s.Files, file)
	}
}

func (s *Student) doubt(format string, args ...any) {
	s.doubts = append(s.doubts, fmt.Sprintf(format, args...))
}

func (s *Student) checkIdentity() {
	var keys, names, accounts []string
	for _, p := range s.spelt {
		if !slices.Contains(keys, p.NameKey()) {
			keys, names = append(keys, p.NameKey()), append(names, words.Quote(p.Name))
		}
		if p.IDKey() == "" && s.ID != "" {
			s.doubt("a hand-in with no ID was taken for this student's, by its name")
		}
	}
	if len(names) > 1 {
		s.doubt("this ID is given with the names %s; check that they are one student", words.And(names))
	}
	for _, row := range s.rows {
		if row.Account != "" {
			accounts = appendNew(accounts, row.Account)
		}
	}
	if len(accounts) > 1+len(s.Partners) {
		s.doubt("this student's work was sent from the accounts %s, so another student may have no row",
			words.And(accounts))
	}
}

func (s *Student) grade(c *Class) {
	var errors []string
	exercises, rowsOf := c.Lab(), map[string][]*Row{}
	for _, row := range s.rows {
		if row.Error != "" {
			errors = append(errors, row.Error)
			continue
		}
		exercises, rowsOf[row.Preset] = appendNew(exercises, row.Preset), append(rowsOf[row.Preset], row)
	}
	s.Error = joinDoubts(errors...)
	if len(rowsOf) == 0 {
		s.Score, exercises = noScore(), nil
	}
	for i, name := range exercises {
		switch {
		case i >= len(c.lab) && c.IsAssigned:
			s.doubt("work on %s is not counted, because it is not given with --preset", words.Quote(name))
		case rowsOf[name] == nil:
			s.count(c.lab[i])
		default:
			s.count(s.best(rowsOf[name]))
		}
	}
	s.Doubt = joinDoubts(s.doubts...)
}

// best chooses among several hand-ins of one exercise. Their times cannot decide, because those are by the
// students' own clocks, and because anyone can name a partner.
func (s *Student) best(rows []*Row) *Row {
	chosen := slices.MaxFunc(rows, func(a, b *Row) int {
		return cmp.Or(cmp.Compare(a.Points, b.Points), cmp.Compare(a.Pending, b.Pending),
			cmp.Compare(a.given(), b.given()))
	})
	differs := func(row *Row) bool { return row.given() > 0 && !hasSameWork(row, chosen) }
	if slices.ContainsFunc(rows, differs) {
		s.doubt("%s was handed in more than once with different work, and the best counts (%s)",
			chosen.Preset, chosen.File)
	}
	return chosen
}

// given counts the tasks that have any work.
func (r *Row) given() (count int) {
	for _, s := range r.Steps {
		if s.Kind.IsTask() && hasWork(s.Step) {
			count++
		}
	}
	return count
}

func hasSameWork(a, b *Row) bool {
	return slices.EqualFunc(a.Steps, b.Steps, func(a, b Step) bool {
		return !a.Kind.IsTask() || a.Answer == b.Answer && a.Schedule == b.Schedule && a.Source == b.Source
	})
}

func (s *Student) count(row *Row) {
	s.Exercises = append(s.Exercises, row)
	s.add(row.Tally)
	s.EarlierRules = s.EarlierRules || row.EarlierRules
	s.SameAs = appendNew(s.SameAs, row.SameAs...)
	if row.Doubt != "" {
		s.doubt("%s: %s", row.Preset, row.Doubt)
	}
}
