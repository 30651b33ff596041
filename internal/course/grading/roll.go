package grading

import (
	"slices"

	"github.com/locklab/locklab/internal/course/handin"
)

// identity tells one student from the others. It has an ID, or a name with any account, or else only the file that
// could not be read.
type identity struct{ id, name, account, file string }

// roll works out which rows are of the same student. An ID decides. A row with none belongs to the one student who
// has its account, or else its name.
type roll struct {
	byName, byAccount map[string][]identity
}

func newRoll(rows []*Row) roll {
	r := roll{map[string][]identity{}, map[string][]identity{}}
	note := func(id identity, name, account string) {
		r.byName[name] = appendNew(r.byName[name], id)
		if account != "" {
			r.byAccount[account] = appendNew(r.byAccount[account], id)
		}
	}
	for _, row := range rows {
		for _, p := range row.Team() {
			if p.IDKey() != "" {
				note(identity{id: p.IDKey()}, p.NameKey(), row.ownAccount())
			}
		}
	}
	// Two accounts are two students, even if their names are the same.
	for _, row := range rows {
		p, account := row.Team()[0], row.ownAccount()
		if p.IDKey() == "" && account != "" && row.Error == "" && r.byAccount[account] == nil {
			note(identity{name: p.NameKey(), account: account}, p.NameKey(), account)
		}
	}
	return r
}

// ownAccount returns the account of a row's student. It is unknown if there are partners, since any of them may
// have sent the file.
func (r *Row) ownAccount() string {
	if len(r.Partners) > 0 {
		return ""
	}
	return r.Account
}

// team returns the identity of each of a row's students.
func (r roll) team(row *Row) (team []identity) {
	for _, p := range row.Team() {
		team = append(team, r.identify(p, row))
	}
	return team
}

func (r roll) identify(p handin.Person, row *Row) identity {
	account := row.ownAccount()
	withName, withAccount := r.byName[p.NameKey()], r.byAccount[account]
	switch {
	case p.IDKey() != "":
		return identity{id: p.IDKey()}
	case len(withAccount) == 1 && (row.Error != "" || slices.Contains(withName, withAccount[0])):
		return withAccount[0]
	case account != "":
		return identity{name: p.NameKey(), account: account}
	case len(withName) == 1:
		return withName[0]
	case p.NameKey() == "":
		return identity{file: row.File}
	}
	return identity{name: p.NameKey()}
}
