package shape

import (
	"fmt"
	"go/types"
	"slices"
)

// fillArguments finds something to pass for each parameter. For a call that unlocks, way is the one that took the
// lock, and tickets gets the types of the results that are passed on.
func (s *shape) fillArguments(c *call, way *call, tickets *[]types.Type) (why string) {
	for i := range c.signature.Params().Len() {
		parameter, t := c.signature.Params().At(i), c.typeOf(i)
		if way != nil && s.takeTicket(c, i, way) {
			c.arguments, *tickets = append(c.arguments, ticket), append(*tickets, t)
			continue
		}
		a := s.argumentFor(c, i, way)
		isOptional := c.signature.Variadic() && i == c.signature.Params().Len()-1
		switch {
		case isOptional && (a == "" || a == patience || a == ctx || a == done):
			return ""
		case a == "" || c.takesAny(a):
			return fmt.Sprintf("takes %s, and locklab cannot tell what to pass", s.describe(parameter))
		case way != nil && a != ctx && !way.takesAny(a):
			return fmt.Sprintf("takes %s, though %s does not", s.describe(parameter), way.method.Name())
		case a == key && s.key != nil && !types.Identical(s.key, t),
			a == node && s.node != nil && !types.Identical(s.node, t):
			return fmt.Sprintf("takes %s, unlike the other methods", s.describe(parameter))
		case a == key:
			s.key = t
			if isOptional && way == nil {
				s.ignored = append(s.ignored, c.method.Name()+" with several keys at once, which takes a test")
			}
		case a == node:
			s.node, s.nodeMaker = t, s.makerOf(t)
		}
		c.arguments = append(c.arguments, a)
	}
	return ""
}

// takeTicket reports whether a parameter of a call that unlocks is for a result of way, and marks that result.
func (s *shape) takeTicket(c *call, i int, way *call) bool {
	t, name := c.typeOf(i), c.signature.Params().At(i).Name()
	if way.argumentOfType(t, c) != "" {
		// It could be either. In Unlock(me, slot int) only the last is a ticket, and Unlock(me int) has none.
		isLast := i == c.signature.Params().Len()-1
		sharesName := name != "" && slices.ContainsFunc(parametersOf(way.signature), func(v *types.Var) bool {
			return v.Name() == name
		})
		if !isLast || sharesName && !canBeNil(t) {
			return false
		}
	}
	for j, r := range resultsOf(way.method) {
		suits := types.AssignableTo(r.Type(), t) && !isError(r.Type()) && !isAnything(t, r.Type())
		if suits && !slices.Contains(way.results[j:], kept) {
			way.results[j] = kept
			return true
		}
	}
	return false
}

// isAnything reports whether a parameter takes a result only because it takes any value, as a key may.
func isAnything(parameter, result types.Type) bool {
	return isEmptyInterface(parameter) && !isEmptyInterface(result)
}

func isEmptyInterface(t types.Type) bool {
	methods, isInterface := t.Underlying().(*types.Interface)
	return isInterface && methods.Empty()
}

// isText reports whether a string can be converted to a type.
func isText(t types.Type) bool {
	return isBasic(t, types.IsString) || isEmptyInterface(t) || isNamed(t.Underlying(), "[]byte")
}

// argumentFor returns "" if nothing suits a parameter.
func (s *shape) argumentFor(c *call, i int, way *call) argument {
	t, name := c.typeOf(i), c.signature.Params().At(i).Name()
	generic := call{signature: c.method.Origin().Signature()}
	_, isTypeParameter := generic.typeOf(i).(*types.TypeParam)
	isTime := isNamed(t, "time.Duration") || isNamed(t, "time.Time")
	isOwner := (ownerName.MatchString(name) || threadName.MatchString(name)) && s.meaning.Keys == 0
	switch {
	case isNamed(t, "context.Context"):
		return ctx
	case isNamed(t.Underlying(), "<-chan struct{}") && way == nil && stopName.MatchString(name):
		return done
	case isTime && (way != nil || leaseName.MatchString(name)):
		return ""
	case isInteger(t) && timeName.MatchString(name):
		return "" // its unit is not known
	case isNamed(t, "time.Duration"):
		return patience
	case isNamed(t, "time.Time"):
		return deadline
	case !s.canName(t):
		return ""
	case way != nil && way.argumentOfType(t, c) != "":
		return way.argumentOfType(t, c)
	case isText(t) && isOwner:
		return me
	case isText(t), isTypeParameter && isInteger(t):
		return key
	case isInteger(t) && (s.meaning.Keys+s.meaning.Permits > 0 || s.makerOf(t) == nil):
		return s.meaningOfInteger(c, name)
	case s.makerOf(t) != nil:
		return node
	}
	_, isPointer := t.Underlying().(*types.Pointer)
	_, isStruct := pointee(t).Underlying().(*types.Struct)
	if declared := declarationOf(t); isPointer && isStruct && declared != nil && declared.Pkg() == s.Types {
		return node
	}
	return ""
}

// argumentOfType returns the first of a call's arguments that has a type, and that another call has yet to take.
func (c *call) argumentOfType(t types.Type, other *call) argument {
	name := other.signature.Params().At(len(other.arguments)).Name()
	var first argument
	for i, a := range c.arguments {
		if other.takesAny(a) || !types.Identical(c.typeOf(i), t) {
			continue
		}
		if c.signature.Params().At(i).Name() == name {
			return a
		}
		if first == "" {
			first = a
		}
	}
	return first
}

func (s *shape) meaningOfInteger(c *call, name string) argument {
	hasOtherKey, integers := c.takesAny(key), 0
	for i := range c.signature.Params().Len() {
		if t := c.typeOf(i); isInteger(t) {
			integers++
		} else if isBasic(t, types.IsString) || isEmptyInterface(t) {
			hasOtherKey = true
		}
	}
	isThread := threadName.MatchString(name)
	switch {
	case s.meaning.Keys > 0 && !hasOtherKey && (integers == 1 || !isThread):
		return key
	case s.meaning.Permits > 0 && !isThread && name != "id" && !ownerName.MatchString(name):
		return weight
	case integers > 1 && !isThread && !hasOtherKey && keyName.MatchString(name):
		return key
	}
	return me
}

// countsOwnersFromOne reports whether the lock takes the number of an owner, where 0 usually stands for nobody.
func (s *shape) countsOwnersFromOne() bool {
	number := parameterFor(s.write.main(), me)
	return number != nil && isInteger(number.Type()) && ownerName.MatchString(number.Name()) &&
		!s.knowsItsThreads() && !s.fateOf(number).indexes
}
