package doc

import (
	"regexp"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// Heading is underlined at levels 1 and 2.
type Heading struct {
	Level int
	Text  string
}

func (h Heading) lines(view View) []string {
	lines := theme.Strong.Wrap(view.safe(h.Text), view.proseWidth())
	if rule := map[int]string{1: "═", 2: "─"}[h.Level]; rule != "" {
		lines = append(lines, theme.Faint.Paint(strings.Repeat(rule, text.Widest(lines))))
	}
	return lines
}

func (h Heading) markdown() string { return strings.Repeat("#", h.Level) + " " + Escape(h.Text) + "\n" }

// Paragraph is one line of text, behind an optional lead that is set off.
type Paragraph struct {
	Lead string
	Role theme.Role
	Text string
	// Bullet, if set, makes it an item of a list. With no lead, it is painted in the lead's place.
	Bullet string
}

func (p Paragraph) lines(view View) []string {
	lead := view.safe(p.Lead)
	lines := text.Hang(view.Spell(p.Bullet), lead+" "+view.safe(p.Text), view.proseWidth())
	if lead == "" {
		lead = strings.TrimSpace(view.Spell(p.Bullet))
	}
	if before, after, found := strings.Cut(lines[0], lead); found {
		lines[0] = before + p.Role.Paint(lead) + after
	}
	return lines
}

// blockStart is what would turn a paragraph into a list or a rule.
var blockStart = regexp.MustCompile(`^([0-9]*)([.)=-])`)

func (p Paragraph) markdown() string {
	line := Escape(p.Text)
	if p.Lead != "" {
		line = strings.TrimSpace("**" + Escape(p.Lead) + "** " + line)
	}
	line = blockStart.ReplaceAllString(line, `$1\$2`)
	if p.Bullet != "" {
		line = strings.Join(strings.Fields("- "+p.Bullet), " ") + " " + line
	}
	return line + "\n"
}

// Note is a sentence or two behind a lead word.
type Note struct {
	Lead string
	Role theme.Role
	Text string
}

// Noted makes a Note.
func Noted(lead string, role theme.Role, text string) Note { return Note{lead, role, text} }

func (n Note) String() string { return strings.TrimSpace(n.item().Lead + " " + n.Text) }

func (n Note) item() Paragraph {
	if n.Lead != "" {
		n.Lead += ":"
	}
	return Paragraph{n.Lead, n.Role, n.Text, "  "}
}

// Notes are a list whose items hang from the margin.
type Notes []Note

func (notes Notes) lines(view View) (all []string) {
	for _, n := range notes {
		lines := n.item().lines(view)
		lines[0] = strings.TrimPrefix(lines[0], "  ")
		all = append(all, lines...)
	}
	return all
}

func (notes Notes) markdown() string {
	var list strings.Builder
	for _, n := range notes {
		list.WriteString(n.item().markdown())
	}
	return list.String()
}

// Listing is lines that keep their shape.
type Listing []string

const indent = "    "

func (l Listing) lines(view View) (lines []string) {
	for _, line := range l {
		line = indent + view.safe(line)
		if text.Width(line) <= view.Width {
			lines = append(lines, line)
		} else {
			lines = append(lines, text.Hang(indent, line, view.Width)...)
		}
	}
	return lines
}

func (l Listing) markdown() string {
	code, fence := strings.Join(l, "\n"), "```"
	for strings.Contains(code, fence) {
		fence += fence
	}
	return fence + "\n" + code + "\n" + fence + "\n"
}

// Command is a line to paste. It breaks in a way that a shell joins again: outside
// quotes, where a backslash at the end of a line vanishes.
type Command string

func (c Command) lines(view View) (lines []string) {
	rest := []rune(indent + string(c))
	for width := max(view.Width, 3*len(indent)); text.Width(string(rest)) > width; {
		end, quoted, atSpace := 0, false, false
		for i, r := range rest[:min(width-1, len(rest))] {
			if r == '\'' && (quoted || i == 0 || rest[i-1] != '\\') {
				quoted = !quoted
			}
			if i > len(indent) && !quoted && r != '\\' && (r == ' ' || !atSpace) {
				end, atSpace = i+1, atSpace || r == ' '
			}
		}
		closing, opening := `\`, ""
		if atSpace {
			opening = indent
		} else if end == 0 { // one quoted word fills the line
			end, closing, opening = min(width-2, len(rest)-1), `'\`, "'"
		}
		lines, rest = append(lines, string(rest[:end])+closing), append([]rune(opening), rest[end:]...)
	}
	return append(lines, string(rest))
}

func (c Command) markdown() string { return Listing{string(c)}.markdown() }
