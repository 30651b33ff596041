package load

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
)

// argument is a thing that a thread can pass to a method, under its name in the adapter.
type argument string

const (
	argumentMe       argument = "me"
	argumentNode     argument = "node"
	argumentPatience argument = "patience"
	argumentTicket   argument = "ticket" // what the call that took the lock returned
)

// call is a method, with what to pass it.
type call struct {
	method    *types.Func
	arguments []argument
	// keeps is where its first result goes, if anywhere.
	keeps argument
}

// form is the part of the arguments that all of a lock's methods must agree in.
func (c call) form() []argument {
	return slices.DeleteFunc(slices.Clone(c.arguments), func(a argument) bool {
		return a == argumentPatience || a == argumentTicket
	})
}

func (c call) result() types.Type {
	if results := c.method.Signature().Results(); results.Len() > 0 {
		return results.At(0).Type()
	}
	return types.Typ[types.Invalid]
}

func (s *shape) findCalls() error {
	if err := s.findPair(roleLock, roleUnlock); err != nil {
		return err
	}
	if methodsFor(s.named, roleRLock) != nil && methodsFor(s.named, roleRUnlock) != nil {
		if err := s.findPair(roleRLock, roleRUnlock); err != nil {
			return err
		}
	}
	for _, r := range []role{roleTry, roleTimed} {
		for _, method := range methodsFor(s.named, r) {
			c, fits := s.callOf(method, nil)
			switch _, found := s.calls[r]; {
			case found, !s.belongs(method),
				slices.Contains(c.arguments, argumentPatience) != (r == roleTimed) && method.Name() == string(roleTry):
			case !fits, slices.Contains(c.arguments, argumentPatience) != (r == roleTimed),
				s.typeText(method.Signature().Results()) != "bool",
				s.calls[roleLock].keeps != "":
				s.ignored = append(s.ignored, method.Name()+", which is not in a form that can be called")
			case !slices.Equal(c.form(), s.calls[roleLock].form()):
				return s.mixedForms(c)
			default:
				s.calls[r] = c
			}
		}
	}
	if _, found := s.calls[roleRLock]; found && !s.belongs(s.calls[roleRLock].method) {
		delete(s.calls, roleRLock)
		delete(s.calls, roleRUnlock)
	}
	return nil
}

// belongs leaves out a method of an embedded lock that the type's own Lock only builds on.
func (s *shape) belongs(method *types.Func) bool {
	return method.Pkg() == s.calls[roleLock].method.Pkg()
}

func (s *shape) findPair(begins, ends role) error {
	first, fits := s.callOf(methodsFor(s.named, begins)[0], nil)
	if !fits || slices.Contains(first.arguments, argumentPatience) {
		return s.needsWrapper(first, "takes an argument that locklab has nothing to pass for")
	}
	last, fits := s.callOf(methodsFor(s.named, ends)[0], &first)
	switch result := s.typeText(first.result()); {
	case !fits || slices.Contains(last.arguments, argumentPatience):
		return s.needsWrapper(last, "takes an argument that locklab has nothing to pass for")
	case slices.Contains(last.arguments, argumentTicket):
		first.keeps = argumentTicket
	case result == "bool" || result == "error":
		return s.needsWrapper(first, "may fail")
	}
	if s.node != nil && types.Identical(last.result(), s.node) {
		last.keeps = argumentNode
	}
	s.calls[begins], s.calls[ends] = first, last
	for _, c := range []call{first, last} {
		if !slices.Equal(c.form(), s.calls[roleLock].form()) && !slices.Equal(c.arguments, []argument{argumentTicket}) {
			return s.mixedForms(c)
		}
	}
	return nil
}

// callOf works out the arguments of a method, which may end the call begun.
func (s *shape) callOf(method *types.Func, begun *call) (c call, fits bool) {
	c.method = method
	parameters := required(method)
	for i, parameter := range parameters {
		t, next := parameter.Type(), argumentMe
		pointer, _ := t.Underlying().(*types.Pointer)
		switch {
		case begun != nil && i == len(parameters)-1 && types.Identical(t, begun.result()):
			next = argumentTicket
		case isDuration(t):
			next = argumentPatience
		case pointer != nil && s.isNode(pointer.Elem()):
			next, s.node, s.makeNode = argumentNode, t, s.makerOf(t)
		case !isCount(t):
			return c, false
		}
		if slices.Contains(c.arguments, next) {
			return c, false
		}
		c.arguments = append(c.arguments, next)
	}
	return c, true
}

func (s *shape) isNode(t types.Type) bool {
	named, _ := types.Unalias(t).(*types.Named)
	_, isStruct := t.Underlying().(*types.Struct)
	isUsersStruct := named != nil && named.Obj().Pkg() == s.Types && isStruct
	return isUsersStruct && (s.node == nil || types.Identical(s.node, types.NewPointer(t)))
}

func (s *shape) makerOf(node types.Type) *types.Func {
	for _, name := range s.Types.Scope().Names() {
		f, _ := s.Types.Scope().Lookup(name).(*types.Func)
		if f != nil && len(required(f)) == 0 && s.typeText(f.Signature().Results()) == s.typeText(node) {
			return f
		}
	}
	return nil
}

func (s *shape) mixedForms(c call) error {
	return errorAt(c.method.Pos(), fmt.Sprintf("%s and %s take different arguments; "+
		"give every method the same ones, such as (me int), or none",
		c.text(), s.calls[roleLock].text()))
}

func (s *shape) needsWrapper(c call, because string) error {
	return errorAt(c.method.Pos(), fmt.Sprintf("%s %s. Add a type that calls it, and name that, as in %s:Wrapper:\n"+
		"\n    type Wrapper struct{ inner %s }\n"+
		"    func (w *Wrapper) Lock(me int)   { /* call w.inner until it has the lock */ }\n"+
		"    func (w *Wrapper) Unlock(me int) { /* call w.inner to give it back */ }",
		c.method.Name(), because, positions.File(s.Files[0].Pos()).Name(), s.named.Obj().Name()))
}

// text is the call as the user is told of it.
func (c call) text() string {
	var arguments []string
	for _, a := range c.arguments {
		arguments = append(arguments, string(a))
	}
	text := c.method.Name() + "(" + strings.Join(arguments, ", ") + ")"
	if c.keeps != "" {
		return string(c.keeps) + " = " + text
	}
	return text
}

func (s *shape) lock() *usercode.Lock {
	has := func(r role) bool { return s.calls[r].method != nil }
	made, making := s.making()
	l := &usercode.Lock{
		MaxThreads: s.maxThreads(), Timed: has(roleTimed), Reads: has(roleRLock),
		Source: usercode.Source{
			Tries:     has(roleTry),
			TakesNode: s.node != nil,
			Inferred:  []string{made},
			Ignored:   s.ignored,
		},
	}
	l.Counts = s.constructor != nil && len(required(s.constructor)) > 0

	fields, node, methods := "", "", ""
	if s.node != nil {
		fields = "\tnode " + s.typeText(s.node) + "\n"
		node = ", node: new(" + s.typeText(s.node.Underlying().(*types.Pointer).Elem()) + ")"
	}
	if s.makeNode != nil {
		node = ", node: " + s.makeNode.Name() + "()"
	}
	for _, r := range []role{roleLock, roleUnlock, roleTry, roleTimed, roleRLock, roleRUnlock} {
		c, found := s.calls[r]
		if !found {
			continue
		}
		if c.keeps == argumentTicket {
			fields += "\t" + ticketOf(r) + " " + s.typeText(c.result()) + "\n"
		}
		l.Inferred, methods = append(l.Inferred, c.text()), methods+s.method(r)
	}
	var imports strings.Builder
	for _, name := range []string{"time", "unsafe"} {
		if strings.Contains(fields+methods, " "+name+".") {
			fmt.Fprintf(&imports, "import %q\n\n", name)
		}
	}
	l.Adapter = fmt.Sprintf(adapter, usercode.Package, &imports, s.named.Obj().Name(), making, fields, node, methods)
	return l
}

const adapter = `package %[1]s

%[2]sfunc LocklabNew(threads, permits int) *%[3]s {
%[4]s
}

type LocklabThread struct {
	lock *%[3]s
	me int
%[5]s}

func LocklabJoin(locklabLock *%[3]s, me int) LocklabThread {
	return LocklabThread{lock: locklabLock, me: me%[6]s}
}
%[7]s`

// making returns the constructor's call as the user is told of it, and the body of LocklabNew.
func (s *shape) making() (told, body string) {
	name, f := s.named.Obj().Name(), s.constructor
	if f == nil {
		return "new(" + name + ")", "\treturn new(" + name + ")"
	}
	told, calling := f.Name()+"()", f.Name()+"()"
	if given := required(f); len(given) == 1 {
		told, calling = f.Name()+"(threads)", f.Name()+"("+s.typeText(given[0].Type())+"(threads))"
	}
	if f.Signature().Recv() != nil {
		body := "\tlocklabLock := new(" + name + ")\n\tlocklabLock." + calling + "\n\treturn locklabLock"
		return "new(" + name + ")." + told, body
	}
	results := f.Signature().Results()
	body = "\tlocklabLock" + strings.Repeat(", _", results.Len()-1) + " := " + calling + "\n"
	if results.Len() == 2 && s.typeText(results.At(1).Type()) == "error" {
		body = "\tlocklabLock, err := " + calling + "\n\tif err != nil {\n\t\tpanic(err)\n\t}\n"
	}
	switch result := results.At(0).Type(); {
	case types.Identical(result, s.named):
		return told, body + "\treturn &locklabLock"
	case !types.IsInterface(result):
		return told, body + "\treturn locklabLock"
	case types.Implements(s.named, result.Underlying().(*types.Interface)):
		body += "\tif value, is := locklabLock.(" + name + "); is {\n\t\treturn &value\n\t}\n"
	}
	return told, body + "\treturn locklabLock.(*" + name + ")"
}

func ticketOf(r role) string {
	if r == roleRLock || r == roleRUnlock {
		return "readTicket"
	}
	return string(argumentTicket)
}

func (s *shape) method(r role) string {
	c := s.calls[r]
	field := func(a argument) string {
		if a == argumentTicket {
			return "t." + ticketOf(r)
		}
		return "t." + string(a)
	}
	var arguments []string
	for i, a := range c.arguments {
		switch a {
		case argumentMe:
			arguments = append(arguments, s.typeText(required(c.method)[i].Type())+"(t.me)")
		case argumentPatience:
			arguments = append(arguments, string(a))
		default:
			arguments = append(arguments, field(a))
		}
	}
	signature, body := "()", "t.lock."+c.method.Name()+"("+strings.Join(arguments, ", ")+")"
	switch {
	case r == roleTry:
		signature, body = "() bool", "return "+body
	case r == roleTimed:
		signature, body = "(patience time.Duration) bool", "return "+body
	case c.keeps != "":
		body = field(c.keeps) + strings.Repeat(", _", c.method.Signature().Results().Len()-1) + " = " + body
	}
	return fmt.Sprintf("\nfunc (t *LocklabThread) %s%s { %s }\n", r, signature, body)
}
