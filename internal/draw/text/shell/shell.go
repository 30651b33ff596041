// Package shell writes words so that a shell reads them back unchanged.
package shell

import (
	"regexp"
	"runtime"
	"strings"
)

// Quote writes a word for the user to paste on this computer.
func Quote(word string) string {
	if runtime.GOOS == "windows" {
		return forWindows(word)
	}
	return POSIX(word)
}

// Join quotes each word, and puts spaces between them.
func Join(quote func(string) string, words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

var plain = regexp.MustCompile(`^[\w@+:,./-][\w@%+=:,./-]*$`)

// POSIX returns word as it is if that is safe, and otherwise in single quotes.
func POSIX(word string) string {
	if plain.MatchString(word) {
		return word
	}
	// A backslash goes outside the quotes too, since fish reads it inside them.
	return "'" + strings.NewReplacer(`'`, `'\''`, `\`, `'\\'`).Replace(word) + "'"
}

var (
	plainOnWindows = regexp.MustCompile(`^[\w+:./-][\w@+=:./-]*$`)
	// cmd or PowerShell reads these even between double quotes.
	liveInQuotes = regexp.MustCompile("[\"$`%!“”„]|\\\\$")
	singleQuotes = regexp.MustCompile(`['‘’‚‛]`)
)

// forWindows suits both cmd and PowerShell where that can be done, and otherwise PowerShell.
func forWindows(word string) string {
	switch {
	case plainOnWindows.MatchString(word):
		return word
	case !liveInQuotes.MatchString(word):
		return `"` + word + `"`
	}
	return "'" + singleQuotes.ReplaceAllString(word, "$0$0") + "'"
}
