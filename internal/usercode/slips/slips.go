// Package slips says what to write in Go, where a file does not compile because it follows C, C++, Java or Rust.
//
// [Explain] repairs a copy of the file. A rule looks at the tokens or the types around one of the compiler's errors,
// and proposes a fix. The copy is then compiled again, until no rule applies. So the errors that only followed from
// an earlier one disappear, and a line with several slips gets one rewrite. A rewrite is shown only if the compiler
// has accepted it. No fix adds or removes a line, so line numbers are always those of the user's file.
package slips

import (
	"cmp"
	"go/ast"
	"go/scanner"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
)

// Compiled is what the compiler made of one version of the file.
type Compiled struct {
	// Mistakes are sorted, and may be in other files of the package too.
	Mistakes scanner.ErrorList
	// The rest is nil after a syntax error, or if an import is not found.
	Tree    *ast.File
	Package *types.Package
	Info    *types.Info
}

// Compiler compiles the package with another text for the file. It returns nil to end the search.
type Compiler func(text string) *Compiled

// These keep the search short, whatever the file.
const (
	mostCompiles = 200
	mostCompiled = 512 << 10 // in bytes, over all versions
	mostStudied  = 50        // errors of one version
)

// Explain returns the errors of a file, with advice for those that are slips. It returns nil if none is.
func Explain(file usercode.File, compile Compiler) []Finding {
	r := repair{name: file.Name, compile: compile, compilesLeft: min(mostCompiles, mostCompiled/(len(file.Text)+1))}
	if r.now = r.try(file.Text); r.now == nil {
		return nil
	}
	r.original = r.now.Mistakes
	for r.step() {
	}
	return r.findings()
}

// fix is what a rule proposes. One with no edits and no import only explains.
type fix struct {
	// reason has whole sentences, which must be of use even if no rewrite can be shown.
	reason string
	edits  []edit
	// needs is the path of a package to import.
	needs string
	// isRough says that the edits only let the search go on. They may change the meaning, and are not shown.
	isRough bool
}

// edit replaces the bytes from start up to end.
type edit struct {
	start, end int
	text       string
}

func because(reason string, edits ...edit) *fix { return &fix{reason: reason, edits: edits} }

func roughly(reason string, edits ...edit) *fix {
	return &fix{reason: reason, edits: edits, isRough: true}
}

func (f *fix) changesText() bool { return len(f.edits) > 0 || f.needs != "" }

// version is one text of the file, compiled.
type version struct {
	*source
	*Compiled
	parents map[ast.Node]ast.Node
}

// repair is the search for the slips in one file.
type repair struct {
	name         string
	compile      Compiler
	compilesLeft int

	original scanner.ErrorList
	now      *version
	notes    []*note
}

func (r *repair) try(text string) *version {
	if r.compilesLeft == 0 {
		return nil
	}
	r.compilesLeft--
	compiled := r.compile(text)
	if compiled == nil {
		return nil
	}
	v := &version{source: scan(text), Compiled: compiled}
	if v.Tree != nil {
		v.learnFromTypes()
	}
	return v
}

// causes returns the errors in the file that are worth a look. After a syntax error, the parser only guesses.
func (r *repair) causes() scanner.ErrorList {
	own := slices.DeleteFunc(slices.Clone(r.now.Mistakes), func(m *scanner.Error) bool {
		return m.Pos.Filename != r.name
	})
	if r.now.Tree == nil {
		return own[:min(len(own), 1)]
	}
	return own
}

// step applies one fix, and reports whether there was one.
func (r *repair) step() bool {
	causes := r.causes()
	for _, mistake := range causes[:min(len(causes), mostStudied)] {
		if f := r.now.fixFor(mistake); f != nil && f.changesText() && r.apply(f, mistake) {
			return true
		}
	}
	// Go lets a program copy an atomic, or compare two. That is no atomic load, so no rewrite may do it.
	for _, n := range r.notes {
		if f := r.now.copiedAtomic(n.rewritten); f != nil && r.apply(f, nil) {
			return true
		}
	}
	return false
}

// apply keeps a fix of a type error only if that error goes, or if a further fix is known for it.
func (r *repair) apply(f *fix, mistake *scanner.Error) bool {
	next := r.try(r.now.with(f))
	if next == nil || r.now.Tree != nil && next.Tree == nil {
		return false
	}
	if r.now.Tree != nil && mistake != nil {
		left := alike(next.Mistakes, mistake)
		if len(left) >= len(alike(r.now.Mistakes, mistake)) && (f.needs != "" || next.fixFor(left[0]) == nil) {
			return false
		}
	}
	r.record(f, mistake)
	r.now = next
	return true
}

func alike(list scanner.ErrorList, mistake *scanner.Error) scanner.ErrorList {
	return slices.DeleteFunc(slices.Clone(list), func(other *scanner.Error) bool { return !isSame(other, mistake) })
}

// isSame ignores columns, which a fix moves.
func isSame(a, b *scanner.Error) bool {
	return a.Pos.Filename == b.Pos.Filename && a.Pos.Line == b.Pos.Line && a.Msg == b.Msg
}

// with returns the text after a fix, with as many lines as before.
func (s *source) with(f *fix) string {
	edits := slices.Clone(f.edits)
	if f.needs != "" {
		edits = append(edits, s.after(1, `; import "`+f.needs+`"`)) // after the name of the package
	}
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	var text strings.Builder
	done := 0
	for _, e := range edits {
		start := max(e.start, done)
		end := max(e.end, start)
		text.WriteString(s.text[done:start])
		text.WriteString(strings.ReplaceAll(e.text, "\n", " "))
		text.WriteString(strings.Repeat("\n", strings.Count(s.text[start:end], "\n")))
		done = end
	}
	return text.String() + s.text[done:]
}
