package slips

import (
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// This file has the rules for names that are undefined, declared twice or not used.

const nilReason = "Go's name for a pointer to nothing is nil."

// packages has the path of each standard package that a lock is likely to use.
var packages = map[string]string{
	"atomic": "sync/atomic", "sync": "sync", "time": "time", "runtime": "runtime", "rand": "math/rand/v2",
	"fmt": "fmt", "math": "math",
}

// onlyInOldRand has the functions of math/rand that math/rand/v2 has renamed.
var onlyInOldRand = strings.Fields("Intn Int31 Int31n Int63 Int63n Seed NewSource")

func undefinedName(v *version, node ast.Node) *fix {
	name, is := node.(*ast.Ident)
	if !is || !v.isUndefined(name) {
		return nil
	}
	receiver := v.receiverAt(name)
	selector, isSelected := v.parents[name].(*ast.SelectorExpr)
	switch id := name.Name; {
	case receiver != nil && v.member(receiver.Type(), id) != nil && !v.isCalled(name):
		return because("A method reaches a field through its receiver, which is "+receiver.Name()+" here.",
			v.put(name, receiver.Name()+"."+id))
	case receiver != nil && v.member(receiver.Type(), id) != nil:
		return because("A method calls another through its receiver, which is "+receiver.Name()+" here.",
			v.put(name, receiver.Name()+"."+id))
	case slices.Contains(nullNames, id):
		return because(nilReason, v.put(name, "nil"))
	case slices.Contains([]string{"True", "False", "TRUE", "FALSE"}, id):
		return because("Go writes true and false in lower case.", v.put(name, strings.ToLower(id)))
	case (id == "this" || id == "self") && receiver != nil:
		return because("Go has no "+id+": this method calls its receiver "+receiver.Name()+".",
			v.put(name, receiver.Name()))
	case id == "this" || id == "self":
		return because("Go has no " + id + ". A method names its receiver, as l in func (l *Lock) Unlock() { }.")
	case isSelected && packages[id] != "":
		path := packages[id]
		if id == "rand" && slices.Contains(onlyInOldRand, selector.Sel.Name) {
			path = "math/rand"
		}
		return &fix{reason: "The file does not import the package " + id + " yet.", needs: path}
	case id == "void" && enclosing[*ast.FuncType](v, name) != nil:
		return because("Go has no void: leave the type out.", v.put(name, ""))
	case foreignTypes[id] != "" && !isSelected && v.isPlaceOfType(name):
		goType := foreignTypes[id]
		return because("Go's type for "+id+" is "+goType+"."+caveatOf(goType), v.put(name, goType))
	case id == "ReentrantLock":
		return because("Go has sync.Mutex, which is not reentrant: a thread that locks it twice waits for ever.")
	}
	return v.undeclaredVariable(name)
}

func (v *version) isPlaceOfType(name *ast.Ident) bool {
	switch parent := v.parents[name].(type) {
	case *ast.Field:
		return len(parent.Names) > 0 || !v.isInStruct(v.indexAt(v.offsetOf(name.Pos())))
	case *ast.ValueSpec:
		return parent.Type == name
	case *ast.ArrayType:
		return parent.Elt == name
	case *ast.CallExpr:
		return parent.Fun == name && len(parent.Args) == 1 && !strings.Contains(foreignTypes[name.Name], ".")
	}
	return false
}

// undeclaredVariable is for x = 1, where x is used later. If it is not, then x is more likely to be misspelled.
func (v *version) undeclaredVariable(name *ast.Ident) *fix {
	assignment, is := v.parents[name].(*ast.AssignStmt)
	function := enclosing[*ast.FuncDecl](v, name)
	if !is || function == nil || assignment.Tok != token.ASSIGN {
		return nil
	}
	if len(assignment.Lhs) > 1 || assignment.Lhs[0] != name {
		return nil
	}
	uses, block := 0, v.parents[assignment]
	for node := range ast.Preorder(function) {
		if other, is := node.(*ast.Ident); is && other != name && other.Name == name.Name && v.isUndefined(other) {
			if other.Pos() < assignment.End() || other.Pos() >= block.End() {
				return nil // a declaration here would not reach it
			}
			uses++
		}
	}
	if uses == 0 {
		return nil
	}
	at := v.offsetOf(assignment.TokPos)
	return because("A new variable is declared with :=, and = only changes one that exists.", edit{at, at, ":"})
}

func redeclaration(v *version, node ast.Node) *fix {
	assignment, is := node.(*ast.AssignStmt)
	if !is || assignment.Tok != token.DEFINE {
		return nil
	}
	for _, left := range assignment.Lhs {
		if name, is := left.(*ast.Ident); is && v.Info.Defs[name] != nil {
			return nil
		}
	}
	at := v.offsetOf(assignment.TokPos)
	return because("Only a new variable is declared with :=. A field or a variable that exists is changed with =.",
		edit{at, at + 1, ""})
}

// otherSpelling is for a name that differs from the right one only in capitals and underscores.
func otherSpelling(v *version, node ast.Node) *fix {
	selector, is := node.(*ast.SelectorExpr)
	if !is {
		return nil
	}
	var names []string
	first, _ := selector.X.(*ast.Ident)
	if imported, is := v.Info.Uses[first].(*types.PkgName); is {
		names = imported.Imported().Scope().Names()
		names = slices.DeleteFunc(names, func(name string) bool { return !ast.IsExported(name) })
		if imported.Imported().Path() == "math" && (selector.Sel.Name == "min" || selector.Sel.Name == "max") {
			return because(limitsReason, v.put(selector, selector.Sel.Name))
		}
		if imported.Imported().Path() == "math/rand/v2" && selector.Sel.Name == "nextInt" {
			return because(randomReason, v.put(selector.Sel, "N"))
		}
	} else if v.lacking(selector) != nil {
		names = v.membersOf(v.typeOf(selector.X))
	}
	if slices.Contains(names, selector.Sel.Name) {
		return nil
	}
	names = slices.DeleteFunc(names, func(name string) bool { return plainName(name) != plainName(selector.Sel.Name) })
	if len(names) != 1 {
		return nil
	}
	return because("The name is spelled "+names[0]+".", v.put(selector.Sel, names[0]))
}

func (v *version) membersOf(t types.Type) (names []string) {
	for _, field := range fieldsOf(t) {
		names = append(names, field.Name())
	}
	if !isPointer(t) && !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for method := range types.NewMethodSet(t).Methods() {
		names = append(names, method.Obj().Name())
	}
	return slices.DeleteFunc(names, func(name string) bool { return v.member(t, name) == nil })
}

// strictness is for what other compilers only warn of. Nothing but their messages tells these errors apart.
func (v *version) strictness(mistake *scanner.Error, path []ast.Node) *fix {
	if mistake.Msg == "missing return" {
		return because("A function with a result must end in a return, or in a for with no condition and no break.")
	}
	if !isUnused(mistake) || len(path) == 0 {
		return nil
	}
	if slices.ContainsFunc(v.Mistakes, func(other *scanner.Error) bool { return !isUnused(other) }) {
		return nil // the use may be in a line that has an error
	}
	name, is := path[0].(*ast.Ident)
	if !is || v.Info.Defs[name] == nil || v.Info.Defs[name].Parent() == nil {
		return nil
	}
	_, hidden := v.Info.Defs[name].Parent().Parent().LookupParent(name.Name, name.Pos())
	if _, isVariable := hidden.(*types.Var); isVariable {
		return because("This declares a second " + name.Name + ", which hides the first until the end of the block. " +
			"To change the first, assign to it with =.")
	}
	return because("Go refuses a variable that is never read. Use " + name.Name + ", or remove it.")
}

func isUnused(mistake *scanner.Error) bool {
	return strings.HasPrefix(mistake.Msg, "declared and not used")
}
