package explore

import (
	"cmp"
	"io/fs"
	"path"
	"reflect"
	"slices"
	"strings"

	compiled "github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore/internal/accesses"
)

// noteReached remembers the accesses that a search has run.
func (v *verifier) noteReached(x *search) {
	if x.subject.code != nil {
		x.subject.code.NoteChances(v.chances)
	}
	ran := map[*site]bool{}
	for _, p := range x.places {
		if x.subject.code != nil && p.kind == askNode && p.shape.isNode {
			v.NewNodeAt = cmp.Or(v.NewNodeAt, p.site.position().String())
		}
		if p.cell == nil || !p.ran || ran[p.site] {
			continue
		}
		ran[p.site] = true
		if p.site.own != nil {
			v.ran[p.site.own.Line()] = true
		}
		for _, at := range p.site.lines() {
			v.reached[at.String()] = true
		}
	}
}

func (v *verifier) unreached(s subject) []string {
	var missed []Position
	if s.code != nil {
		for _, site := range s.code.Accesses() {
			if line := site.Line(); line.File != nil && !v.ran[line] {
				missed = append(missed, Position{File: line.File.Name, Line: line.Number})
			}
		}
	}
	all, _ := s.source()
	for _, access := range all {
		if at := (Position{File: access.File, Line: access.Line}); !v.reached[at.String()] {
			missed = append(missed, at)
		}
	}
	slices.SortFunc(missed, comparePositions)
	lines := []string{}
	for _, at := range slices.Compact(missed) {
		lines = append(lines, at.String())
	}
	return lines
}

func comparePositions(a, b Position) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) }

// compiledHandle returns a handle of the catalog's lock as real cores run it, or else nil.
func (s subject) compiledHandle() (handle compiled.Handle) {
	defer func() { _ = recover() }() // the search reports that
	if entry, found := compiled.Lookup(s.entry.Name); found && s.code == nil {
		lock, _ := entry.New(compiled.Setup{Threads: s.Threads, AllowBroken: true})
		handle, _ = lock.NewHandle()
	}
	return handle
}

// source returns the accesses in a lock of the catalog, and the files that it runs.
func (s subject) source() ([]accesses.Access, []accesses.File) {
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
	handle, has := s.compiledHandle().(interface{ Sources() fs.FS })
	if !has {
		return ""
	}
	_, files := s.source()
	if files == nil {
		return "the lock"
	}
	for _, file := range files {
		text, err := fs.ReadFile(handle.Sources(), file.Name)
		if err == nil && !strings.HasSuffix(string(text), file.Body) {
			return path.Join("locks", file.Name)
		}
	}
	return ""
}
