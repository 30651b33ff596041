package program

import (
	"bytes"
	"slices"
	"strings"
)

// transcript is the end of a program's output.
type transcript struct {
	kept  []byte
	isCut bool
}

const mostKept = 4 << 20

func (t *transcript) write(output []byte) {
	t.kept = append(t.kept, output...)
	if len(t.kept) > mostKept {
		t.isCut, t.kept = true, slices.Clone(wholeLines(t.kept, mostKept/2))
	}
}

// wholeLines returns at most so many bytes from the end of text, from the start of a line if there is one.
func wholeLines(text []byte, most int) []byte {
	if len(text) <= most {
		return text
	}
	text = text[len(text)-most:]
	if _, rest, found := bytes.Cut(text, []byte("\n")); found && len(rest) > 0 {
		return rest
	}
	return text
}

// lines returns no more than a screen can lay out for each frame.
func (t *transcript) lines() []string {
	const mostShown = 64 << 10
	if len(t.kept) == 0 {
		return nil
	}
	return strings.Split(strings.TrimSuffix(string(wholeLines(t.kept, mostShown)), "\n"), "\n")
}
