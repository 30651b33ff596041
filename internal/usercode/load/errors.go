package load

import (
	"fmt"
	"go/scanner"
	"go/token"
	"go/types"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/slips"
)

// Refusal is something in a user's code that the interpreter cannot follow.
type Refusal struct {
	File          string
	Line          int
	What, Instead string
}

func (r Refusal) Error() string {
	at := r.File
	if r.Line > 0 {
		at = fmt.Sprintf("%s:%d", r.File, r.Line)
	}
	return words.Line(fmt.Sprintf("%s: %s cannot be checked or simulated; %s", at, r.What, r.Instead))
}

// Blamed implements [usercode.Blamer].
func (r Refusal) Blamed() []usercode.Line { return []usercode.Line{{File: r.File, Number: r.Line}} }

func refusalAt(at token.Pos, what, instead string) *Refusal {
	position := positions.PositionFor(at, false)
	return &Refusal{position.Filename, position.Line, what, instead}
}

// errorAt starts a message with a file and a line.
func errorAt(at token.Pos, message string) error {
	position := positions.PositionFor(at, false)
	err := fmt.Errorf("%s:%d: %s", words.Line(position.Filename), position.Line, words.Printable(message))
	return usercode.Blame(err, usercode.Line{File: position.Filename, Number: position.Line})
}

// mistaken is the error for code that Go does not compile.
type mistaken struct {
	list scanner.ErrorList
	// isSyntax says that the parser made the list. After its first error it only guesses, so only that one is shown.
	isSyntax bool
	// findings, if there is advice, are shown in place of the list.
	findings []slips.Finding
}

// mistakesOf returns nil if there are none.
func mistakesOf(all []types.Error) error {
	if len(all) == 0 {
		return nil
	}
	return mistaken{list: listOf(all)}
}

func listOf(all []types.Error) (list scanner.ErrorList) {
	for _, mistake := range all {
		list.Add(positions.PositionFor(mistake.Pos, false), mistake.Msg)
	}
	list.Sort()
	return list
}

const (
	mostMistakesShown = 5
	mostFindingsShown = 3 // since advice takes room
)

// shown returns the errors that the message has, and the number of the others.
func (m mistaken) shown() (first []slips.Finding, more int) {
	if m.findings != nil {
		first = m.findings[:min(len(m.findings), mostFindingsShown)]
		return first, len(m.findings) - len(first)
	}
	if m.isSyntax {
		return []slips.Finding{{Mistake: m.list[0]}}, 0
	}
	for _, mistake := range m.list[:min(len(m.list), mostMistakesShown)] {
		first = append(first, slips.Finding{Mistake: mistake})
	}
	return first, len(m.list) - len(first)
}

func (m mistaken) Error() string {
	var lines []string
	first, more := m.shown()
	for _, finding := range first {
		lines = append(lines, words.Tidy(finding.Mistake.Error()))
		lines = append(lines, finding.Advice()...)
	}
	if more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n")
}

// Blamed implements [usercode.Blamer].
func (m mistaken) Blamed() (lines []usercode.Line) {
	first, _ := m.shown()
	for _, finding := range first {
		at := finding.Mistake.Pos
		lines = append(lines, usercode.Line{File: at.Filename, Number: at.Line})
		for _, rewrite := range finding.Rewrites {
			for line := rewrite.First; line <= rewrite.Last; line++ {
				if line != at.Line {
					lines = append(lines, usercode.Line{File: at.Filename, Number: line})
				}
			}
		}
	}
	return lines
}
