package shape

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"
)

// assignments yields each variable, field or parameter in the package with each expression that it is set to.
func (p *Package) assignments() iter.Seq2[types.Object, ast.Expr] {
	return func(yield func(types.Object, ast.Expr) bool) {
		for _, file := range p.Files {
			for node := range ast.Preorder(file) {
				targets, values := p.assignedBy(node)
				for i := range min(len(targets), len(values)) {
					if targets[i] != nil && !yield(targets[i], values[i]) {
						return
					}
				}
			}
		}
	}
}

func (p *Package) assignedBy(node ast.Node) (targets []types.Object, values []ast.Expr) {
	switch node := node.(type) {
	case *ast.AssignStmt:
		for _, target := range node.Lhs {
			targets = append(targets, p.objectOf(target))
		}
		return targets, node.Rhs
	case *ast.ValueSpec:
		for _, name := range node.Names {
			targets = append(targets, p.objectOf(name))
		}
		return targets, node.Values
	case *ast.CompositeLit:
		for field, value := range p.fieldsSetBy(node) {
			targets, values = append(targets, field), append(values, value)
		}
	case *ast.CallExpr:
		if f := p.calleeOf(node); f != nil && f.Pkg() == p.Types {
			for _, parameter := range parametersOf(f.Signature()) {
				targets = append(targets, parameter)
			}
			return targets, node.Args
		}
	}
	return targets, values
}

func (p *Package) fieldsSetBy(literal *ast.CompositeLit) iter.Seq2[*types.Var, ast.Expr] {
	return func(yield func(*types.Var, ast.Expr) bool) {
		var fields []*types.Var
		if t := p.Info.TypeOf(literal); t != nil {
			fields = fieldsOf(t)
		}
		for i, value := range literal.Elts[:min(len(literal.Elts), len(fields))] {
			field := fields[i]
			if pair, isKeyed := value.(*ast.KeyValueExpr); isKeyed {
				field, _ = p.objectOf(pair.Key).(*types.Var)
				value = pair.Value
			}
			if field != nil && !yield(field.Origin(), value) {
				return
			}
		}
	}
}

// fate is what the package does with an integer, and with those that it computes from it.
type fate struct {
	isUsed       bool
	looksUp      bool // in a map
	indexes      bool // an array, or gives one its length
	picksLock    bool // from an array of them
	sizesChannel bool
}

// flow has the variables that an integer reaches.
type flow struct {
	*Package
	reached map[types.Object]bool
}

func (p *Package) fateOf(integer *types.Var) (found fate) {
	f := flow{p, map[types.Object]bool{integer.Origin(): true}}
	for known := 0; known < len(f.reached); {
		known = len(f.reached)
		for target, value := range p.assignments() {
			if !f.reached[target] && f.carries(value) {
				f.reached[target] = true
			}
		}
	}
	for _, file := range p.Files {
		for node := range ast.Preorder(file) {
			f.note(node, &found)
		}
	}
	return found
}

// carries reports whether an expression is computed from the integer.
func (f flow) carries(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return f.carries(e.X) || f.carries(e.Y)
	case *ast.UnaryExpr:
		return f.carries(e.X)
	case *ast.CallExpr:
		t := f.Info.TypeOf(e)
		return t != nil && isBasic(t, types.IsOrdered) && slices.ContainsFunc(e.Args, f.carries)
	}
	return f.reached[f.objectOf(e)]
}

func (f flow) note(node ast.Node, found *fate) {
	switch node := node.(type) {
	case *ast.Ident:
		found.isUsed = found.isUsed || f.reached[f.Info.Uses[node]]
	case *ast.BinaryExpr:
		found.indexes = found.indexes || node.Op == token.REM && f.carries(node.Y)
	case *ast.IndexExpr:
		collection, element := f.Info.TypeOf(node.X), f.Info.TypeOf(node)
		if collection == nil || element == nil || !f.carries(node.Index) {
			return
		}
		if _, isMap := collection.Underlying().(*types.Map); isMap {
			found.looksUp = true
			return
		}
		found.indexes = true
		found.picksLock = found.picksLock || f.isPlainLock(element)
	case *ast.CallExpr:
		if !slices.ContainsFunc(node.Args, f.carries) {
			return
		}
		if called := f.calleeOf(node); called != nil && called.Signature().Recv() != nil {
			isOfMap := isNamed(pointee(called.Signature().Recv().Type()), "sync.Map")
			found.looksUp = found.looksUp || isOfMap && f.carries(node.Args[0])
		}
		if builtin, _ := f.objectOf(node.Fun).(*types.Builtin); builtin != nil && builtin.Name() == "make" {
			switch f.Info.TypeOf(node).Underlying().(type) {
			case *types.Chan:
				found.sizesChannel = true
			case *types.Slice:
				found.indexes = true
			}
		}
	}
}

// isPlainLock reports whether a type is, or directly holds, a lock that needs no thread's number.
func (p *Package) isPlainLock(t types.Type) bool {
	parts := []types.Type{t}
	for _, field := range fieldsOf(t) {
		parts = append(parts, field.Type())
	}
	return slices.ContainsFunc(parts, func(part types.Type) bool {
		return slices.ContainsFunc(p.namesOf(part), func(name methodName) bool {
			return !name.releases && name.method.Signature().Params().Len() == 0
		})
	})
}
