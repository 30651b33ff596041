package replica

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// File returns the text of a machine file with the given levels.
func File(description string, levels []Level) []byte {
	inner, whole := levels[:len(levels)-1], levels[len(levels)-1]
	text := fmt.Appendf(nil, `# Made by locklab topology --save-machine. Each miss is a measured median, and the
# names of the levels are guesses. The other figures are those of a typical server.
description = %s
cpus = %d
directory = true
duration = "2ms"
`, quoted(description), len(whole.Groups[0]))
	for _, level := range inner {
		var lists []string
		for _, group := range level.Groups {
			lists = append(lists, group.String())
		}
		text = fmt.Appendf(text, "\n[%s]\ngroups = %q\nmiss = %s\n", level.Name, strings.Join(lists, "/"), level.miss())
	}
	farthest := "remote-miss"
	if len(inner) == 0 {
		farthest = "miss"
	}
	return fmt.Appendf(text, `
[cost]
%s = %s
hit = "1ns"
atomic = "6ns"
pause = "20ns"
clock = "25ns"

[bus]
count = %d
request = "2ns"
transfer = "3ns"
shared-reads = false

[kernel]
slice = "3ms"

[backoff]
local-min = "800ns"
local-max = "8us"
remote-min = "24us"
remote-max = "240us"
`, farthest, whole.miss(), max(16, len(whole.Groups[0])/4))
}

func (l Level) miss() string {
	return fmt.Sprintf(`"%.0fns"  # most pairs take %.0f to %.0f ns`, max(l.Median, 1), l.Low, l.High)
}

// quoted writes a TOML string, whose escapes are fewer than Go's.
func quoted(text string) string {
	return strconv.Quote(strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return '?'
		}
		return r
	}, strings.ToValidUTF8(words.Line(text), "?")))
}
