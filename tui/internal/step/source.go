package step

import (
	"cmp"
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

// indexOf returns where in a listing a position is, or else 0.
func indexOf(listing []explore.SourceLine, at explore.Position) int {
	return max(slices.IndexFunc(listing, func(line explore.SourceLine) bool { return line.Number == at.Line }), 0)
}

var functionInOneLine = regexp.MustCompile(`^func .*?\) [^{]*\{ (.*) \}$`)

// codeAt returns the line at a position. Of a function that takes one line, that is only the body.
func (s *screen) codeAt(at explore.Position) string {
	listing := s.replay.Listing(at)
	if len(listing) == 0 {
		return ""
	}
	code := strings.TrimSpace(listing[indexOf(listing, at)].Text)
	return words.Line(functionInOneLine.ReplaceAllString(code, "$1"))
}

// sourceLines returns a file with each thread's letter beside the line that it is at, and the index of a position.
func (s *screen) sourceLines(picture explore.Picture, at explore.Position) (lines []string, index int) {
	listing := s.replay.Listing(at)
	for _, line := range listing {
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
		lines = append(lines, text.Right(marks, marksWidth)+number+" "+codeRole.Paint(code))
	}
	return lines, indexOf(listing, at)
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
	lines, index := s.sourceLines(picture, at)
	_, h := widget.Inside(width, height)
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
	lines, index := s.sourceLines(picture, at)
	s.Read(s.sourceName(at), func(int) []string { return lines }).StartAt(index - linesAbove)
}
