// Package words helps messages talk about what users typed.
package words

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/locklab/locklab/internal/draw/text/units"
)

// longestQuote keeps a huge bad value from filling the screen.
const longestQuote = 60

// Quote puts a user's text in quotes, shortened and with control codes escaped.
func Quote(text string) string {
	if runes := []rune(text); len(runes) > longestQuote {
		text = string(runes[:longestQuote]) + "..."
	}
	return strconv.Quote(text)
}

// Printable makes a user's text safe for a terminal. It keeps line breaks, turns
// tabs into spaces, and replaces control and direction codes with a question mark.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case r == '\t':
			return ' '
		case r == '\r':
			return -1
		case unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp):
			return '?'
		}
		return r
	}, text)
}

// Line is Printable for text that must stay on one line.
func Line(text string) string { return strings.ReplaceAll(Printable(text), "\n", " ") }

// Nearest returns the choice most like typed, and whether it is close enough to
// be what was meant.
func Nearest[S ~string](typed string, choices []S) (nearest S, isClose bool) {
	runes := []rune(strings.ToLower(typed))
	runes = runes[:min(len(runes), longestQuote)]
	typed = string(runes)
	best := -1
	for _, choice := range choices {
		// Two letters in the wrong order are one slip, not two.
		distance := 2 * editDistance(typed, strings.ToLower(string(choice)))
		if distance == 4 && isTransposed(runes, string(choice)) {
			distance = 1
		}
		if best < 0 || distance < best {
			nearest, best = choice, distance
		}
	}
	return nearest, best >= 0 && best <= 2*(1+len(runes)/3)
}

func isTransposed(typed []rune, choice string) bool {
	for i := 1; i < len(typed); i++ {
		if string(typed[:i-1])+string(typed[i])+string(typed[i-1])+string(typed[i+1:]) == choice {
			return true
		}
	}
	return false
}

// DidYouMean returns ` (did you mean X?)` if a choice is close to typed.
func DidYouMean[S ~string](typed string, choices []S) string {
	if nearest, isClose := Nearest(typed, choices); isClose {
		return " (did you mean " + string(nearest) + "?)"
	}
	return ""
}

// Or lists choices as in "a, b or c".
func Or[S ~string](choices []S) string { return list(choices, " or ") }

// And lists items as in "a, b and c".
func And[S ~string](items []S) string { return list(items, " and ") }

func list[S ~string](items []S, lastJoint string) string {
	var text strings.Builder
	for i, item := range items {
		switch {
		case i == 0:
		case i == len(items)-1:
			text.WriteString(lastJoint)
		default:
			text.WriteString(", ")
		}
		text.WriteString(string(item))
	}
	return text.String()
}

// FirstFew keeps the first n names, and adds a count of the rest, as in "3 others". The word for the rest is a plural,
// since one name is never left out alone: it takes no more room than its count.
func FirstFew(names []string, n int, rest string) []string {
	if len(names) <= n+1 {
		return names
	}
	return append(names[:n:n], strconv.Itoa(len(names)-n)+" "+rest)
}

// Ending shortens a name to so many characters by leaving out its start, as in …ts[2].state.
func Ending(name string, most int) string {
	if runes := []rune(name); len(runes) > most {
		return "…" + string(runes[len(runes)-most+1:])
	}
	return name
}

// Plural writes a count with its noun: 1 thread, 4 threads.
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Times writes how often: once, twice, 12 times, 1.20 k times.
func Times(n uint64) string {
	switch n {
	case 1:
		return "once"
	case 2:
		return "twice"
	}
	return units.Count(n) + " times"
}

// Capital starts a phrase with a capital, unless its first word is a name such as p99.
func Capital(phrase string) string {
	if first, _, _ := strings.Cut(phrase, " "); phrase == "" || strings.ContainsAny(first, "0123456789_") {
		return phrase
	}
	return strings.ToUpper(phrase[:1]) + phrase[1:]
}

// BestGuess is DidYouMean, but names the most likely choice however far off it is.
func BestGuess[S ~string](typed string, choices []S) string {
	choice, isClose := Nearest(typed, choices)
	if isClose || choice == "" {
		return DidYouMean(typed, choices)
	}
	return " (the nearest is " + string(choice) + ")"
}

// Tidy is Line with single spaces between the words, and none at the ends.
func Tidy(text string) string { return strings.Join(strings.Fields(Printable(text)), " ") }

// SpreadsheetText returns a line that a spreadsheet will not take for a formula.
func SpreadsheetText(value string) string {
	value = Line(value)
	if first, _ := utf8.DecodeRuneInString(strings.TrimSpace(value)); strings.ContainsRune("=+-@＝＋－＠", first) {
		return "'" + value
	}
	return value
}
