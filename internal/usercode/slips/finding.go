package slips

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/scanner"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// Finding is one of the compiler's errors. If it is no slip, the other fields are empty.
type Finding struct {
	Mistake *scanner.Error
	// Reasons say how Go differs, in whole sentences.
	Reasons  []string
	Rewrites []Rewrite
	// Imports are the paths of the packages that the file has to import.
	Imports []string
}

// Rewrite is one line of Go to write in place of the lines from First to Last. An empty one deletes them.
type Rewrite struct {
	First, Last int
	Text        string
}

// Advice returns the lines to show below the compiler's message. They are safe for a terminal.
func (f Finding) Advice() (lines []string) {
	if len(f.Reasons) > 0 {
		lines = append(lines, words.Line(strings.Join(f.Reasons, " ")))
	}
	for _, r := range f.Rewrites {
		switch {
		case r.Text == "" && r.First == r.Last:
			lines = append(lines, fmt.Sprintf("Delete line %d.", r.First))
		case r.Text == "":
			lines = append(lines, fmt.Sprintf("Delete lines %d to %d.", r.First, r.Last))
		case r.First < r.Last:
			lines = append(lines, fmt.Sprintf("In place of lines %d to %d, write: %s", r.First, r.Last, r.Text))
		case r.First != f.Mistake.Pos.Line:
			lines = append(lines, fmt.Sprintf("On line %d, write: %s", r.First, r.Text))
		default:
			lines = append(lines, "Write: "+r.Text)
		}
	}
	for _, path := range f.Imports {
		lines = append(lines, fmt.Sprintf("Below the line that starts with package, add: import %q", path))
	}
	return lines
}

// note gathers the fixes that share a line.
type note struct {
	Finding
	// lines are those that the fixes are about, and rewritten are those that they changed.
	lines, rewritten []int
	isRough          bool
}

// record notes a fix of the present version. The mistake may be nil if the fix changes a line that has a note.
func (r *repair) record(f *fix, mistake *scanner.Error) {
	n := &note{Finding: Finding{Mistake: mistake}, isRough: f.isRough}
	if f.reason != "" {
		n.Reasons = []string{f.reason}
	}
	if f.needs != "" {
		n.Imports = []string{f.needs}
	}
	for _, e := range f.edits {
		for line := r.now.lineAt(e.start); line <= r.now.lineAt(e.end); line++ {
			n.rewritten = append(n.rewritten, line)
		}
	}
	if n.lines = slices.Clone(n.rewritten); n.lines == nil {
		n.lines = []int{r.now.lineAt(mistake.Pos.Offset)}
	}
	place := len(r.notes)
	for i, earlier := range slices.Backward(r.notes) {
		if slices.ContainsFunc(earlier.lines, func(line int) bool { return slices.Contains(n.lines, line) }) {
			earlier.add(n)
			n, place, r.notes = earlier, i, slices.Delete(r.notes, i, i+1)
		}
	}
	r.notes = slices.Insert(r.notes, place, n)
}

func (n *note) add(later *note) {
	for _, reason := range later.Reasons {
		if !slices.Contains(n.Reasons, reason) {
			n.Reasons = append(n.Reasons, reason)
		}
	}
	n.Imports = append(n.Imports, later.Imports...)
	n.lines = append(n.lines, later.lines...)
	n.rewritten = append(n.rewritten, later.rewritten...)
	n.isRough = n.isRough || later.isRough
}

func (r *repair) hasRewritten(line int) bool {
	return slices.ContainsFunc(r.notes, func(n *note) bool { return slices.Contains(n.rewritten, line) })
}

// findings sums up the search, in the order of the lines. The error that Go reports first stays first.
func (r *repair) findings() (all []Finding) {
	causes := r.causes()
	for i, mistake := range r.now.Mistakes {
		if i >= mostStudied && r.now.Tree != nil {
			all = append(all, Finding{Mistake: mistake})
			continue
		}
		isCause := slices.Contains(causes, mistake)
		if isCause {
			if f := r.now.fixFor(mistake); f != nil && !f.changesText() {
				r.record(f, mistake)
				continue
			}
		}
		// An error that the user's own text does not have may be about the words that a fix put there.
		known := slices.IndexFunc(r.original, func(m *scanner.Error) bool { return isSame(m, mistake) })
		switch {
		case r.now.Tree == nil && !isCause:
		case known >= 0:
			all = append(all, Finding{Mistake: r.original[known]})
		case !isCause || !r.hasRewritten(mistake.Pos.Line):
			all = append(all, Finding{Mistake: mistake})
		}
	}
	if r.notes == nil {
		return nil
	}
	for _, n := range r.notes {
		switch warning := r.now.copiedStruct(n.rewritten); {
		case n.isRough || !r.accepts(n.rewritten) || r.now.copiedAtomic(n.rewritten) != nil:
		case warning != "":
			n.Reasons = append(n.Reasons, warning)
		default:
			n.Rewrites = r.now.rewritesOf(n.rewritten)
		}
		all = append(all, n.Finding)
	}
	rank := func(f Finding) int {
		if isSame(f.Mistake, r.original[0]) {
			return 0
		}
		return f.Mistake.Pos.Line
	}
	slices.SortStableFunc(all, func(a, b Finding) int { return cmp.Compare(rank(a), rank(b)) })
	return all
}

// accepts reports whether the type checker has understood some lines, and found nothing wrong with them.
func (r *repair) accepts(lines []int) bool {
	v := r.now
	isOnThem := func(m *scanner.Error) bool { return slices.Contains(lines, v.lineAt(m.Pos.Offset)) }
	if v.Tree == nil || slices.ContainsFunc(r.causes(), isOnThem) {
		return false
	}
	// It says nothing about the fields and methods of a value whose type had an error elsewhere.
	for node := range ast.Preorder(v.Tree) {
		if selector, is := node.(*ast.SelectorExpr); is && v.Info.Uses[selector.Sel] == nil {
			if slices.Contains(lines, v.lineOf(selector.Sel)) {
				return false
			}
		}
	}
	return true
}

// rewritesOf joins the lines that are neighbours. It returns nil if the result could not be shown as it is.
func (s *source) rewritesOf(lines []int) (all []Rewrite) {
	const longest = 200 // in bytes
	for _, line := range slices.Compact(slices.Sorted(slices.Values(lines))) {
		if last := len(all) - 1; last >= 0 && all[last].Last == line-1 {
			all[last].Last = line
		} else {
			all = append(all, Rewrite{First: line, Last: line})
		}
	}
	for i, r := range all {
		text := s.inOneLine(r.First, r.Last)
		if len(text) > longest || text != words.Line(text) {
			return nil
		}
		all[i].Text = text
	}
	return all
}

// inOneLine leaves out comments, and the semicolons that Go does not need.
func (s *source) inOneLine(first, last int) string {
	var text strings.Builder
	for i, w := range s.words {
		switch {
		case w.line < first || w.line > last:
		case s.endsStatement(i) && (s.at(i+1).line > last || s.isAny(i+1, "}", "")):
		case s.endsStatement(i) && !s.isAny(i-1, "for", ";"):
			text.WriteString(";")
		case text.Len() > 0 && s.at(i-1).end < w.start:
			text.WriteString(" " + w.text)
		default:
			text.WriteString(w.text)
		}
	}
	return text.String()
}
