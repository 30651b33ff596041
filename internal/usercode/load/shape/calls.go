package shape

import (
	"go/types"
	"slices"
	"strings"
)

// argument is a thing that the adapter can pass, under the name by which the user is told of it.
type argument string

const (
	me       argument = "me"
	node     argument = "node"
	key      argument = "key"
	weight   argument = "weight"
	patience argument = "patience"
	deadline argument = "deadline"
	ctx      argument = "ctx"
	done     argument = "ctx.Done()"
	ticket   argument = "ticket" // what the call that took the lock returned

	// These are for what makes a lock or a node.
	threads       argument = "threads"
	permits       argument = "permits"
	keyCount      argument = "keys"
	threadsOrKeys argument = "max(threads, keys)"
	theLock       argument = "lock"
	zero          argument = "zero"
)

// call is a function or a method, with what to pass it.
type call struct {
	method    *types.Func
	signature *types.Signature // with the type arguments filled in
	arguments []argument
	results   []result
	// failsWithNil says that its first ticket is nil if the lock was not taken.
	failsWithNil bool
}

// result is what the adapter does with one of a call's results.
type result uint8

const (
	dropped   result = iota
	kept             // for the call that unlocks
	succeeded        // a bool that is true, or an error that is nil, if the lock was taken
	nextNode         // the thread's node from now on
)

// manner is a way to ask for a lock. The lowest that a lock has serves as its Lock.
type manner uint8

const (
	blocking manner = iota
	cancellable
	trying
	timed
)

// side is the writers' or the readers' part of a lock.
type side struct {
	ways [timed + 1]*call
	exit exit
	// isLocker says that the way in only returns a sync.Locker, which has yet to be locked.
	isLocker bool
}

// exit is how a lock is released: by a method of its own, by a method of a guard, or by a returned function.
type exit struct {
	call    *call
	ofGuard *types.Func
	// tickets are the types of the results that are kept for it.
	tickets []types.Type
}

func (of *side) main() *call {
	return of.ways[slices.IndexFunc(of.ways[:], func(way *call) bool { return way != nil })]
}

func (c *call) takesAny(wanted ...argument) bool {
	return slices.ContainsFunc(c.arguments, func(a argument) bool { return slices.Contains(wanted, a) })
}

func (c *call) canFail() bool { return c.failsWithNil || slices.Contains(c.results, succeeded) }

// typeOf returns the type of an argument, which for a variadic parameter is that of one element.
func (c *call) typeOf(i int) types.Type {
	t := c.signature.Params().At(i).Type()
	if c.signature.Variadic() && i == c.signature.Params().Len()-1 {
		return t.(*types.Slice).Elem()
	}
	return t
}

func resultsOf(f *types.Func) []*types.Var {
	return slices.Collect(f.Signature().Results().Variables())
}

func parametersOf(signature *types.Signature) []*types.Var {
	return slices.Collect(signature.Params().Variables())
}

// misfit says why a method cannot be called.
type misfit struct {
	method *types.Func
	why    string
}

func (s *shape) findCalls() error {
	names := s.namesOf(s.lockType)
	var problem *misfit
	if s.write, problem = s.findSide(names, false); s.write == nil {
		return s.cannotCall(problem)
	}
	s.read, problem = s.findSide(names, true)
	if problem != nil {
		s.ignore(*problem)
	} else if s.read == nil && s.key == nil {
		s.read = s.findRLocker()
	}
	return nil
}

// findRLocker is for a lock whose readers have no other way in. It returns nil if there is no such method.
func (s *shape) findRLocker() *side {
	for _, method := range ownMethodsOf(s.declared) {
		results := resultsOf(method)
		if method.Name() != "RLocker" || method.Signature().Params().Len() > 0 || len(results) != 1 {
			continue
		}
		if locker := results[0].Type(); isNamed(locker, "sync.Locker") {
			found := &side{exit: exit{ofGuard: s.exitOfGuard(locker, false), tickets: []types.Type{locker}}}
			found.ways[blocking] = &call{method: method, signature: method.Signature(), results: []result{kept}}
			found.isLocker = true
			return found
		}
	}
	return nil
}

func (s *shape) ignore(m misfit) { s.ignored = append(s.ignored, m.method.Name()+", which "+m.why) }

// findSide returns nil if there is no way in and out, and then the likeliest reason, if there is any.
func (s *shape) findSide(names []methodName, reads bool) (found *side, problem *misfit) {
	names = slices.DeleteFunc(slices.Clone(names), func(n methodName) bool { return n.reads != reads })
	var problems []misfit
	var verb string
	for _, name := range names {
		// A type with Lock and Unlock may have Acquire and Release for something else.
		if name.releases || found != nil && name.verb != verb && exitFor(name, names).verb != verb {
			continue
		}
		before := *s
		way, out, why := s.wayIn(name, exitFor(name, names).method)
		m := mannerOf(name, way)
		if why == "" {
			why = s.disagreement(way, m, out, found)
		}
		switch {
		case why != "":
			*s, problems = before, append(problems, misfit{name.method, why})
			// The other ways are of little use without the main one.
			if found == nil && !name.tries && name.method.Pkg() == s.Types {
				return nil, &problems[len(problems)-1]
			}
		case found == nil:
			found, verb = &side{exit: out}, name.verb
			fallthrough
		case found.ways[m] == nil:
			found.ways[m] = way
		}
	}
	if found == nil && problems != nil {
		return nil, &problems[0]
	}
	for _, problem := range problems {
		s.ignore(problem)
	}
	return found, nil
}

// exitFor returns the method that releases what another takes. It is zero if there is none.
func exitFor(entry methodName, names []methodName) (best methodName) {
	for _, name := range names {
		if name.releases && name.verb == entry.verb {
			return name
		}
		if name.releases && best.method == nil {
			best = name
		}
	}
	return best
}

func mannerOf(name methodName, way *call) manner {
	switch {
	case way.takesAny(patience, deadline):
		return timed
	case way.takesAny(ctx, done) && way.canFail():
		return cancellable
	case name.tries:
		return trying
	}
	return blocking
}

// disagreement says why a way in cannot be used beside those that have been found.
func (s *shape) disagreement(way *call, m manner, out exit, found *side) string {
	switch {
	case m != blocking && !way.canFail():
		return "does not say whether it took the lock"
	case s.write != nil && way.takesAny(key) != s.write.main().takesAny(key),
		found != nil && way.takesAny(key) != found.main().takesAny(key):
		return "differs from the other methods in whether it takes a key"
	case found != nil && way.takesAny(me) && !found.main().takesAny(me):
		return "takes a number that " + found.main().method.Name() + " does not"
	case way.takesAny(weight) && out.call != nil && !out.call.takesAny(weight, ticket, node, me):
		return "takes a weight, though " + out.call.method.Name() + " does not"
	case found != nil && !out.equals(found.exit):
		return "is not released in the same way as " + found.main().method.Name()
	case !s.belongs(way.method, out):
		return "is that of an embedded lock, which the type's own methods use for something else"
	}
	return ""
}

func (e exit) equals(other exit) bool {
	if e.call != nil && other.call != nil {
		return e.call.method == other.call.method && slices.Equal(e.call.arguments, other.call.arguments)
	}
	return e.call == other.call && slices.EqualFunc(e.tickets, other.tickets, types.Identical)
}

// belongs reports whether a method takes the lock itself, and not an embedded mutex that only guards its fields.
func (s *shape) belongs(method *types.Func, out exit) bool {
	own := ownMethodsOf(s.declared)
	if slices.Contains(own, method.Origin()) {
		return true
	}
	holder := declarationOf(method.Signature().Recv().Type())
	// heldBy reports whether a method of the type's own leaves the embedded lock taken, or leaves it free.
	heldBy := func(f *types.Func, releases bool) bool {
		var wanted, opposite bool
		for _, called := range s.lockingIn(f) {
			if declarationOf(called.method.Signature().Recv().Type()) == holder {
				wanted = wanted || called.releases == releases
				opposite = opposite || called.releases != releases
			}
		}
		return wanted && !opposite
	}
	if out.call != nil && slices.Contains(own, out.call.method.Origin()) {
		return heldBy(out.call.method, true)
	}
	// A pair of embedded methods for readers needs writers that use the same lock.
	if s.write != nil && s.write.exit.call != nil && slices.Contains(own, s.write.exit.call.method.Origin()) {
		return heldBy(s.write.exit.call.method, true)
	}
	return true
}

// wayIn works out how a method is called, and how what it took is released. release may be nil.
func (s *shape) wayIn(name methodName, release *types.Func) (way *call, out exit, why string) {
	way = &call{method: name.method, signature: name.method.Signature()}
	if why := s.fillArguments(way, nil, nil); why != "" {
		return way, out, why
	}
	results := resultsOf(name.method)
	way.results = make([]result, len(results))
	if release != nil {
		out.call = &call{method: release, signature: release.Signature()}
		if why = s.fillArguments(out.call, way, &out.tickets); why != "" {
			why = "needs " + release.Name() + ", which " + why
		}
	}
	if out.tickets == nil || why != "" {
		if returned, isFound := s.returnedExit(way, name.reads, release != nil && why == ""); isFound {
			out, why = returned, ""
		}
	}
	if out.call == nil && out.tickets == nil {
		why = "has no method or result that unlocks"
	}
	if why != "" {
		return way, out, why
	}
	if out.call != nil && s.node != nil {
		for _, r := range resultsOf(release) {
			out.call.results = append(out.call.results, dropped)
			if types.Identical(r.Type(), s.node) && !slices.Contains(out.call.results, nextNode) {
				out.call.results[len(out.call.results)-1] = nextNode
			}
		}
	}
	if i := slices.IndexFunc(out.tickets, func(t types.Type) bool { return !s.canName(t) }); i >= 0 {
		return way, out, "returns a type that its package does not export"
	}
	return way, out, s.findSuccess(name, way)
}

// findSuccess marks the results that say whether the lock was taken.
func (s *shape) findSuccess(name methodName, way *call) (why string) {
	mayGiveUp := name.tries || way.takesAny(patience, deadline, ctx, done)
	for i, r := range resultsOf(way.method) {
		isBool := isBasic(r.Type(), types.IsBoolean)
		switch {
		case way.results[i] == kept:
		case isBool && !successName.MatchString(r.Name()):
			return "returns " + r.Name() + ", and locklab cannot tell what that means"
		case isBool || isError(r.Type()):
			way.results[i] = succeeded
		}
	}
	// With nothing else to say so, a failed attempt returns a nil ticket.
	if i := slices.Index(way.results, kept); mayGiveUp && !way.canFail() && i >= 0 {
		way.failsWithNil = canBeNil(way.signature.Results().At(i).Type())
	}
	return ""
}

// returnedExit looks among a call's results for a function or a guard that unlocks, and keeps it.
func (s *shape) returnedExit(way *call, reads, hasOtherExit bool) (out exit, isFound bool) {
	for i, r := range resultsOf(way.method) {
		out = exit{ofGuard: s.exitOfGuard(r.Type(), reads), tickets: []types.Type{r.Type()}}
		if out.ofGuard != nil && hasOtherExit && !strings.EqualFold(out.ofGuard.Name(), "Unlock") {
			continue // it is the guarded data, whose Close or Release means something else
		}
		if out.ofGuard != nil || isUnlocker(r.Type()) {
			clear(way.results)
			way.results[i] = kept
			return out, true
		}
	}
	return exit{}, false
}

func isUnlocker(t types.Type) bool {
	signature, isFunction := t.Underlying().(*types.Signature)
	return isFunction && signature.Params().Len() == 0
}

// exitOfGuard returns the method by which a returned value unlocks, or nil.
func (p *Package) exitOfGuard(t types.Type, reads bool) (best *types.Func) {
	bestRank := 0
	for _, method := range methodsOf(t) {
		if !guardExit.MatchString(method.Name()) || !p.canCall(method) || method.Signature().Params().Len() > 0 {
			continue
		}
		name, isKnown := parseName(method)
		rank := 1
		switch {
		case isNamed(t, "context.Context"), name.reads && !reads:
			continue
		case isKnown && name.reads == reads:
			rank = 3
		case isKnown:
			rank = 2
		}
		if rank > bestRank {
			best, bestRank = method, rank
		}
	}
	return best
}
