package chart

import (
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
)

const (
	pageWidth   = 800.0
	pageMargin  = 24.0
	lineHeight  = 17.0
	letterWidth = 6.8 // a generous mean for the 12-pixel font
)

type anchor string

const (
	fromStart  anchor = "start"
	fromMiddle anchor = "middle"
	fromEnd    anchor = "end"
)

// SVG is a page that grows downwards. Its zero value is an empty one.
type SVG struct {
	body  strings.Builder
	title string
	y     float64 // where the free space starts
}

func escapeXML(raw string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(words.Line(raw))) // a Builder takes everything
	return escaped.String()
}

func shorten(raw string, letters int) string { return text.Cut(words.Line(raw), letters) }

func labelWidth(raw string) float64 { return letterWidth * float64(text.Width(words.Line(raw))) }

func (d *SVG) label(x, y float64, from anchor, role theme.Role, raw string) {
	fmt.Fprintf(&d.body, `<text x="%.1f" y="%.1f" text-anchor="%s" fill="%s">%s</text>`+"\n",
		x, y, from, role.Hex(), escapeXML(raw))
}

func (d *SVG) line(x1, y1, x2, y2 float64, colour string) {
	fmt.Fprintf(&d.body, `<path d="M%.1f %.1fL%.1f %.1f" stroke="%s"/>`+"\n", x1, y1, x2, y2, colour)
}

func (d *SVG) box(x, y, width, height float64, role theme.Role) {
	fmt.Fprintf(&d.body, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`+"\n",
		x, y, width, height, role.Hex())
}

// Heading starts a part of the page. The first is also its title.
func (d *SVG) Heading(raw string) {
	if d.title == "" {
		d.title = raw
	}
	d.y += pageMargin / 2
	for _, line := range text.Wrap(words.Line(raw), 78) {
		d.y += 24
		fmt.Fprintf(&d.body, `<text x="%.1f" y="%.1f" font-size="16" font-weight="bold" fill="%s">%s</text>`+"\n",
			pageMargin, d.y, theme.Plain.Hex(), escapeXML(line))
	}
	d.y += 4
}

// Note writes a paragraph.
func (d *SVG) Note(role theme.Role, raw string) {
	for _, line := range text.Wrap(words.Line(raw), 112) {
		d.y += lineHeight
		d.label(pageMargin, d.y, fromStart, role, line)
	}
}

// Bytes returns the file.
func (d *SVG) Bytes() []byte {
	return fmt.Appendf(nil, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f"
 role="img" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>%[3]s</title>
<rect width="100%%" height="100%%" fill="%[4]s"/>
%[5]s</svg>
`, pageWidth, d.y+pageMargin, escapeXML(d.title), theme.Paper, d.body.String())
}
