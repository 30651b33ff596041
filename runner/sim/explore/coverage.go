package explore

import (
	"cmp"
	"path"
	"reflect"
	"slices"

	"github.com/locklab/locklab/runner/sim/internal/interp"

	"github.com/locklab/locklab/internal/rebuild"
	compiled "github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore/internal/accesses"
)

// coverage is what the searches of one lock have run so far.
type coverage struct {
	catalogLines map[string]bool      // as file:line
	userLines    map[interp.Line]bool // with a shared access
	chances      map[interp.Line]interp.Ways
	// newNode is the first line at which a call of a user's lock was seen to make a node.
	newNode Position
}

func newCoverage() *coverage {
	return &coverage{
		catalogLines: map[string]bool{}, userLines: map[interp.Line]bool{}, chances: map[interp.Line]interp.Ways{},
	}
}

// add takes in what a search has run in a model.
func (c *coverage) add(m *model) { m.engine.cover(c) }

// unreached returns the file:line of each shared access that no search has run.
func (c *coverage) unreached(s subject) []string {
	missed := s.newEngine(&model{subject: s}).unreached(c)
	slices.SortFunc(missed, comparePositions)
	lines := []string{}
	for _, at := range slices.Compact(missed) {
		lines = append(lines, at.String())
	}
	return lines
}

// untriedChance returns a branch that other draws or other times might have taken the other way.
func (c *coverage) untriedChance() (at Position, found bool) {
	var lines []Position
	for line, ways := range c.chances {
		if ways != interp.BothWays && line.File != nil {
			lines = append(lines, Position{File: line.File.Name, Line: line.Number})
		}
	}
	if lines == nil {
		return at, false
	}
	return slices.MinFunc(lines, comparePositions), true
}

// sitesRun returns the sites of the shared accesses that a search has made.
func (m *model) sitesRun() map[*site]bool {
	ran := map[*site]bool{}
	for _, p := range m.places {
		if p.cell != nil && p.ran {
			ran[p.site] = true
		}
	}
	return ran
}

func (e *replayer) cover(c *coverage) {
	for site := range e.sitesRun() {
		for _, at := range site.lines() {
			c.catalogLines[at.String()] = true
		}
	}
}

func (e *replayer) unreached(c *coverage) (missed []Position) {
	all, _ := e.subject.source()
	for _, access := range all {
		if at := (Position{File: access.File, Line: access.Line}); !c.catalogLines[at.String()] {
			missed = append(missed, at)
		}
	}
	return missed
}

func (e *interpreter) cover(c *coverage) {
	e.code.NoteChances(c.chances)
	for _, p := range e.places {
		if p.kind == askNode && p.shape.isNode {
			c.newNode = cmp.Or(c.newNode, p.site.position())
		}
	}
	for site := range e.sitesRun() {
		c.userLines[site.origin.(interpretedSite).Line()] = true
	}
}

func (e *interpreter) unreached(c *coverage) (missed []Position) {
	for _, site := range e.code.Accesses() {
		if line := site.Line(); line.File != nil && !c.userLines[line] {
			missed = append(missed, Position{File: line.File.Name, Line: line.Number})
		}
	}
	return missed
}

func comparePositions(a, b Position) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) }

// compiledHandle returns a handle of the catalog's lock as real cores run it, or else nil.
func (s subject) compiledHandle() (handle compiled.Handle) {
	defer func() { _ = recover() }() // the search reports that
	if entry, found := compiled.Lookup(s.entry.Name); found {
		lock, _ := entry.New(compiled.Setup{Threads: s.Threads, AllowBroken: true})
		handle, _ = lock.NewHandle()
	}
	return handle
}

// source returns the accesses in a lock of the catalog, and the files that it runs.
func (s subject) source() ([]accesses.Access, []string) {
	handle := s.compiledHandle()
	if handle == nil {
		return nil, nil
	}
	methods := []string{"Lock", "Unlock", "TryLockFor", "RLock", "RUnlock", "BeginRead", "EndRead"}
	return accesses.Of(reflect.TypeOf(handle).Elem().Name(), methods, func(name string) bool {
		_, is := wordKinds[name]
		return is
	})
}

// editedFile returns a file of the lock that differs from the simulator's copy, if any does.
func (s subject) editedFile() string {
	if s.compiledHandle() == nil {
		return ""
	}
	_, files := s.source()
	if files == nil {
		return "the lock"
	}
	for _, file := range files {
		if name := path.Join("locks", file); slices.Contains(rebuild.Stale(), name) {
			return name
		}
	}
	return ""
}
