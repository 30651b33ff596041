package shape

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// fieldUse is what some code does with the fields of structs.
type fieldUse struct {
	read, written map[*types.Var]bool
	// given are those that a composite literal sets.
	given map[*types.Var]bool
	// needed are those whose use panics or blocks if they are nil, and tested are those that are compared with nil.
	needed, tested map[*types.Var]bool
}

// checkZeroValues refuses to pass something empty that a program would fill in, and then to blame the lock.
func (s *shape) checkZeroValues() error {
	if s.constructor == nil && canBeNil(s.lockType) {
		because := s.declared.Name() + " is nil until it is made, and no function makes one"
		return s.needsTest(s.declared.Pos(), because)
	}
	if built := s.variableThatIsBuilt(); built != nil {
		return s.needsTest(built.Pos(), "only the variable "+built.Name()+" shows how to make a "+s.declared.Name())
	}
	var run, rest []ast.Node
	reached := namedBy(s.Package, s.usedWithCallbacks()...)
	for object, declaration := range s.declarations {
		if slices.Contains(reached, object) {
			run = append(run, declaration)
		} else {
			rest = append(rest, declaration)
		}
	}
	inRun, elsewhere := s.fieldUseIn(run), s.fieldUseIn(rest)
	for _, c := range s.calls() {
		_, path, _ := types.LookupFieldOrMethod(s.lockType, true, s.Types, c.method.Name())
		if len(path) > 1 {
			inRun.needed[fieldsOf(s.lockType)[path[0]].Origin()] = true
		}
	}
	isSemaphore := s.meaning.Permits > 0 || semaphoreName.MatchString(s.declared.Name())
	for _, field := range fieldsOf(s.lockType) {
		field = field.Origin()
		// A field that nothing can set is zero in every program.
		canBeSet := field.Exported() && field.Pkg() == s.Types || elsewhere.written[field]
		isMissing := canBeNil(field.Type()) && inRun.needed[field] && !inRun.written[field] && !inRun.tested[field]
		if s.constructor == nil && isInteger(field.Type()) && inRun.read[field] {
			isMissing = isSemaphore || elsewhere.given[field] && !inRun.written[field]
		}
		if isMissing && canBeSet {
			return s.unfilled(field, s.declared)
		}
	}
	return s.checkZeroNode(inRun)
}

// variableThatIsBuilt returns the variable of the package that a function literal sets, if no other code can make
// the lock. Its zero value is then not what any program uses.
func (s *shape) variableThatIsBuilt() types.Object {
	if s.constructor != nil || s.declared.Exported() {
		return nil
	}
	for target, value := range s.assignments() {
		called, isCall := value.(*ast.CallExpr)
		if !isCall || target.Parent() != s.Types.Scope() || !s.isLock(target.Type()) {
			continue
		}
		if _, isLiteral := ast.Unparen(called.Fun).(*ast.FuncLit); isLiteral {
			return target
		}
	}
	return nil
}

func (s *shape) checkZeroNode(inRun fieldUse) error {
	if s.node == nil || s.nodeMaker != nil {
		return nil
	}
	for _, field := range fieldsOf(s.node) {
		field = field.Origin()
		isPlain := canBeNil(field.Type()) && !inRun.tested[field] || isBasic(field.Type(), types.IsOrdered)
		if isPlain && inRun.read[field] && !inRun.written[field] {
			return s.unfilled(field, declarationOf(s.node))
		}
	}
	return nil
}

// usedWithCallbacks returns the adapter's functions, and the methods that those may call through an interface.
func (s *shape) usedWithCallbacks() []*types.Func {
	all := s.used()
	for _, object := range namedBy(s.Package, all...) {
		declared, isType := object.(*types.TypeName)
		if !isType || !types.IsInterface(declared.Type()) {
			continue
		}
		for _, abstract := range methodsOf(declared.Type()) {
			for other := range s.declarations {
				if f, is := other.(*types.Func); is && f.Signature().Recv() != nil && f.Name() == abstract.Name() {
					all = append(all, f)
				}
			}
		}
	}
	return all
}

func (s *shape) unfilled(field *types.Var, of *types.TypeName) error {
	return s.needsTest(field.Pos(), fmt.Sprintf("the lock uses %s.%s, which a program would fill in, "+
		"and locklab cannot tell how", of.Name(), field.Name()))
}

func (p *Package) fieldUseIn(code []ast.Node) fieldUse {
	set := func() map[*types.Var]bool { return map[*types.Var]bool{} }
	use := fieldUse{set(), set(), set(), set(), set()}
	mark := func(fields map[*types.Var]bool, expressions ...ast.Expr) {
		for _, e := range expressions {
			if field, is := p.objectOf(e).(*types.Var); is && field.IsField() {
				fields[field] = true
			}
		}
	}
	optional := map[ast.Node]bool{} // the operations of a select with a default, which allow a nil channel
	visit := func(node ast.Node) {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			mark(use.read, node)
			mark(use.needed, node.X)
		case *ast.AssignStmt:
			mark(use.written, node.Lhs...)
		case *ast.IncDecStmt:
			mark(use.written, node.X)
		case *ast.CompositeLit:
			for field := range p.fieldsSetBy(node) {
				use.written[field], use.given[field] = true, true
			}
		case *ast.BinaryExpr:
			if p.Info.Types[node.X].IsNil() || p.Info.Types[node.Y].IsNil() {
				mark(use.tested, node.X, node.Y)
			}
		case *ast.SelectStmt:
			markOptional(node, optional)
		case *ast.UnaryExpr:
			if node.Op == token.AND {
				mark(use.written, node.X)
			} else if !optional[node] {
				mark(use.needed, node.X)
			}
		case *ast.SendStmt:
			if !optional[node] {
				mark(use.needed, node.Chan)
			}
		case *ast.StarExpr:
			mark(use.needed, node.X)
		case *ast.IndexExpr:
			mark(use.needed, node.X)
		case *ast.CallExpr:
			mark(use.needed, node.Fun)
			if builtin, _ := p.objectOf(node.Fun).(*types.Builtin); builtin == nil {
				mark(use.needed, node.Args...)
			}
		}
	}
	for _, root := range code {
		for node := range ast.Preorder(root) {
			visit(node)
		}
	}
	return use
}

func markOptional(choice *ast.SelectStmt, optional map[ast.Node]bool) {
	hasDefault := slices.ContainsFunc(choice.Body.List, func(clause ast.Stmt) bool {
		return clause.(*ast.CommClause).Comm == nil
	})
	for _, clause := range choice.Body.List {
		if operation := clause.(*ast.CommClause).Comm; operation != nil && hasDefault {
			for node := range ast.Preorder(operation) {
				optional[node] = true
			}
		}
	}
}
