package grading

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/locklab/locklab/internal/course/handin"
)

// letters returns a name without its spaces, punctuation and accents.
func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// platformNames returns the letters of each name that a platform may have for a student. Canvas puts the family
// name first, as in obrienpat, and any of the words may begin it.
func platformNames(p handin.Person) (names []string) {
	parts := strings.Fields(p.Name)
	for i := range parts {
		if name := letters(strings.Join(slices.Concat(parts[i:], parts[:i]), "")); name != "" {
			names = appendNew(names, name)
		}
	}
	return names
}

// isCalled reports whether a platform's name for a sender is the student's.
func isCalled(p handin.Person, sender string) bool {
	return sender != "" && slices.Contains(platformNames(p), letters(sender))
}

// isShortFor reports whether each word of one name begins a word of another, as with Pat and Patrick O'Brien.
func isShortFor(short, full handin.Person) bool {
	for word := range strings.FieldsSeq(short.Name) {
		begins := func(other string) bool { return strings.HasPrefix(letters(other), letters(word)) }
		if letters(word) == "" || !slices.ContainsFunc(strings.Fields(full.Name), begins) {
			return false
		}
	}
	return true
}
