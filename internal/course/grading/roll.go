package grading

import (
	"slices"

	"github.com/locklab/locklab/internal/course/handin"
)

// identity tells one student from the others. It has an ID, or a name with any origin, or else only the file that
// could not be read.
type identity struct{ id, name, origin, file string }

// roll works out which rows are of the same student. An ID decides. A row with none belongs to the one student who
// has its origin, or else its name.
type roll struct {
	// teams has the identity of each of a row's students.
	teams map[*Row][]identity
	// own has the rows that each student wrote or sent.
	own map[identity][]*Row

	byName, byOrigin map[string][]identity
	// byLetters has the senders who gave no ID, by the letters of their names.
	byLetters map[string][]identity
}

// who returns the roll of all the rows.
func (c *Class) who() *roll {
	if c.roll == nil {
		c.roll = newRoll(c.Rows)
	}
	return c.roll
}

// isSentBy reports whether a member of the row's team is known to have sent its file. Among partners, only the
// sender's name can tell.
func (r *Row) isSentBy(member int) bool {
	return len(r.Partners) == 0 || isCalled(r.Team()[member], r.from.Sender.Name)
}

// originOf returns what tells a member of the row's team from another student of the same name, or "". That is an
// account or a clone. For the hand-in of a whole lab it is also a folder, since nothing needs adding to such a file.
func (r *Row) originOf(member int) string {
	switch {
	case !r.isSentBy(member):
		return ""
	case r.upload.clone != "":
		return "clone " + r.upload.clone
	case r.Account != "":
		return "account " + r.Account
	case r.isWholeLab:
		return "folder " + r.upload.folder + "/" + r.Team()[member].NameKey()
	}
	return ""
}

// mention is one member of a row's team.
type mention struct {
	handin.Person
	row    *Row
	member int
	origin string
}

func (m mention) isOwn() bool { return m.member == 0 || m.origin != "" }

func newRoll(rows []*Row) *roll {
	r := &roll{
		teams: map[*Row][]identity{}, own: map[identity][]*Row{},
		byName: map[string][]identity{}, byOrigin: map[string][]identity{}, byLetters: map[string][]identity{},
	}
	var all []mention
	for _, row := range rows {
		for i, p := range row.Team() {
			all = append(all, mention{p, row, i, row.originOf(i)})
		}
	}
	for _, m := range all {
		if m.IDKey() != "" {
			r.note(identity{id: m.IDKey()}, m)
		}
	}
	r.noteSenders(all)
	for _, m := range all {
		id := r.identify(m)
		r.teams[m.row] = append(r.teams[m.row], id)
		if m.isOwn() {
			r.own[id] = append(r.own[id], m.row)
		}
	}
	r.joinMutualPartners(all)
	return r
}

func (r *roll) note(id identity, m mention) {
	r.byName[m.NameKey()] = appendNew(r.byName[m.NameKey()], id)
	if m.origin != "" {
		r.byOrigin[m.origin] = appendNew(r.byOrigin[m.origin], id)
	}
}

// noteSenders takes those who gave no ID. Two origins are two students, even if their names are the same. But a
// sender is the partner of that name whose ID another student gave, if there is just one of each.
func (r *roll) noteSenders(all []mention) {
	hasSent, origins := map[string]bool{}, map[string][]string{}
	for _, m := range all {
		hasSent[m.IDKey()] = hasSent[m.IDKey()] || m.isOwn()
		if m.IDKey() == "" && m.origin != "" {
			origins[letters(m.Name)] = appendNew(origins[letters(m.Name)], m.origin)
		}
	}
	onlyNamed := map[string][]identity{}
	for _, m := range all {
		if m.IDKey() != "" && !hasSent[m.IDKey()] {
			for _, name := range platformNames(m.Person) {
				onlyNamed[name] = appendNew(onlyNamed[name], identity{id: m.IDKey()})
			}
		}
	}
	for _, m := range all {
		if m.IDKey() != "" || m.origin == "" || r.byOrigin[m.origin] != nil {
			continue
		}
		switch name := letters(m.Name); {
		case len(onlyNamed[name]) == 1 && len(origins[name]) == 1:
			r.note(onlyNamed[name][0], m)
		case m.row.Error == "":
			id := identity{name: m.NameKey(), origin: m.origin}
			r.note(id, m)
			r.byLetters[name] = append(r.byLetters[name], id)
		}
	}
}

func (r *roll) identify(m mention) identity {
	withName, withOrigin := r.byName[m.NameKey()], r.byOrigin[m.origin]
	if withName == nil {
		for _, name := range platformNames(m.Person) {
			withName = appendNew(withName, r.byLetters[name]...)
		}
	}
	switch {
	case m.IDKey() != "":
		return identity{id: m.IDKey()}
	case len(withOrigin) == 1 && (m.row.Error != "" || slices.Contains(withName, withOrigin[0])):
		return withOrigin[0]
	case m.origin != "":
		return identity{name: m.NameKey(), origin: m.origin}
	case len(withName) == 1 && !slices.Contains(r.teams[m.row], withName[0]):
		return withName[0]
	case m.NameKey() == "":
		return identity{file: m.row.File}
	}
	return identity{name: m.NameKey()}
}

// joinMutualPartners takes a partner who sent nothing, such as Pat, for the one Patrick who names the author in
// return. That also finds a partner whose ID was mistyped.
func (r *roll) joinMutualPartners(all []mention) {
	naming := map[identity][]*Row{}
	for _, m := range all {
		if id := r.teams[m.row][m.member]; m.member > 0 {
			naming[id] = append(naming[id], m.row)
		}
	}
	for _, m := range all {
		team := r.teams[m.row]
		if r.own[team[m.member]] != nil {
			continue
		}
		var fitting []identity
		for _, row := range naming[team[0]] {
			author, id := row.Team()[0], r.teams[row][0]
			if !slices.Contains(team, id) && (isShortFor(m.Person, author) || isShortFor(author, m.Person)) {
				fitting = appendNew(fitting, id)
			}
		}
		if len(fitting) == 1 {
			team[m.member] = fitting[0]
		}
	}
}
