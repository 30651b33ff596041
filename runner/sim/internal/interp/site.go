package interp

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
)

// Site is a point in the user's code, with the calls that led there.
type Site struct {
	Lines []Line // innermost first
	Call  string // the function of a stub that it is in, such as Lock
	// Starts names the function that a go statement at the site calls. It is "" for a function literal.
	Starts string
	// Library is the standard package that the innermost line has called, if the site is inside one. Models of
	// packages such as sync, whose operations are single steps, do not count.
	Library string

	number uint64 // from 1, once a panic has had to remember the site
}

// Line is a point in a file.
type Line struct {
	File           *usercode.File
	Number, Column int
	Function       string
}

func (l Line) String() string {
	if l.File == nil {
		return "the lock"
	}
	return words.Line(l.File.Name) + ":" + strconv.Itoa(l.Number)
}

// Line returns the innermost line, or else the zero Line.
func (s *Site) Line() Line {
	if len(s.Lines) == 0 {
		return Line{}
	}
	return s.Lines[0]
}

// Within returns the site inside a library that is called at s.
func (s *Site) Within(library string) *Site {
	return &Site{Lines: s.Lines, Call: s.Call, Library: cmp.Or(s.Library, library)}
}

// Refusal says that something at s cannot be followed.
func (s *Site) Refusal(what, instead string) load.Refusal {
	refusal := load.Refusal{File: "the lock", What: what, Instead: instead}
	if line := s.Line(); line.File != nil {
		refusal.File, refusal.Line = line.File.Name, line.Number
	}
	return refusal
}

// sites makes one Site of each chain of calls, so that sites can be compared by their addresses.
type sites struct {
	joined   map[[2]*Site]*Site
	numbered []*Site
}

// mostLines is enough to tell a site, however deep the recursion.
const mostLines = 6

func (all *sites) join(inner, call *Site) *Site {
	key := [2]*Site{inner, call}
	if all.joined[key] == nil {
		joined := &Site{Lines: slices.Concat(inner.Lines, call.Lines), Call: inner.Call, Starts: inner.Starts}
		if inner.Lines == nil && inner.Call == "" {
			joined.Call = call.Call
		}
		joined.Library = inner.Library
		if inner.Lines == nil {
			joined.Library = cmp.Or(call.Library, inner.Library)
		}
		all.joined[key] = joined
	}
	return all.joined[key]
}

func (all *sites) numberOf(s *Site) uint64 {
	if s.number == 0 {
		all.numbered = append(all.numbered, s)
		s.number = uint64(len(all.numbered))
	}
	return s.number
}

// Site returns where the thread is, with the calls on its stack.
func (t *Thread) Site() *Site {
	site := t.program.Code[t.at].Request.Site
	for top := len(t.stack); top > 0 && len(site.Lines) < mostLines; {
		var pusher *Instruction
		pusher, top = t.frameBelow(top)
		if pusher.Opcode != OpTry {
			site = t.program.sites.join(site, pusher.Request.Site)
		}
	}
	return site
}
