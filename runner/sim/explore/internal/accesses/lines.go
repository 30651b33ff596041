package accesses

import (
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/locklab/locklab/runner/sim/explore/internal/programs"
	"github.com/locklab/locklab/runner/sim/internal"
)

var (
	lineDirective = regexp.MustCompile(`(?m)^//line .*:(\d+)\n`)
	sources       sync.Map
)

// Lines returns a file of the catalog or of a small program, such as locks/mcs.go, as it was written. Line n is
// at index n-1. It returns nil if there is no such file.
func Lines(file string) []string {
	if lines, found := sources.Load(file); found {
		return lines.([]string)
	}
	content, err := fs.ReadFile(internal.Source, path.Join(internal.LocksDir, path.Base(file)))
	if name, isProgram := strings.CutPrefix(file, "programs/"); isProgram {
		content, err = fs.ReadFile(programs.Source, name)
	}
	if err != nil {
		return nil
	}
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	if at := lineDirective.FindStringSubmatchIndex(text); at != nil {
		first, _ := strconv.Atoi(text[at[2]:at[3]])
		original := strings.Replace(text[at[1]:], "/runner/sim/internal/mem", "/internal/mem", 1)
		text = strings.Repeat("\n", first-1) + original
	}
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	sources.Store(file, lines)
	return lines
}
