package model

import (
	"cmp"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/sim/explore/internal/accesses"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// Site is a point in a lock's code, with the calls that led there. A model has one for each origin,
// so sites are compared by their addresses.
type Site struct{ origin origin }

// origin is how an engine knows a site. It must be comparable.
type origin interface {
	// lines returns the site's own line, and then those of the calls.
	lines() []Position
}

// Callers is the call stack of compiled code.
type Callers [24]uintptr

type interpretedSite struct{ *interp.Site }

func (m *Model) SiteAt(o origin) *Site {
	s := Site{o}
	if m.sites[s] == nil {
		m.sites[s] = new(s)
	}
	return m.sites[s]
}

// Position is a line of a lock's source. The zero Position is outside the lock.
type Position struct {
	File     string `json:"file"` // such as locks/mcs.go
	Line     int    `json:"line"`
	Function string `json:"function"`

	userFile *usercode.File
}

func (p Position) String() string {
	if p.File == "" {
		return ""
	}
	return path.Base(p.File) + ":" + strconv.Itoa(p.Line)
}

// positions returns the lines that belong to a lock or a program, innermost first.
func (s *Site) positions() []Position {
	// A line of handle.go, which all locks share, tells less than its caller's.
	return slices.DeleteFunc(s.Lines(), func(p Position) bool { return p.File == "locks/handle.go" })
}

func (s *Site) Lines() []Position {
	if s == nil {
		return nil
	}
	return s.origin.lines()
}

// Call names the method of sync, or the operation on a channel, that is made at the site.
func (s *Site) Call() string { return s.origin.(interpretedSite).Call }

// Library names the standard package, such as container/list, that a site in a user's code is inside.
func (s *Site) Library() string { return s.origin.(interpretedSite).Library }

// Starts names the function that a go statement at the site calls, if that has a name.
func (s *Site) Starts() string { return s.origin.(interpretedSite).Starts }

func (s interpretedSite) lines() (positions []Position) {
	if s.Site == nil {
		return nil
	}
	for _, line := range s.Lines {
		positions = append(positions, Position{line.File.Name, line.Number, line.Function, line.File})
	}
	return positions
}

func (c Callers) lines() (positions []Position) {
	for frames, more := runtime.CallersFrames(c[:]), true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		file := path.Base(frame.File)
		for _, dir := range []string{"locks", "programs"} {
			_, function, found := strings.Cut(frame.Function, "/"+dir+".")
			if found && path.Ext(file) == ".go" {
				positions = append(positions, Position{
					dir + "/" + file, frame.Line, function[strings.LastIndex(function, ".")+1:], nil,
				})
			}
		}
	}
	return positions
}

func (s *Site) Position() Position { return cmp.Or(s.positions()...) }

// Source returns the lines of the file that p is in; line n is at index n-1. The
// text is built into the program, or else is that of a user's file when it was read.
func (p Position) Source() []string {
	if p.userFile != nil {
		return p.userFile.Lines()
	}
	return accesses.Lines(p.File)
}

// Code returns the line itself, without its indentation.
func (p Position) Code() string {
	if lines := p.Source(); p.Line >= 1 && p.Line <= len(lines) {
		return strings.TrimSpace(lines[p.Line-1])
	}
	return ""
}
