package textfile

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// This file reads JSON as other programs rewrite it.

// WithoutEmptyFractions turns 7.0 into 7, since some programs write every number
// so, and encoding/json refuses that for a count.
func WithoutEmptyFractions(text []byte) []byte {
	kept := make([]byte, 0, len(text))
	for i, inString := 0, false; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\\' && i+1 < len(text):
			kept = append(kept, c)
			i++
		case c == '"':
			inString = !inString
		case !inString && c == '.':
			rest := bytes.TrimLeft(text[i+1:], "0")
			zeros := len(text[i+1:]) - len(rest)
			if zeros > 0 && (len(rest) == 0 || strings.IndexByte(",]} \t\r\n", rest[0]) >= 0) {
				i += zeros
				continue
			}
		}
		kept = append(kept, text[i])
	}
	return kept
}

// ParseTime reads the time of a file's making, which may be missing.
func ParseTime(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		if at, err := time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil || text == "" {
			return at.UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("the time %s is not written as in 2026-01-31T12:00:00Z", words.Quote(text))
}
