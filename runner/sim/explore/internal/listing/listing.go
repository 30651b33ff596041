// Package listing shows a lock of the catalog, or a small program, as a textbook would print it. It leaves out what
// only serves locklab: constructors, checks on misuse, counters, and marks for the checker. Each line that stays keeps
// its number. It also finds the local variables whose values a viewer can be told.
package listing

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/runner/sim/explore/internal/accesses"
)

// Line is a line of source, as it is shown.
type Line struct {
	Number int
	Text   string
}

// file is the source of a lock or a small program.
type file struct {
	*ast.File
	positions *token.FileSet
	text      string
	lines     []string
}

func parse(name string) file {
	f := file{positions: token.NewFileSet(), lines: accesses.Lines(name)}
	f.text = strings.Join(f.lines, "\n")
	// It has been compiled, so it parses. If there is no such file, the tree is empty.
	f.File, _ = parser.ParseFile(f.positions, name, f.text, parser.ParseComments|parser.SkipObjectResolution)
	return f
}

func (f file) line(at token.Pos) int { return f.positions.PositionFor(at, false).Line }

func (f file) textOf(node ast.Node) string {
	return f.text[node.Pos()-f.FileStart : node.End()-f.FileStart]
}

// calledName returns the name of the function or method that a node calls, or "" if it is no call.
func calledName(node ast.Node) string {
	call, is := node.(*ast.CallExpr)
	if !is {
		return ""
	}
	switch called := call.Fun.(type) {
	case *ast.SelectorExpr:
		return called.Sel.Name
	case *ast.Ident:
		return called.Name
	}
	return "?"
}

type request struct {
	name         string
	withTimeouts bool
}

var listings sync.Map // by request

// Of returns what to show of a file such as locks/mcs.go. Without timeouts, it also leaves out what only an attempt
// that can give up would run.
func Of(name string, withTimeouts bool) []Line {
	key := request{name, withTimeouts}
	if lines, found := listings.Load(key); found {
		return lines.([]Line)
	}
	f := parse(name)
	e := editor{file: f, withTimeouts: withTimeouts, shown: slices.Clone(f.lines), isHidden: map[int]bool{}}
	e.rewordings = f.rewordings(withTimeouts)
	e.edit()
	var lines []Line
	for i, text := range e.shown {
		followsBlank := len(lines) == 0 || lines[len(lines)-1].Text == ""
		if !e.isHidden[i+1] && (text != "" || !followsBlank) {
			lines = append(lines, Line{i + 1, e.reworded(text)})
		}
	}
	listings.Store(key, lines)
	return lines
}

// editor hides some lines of a file, and changes others.
type editor struct {
	file
	withTimeouts bool
	shown        []string
	rewordings   []rewording
	isHidden     map[int]bool // by number
}

var (
	plumbingFunction = regexp.MustCompile(
		`^([nN]ew[A-Z]\w*|run\w*|fill|Close|IsLocked|String|Describe|Element|[oO]wnNodes|at)$`)
	plumbingCall = regexp.MustCompile(`^(check(R?Lock|R?Unlock|BeginRead|EndRead|Got|State|Idle|Built)|` +
		`Count|Doorway|Enqueued|Dequeued|Abandoned|Cleared|stayed|Reclaim|Outcome)$`)
	plumbingField = regexp.MustCompile(`^(thread|numbered|stackNodes|handles +slots|lock +\*\w+|nodes +mem\.Table.*)$`)
	// pureCall matches the names of the tests that only look at a value.
	pureCall = regexp.MustCompile(`^(has|is[A-Z]\w*)$`)
)

func (e *editor) hide(node ast.Node, doc *ast.CommentGroup) {
	first := node.Pos()
	if doc != nil {
		first = doc.Pos()
	}
	for n := e.line(first); n <= e.line(node.End()); n++ {
		e.isHidden[n] = true
	}
}

// replace changes a node's text, if it lies in one line.
func (e *editor) replace(node ast.Node, text string) {
	line := &e.shown[e.line(node.Pos())-1]
	*line = strings.Replace(*line, e.textOf(node), text, 1)
}

func (e *editor) edit() {
	for n := 1; n <= e.line(e.Package); n++ {
		e.isHidden[n] = true
	}
	for _, declaration := range e.Decls {
		switch d := declaration.(type) {
		case *ast.GenDecl:
			if d.Tok == token.IMPORT || strings.Contains(e.textOf(d), "mem.Event") ||
				d.Tok == token.TYPE && e.hideFields(d) {
				e.hide(d, d.Doc)
			}
		case *ast.FuncDecl:
			e.editFunction(d)
		}
	}
}

// hideFields reports whether a declaration is of a struct that has no fields left.
func (e *editor) hideFields(d *ast.GenDecl) (isEmpty bool) {
	record, is := d.Specs[0].(*ast.TypeSpec).Type.(*ast.StructType)
	if !is || len(d.Specs) > 1 {
		return false
	}
	isEmpty = true
	for _, field := range record.Fields.List {
		if plumbingField.MatchString(e.textOf(field)) {
			e.hide(field, field.Doc)
		} else {
			isEmpty = false
		}
	}
	return isEmpty
}

const waitsForEver = "{ h.TryLockFor(mem.Forever) }"

func (e *editor) editFunction(d *ast.FuncDecl) {
	// Some locks have their algorithm in TryLockFor alone. If its patience only makes a deadline, it can pass for Lock.
	lockCallsIt := strings.Contains(e.text, waitsForEver)
	passesForLock := !e.withTimeouts && lockCallsIt && strings.Contains(e.text, "h.Deadline(patience)")
	switch name := d.Name.Name; {
	case plumbingFunction.MatchString(name),
		name == "TryLockFor" && !e.withTimeouts && !lockCallsIt,
		name == "Lock" && passesForLock:
		e.hide(d, d.Doc)
		return
	case name == "TryLockFor" && passesForLock:
		header := &e.shown[e.line(d.Pos())-1]
		*header = (*header)[:strings.Index(*header, name)] + "Lock() {"
		for n := e.line(d.Pos()); n < e.line(d.End()); n++ {
			e.shown[n] = strings.Replace(e.shown[n], "return true", "return", 1)
		}
	}
	if e.line(d.Pos()) == e.line(d.End()) {
		return
	}
	for node := range ast.Preorder(d.Body) {
		if statement, is := node.(ast.Stmt); is && e.isPlumbing(statement) {
			e.hide(statement, nil)
		} else if assignment, is := node.(*ast.AssignStmt); is {
			e.editAssignment(assignment)
		}
	}
}

func (e *editor) isPlumbing(statement ast.Stmt) bool {
	const hasExpired = "deadline.Expired()"
	switch s := statement.(type) {
	case *ast.ExprStmt:
		return plumbingCall.MatchString(calledName(s.X)) && e.isAlone(s)
	case *ast.DeferStmt:
		return plumbingCall.MatchString(calledName(s.Call))
	case *ast.CaseClause:
		return !e.withTimeouts && len(s.List) == 1 && e.textOf(s.List[0]) == hasExpired
	case *ast.IfStmt:
		if s.Init != nil || s.Else != nil || !e.isAlone(s) {
			return false
		}
		isAlgorithm := func(inner ast.Stmt) bool { return !e.isPlumbing(inner) }
		onlyLeadsToPlumbing := len(s.Body.List) > 0 && !slices.ContainsFunc(s.Body.List, isAlgorithm) && isPure(s.Cond)
		return onlyLeadsToPlumbing || !e.withTimeouts && e.textOf(s.Cond) == hasExpired
	}
	return false
}

// isAlone reports whether a statement starts its line, unlike one in the header of a loop.
func (e *editor) isAlone(statement ast.Stmt) bool {
	first, _, _ := strings.Cut(e.textOf(statement), "\n")
	return strings.HasPrefix(strings.TrimSpace(e.lines[e.line(statement.Pos())-1]), first)
}

func isPure(condition ast.Expr) bool {
	for node := range ast.Preorder(condition) {
		if name := calledName(node); name != "" && !pureCall.MatchString(name) {
			return false
		}
	}
	return true
}

// editAssignment drops the parts that only give a short name to the lock or to the thread's number, since the whole
// listing uses those names.
func (e *editor) editAssignment(s *ast.AssignStmt) {
	if s.Tok != token.DEFINE || len(s.Lhs) != len(s.Rhs) || !e.isAlone(s) {
		return
	}
	var names, values []string
	for i, value := range s.Rhs {
		name := e.textOf(s.Lhs[i])
		if name != e.reworded(e.textOf(value)) && (e.withTimeouts || calledName(value) != "Deadline") {
			names, values = append(names, name), append(values, e.textOf(value))
		}
	}
	if names == nil {
		e.hide(s, nil)
	} else if len(names) < len(s.Lhs) {
		e.replace(s, strings.Join(names, ", ")+" := "+strings.Join(values, ", "))
	}
}
