// Package doc is text before it has a medium: blocks that write themselves for a
// terminal, as Markdown or as HTML. They hold raw text, which may be a user's, and each medium
// makes that safe in its own way.
package doc

import (
	"regexp"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Block is a piece of a document.
type Block interface {
	lines(View) []string
	markdown() string
	html() string
}

// View is the room that a terminal has, and what it can show.
type View struct {
	Width int
	theme.Terminal
}

// Draw writes blocks for the terminal, with blank lines between them.
func (v View) Draw(blocks ...Block) []string {
	lines := Page(blocks).lines(v)
	for i, line := range lines {
		lines[i] = strings.TrimRight(v.Adapt(line), " ")
	}
	return lines
}

// Markdown writes blocks as Markdown.
func Markdown(blocks ...Block) string { return Page(blocks).markdown() }

func (v View) safe(raw string) string { return v.Spell(words.Line(raw)) }

// proseWidth is as long as a line can be and still read well.
func (v View) proseWidth() int { return min(v.Width, 100) }

// An underscore inside a word, and a hash inside a line, are no markup.
var markup = regexp.MustCompile("[\\\\`*\\[\\]<>|~&$]|\\b_+|_+\\b|^[#+]|^- ")

// Escape makes text stay text, on one line of Markdown.
func Escape(raw string) string {
	return markup.ReplaceAllStringFunc(words.Line(raw), func(sign string) string {
		return `\` + sign[:1] + strings.ReplaceAll(sign[1:], "_", `\_`)
	})
}

// Page is blocks with a blank line between them.
type Page []Block

func (p Page) lines(view View) []string {
	drawn := make([][]string, len(p))
	for i, block := range p {
		drawn[i] = block.lines(view)
	}
	return text.Stack(drawn...)
}

func (p Page) markdown() string {
	var parts []string
	for _, block := range p {
		if part := block.markdown(); part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, "\n")
}

// Tight is a Page with no blank lines on a terminal.
type Tight []Block

func (t Tight) lines(view View) (all []string) {
	for _, block := range t {
		all = append(all, block.lines(view)...)
	}
	return all
}

func (t Tight) markdown() string { return Page(t).markdown() }

// Picture is drawn to fit. In Markdown it is an image, if it has been given an address.
type Picture struct {
	Title, Address string
	Draw           func(width int) []string // nil if the terminal has no form of it
	SVG            func() []byte
}

func (p *Picture) lines(view View) (lines []string) {
	if p.Draw != nil {
		lines = p.Draw(view.Width)
	}
	if lines == nil || p.Title == "" {
		return lines
	}
	return append([]string{text.Cut(view.safe(p.Title), view.Width)}, lines...)
}

func (p *Picture) markdown() string {
	if p.Address == "" {
		return ""
	}
	return "![" + Escape(p.Title) + "](" + p.Address + ")\n"
}
