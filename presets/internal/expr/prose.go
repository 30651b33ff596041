package expr

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// Prose is a text that may quote figures.
type Prose []piece

// piece is some text, or else a placeholder.
type piece struct {
	text    string
	operand *operand
}

// braces finds doubled braces, placeholders, and braces that are left over.
var braces = regexp.MustCompile(`\{\{|\}\}|\{[^{}]*\}|[{}]`)

var earlyPlaceholder = regexp.MustCompile(`\{([\w.]+)[(}]`)

// ParseProse reads a text with placeholders. With an error it returns the part of
// the text that caused it.
func (s Scope) ParseProse(text string) (p Prose, culprit string, err error) {
	text = words.Printable(text)
	if s.Runs == nil {
		// Before a run, braces are those of a program, unless they hug a figure.
		for _, m := range earlyPlaceholder.FindAllStringSubmatch(text, -1) {
			if _, unknown := LookupFigure(m[1], Measure); unknown == nil {
				return nil, m[0], errors.New("figures can be quoted only after a run: in shown, otherwise and explain")
			}
		}
		return Prose{{text: text}}, "", nil
	}
	from := 0
	for _, at := range braces.FindAllStringIndex(text, -1) {
		match := text[at[0]:at[1]]
		p, from = append(p, piece{text: text[from:at[0]]}), at[1]
		switch {
		case match == "{{" || match == "}}":
			p = append(p, piece{text: match[:1]})
		case len(match) == 1:
			rest, _, _ := strings.Cut(text[at[0]:], "\n")
			return nil, rest, errors.New("a brace has no partner; for the brace itself, write it twice")
		default:
			t, err := s.parseOperand(match[1 : len(match)-1])
			if err != nil {
				return nil, match, err
			}
			p = append(p, piece{operand: &t})
		}
	}
	return append(p, piece{text: text[from:]}), "", nil
}

// Fill puts the figures in.
func (p Prose) Fill(rows []Row) string {
	var text strings.Builder
	for _, piece := range p {
		text.WriteString(piece.text)
		if piece.operand != nil {
			text.WriteString(piece.operand.quote(rows))
		}
	}
	return text.String()
}

// Quotes reports whether the text has a figure in it.
func (p Prose) Quotes() bool {
	return slices.ContainsFunc(p, func(piece piece) bool { return piece.operand != nil })
}
