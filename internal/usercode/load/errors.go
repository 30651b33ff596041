package load

import (
	"errors"
	"fmt"
	"go/scanner"
	"go/token"
	"go/types"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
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
}

// mistakesOf returns nil if there are none.
func mistakesOf(all []types.Error) error {
	if len(all) == 0 {
		return nil
	}
	var list scanner.ErrorList
	for _, mistake := range all {
		list.Add(positions.PositionFor(mistake.Pos, false), mistake.Msg)
	}
	list.Sort()
	return mistaken{list}
}

const mostMistakesShown = 5

func (m mistaken) shown() scanner.ErrorList { return m.list[:min(len(m.list), mostMistakesShown)] }

func (m mistaken) Error() string {
	var lines []error
	for _, mistake := range m.shown() {
		lines = append(lines, errors.New(words.Tidy(mistake.Error())))
	}
	if more := len(m.list) - mostMistakesShown; more > 0 {
		lines = append(lines, fmt.Errorf("and %d more", more))
	}
	return errors.Join(lines...).Error()
}

// Blamed implements [usercode.Blamer].
func (m mistaken) Blamed() (lines []usercode.Line) {
	for _, mistake := range m.shown() {
		lines = append(lines, usercode.Line{File: mistake.Pos.Filename, Number: mistake.Pos.Line})
	}
	return lines
}
