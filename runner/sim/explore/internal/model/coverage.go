package model

import (
	"cmp"
	"reflect"
	"slices"

	compiled "github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore/internal/accesses"
	"github.com/locklab/locklab/runner/sim/internal/interp"
)

// Coverage is what the searches of one lock have run so far.
type Coverage struct {
	CatalogLines map[string]bool      // as file:line
	userLines    map[interp.Line]bool // with a shared access
	chances      map[interp.Line]interp.Ways
	// NewNode is the first line at which a call of a user's lock was seen to make a node.
	NewNode Position
}

// NewCoverage returns a record of coverage in which nothing has run yet.
func NewCoverage() *Coverage {
	return &Coverage{
		CatalogLines: map[string]bool{}, userLines: map[interp.Line]bool{}, chances: map[interp.Line]interp.Ways{},
	}
}

// Add takes in what a search has run in a model.
func (c *Coverage) Add(m *Model) { m.engine.Cover(c) }

// Unreached returns the file:line of each shared access that no search has run.
func (c *Coverage) Unreached(s Subject) []string {
	missed := s.newEngine(&Model{Subject: s}).Unreached(c)
	slices.SortFunc(missed, comparePositions)
	lines := []string{}
	for _, at := range slices.Compact(missed) {
		lines = append(lines, at.String())
	}
	return lines
}

// UntriedChance returns a branch that other draws or other times might have taken the other way.
func (c *Coverage) UntriedChance() (at Position, found bool) {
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

// SitesRun returns the sites of the shared accesses that a search has made.
func (m *Model) SitesRun() map[*Site]bool {
	ran := map[*Site]bool{}
	for _, p := range m.Places {
		if p.Cell != nil && p.Ran {
			ran[p.Site] = true
		}
	}
	return ran
}

func (e *interpreter) Cover(c *Coverage) {
	e.code.NoteChances(c.chances)
	for _, p := range e.Places {
		if p.Kind == AskNode && p.Shape.IsNode {
			c.NewNode = cmp.Or(c.NewNode, p.Site.Position())
		}
	}
	for site := range e.SitesRun() {
		c.userLines[site.origin.(interpretedSite).Line()] = true
	}
}

func (e *interpreter) Unreached(c *Coverage) (missed []Position) {
	for _, site := range e.code.Accesses() {
		if line := site.Line(); line.File != nil && !c.userLines[line] {
			missed = append(missed, Position{File: line.File.Name, Line: line.Number})
		}
	}
	return missed
}

func comparePositions(a, b Position) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) }

// compiledHandle returns a handle of the catalog's lock as real cores run it, or else nil.
func (s Subject) compiledHandle() (handle compiled.Handle) {
	defer func() { _ = recover() }() // the search reports that
	if entry, found := compiled.Lookup(s.Entry.Name); found {
		lock, _ := entry.New(compiled.Setup{Threads: s.Threads, AllowBroken: true})
		handle, _ = lock.NewHandle()
	}
	return handle
}

// Source returns the accesses in a lock of the catalog.
func (s Subject) Source() []accesses.Access {
	handle := s.compiledHandle()
	if handle == nil {
		return nil
	}
	methods := []string{"Lock", "Unlock", "TryLockFor", "RLock", "RUnlock", "BeginRead", "EndRead"}
	return accesses.Of(reflect.TypeOf(handle).Elem().Name(), methods, func(name string) bool {
		_, is := wordKinds[name]
		return is && name != "Semaphore" && name != "RuntimeLock" // whose steps are the runtime's
	})
}
