package names

import (
	"bytes"
	"go/token"
	"path/filepath"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode/gomod"
)

// source returns the lines from a call to end, or if that is not set to the end of the function.
func (w *world) source(s site, end token.Pos) []string {
	const mostLines, mostBytes = 12, 200
	if _, body := s.function(); body != nil && end <= s.call.Lparen {
		end = body.Rbrace
	}
	line := func(pos token.Pos) int { return w.positions.PositionFor(pos, false).Line }
	first := line(s.call.Lparen)
	last := min(max(line(end), first), first+mostLines-1)

	var lines []string
	indent, number := mostInPackage, 0
	for text := range bytes.Lines(gomod.ReadSmall(filepath.Join(s.file.unit.folder, s.file.name))) {
		if number++; number < first {
			continue
		} else if number > last {
			break
		}
		line := words.Printable(strings.ReplaceAll(strings.TrimRight(string(text), " \t\r\n"), "\t", "    "))
		if line != "" {
			indent = min(indent, len(line)-len(strings.TrimLeft(line, " ")))
		}
		lines = append(lines, line)
	}
	for i, line := range lines {
		line = line[min(indent, len(line)):]
		lines[i] = strings.Clone(strings.ToValidUTF8(line[:min(len(line), mostBytes)], ""))
	}
	return lines
}
