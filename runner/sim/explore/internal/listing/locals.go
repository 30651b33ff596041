package listing

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// Locals are the variables of a file that can be followed without running its code. Compiled code does not tell its
// variables, but one that only ever gets the result of an access has the value that the access returned.
type Locals struct {
	// Sources are the assignments to such variables, by their lines.
	Sources map[int]Source
	// Number is the listing's name for the thread's number, or "".
	Number string
	// Other holds the number of the other of two threads. It is nil if there is no such variable.
	Other *Local

	assigned map[string][]string // the names that each function assigns to
}

// Local is a variable, with the lines in which it can be seen.
type Local struct {
	Name        string
	First, Last int
}

// Source is an access whose result is assigned to a variable. It is the only access in its line.
type Source struct {
	*Local
	Op mem.Op
}

// Assigns reports whether a function has a variable of its own with the name, so that a caller's would mislead.
func (l Locals) Assigns(function, name string) bool {
	return slices.Contains(l.assigned[function], name)
}

var (
	opsOfMethods = map[string]mem.Op{
		"Load": mem.Load, "Swap": mem.Swap, "FetchAdd": mem.Add, "FetchOr": mem.Or, "FetchAnd": mem.And,
	}
	locals sync.Map // by file
)

// LocalsOf returns the variables of a file such as locks/mcs.go.
func LocalsOf(name string) Locals {
	if known, found := locals.Load(name); found {
		return known.(Locals)
	}
	f := parse(name)
	all := Locals{Sources: map[int]Source{}, Number: f.numberName(), assigned: map[string][]string{}}
	for _, declaration := range f.Decls {
		if d, is := declaration.(*ast.FuncDecl); is {
			all.add(f, d)
		}
	}
	locals.Store(name, all)
	return all
}

func (l *Locals) add(f file, d *ast.FuncDecl) {
	var declared []*Local
	sources, isLost := map[int]Source{}, map[string]bool{}
	ast.PreorderStack(d.Body, nil, func(node ast.Node, around []ast.Node) bool {
		for i, target := range targetsOf(node) {
			name, line := f.textOf(target), f.line(node.Pos())
			l.assigned[d.Name.Name] = append(l.assigned[d.Name.Name], name)
			s, is := node.(*ast.AssignStmt)
			if !is || len(s.Lhs) != len(s.Rhs) {
				isLost[name] = true
				continue
			}
			if s.Tok == token.DEFINE {
				declared = append(declared, &Local{name, line + 1, f.line(around[len(around)-1].End())})
				if f.textOf(s.Rhs[i]) == "1-h.slot.id" {
					l.Other = declared[len(declared)-1]
				}
			}
			variable := innermost(declared, name, line)
			op, isAccess := opsOfMethods[calledName(s.Rhs[i])]
			isPlain := s.Tok == token.DEFINE || s.Tok == token.ASSIGN
			if variable != nil && isAccess && isPlain && countAccesses(f.lines[line-1]) == 1 {
				sources[line] = Source{variable, op}
			} else {
				isLost[name] = true
			}
		}
		return true
	})
	for line, source := range sources {
		if !isLost[source.Name] {
			l.Sources[line] = source
		}
	}
}

// targetsOf returns what a node changes, or may change through a pointer.
func targetsOf(node ast.Node) []ast.Expr {
	switch n := node.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return []ast.Expr{n.X}
		}
	}
	return nil
}

func innermost(declared []*Local, name string, line int) *Local {
	for _, l := range slices.Backward(declared) {
		if l.Name == name && line <= l.Last {
			return l
		}
	}
	return nil
}

func countAccesses(code string) (n int) {
	for method := range opsOfMethods {
		n += strings.Count(code, "."+method+"(")
	}
	return n
}
