package grading

import (
	"cmp"
	"slices"
)

// mostSameAs bounds a row's list, which would otherwise grow with the square of a class.
const mostSameAs = 200

// Match is a group of files that have the same source for one step, and are not all from the same students.
type Match struct {
	Preset, Title string
	Files         []string

	teams  int // that sent the files
	length int // of the source, in tokens
}

// findMatches sets SameAs in the rows, and Matches.
func (c *Class) findMatches() {
	type key struct {
		preset, title string
		source        fingerprint
	}
	type member struct {
		*Row
		file string
		team []identity
	}
	var order []key
	groups, known := map[key][]member{}, map[string]fingerprint{}
	length := map[key]int{}
	printOf := func(source string) fingerprint {
		if _, has := known[source]; !has {
			known[source] = fingerprintOf(source)
		}
		return known[source]
	}
	for _, row := range c.Rows {
		for _, s := range row.Steps {
			isStarter := func(starter string) bool { return printOf(starter) == printOf(s.Source) }
			if s.Kind != "code" || isStarter("") || slices.ContainsFunc(s.starters, isStarter) {
				continue
			}
			k := key{row.Preset, s.Title, printOf(s.Source)}
			if groups[k] == nil {
				order, length[k] = append(order, k), len(scan(s.Source, 0, nil))
			}
			groups[k] = append(groups[k], member{row, cmp.Or(s.File, row.File), c.who().agreedTeam(row)})
		}
	}
	for _, k := range order {
		match := Match{Preset: k.preset, Title: k.title, length: length[k]}
		var counted []identity
		for _, m := range groups[k] {
			if !overlap(m.team, counted) {
				match.teams++
			}
			counted = append(counted, m.team...)
			hasMatch := false
			for _, other := range groups[k] {
				if overlap(m.team, other.team) {
					continue // partners share their code, and a student may hand in twice
				}
				if hasMatch = true; len(m.SameAs) == mostSameAs {
					break
				}
				m.SameAs = appendNew(m.SameAs, other.file)
			}
			if hasMatch {
				match.Files = append(match.Files, m.file)
			}
		}
		if match.Files != nil {
			c.Matches = append(c.Matches, match)
		}
	}
	slices.SortStableFunc(c.Matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(a.teams, b.teams), cmp.Compare(b.length, a.length))
	})
}

func overlap(a, b []identity) bool {
	return slices.ContainsFunc(a, func(id identity) bool { return slices.Contains(b, id) })
}

// appendNew appends the items that are not there yet.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
