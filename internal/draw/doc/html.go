package doc

import (
	"fmt"
	"html"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

// The policy forbids scripts and every outside file, whatever a user's text might hold.
const htmlPage = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%s</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: %s; background: %s;
  max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid %[4]s; }
p, li { overflow-wrap: anywhere; } ul { list-style: none; padding: 0; } li { margin: .4rem 0; }
.wide { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .6rem; text-align: left; white-space: nowrap; border-bottom: 1px solid %[4]s; }
.number { text-align: right; } .prose { white-space: normal; }
.bar { display: inline-block; height: .7em; background: currentColor; print-color-adjust: exact; }
svg { max-width: 100%%; height: auto; }
pre { padding: .7rem; border: 1px solid %[4]s; white-space: pre-wrap; overflow-wrap: anywhere; }
</style>
</head>
<body>
%[5]s</body>
</html>
`

// HTML writes blocks as one page that needs no other file.
func HTML(title string, blocks ...Block) []byte {
	body := Page(blocks).html()
	return fmt.Appendf(nil, htmlPage, escapeHTML(title), theme.Plain.Hex(), theme.Paper, theme.GridLine, body)
}

func escapeHTML(raw string) string { return html.EscapeString(words.Line(raw)) }

func painted(role theme.Role, markup string) string {
	if role == theme.Plain {
		return markup
	}
	return `<span style="color:` + role.Hex() + `">` + markup + "</span>"
}

func (p Page) html() string {
	var page strings.Builder
	for _, block := range p {
		page.WriteString(block.html())
	}
	return page.String()
}

func (t Tight) html() string { return Page(t).html() }

func (p *Picture) html() string {
	if p.SVG == nil {
		return ""
	}
	// The XML declaration of a file has no place inside a page.
	_, element, _ := strings.Cut(string(p.SVG()), "<svg")
	return "<svg" + element
}

func (h Heading) html() string { return fmt.Sprintf("<h%d>%s</h%[1]d>\n", h.Level, escapeHTML(h.Text)) }

func (p Paragraph) inline() string {
	if p.Lead == "" {
		return escapeHTML(p.Text)
	}
	return "<strong>" + painted(p.Role, escapeHTML(p.Lead)) + "</strong> " + escapeHTML(p.Text)
}

func (p Paragraph) html() string {
	return "<p>" + strings.TrimSpace(escapeHTML(p.Bullet)+" "+p.inline()) + "</p>\n"
}

func (notes Notes) html() string {
	if len(notes) == 0 {
		return ""
	}
	var list strings.Builder
	for _, n := range notes {
		list.WriteString("<li>" + n.item().inline() + "</li>\n")
	}
	return "<ul>\n" + list.String() + "</ul>\n"
}

func (l Listing) html() string {
	lines := make([]string, len(l))
	for i, line := range l {
		lines[i] = escapeHTML(line)
	}
	return "<pre>" + strings.Join(lines, "\n") + "</pre>\n"
}

func (c Command) html() string { return Listing{string(c)}.html() }

func (t Table) html() string {
	if t.isEmpty() {
		return ""
	}
	classes := map[Kind]string{Numbers: ` class="number"`, Prose: ` class="prose"`}
	var table strings.Builder
	if t.Caption != "" {
		table.WriteString(Paragraph{Text: t.Caption}.html())
	}
	table.WriteString(`<div class="wide"><table>` + "\n")
	if t.hasHeader() {
		table.WriteString("<tr>")
		for _, c := range t.Columns {
			if c.Kind == Bars {
				c.Title = ""
			}
			fmt.Fprintf(&table, `<th scope="col"%s>%s</th>`, classes[c.Kind], escapeHTML(c.Title))
		}
		table.WriteString("</tr>\n")
	}
	for row := range t.Columns[0].Cells {
		table.WriteString("<tr>")
		for _, c := range t.Columns {
			fmt.Fprintf(&table, "<td%s>%s</td>", classes[c.Kind], c.Cells[row].html(c.Kind))
		}
		table.WriteString("</tr>\n")
	}
	return table.String() + "</table></div>\n"
}

func (c Cell) html(kind Kind) string {
	const widestBar = 7 // em
	if kind == Bars && c.Text == "" {
		return painted(c.Role,
			fmt.Sprintf(`<span class="bar" style="width:%.2fem"></span>`, widestBar*min(max(c.Share, 0), 1)))
	}
	return painted(c.Role, escapeHTML(c.Text))
}
