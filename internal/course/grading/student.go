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

	// IsOnlyNamed says that the student sent nothing, and has a row because another named them as a partner.
	IsOnlyNamed bool `json:"-"`

	rows, authored []*Row
	partners       []identity
	spelt          []handin.Person // each way in which the student was named
	spelling       spelling        // of Name
	doubts         []string
	hasFile        map[string]bool
}

// spelling says who wrote a student's name. A later one is the better.
type spelling int

const (
	byPlatform spelling = iota + 1
	byPartner
	byStudent
)

// Person returns the student's name and ID.
func (s *Student) Person() handin.Person { return handin.Person{Name: s.Name, ID: s.ID} }

// Lab returns the names of the exercises that every student is graded on.
func (c *Class) Lab() (names []string) {
	for _, row := range c.lab {
		names = append(names, row.Preset)
	}
	return names
}

// Counts reports whether a row adds to its students' points. Work on an exercise that was not set does not.
func (c *Class) Counts(row *Row) bool { return !c.IsAssigned || slices.Contains(c.Lab(), row.Preset) }

// CountStudents also counts those that Students leaves out.
func (c *Class) CountStudents() int {
	all := map[identity]bool{}
	for _, team := range c.who().teams {
		for _, id := range team {
			all[id] = true
		}
	}
	return len(all)
}

// Students returns a grade for each student, in the order of their names. A partner gets the same rows. If the
// judging was stopped, it leaves out those whose total is not known.
func (c *Class) Students() []*Student {
	all, found := []*Student{}, map[identity]*Student{}
	for _, row := range slices.Concat(c.Rows, c.Unfinished) {
		for i, id := range c.who().teams[row] {
			if found[id] == nil {
				found[id] = &Student{
					Partners: []handin.Person{}, SameAs: []string{}, Exercises: []*Row{}, hasFile: map[string]bool{},
					IsOnlyNamed: true,
				}
				all = append(all, found[id])
			}
			found[id].note(row, i, c.who().teams[row])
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
	if c.wasStopped {
		all = slices.DeleteFunc(all, func(s *Student) bool {
			return slices.ContainsFunc(slices.Concat(s.rows, s.Exercises), (*Row).isUnfinished)
		})
	}
	slices.SortStableFunc(all, func(a, b *Student) int {
		return cmp.Compare(a.Person().NameKey(), b.Person().NameKey())
	})
	return all
}

// note takes a row in which the student is the given member of the team.
func (s *Student) note(row *Row, member int, ids []identity) {
	team := row.Team()
	p := team[member]
	spelt := byStudent
	if row.isBare || row.Error != "" {
		spelt = byPlatform
	} else if member > 0 {
		spelt = byPartner
	}
	if s.Name == "" || spelt > s.spelling {
		s.Name, s.spelling = p.Name, spelt
	}
	if p.ID != "" && (s.ID == "" || member == 0 && p.IDKey() != s.Person().IDKey()) {
		s.ID = p.ID
	}
	s.rows = append(s.rows, row)
	if row.isSentBy(member) {
		s.Account, s.IsOnlyNamed = cmp.Or(s.Account, row.Account), false
	}
	if member == 0 {
		s.authored, s.IsOnlyNamed = append(s.authored, row), false
	}
	for _, file := range row.files() {
		s.addFile(file)
	}
	if row.Error == "" {
		s.spelt = appendNew(s.spelt, p)
	}
	for i, id := range ids {
		if i != member && !slices.Contains(s.partners, id) {
			s.partners, s.Partners = append(s.partners, id), append(s.Partners, team[i])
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
			s.doubt("work with no ID was taken for this student's, by its name")
		} else if p.IDKey() != s.Person().IDKey() {
			s.doubt("a partner gives this student's ID as %s", words.Quote(p.ID))
		}
	}
	switch {
	case len(names) > 1 && slices.ContainsFunc(s.spelt, func(p handin.Person) bool { return p.IDKey() == "" }):
		s.doubt("the names %s were taken for one student's; check that they are", words.And(names))
	case len(names) > 1:
		s.doubt("this ID is given with the names %s; check that they are one student", words.And(names))
	}
	if s.IsOnlyNamed {
		s.doubt("only named as a partner, and sent nothing; check that this is a student with no other row")
	}
	if files := s.filesJoinedByName(); files != nil {
		s.doubt("%s have this name and no ID, and may be from two students", words.And(files))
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

// filesJoinedByName returns two files with different work that only their name gives to the same student. One
// folder's hand-ins of single exercises are left out, since that is how a student's work usually comes.
func (s *Student) filesJoinedByName() []string {
	if s.ID != "" {
		return nil
	}
	for i, a := range s.authored {
		for _, b := range s.authored[:i] {
			isOneUpload := a.upload == b.upload && (a.upload.isOneStudents() || !a.isWholeLab || !b.isWholeLab)
			if a.File != b.File && !isOneUpload && a.Repeats+b.Repeats+a.Error+b.Error == "" {
				return []string{b.File, a.File}
			}
		}
	}
	return nil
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
	s.doubtExercises()
	s.Doubt = joinDoubts(s.doubts...)
}

// doubtExercises takes over the doubts of the rows that count. It says each once, after the exercises that have it.
func (s *Student) doubtExercises() {
	var doubts []string
	exercises := map[string][]string{}
	for _, row := range s.Exercises {
		for _, doubt := range row.doubts {
			doubts, exercises[doubt] = appendNew(doubts, doubt), append(exercises[doubt], row.Preset)
		}
	}
	for _, doubt := range doubts {
		s.doubt("%s: %s", words.And(exercises[doubt]), doubt)
	}
}

// best chooses among several hand-ins of one exercise. Their times cannot decide, because those are by the
// students' own clocks, and because anyone can name a partner.
func (s *Student) best(rows []*Row) *Row {
	// Among equals the first is chosen, which should be the student's own.
	isAuthored := func(row *Row) bool { return slices.Contains(s.authored, row) }
	own := slices.DeleteFunc(slices.Clone(rows), func(row *Row) bool { return !isAuthored(row) })
	rows = appendNew(own, rows...)
	chosen := slices.MaxFunc(rows, func(a, b *Row) int {
		return cmp.Or(cmp.Compare(a.Points, b.Points), cmp.Compare(a.Pending, b.Pending),
			cmp.Compare(a.given(), b.given()))
	})
	differs := func(row *Row) bool { return row.given() > 0 && !isPartOf(row, chosen) }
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

// isPartOf reports whether all the work in one row is also in another.
func isPartOf(part, whole *Row) bool {
	return slices.EqualFunc(part.Steps, whole.Steps, func(a, b Step) bool {
		return !a.Kind.IsTask() || !hasWork(a.Step) ||
			a.Answer == b.Answer && a.Schedule == b.Schedule && a.Source == b.Source
	})
}

func (s *Student) count(row *Row) {
	s.Exercises = append(s.Exercises, row)
	s.add(row.Tally)
	s.EarlierRules = s.EarlierRules || row.EarlierRules
	s.SameAs = appendNew(s.SameAs, row.SameAs...)
}
