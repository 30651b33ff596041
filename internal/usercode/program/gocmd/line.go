package gocmd

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// verb is a subcommand of go.
type verb string

const (
	run     verb = "run"
	test    verb = "test"
	build   verb = "build"
	install verb = "install"
)

var verbs = []verb{run, test, build, install}

// line is a go command line, read as go reads it. What go would refuse is kept for go to report.
type line struct {
	program  string
	chdir    []string // -C and its folder, or nothing
	verb     verb
	rest     []string  // all that follows the verb and -C
	flags    []setting // those in rest that are for go, and not for the program
	defaults []setting // from GOFLAGS
	packages []string
}

func parse(args []string) (line, error) {
	const advice = "give go run, go test, go build or go install, as in: go test -bench . ./cache"
	if len(args) == 0 {
		return line{}, errors.New("there is no command; " + advice)
	}
	l := line{program: args[0]}
	l.chdir, args = cutChdir(args[1:])
	if len(args) == 0 {
		return line{}, errors.New("go has no subcommand here; " + advice)
	}
	l.verb, l.rest = verb(args[0]), args[1:]
	if !slices.Contains(verbs, l.verb) {
		return line{}, fmt.Errorf("cannot record %s%s; %s",
			words.Quote("go "+args[0]), words.DidYouMean(args[0], verbs), advice)
	}
	if l.chdir == nil {
		l.chdir, l.rest = cutChdir(l.rest)
	}
	if l.verb == test {
		l.readTest()
	} else {
		l.readBuild()
	}
	return l, nil
}

func cutChdir(args []string) (chdir, rest []string) {
	if len(args) > 0 {
		if s, ok := readFlag(args, 0); ok && s.name == "C" && s.complete {
			return []string{"-C", s.value}, args[s.end:]
		}
	}
	return nil, args
}

// readBuild reads flags, and then packages. After the package of go run come the program's arguments.
func (l *line) readBuild() {
	at := 0
	for at < len(l.rest) {
		s, ok := readFlag(l.rest, at)
		if !ok {
			break
		}
		l.flags = append(l.flags, s)
		at = s.end
	}
	if at < len(l.rest) && l.rest[at] == "--" {
		at++
	}
	l.packages = l.rest[at:]
	if l.verb == run && len(l.packages) > 0 {
		files := 0
		for files < len(l.packages) && strings.HasSuffix(l.packages[files], ".go") {
			files++
		}
		l.packages = l.packages[:max(files, 1)]
	}
}

// readTest reads flags on both sides of the packages. A flag that go does not know is for the test, and
// so is the word after it.
func (l *line) readTest() {
	packagesEnded, mayBeValue := false, false
	for at := 0; at < len(l.rest); {
		word := l.rest[at]
		if word == "--" || word == "-args" || word == "--args" {
			return
		}
		s, isFlag := readFlag(l.rest, at)
		switch {
		case isFlag:
			_, known := flags[s.name]
			if known {
				l.flags = append(l.flags, s)
			}
			packagesEnded = packagesEnded || !known || len(l.packages) > 0
			mayBeValue = !known && !strings.Contains(word, "=")
			at = s.end
		case !packagesEnded:
			l.packages = append(l.packages, word)
			at++
		case mayBeValue:
			mayBeValue = false
			at++
		default:
			return
		}
	}
}

// value returns the setting of a flag that counts: the last one, with GOFLAGS coming first.
func (l line) value(name string) (value string, given bool) {
	for _, s := range slices.Concat(l.defaults, l.flags) {
		if s.name == name && s.complete {
			value, given = s.value, true
		}
	}
	return value, given
}

func (l line) isOn(name string) bool {
	value, _ := l.value(name)
	on, _ := strconv.ParseBool(value)
	return on
}

func (l line) runs() bool {
	return !l.isOn("n") && (l.verb == run || l.verb == test && !l.isOn("c"))
}

// isVersioned reports whether the packages are of the form path@version, and so outside any module here.
func (l line) isVersioned() bool {
	if l.verb != run && l.verb != install || len(l.packages) == 0 {
		return false
	}
	first := l.packages[0]
	isPath := strings.HasPrefix(first, ".") || filepath.IsAbs(first) || strings.HasSuffix(first, ".go")
	return strings.Contains(first, "@") && !isPath
}

// with returns the whole command line, with an overlay in place of the user's.
func (l line) with(overlay string) []string {
	args := slices.Concat([]string{l.program, string(l.verb)}, l.chdir, []string{"-overlay=" + overlay})
	if _, counted := l.value("count"); l.verb == test && !counted && !l.isOn("c") {
		args = append(args, "-count=1") // a cached result runs nothing
	}
	// The user's flag cannot just be dropped, since in go test it may be what ends the packages.
	at := 0
	for _, s := range l.flags {
		if s.name == "overlay" && s.complete {
			args = append(args, l.rest[at:s.start]...)
			args = append(args, "-overlay="+overlay)
			at = s.end
		}
	}
	return append(args, l.rest[at:]...)
}

// buildFlags returns the flags that decide what is compiled, apart from the overlay.
func (l line) buildFlags() []string {
	var args []string
	for _, s := range l.flags {
		if flags[s.name].compiles && s.complete {
			args = append(args, "-"+s.name+"="+s.value)
		}
	}
	return args
}

// folder returns where go works.
func (l line) folder() string {
	if l.chdir == nil {
		return "."
	}
	return l.chdir[1]
}
