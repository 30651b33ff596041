package shape

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// findConstructor takes whichever function returns the lock. A zero value in its place would fail for the wrong reason.
func (s *shape) findConstructor() error {
	var candidates []*call
	for _, f := range s.functions {
		if c := s.asConstructor(f); c != nil {
			candidates, s.constructors = append(candidates, c), append(s.constructors, f)
		}
	}
	if candidates == nil {
		candidates = s.initMethods()
	}
	usual := []string{"new", "new" + strings.ToLower(s.declared.Name())}
	rank := func(c *call) int { return slices.Index(usual, strings.ToLower(c.method.Name())) }
	slices.SortStableFunc(candidates, func(a, b *call) int {
		return cmp.Or(firstIf(a.method.Exported(), b.method.Exported()), rank(b)-rank(a),
			firstIf(!s.locksWhatItMakes(a.method), !s.locksWhatItMakes(b.method)),
			firstIf(makerName.MatchString(a.method.Name()), makerName.MatchString(b.method.Name())))
	})
	for _, c := range candidates {
		if !s.fillConstructor(c) {
			continue
		}
		// A semaphore needs the constructor that is told its permits.
		if s.constructor == nil || c.takesAny(permits) && !s.constructor.takesAny(permits) {
			s.constructor = c
		}
	}
	if s.constructor == nil && candidates != nil {
		return s.cannotConstruct(candidates[0])
	}
	return nil
}

// locksWhatItMakes reports whether a constructor calls the lock's way in, so that the lock may start out held.
func (s *shape) locksWhatItMakes(f *types.Func) bool {
	if s.bodyOf(f) == nil {
		return false
	}
	for node := range ast.Preorder(s.bodyOf(f)) {
		if name, is := node.(*ast.Ident); is && s.Info.Uses[name] == s.write.main().method {
			return true
		}
	}
	return false
}

// asConstructor returns nil unless a function makes the lock out of something else.
func (s *shape) asConstructor(f *types.Func) *call {
	signature := s.withTypeArguments(f)
	if signature == nil || signature.Results().Len() == 0 {
		return nil
	}
	result := signature.Results().At(0).Type()
	if slices.ContainsFunc(parametersOf(signature), func(v *types.Var) bool { return s.isLock(v.Type()) }) {
		return nil
	}
	wanted, isInterface := result.Underlying().(*types.Interface)
	if s.isLock(result) || isInterface && !wanted.Empty() && types.Implements(types.NewPointer(s.lockType), wanted) &&
		slices.Contains(s.typesMadeBy(f), declarationOf(s.lockType)) {
		return &call{method: f, signature: signature}
	}
	return nil
}

// withTypeArguments gives a generic function those of the lock. It returns nil if they do not fit.
func (s *shape) withTypeArguments(f *types.Func) *types.Signature {
	if f.Signature().TypeParams() == nil {
		return f.Signature()
	}
	if len(s.typeArguments()) != f.Signature().TypeParams().Len() {
		return nil
	}
	instance, _ := types.Instantiate(nil, f.Signature(), s.typeArguments(), true)
	signature, _ := instance.(*types.Signature)
	return signature
}

func (s *shape) typeArguments() []types.Type {
	if named, is := types.Unalias(s.lockType).(*types.Named); is {
		return slices.Collect(named.TypeArgs().Types())
	}
	return nil
}

func (s *shape) isLock(t types.Type) bool {
	return types.Identical(t, s.lockType) || types.Identical(t, types.NewPointer(s.lockType))
}

// typesMadeBy returns the types that a function may return as its first result, also inside an interface.
func (p *Package) typesMadeBy(f *types.Func) (made []*types.TypeName) {
	add := func(t types.Type) {
		if declared := declarationOf(t); declared != nil && !slices.Contains(made, declared) {
			made = append(made, declared)
		}
	}
	results := resultsOf(f)
	if results == nil || p.bodyOf(f) == nil {
		return nil
	}
	wanted := results[0].Type()
	if !types.IsInterface(wanted) {
		add(wanted)
		return made
	}
	// What passes through a variable or another function is followed.
	sources := []types.Object{f}
	for i := 0; i < len(sources); i++ {
		for _, value := range p.valuesOf(sources[i]) {
			t := p.Info.TypeOf(value)
			if several, isTuple := t.(*types.Tuple); isTuple && several.Len() > 0 {
				t = several.At(0).Type()
			}
			if t != nil && !types.IsInterface(t) {
				add(t)
			} else if source := p.sourceOf(value); source != nil && !slices.Contains(sources, source) {
				sources = append(sources, source)
			}
		}
	}
	return made
}

// sourceOf returns the variable or the function that gives an expression its value, or nil.
func (p *Package) sourceOf(value ast.Expr) types.Object {
	called, isCall := value.(*ast.CallExpr)
	if !isCall {
		return p.objectOf(value)
	}
	if f := p.calleeOf(called); f != nil {
		return f
	}
	return nil
}

// valuesOf returns what a function returns first, or what a variable is set to.
func (p *Package) valuesOf(source types.Object) (values []ast.Expr) {
	f, isFunction := source.(*types.Func)
	if !isFunction {
		for target, value := range p.assignments() {
			if target == source {
				values = append(values, value)
			}
		}
		return values
	}
	if p.bodyOf(f) == nil {
		return nil
	}
	ast.Inspect(p.bodyOf(f), func(node ast.Node) bool {
		if exit, is := node.(*ast.ReturnStmt); is && len(exit.Results) > 0 {
			values = append(values, exit.Results[0])
		} else if is && resultsOf(f) != nil {
			values = append(values, p.valuesOf(resultsOf(f)[0])...)
		}
		_, isInner := node.(*ast.FuncLit)
		return !isInner
	})
	return values
}

// initMethods returns an exported Init, unless the lock calls it by itself. That one may race, and must be left to.
func (s *shape) initMethods() (found []*call) {
	for _, method := range methodsOf(s.lockType) {
		isInit := method.Name() == "Init" || method.Name() == "Initialize"
		if isInit && !s.isCalledByLock(method) {
			found = append(found, &call{method: method, signature: method.Signature()})
		}
	}
	return found
}

// isCalledByLock reports whether the methods that take and release the lock may call a function.
func (s *shape) isCalledByLock(f *types.Func) bool {
	var methods []*types.Func
	for _, name := range s.namesOf(s.lockType) {
		methods = append(methods, name.method.Origin())
	}
	return slices.Contains(namedBy(s.Package, methods...), types.Object(f.Origin()))
}

// fillConstructor reports whether there is something to pass for all that a constructor requires.
func (s *shape) fillConstructor(c *call) bool {
	if c.signature.Recv() == nil && len(s.typesMadeBy(c.method)) > 1 {
		return false // its arguments may choose another type
	}
	generic := parametersOf(c.method.Origin().Signature())
	for i, parameter := range parametersOf(c.signature) {
		_, isValue := generic[i].Type().(*types.TypeParam)
		switch t := parameter.Type(); {
		case c.signature.Variadic() && i == len(generic)-1:
			return !s.listsWhatToLock(c)
		case isNamed(t, "context.Context"):
			c.arguments = append(c.arguments, ctx)
		case isValue && !canBeNil(t):
			c.arguments = append(c.arguments, zero) // the data that the lock guards
		case isInteger(t) && !c.takesAny(threads, permits, keyCount, threadsOrKeys) && s.mayBeASize(c, parameter):
			c.arguments = append(c.arguments, s.meaningOfSize(parameter.Name()))
		default:
			return false
		}
	}
	return true
}

// mayBeASize is false for an integer such as that of FromState(word int32), of which no name says that it counts.
func (s *shape) mayBeASize(c *call, parameter *types.Var) bool {
	name := parameter.Name()
	return makerName.MatchString(c.method.Name()) || c.signature.Recv() != nil || s.meaning.Permits > 0 ||
		name == "n" || threadsName.MatchString(name) || permitsName.MatchString(name) ||
		shardsName.MatchString(name) || s.fateOf(parameter).sizesChannel || !s.fateOf(parameter).isUsed
}

// listsWhatToLock reports whether a constructor's variadic parameter has the keys or the locks that the result takes.
// Unlike options, those cannot be left out, since a lock over nothing excludes nobody.
func (s *shape) listsWhatToLock(c *call) bool {
	if !c.signature.Variadic() {
		return false
	}
	last := c.signature.Params().Len() - 1
	list, element := c.method.Origin().Signature().Params().At(last), c.typeOf(last)
	if optionsName.MatchString(list.Name()) || s.takesOnlyTheFirst(c.method, list) {
		return false
	}
	return isText(element) || s.namesOf(element) != nil || keyName.MatchString(list.Name())
}

// takesOnlyTheFirst reports whether a function uses a list as one optional argument, through len(list) and list[0].
func (p *Package) takesOnlyTheFirst(f *types.Func, list *types.Var) bool {
	if p.bodyOf(f) == nil {
		return false
	}
	otherUses := 0
	for node := range ast.Preorder(p.bodyOf(f)) {
		switch node := node.(type) {
		case *ast.Ident:
			if p.objectOf(node) == list {
				otherUses++
			}
		case *ast.IndexExpr:
			if p.objectOf(node.X) == list && types.ExprString(node.Index) == "0" {
				otherUses--
			}
		case *ast.CallExpr:
			if p.objectOf(node.Fun) == types.Universe.Lookup("len") && p.objectOf(node.Args[0]) == list {
				otherUses--
			}
		}
	}
	return otherUses == 0
}

func (s *shape) meaningOfSize(name string) argument {
	switch {
	case s.meaning.Permits > 0 && (!threadsName.MatchString(name) || !s.passes(me)):
		return permits
	case s.key == nil || threadsName.MatchString(name):
		return threads
	case shardsName.MatchString(name):
		return keyCount
	}
	return threadsOrKeys
}

// makerOf returns the package's own way to make what each thread passes, or nil.
func (s *shape) makerOf(t types.Type) (best *call) {
	for _, f := range slices.Concat(methodsOf(s.lockType), s.functions) {
		c := &call{method: f, signature: f.Signature()}
		isMethod := f.Signature().Recv() != nil
		if !isMethod {
			c.signature = s.withTypeArguments(f)
		}
		if c.signature == nil || !s.canCall(f) || !s.fillMaker(c, t) {
			continue
		}
		_, locks := parseName(f)
		isNamedSo := makerName.MatchString(f.Name())
		isPlainFunction := !isMethod && !c.takesAny(theLock)
		switch {
		case locks, s.isLock(t):
		case declarationOf(t) == nil && (isPlainFunction || !isNamedSo || s.isCalledByLock(f)):
			// Many functions return an int.
		case !isNamedSo && (!f.Exported() && !isPlainFunction || s.isCalledByLock(f)):
		case best == nil, f.Exported() && !best.method.Exported(),
			isNamedSo && !makerName.MatchString(best.method.Name()):
			best = c
		}
	}
	return best
}

// fillMaker reports whether a function returns t, and needs only the lock and the thread's number.
func (s *shape) fillMaker(c *call, t types.Type) bool {
	results := slices.Collect(c.signature.Results().Variables())
	if len(results) == 2 && isError(results[1].Type()) {
		results = results[:1]
	}
	if len(results) != 1 || !types.Identical(results[0].Type(), t) {
		return false
	}
	for _, parameter := range parametersOf(c.signature) {
		switch t := parameter.Type(); {
		case types.Identical(t, types.NewPointer(s.lockType)) && !c.takesAny(theLock):
			c.arguments = append(c.arguments, theLock)
		case isInteger(t) && !c.takesAny(me):
			c.arguments = append(c.arguments, me)
		default:
			return false
		}
	}
	return true
}

// makesNodesFirst reports whether the nodes are made one after another, before the threads start. What makes them
// need not be safe for concurrent use.
func (s *shape) makesNodesFirst() bool {
	if s.nodeMaker == nil {
		return false
	}
	usesVariable := slices.ContainsFunc(namedBy(s.Package, s.nodeMaker.method), func(object types.Object) bool {
		_, isVariable := object.(*types.Var)
		return isVariable
	})
	return usesVariable || s.nodeMaker.signature.Recv() != nil || s.nodeMaker.takesAny(theLock)
}
