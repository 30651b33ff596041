package chart

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

// The size of a character in a screenshot, whose font is 15 pixels high.
const cellWidth, cellHeight = 9.0, 18.0

// pen is what escape codes have set.
type pen struct {
	colour                int // -1 for the terminal's own
	bold, faint, reversed bool
}

func (p pen) after(code string) pen {
	for numbers := strings.Split(code, ";"); len(numbers) > 0; numbers = numbers[1:] {
		switch n, _ := strconv.Atoi(numbers[0]); {
		case n == 0:
			p = pen{colour: -1}
		case n == 1, n == 2, n == 22:
			p.bold, p.faint = n == 1 || n == 2 && p.bold, n == 2 || n == 1 && p.faint
		case n == 7, n == 27:
			p.reversed = n == 7
		case n == 38 && len(numbers) > 2:
			p.colour, _ = strconv.Atoi(numbers[2])
			numbers = numbers[2:]
		case n >= 30 && n <= 37:
			p.colour = n - 30
		case n >= 90 && n <= 97:
			p.colour = n - 90 + 8
		case n == 39:
			p.colour = -1
		}
	}
	return p
}

// Screenshot turns a frame of a terminal into SVG. Lines and blocks are drawn as shapes,
// so that they join whatever the viewer's font is.
func Screenshot(frame string, palette theme.Palette) []byte {
	var body strings.Builder
	lines, current := strings.Split(strings.TrimSuffix(frame, "\n"), "\n"), pen{colour: -1}
	for row, line := range lines {
		column := 0
		for i, piece := range strings.Split(line, "\x1b[") {
			if i > 0 {
				var code string
				code, piece, _ = strings.Cut(piece, "m")
				current = current.after(code)
			}
			current.write(&body, palette, piece, float64(column)*cellWidth, float64(row)*cellHeight)
			column += text.Width(piece)
		}
	}
	const margin = 12
	return fmt.Appendf(nil, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" role="img">
<title>locklab</title>
<rect width="100%%" height="100%%" fill="%[3]s"/>
<g transform="translate(%[4]d %[4]d)" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="15">
%[5]s</g>
</svg>
`, float64(text.Widest(lines))*cellWidth+2*margin, float64(len(lines))*cellHeight+2*margin,
		palette.Background, margin, body.String())
}

func (p pen) write(to *strings.Builder, palette theme.Palette, piece string, x, y float64) {
	if strings.TrimSpace(piece) == "" && (!p.reversed || piece == "") {
		return
	}
	colour, style := palette.Hex(p.colour), ""
	if p.reversed {
		outline := rectangle(x, y, float64(text.Width(piece))*cellWidth, cellHeight)
		fmt.Fprintf(to, `<path d="%s" fill="%s"/>`, outline, colour)
		colour = palette.Background
	}
	if p.bold {
		style += ` font-weight="bold"`
	}
	if p.faint {
		style += ` opacity="0.55"`
	}
	fmt.Fprintf(to, `<g fill="%s"%s>`, colour, style)
	var word, shapes, strokes string
	wordAt := x
	for _, char := range piece + " " {
		filled, stroked := shapeOf(char, x, y)
		x += float64(text.Width(string(char))) * cellWidth
		switch shade := strings.IndexRune("░▒▓", char); {
		case shade >= 0:
			fmt.Fprintf(to, `<path d="%s" opacity="%.2f"/>`, filled, float64(shade/len("░")+1)/4)
		case filled+stroked == "" && char != ' ':
			word += string(char)
			continue
		default:
			shapes, strokes = shapes+filled, strokes+stroked
		}
		if word != "" {
			fmt.Fprintf(to, `<text x="%g" y="%g">%s</text>`, wordAt, y+cellHeight-4, escapeXML(word))
		}
		word, wordAt = "", x
	}
	if shapes != "" {
		fmt.Fprintf(to, `<path d="%s"/>`, shapes)
	}
	if strokes != "" {
		fmt.Fprintf(to, `<path d="%s" fill="none" stroke="%s"/>`, strokes, colour)
	}
	to.WriteString("</g>\n")
}

func rectangle(x, y, width, height float64) string {
	return fmt.Sprintf("M%g %gh%gv%gh%gz", x, y, width, height, -width)
}

// shapeOf returns SVG paths to fill and to stroke. Both are empty for a letter.
func shapeOf(char rune, x, y float64) (filled, stroked string) {
	middleX, middleY := x+cellWidth/2, y+cellHeight/2+0.5
	ends := map[sides][2]float64{
		north: {middleX, y},
		south: {middleX, y + cellHeight},
		east:  {x + cellWidth, middleY},
		west:  {x, middleY},
	}
	switch joins := sides(max(slices.Index(solidLines, char), 0)); {
	case char >= '▁' && char <= '█':
		height := float64(char-'▁'+1) * cellHeight / 8
		return rectangle(x, y+cellHeight-height, cellWidth, height), ""
	case char >= '▉' && char <= '▏':
		return rectangle(x, y, float64('▏'-char+1)*cellWidth/8, cellHeight), ""
	case char >= '░' && char <= '▓':
		return rectangle(x, y, cellWidth, cellHeight), ""
	case char&^0xff == braille:
		for dot := range 8 {
			if char&brailleDots[dot/2][dot%2] != 0 {
				filled += rectangle(x+1+float64(dot%2)*cellWidth/2, y+1+float64(dot/2)*cellHeight/4, 2.5, 2.5)
			}
		}
	case char == '─':
		return "", fmt.Sprintf("M%g %gh%g", x, middleY, cellWidth)
	case char == '│':
		return "", fmt.Sprintf("M%g %gv%g", middleX, y, cellHeight)
	case char >= '╭' && char <= '╰':
		joins = sides(slices.Index(dashedLines, char))
		from, to := ends[joins&(north|south)], ends[joins&(east|west)]
		return "", fmt.Sprintf("M%g %gQ%g %g %g %g", from[0], from[1], middleX, middleY, to[0], to[1])
	default:
		for _, side := range []sides{north, south, east, west} {
			if joins&side != 0 {
				stroked += fmt.Sprintf("M%g %gL%g %g", middleX, middleY, ends[side][0], ends[side][1])
			}
		}
	}
	return filled, stroked
}
