package step

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/widget"
)

// shownPosition is where the chosen thread is, or else where any thread is or was.
func (s *screen) shownPosition(picture explore.Picture) explore.Position {
	at := picture.Threads[s.selected].At
	for _, thread := range picture.Threads {
		at = cmp.Or(at, thread.At)
	}
	for _, e := range slices.Backward(s.replay.Events()) {
		at = cmp.Or(at, e.At)
	}
	return at
}

var functionInOneLine = regexp.MustCompile(`^func .*?\) [^{]*\{ (.*) \}$`)

// codeAt returns the line at a position. Of a function that takes one line, that is only the body.
func (s *screen) codeAt(at explore.Position) string {
	for _, line := range s.replay.Listing(at) {
		if line.Number == at.Line {
			return words.Line(functionInOneLine.ReplaceAllString(strings.TrimSpace(line.Text), "$1"))
		}
	}
	return ""
}

// sourceLines returns a file with each thread's letter beside the line that it is at, and the index of a position.
func (s *screen) sourceLines(picture explore.Picture, at explore.Position, width int) (lines []string, index int) {
	for _, line := range s.replay.Listing(at) {
		if line.Number == at.Line {
			index = len(lines)
		}
		marks, codeRole := "", theme.Plain
		if strings.HasPrefix(strings.TrimSpace(line.Text), "//") {
			codeRole = theme.Faint
		}
		for _, thread := range picture.Threads {
			if thread.At.File == at.File && thread.At.Line == line.Number {
				marks, codeRole = marks+(pages.ThreadRole(thread.Name)|theme.Strong).Paint(thread.Name), theme.Strong
			}
		}
		if marks != "" {
			marks += "▸"
		}
		code := words.Line(strings.ReplaceAll(line.Text, "\t", "  "))
		number := theme.Faint.Paint(text.Right(strconv.Itoa(line.Number), 3))
		marksWidth := min(len(picture.Threads), explore.MaxThreads) + 1
		margin := text.Right(marks, marksWidth) + number + " "
		for _, part := range broken(code, width-text.Width(margin)) {
			lines, margin = append(lines, margin+codeRole.Paint(part)), text.Spaces(text.Width(margin))
		}
	}
	return lines, index
}

// broken splits a line that is too wide after && or ||, since a condition must be read to its end.
func broken(code string, width int) []string {
	if text.Width(code) <= width || width <= 0 {
		return []string{code}
	}
	end := max(strings.LastIndex(code[:width], " && "), strings.LastIndex(code[:width], " || "))
	indent := code[:len(code)-len(strings.TrimLeft(code, " "))]
	if end <= len(indent) || strings.ContainsAny(code[:end], "\"`") || strings.Contains(code[:end], "//") {
		return []string{code}
	}
	end += len(" &&")
	return append([]string{code[:end]}, broken(indent+" "+code[end:], width)...)
}

// sourceName says so if a file is not shown as it was written.
func (s *screen) sourceName(at explore.Position) string {
	if len(s.replay.Listing(at)) < len(at.Source()) {
		return at.File + ", simplified"
	}
	return at.File
}

func (s *screen) sourcePanel(picture explore.Picture, width, height int) []string {
	at := s.shownPosition(picture)
	w, h := widget.Inside(width, height)
	lines, index := s.sourceLines(picture, at, w)
	// Moving by half a page keeps the text still while a thread goes down it.
	stride := max(h/2, 1)
	first := max(min((index-h/4)/stride*stride, len(lines)-h), 0)
	return widget.Panel{Title: "Source", Note: s.sourceName(at)}.Draw(lines[first:], width, height)
}

func (s *screen) readSource() {
	picture := s.replay.Picture()
	at := s.shownPosition(picture)
	if at.File == "" {
		s.Say("No thread is at a line of the lock's source.")
		return
	}
	const linesAbove = 8
	lines, index := s.sourceLines(picture, at, math.MaxInt)
	s.Read(s.sourceName(at), func(int) []string { return lines }).StartAt(index - linesAbove)
}
