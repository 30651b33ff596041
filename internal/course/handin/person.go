package handin

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/locklab/locklab/internal/draw/text/words"
)

const (
	longestName  = 200 // also of an ID
	mostPartners = 9
)

// Person is a student.
type Person struct {
	Name string `json:"name"`
	// ID is what the teacher knows the student by, such as a number or a login. It may be empty.
	ID string `json:"id,omitempty"`
}

// String returns the name and any ID, on one line that is safe to print.
func (p Person) String() string {
	if p.IDKey() == "" {
		return words.Tidy(p.Name)
	}
	return words.Tidy(p.Name) + " (" + words.Tidy(p.ID) + ")"
}

// plainPunctuation undoes what a keyboard or a word processor makes of an apostrophe and a hyphen.
var plainPunctuation = strings.NewReplacer(
	"’", "'", "‘", "'", "ʼ", "'", "´", "'", "`", "'", "‐", "-", "‑", "-", "–", "-")

// NameKey is the same for names that differ only in letter case, spacing, the encoding of accents, or the shape of
// apostrophes and hyphens.
func (p Person) NameKey() string {
	return strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(plainPunctuation.Replace(p.Name)))), " ")
}

// IDKey is the same for IDs that differ only in letter case or spaces.
func (p Person) IDKey() string { return strings.ReplaceAll(Person{Name: p.ID}.NameKey(), " ", "") }

// Is compares two students by their IDs, or by their names if either has no ID.
func (p Person) Is(other Person) bool {
	if p.IDKey() != "" && other.IDKey() != "" {
		return p.IDKey() == other.IDKey()
	}
	return p.NameKey() == other.NameKey()
}

// Check says what is wrong with the name or the ID.
func (p Person) Check() error {
	switch {
	case strings.TrimSpace(p.Name) == "":
		return errors.New("a hand-in needs your name")
	case !utf8.ValidString(p.Name):
		return errors.New("the name is not in UTF-8; set your terminal to that")
	case !utf8.ValidString(p.ID):
		return errors.New("the ID is not in UTF-8; set your terminal to that")
	case utf8.RuneCountInString(p.Name) > longestName:
		return fmt.Errorf("a name has at most %d characters", longestName)
	case utf8.RuneCountInString(p.ID) > longestName:
		return fmt.Errorf("an ID has at most %d characters", longestName)
	}
	return nil
}

// Team is the student who hands in, and then any partners.
type Team []Person

// Team returns the students whose work the hand-in is.
func (f File) Team() Team { return append(Team{f.Person}, f.Partners...) }

// Check says what is wrong with the team.
func (t Team) Check() error {
	if len(t) > 1+mostPartners {
		return fmt.Errorf("a hand-in has at most %d partners", mostPartners)
	}
	for i, p := range t {
		switch err := p.Check(); {
		case i > 0 && strings.TrimSpace(p.Name) == "":
			return errors.New("a partner needs a name")
		case err != nil:
			return err
		case slices.ContainsFunc(t[:i], p.Is):
			return fmt.Errorf("%s is in the hand-in twice; give each student once, with an ID of their own", p)
		}
	}
	return nil
}

// String lists the students.
func (t Team) String() string {
	var names []string
	for _, p := range t {
		names = append(names, p.String())
	}
	return words.And(names)
}
