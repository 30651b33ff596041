package shape

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
)

// choose returns the type of a name, or with no name the only lock in the named file.
func (p *Package) choose(name string, options usercode.Options) (*types.TypeName, error) {
	if name != "" {
		return p.typeCalled(name)
	}
	candidates := p.withoutHelpers(p.lockTypes(p.Files[0]))
	if len(candidates) == 0 {
		return nil, p.noLock()
	}
	var callable, others []*types.TypeName
	for _, candidate := range candidates {
		if _, err := p.shapeOf(candidate, options); err == nil {
			callable = append(callable, candidate)
		} else if p.hasWayIn(candidate) && !p.onlyEmbeds(candidate) {
			others = append(others, candidate)
		}
	}
	// That the parts of a lock hold would be taken for news about that lock.
	if !slices.ContainsFunc(callable, func(t *types.TypeName) bool { return !p.isPartOfAny(t, others) }) {
		return append(others, candidates...)[0], nil // reading it says what is wrong
	}
	if len(callable) == 1 {
		return callable[0], nil
	}
	var paths []string
	for _, t := range callable {
		paths = append(paths, p.Path+":"+t.Name())
	}
	return nil, Several{paths}
}

// hasWayIn reports whether a type has a method with one of the known names for taking a lock.
func (p *Package) hasWayIn(t *types.TypeName) bool {
	return slices.ContainsFunc(p.namesOf(t.Type()), func(name methodName) bool { return !name.releases })
}

func (p *Package) typeCalled(name string) (*types.TypeName, error) {
	declared, isType := p.Types.Scope().Lookup(name).(*types.TypeName)
	if isType && !types.IsInterface(declared.Type()) {
		return declared, nil
	}
	var names []string
	for _, declared := range p.lockTypes(p.Files[0]) {
		if strings.EqualFold(declared.Name(), name) {
			return declared, nil
		}
		names = append(names, declared.Name())
	}
	names = append(names, p.programs()...)
	if names == nil && strings.HasPrefix(name, "Test") {
		return nil, fmt.Errorf("%s has no function %s; name the _test.go file that has it",
			words.Line(p.Path), words.Quote(name))
	}
	if names == nil {
		return nil, p.noLock()
	}
	return nil, fmt.Errorf("%s has no lock or function %s; it has %s",
		words.Line(p.Path), words.Quote(name), words.And(names))
}

func (p *Package) typesIn(file *ast.File) (all []*types.TypeName) {
	for object := range p.declaredIn(file) {
		declared, isType := object.(*types.TypeName)
		if isType && !declared.IsAlias() && !types.IsInterface(declared.Type()) && declared.Name() != "_" {
			all = append(all, declared)
		}
	}
	return all
}

// lockTypes returns the types of a file that look as if they could be taken and released.
func (p *Package) lockTypes(file *ast.File) []*types.TypeName {
	return slices.DeleteFunc(p.typesIn(file), func(declared *types.TypeName) bool {
		var enters, leaves bool
		for _, method := range methodsOf(declared.Type()) {
			if !p.canCall(method) {
				continue
			}
			name, isKnown := parseName(method)
			lower := strings.ToLower(method.Name())
			if name.releases || strings.Contains(lower, "unlock") || strings.HasPrefix(lower, "release") {
				leaves = true
			} else if isKnown || aboutLocking.MatchString(method.Name()) {
				enters = true
				leaves = leaves || p.carriesItsExit(method)
			}
		}
		return !enters || !leaves
	})
}

// carriesItsExit reports whether a method returns the way to unlock, or runs a function under the lock.
func (p *Package) carriesItsExit(method *types.Func) bool {
	for parameter := range method.Signature().Params().Variables() {
		if _, isFunction := parameter.Type().Underlying().(*types.Signature); isFunction {
			return true
		}
	}
	return slices.ContainsFunc(resultsOf(method), func(result *types.Var) bool {
		return isUnlocker(result.Type()) || p.exitOfGuard(result.Type(), false) != nil
	})
}

// withoutHelpers leaves out the types that only serve another, or that add nothing to a lock that they embed.
func (p *Package) withoutHelpers(all []*types.TypeName) []*types.TypeName {
	all = slices.DeleteFunc(slices.Clone(all), p.isMarker)
	unless := func(isLesser func(*types.TypeName) bool) {
		if rest := slices.DeleteFunc(slices.Clone(all), isLesser); len(rest) > 0 {
			all = rest
		}
	}
	unless(func(t *types.TypeName) bool { return t.Name() != "Lock" && p.doesNothing(t) })
	unless(p.onlyReads)
	// To check the mutex in some entry would say nothing about the file.
	all = slices.DeleteFunc(all, func(t *types.TypeName) bool {
		return p.onlyEmbeds(t) && p.isPartOfAny(t, p.typesIn(p.Files[0]))
	})
	written := slices.DeleteFunc(slices.Clone(all), p.onlyEmbeds)
	// The way to give a generic lock its type arguments is to embed it.
	unless(func(t *types.TypeName) bool { return isGeneric(t) && slices.ContainsFunc(all, p.embedding(t)) })
	unless(func(t *types.TypeName) bool { return p.isPrivate(t) && p.isPartOfAny(t, written) })
	unless(p.onlyEmbeds)
	return all
}

// isMarker reports whether a type has Lock and Unlock only so that go vet objects to copies.
func (p *Package) isMarker(t *types.TypeName) bool {
	if !p.doesNothing(t) || t.Name() == "Lock" {
		return false
	}
	isNamedSo := strings.Contains(strings.ToLower(t.Name()), "copy")
	return isNamedSo || !t.Exported() && p.isPartOfAny(t, p.typesIn(p.Files[0]))
}

// doesNothing reports whether a type has no fields, and no statement in its methods.
func (p *Package) doesNothing(t *types.TypeName) bool {
	if fields, isStruct := t.Type().Underlying().(*types.Struct); !isStruct || fields.NumFields() > 0 {
		return false
	}
	return !slices.ContainsFunc(ownMethodsOf(t), func(method *types.Func) bool {
		body := p.bodyOf(method)
		return body == nil || len(body.List) > 0
	})
}

// onlyEmbeds reports whether a type has no method of its own that takes or releases it.
func (p *Package) onlyEmbeds(t *types.TypeName) bool {
	return !slices.ContainsFunc(ownMethodsOf(t), func(method *types.Func) bool {
		_, isKnown := parseName(method)
		return isKnown || aboutLocking.MatchString(method.Name())
	})
}

// onlyReads reports whether a type is the readers' side of a lock, as RLocker returns.
func (p *Package) onlyReads(t *types.TypeName) bool {
	for _, method := range ownMethodsOf(t) {
		if !strings.EqualFold(method.Name(), "Lock") || p.bodyOf(method) == nil {
			continue
		}
		var reads, writes bool
		for _, called := range p.lockingIn(method) {
			reads, writes = reads || called.reads, writes || !called.reads
		}
		return reads && !writes && len(p.bodyOf(method).List) == 1
	}
	return false
}

// lockingIn returns the methods that a function calls to take or release something.
func (p *Package) lockingIn(f *types.Func) (names []methodName) {
	if p.bodyOf(f) == nil {
		return nil
	}
	for node := range ast.Preorder(p.bodyOf(f)) {
		if selector, is := node.(*ast.SelectorExpr); is {
			if method, is := p.objectOf(selector).(*types.Func); is {
				if name, isKnown := parseName(method); isKnown {
					names = append(names, name)
				}
			}
		}
	}
	return names
}

// isPrivate reports whether only its own package can come by a value of a type.
func (p *Package) isPrivate(t *types.TypeName) bool {
	return !t.Exported() && !slices.ContainsFunc(p.functions, func(f *types.Func) bool {
		return f.Exported() && slices.Contains(p.typesMadeBy(f), t)
	})
}

// isPartOfAny reports whether another type uses t, and t does not use that one.
func (p *Package) isPartOfAny(t *types.TypeName, others []*types.TypeName) bool {
	uses := func(a, b *types.TypeName) bool {
		return slices.Contains(namedBy(p, a), types.Object(b)) ||
			slices.Contains(namedBy(p, ownMethodsOf(a)...), types.Object(b))
	}
	return slices.ContainsFunc(others, func(other *types.TypeName) bool {
		return other != t && uses(other, t) && (!uses(t, other) || p.isPrivate(t) && !p.isPrivate(other))
	})
}

func isGeneric(t *types.TypeName) bool {
	named, is := t.Type().(*types.Named)
	return is && named.TypeParams() != nil
}

// embedding returns a test for the types that embed t.
func (p *Package) embedding(t *types.TypeName) func(*types.TypeName) bool {
	return func(outer *types.TypeName) bool {
		return p.onlyEmbeds(outer) && slices.ContainsFunc(fieldsOf(outer.Type()), func(field *types.Var) bool {
			return field.Embedded() && declarationOf(field.Type()) == t
		})
	}
}

func fieldsOf(t types.Type) []*types.Var {
	if fields, isStruct := pointee(t).Underlying().(*types.Struct); isStruct {
		return slices.Collect(fields.Fields())
	}
	return nil
}

// instantiate gives a generic lock the type arguments that the package gives it, or else plain ones.
func (s *shape) instantiate() error {
	s.lockType = s.declared.Type()
	generic, canBeGeneric := s.lockType.(interface{ TypeParams() *types.TypeParamList })
	if !canBeGeneric || generic.TypeParams() == nil {
		return nil
	}
	for _, f := range s.functions {
		results := resultsOf(f)
		if f.Signature().TypeParams() == nil && results != nil && declarationOf(results[0].Type()) == s.declared {
			s.lockType = pointee(results[0].Type())
			return nil
		}
	}
	var arguments []types.Type
	var blanks []string
	for parameter := range generic.TypeParams().TypeParams() {
		arguments, blanks = append(arguments, plainTypeFor(parameter)), append(blanks, "/* "+parameter.String()+" */")
	}
	instance, err := types.Instantiate(nil, s.lockType, arguments, true)
	if err != nil {
		name := s.unusedName("MyLock")
		return s.errorAt(s.declared.Pos(), fmt.Sprintf("%s needs type arguments, and no plain type will do. "+
			"Add this line with its blanks filled in, and name %s:%s:\n\n    type %[3]s = %[1]s[%[4]s]",
			s.declared.Name(), s.Path, name, strings.Join(blanks, ", ")))
	}
	s.lockType = instance
	return nil
}

// plainTypeFor returns string, unless only a number satisfies the constraint.
func plainTypeFor(parameter *types.TypeParam) types.Type {
	constraint, _ := parameter.Constraint().Underlying().(*types.Interface)
	kinds := []types.BasicKind{
		types.String, types.Int, types.Int64, types.Uint64, types.Uint, types.Int32, types.Uint32, types.Uintptr,
	}
	for _, kind := range kinds {
		if constraint != nil && types.Satisfies(types.Typ[kind], constraint) {
			return types.Typ[kind]
		}
	}
	return types.Typ[types.String]
}
