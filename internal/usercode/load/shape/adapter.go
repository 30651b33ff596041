package shape

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
)

// writer writes an adapter, which [usercode.Source] describes. Every name that it declares starts with locklab, so
// that none hides one of the user's.
type writer struct {
	*shape
	text    strings.Builder
	imports map[string]string // their names, by their paths
}

func (s *shape) adapter() string {
	w := &writer{shape: s, imports: map[string]string{}}
	w.writeNew()
	w.writeThread()
	w.writeUse()
	w.writeSide(s.write, "", "ticket")
	if s.read != nil {
		w.writeSide(s.read, "R", "readTicket")
	}
	parts := []string{"package " + usercode.Package + "\n"}
	for _, path := range slices.Sorted(maps.Keys(w.imports)) {
		parts = append(parts, fmt.Sprintf("\nimport %s %q\n", w.imports[path], path))
	}
	return strings.Join(parts, "") + w.text.String()
}

func (w *writer) line(format string, arguments ...any) {
	fmt.Fprintf(&w.text, format+"\n", arguments...)
}

func (w *writer) imported(path string) string {
	if w.imports[path] == "" {
		w.imports[path] = "locklabImport" + strconv.Itoa(len(w.imports))
	}
	return w.imports[path]
}

func (w *writer) typeText(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p == w.Types {
			return ""
		}
		return w.imported(p.Path())
	})
}

// canName reports whether the adapter can spell a type.
func (p *Package) canName(t types.Type) bool {
	declared := declarationOf(t)
	if declared == nil || declared.Pkg() == nil || declared.Pkg() == p.Types {
		return t != types.Typ[types.Invalid]
	}
	isStandard := !strings.Contains(declared.Pkg().Path(), ".") && !strings.Contains(declared.Pkg().Path(), "internal")
	return declared.Exported() && (isStandard || slices.Contains(p.Types.Imports(), declared.Pkg()))
}

// callText writes a call of a function, or of a method of lock. value gives each argument, with its type.
func (w *writer) callText(c *call, lock string, value func(argument, types.Type) string) string {
	var arguments []string
	for i, a := range c.arguments {
		arguments = append(arguments, value(a, c.typeOf(i)))
	}
	name := c.method.Name()
	if c.signature.Recv() != nil {
		name = lock + "." + name
	} else if c.method.Signature().TypeParams() != nil {
		var texts []string
		for _, t := range w.typeArguments() {
			texts = append(texts, w.typeText(t))
		}
		name += "[" + strings.Join(texts, ", ") + "]"
	}
	return name + "(" + strings.Join(arguments, ", ") + ")"
}

// forMaking gives the arguments of a constructor, or of what makes a node.
func (w *writer) forMaking(a argument, t types.Type) string {
	number := "locklabThreads"
	switch a {
	case ctx:
		return w.imported("context") + ".Background()"
	case zero:
		return "*new(" + w.typeText(t) + ")"
	case theLock:
		return "locklabLock"
	case me:
		number = "locklabMe"
	case permits:
		number = "locklabPermits"
	case keyCount:
		number = strconv.Itoa(w.keys())
	case threadsOrKeys:
		number = "locklabMost"
	}
	return w.typeText(t) + "(" + number + ")"
}

// writeMaking declares a variable with the first result of a call. An error ends the program.
func (w *writer) writeMaking(variable string, c *call) {
	results := slices.Repeat([]string{"_"}, c.signature.Results().Len())
	last := len(results) - 1
	canFail := last >= 0 && isError(c.signature.Results().At(last).Type())
	if variable != "" {
		results[0] = variable
	}
	if canFail {
		results[last] = "locklabError"
	}
	if variable == "" && !canFail {
		w.line("\t%s", w.callText(c, "locklabLock", w.forMaking))
		return
	}
	w.line("\t%s := %s", strings.Join(results, ", "), w.callText(c, "locklabLock", w.forMaking))
	if canFail {
		w.line("\tif locklabError != nil {\n\t\tpanic(locklabError)\n\t}")
	}
}

func (w *writer) writeNew() {
	name, c := w.typeText(w.lockType), w.constructor
	function := "LocklabNew"
	if w.makesNodesFirst() {
		function = "locklabNew"
	}
	w.line("\nfunc %s(locklabThreads, locklabPermits int) *%s {", function, name)
	if c != nil && c.takesAny(threadsOrKeys) {
		w.line("\tlocklabMost := locklabThreads\n\tif locklabMost < %d {\n\t\tlocklabMost = %[1]d\n\t}", w.keys())
	}
	switch {
	case c == nil:
		w.line("\treturn new(%s)", name)
	case c.signature.Recv() != nil:
		w.line("\tlocklabLock := new(%s)", name)
		w.writeMaking("", c)
		w.line("\treturn locklabLock")
	default:
		w.writeMaking("locklabLock", c)
		w.writeReturn(c.signature.Results().At(0).Type(), name)
	}
	w.line("}")
}

// writeReturn returns a pointer to the lock that a constructor has made.
func (w *writer) writeReturn(result types.Type, name string) {
	wanted, isInterface := result.Underlying().(*types.Interface)
	switch {
	case types.Identical(result, w.lockType):
		w.line("\treturn &locklabLock")
	case !isInterface:
		w.line("\treturn locklabLock")
	case types.Implements(w.lockType, wanted):
		w.line("\tif locklabValue, locklabIs := locklabLock.(%s); locklabIs {\n\t\treturn &locklabValue\n\t}", name)
		fallthrough
	default:
		w.line("\treturn locklabLock.(*%s)", name)
	}
}

const sharedWithNodes = `
type locklabShared struct {
	lock  *%[1]s
	nodes []%[2]s
}

func LocklabNew(locklabThreads, locklabPermits int) *locklabShared {
	locklab := &locklabShared{locklabNew(locklabThreads, locklabPermits), make([]%[2]s, locklabThreads)}
	for locklabMe := range locklab.nodes {
		locklab.nodes[locklabMe] = locklabNode(locklab.lock, locklabMe)
	}
	return locklab
}`

func (w *writer) writeThread() {
	name := w.typeText(w.lockType)
	shared, fields := name, "lock: locklabLock, me: locklabMe"
	w.line("\ntype LocklabThread struct {\n\tlock *%s\n\tme int", name)
	if w.node != nil {
		w.line("\tnode %s", w.typeText(w.node))
	}
	switch {
	case w.makesNodesFirst():
		shared, fields = "locklabShared", "lock: locklabLock.lock, me: locklabMe, node: locklabLock.nodes[locklabMe]"
	case w.nodeMaker != nil:
		fields += ", node: locklabNode(locklabLock, locklabMe)"
	case w.node != nil:
		fields += ", node: new(" + w.typeText(pointee(w.node)) + ")"
	}
	if w.key != nil {
		w.line("\tkey %s", w.typeText(w.key))
		fields += ", key: " + w.keyText(0)
	}
	if w.passes(weight) {
		w.line("\tweight int")
		fields += ", weight: 1"
	}
	if w.ownerType() != nil {
		w.line("\towner %s", w.typeText(w.ownerType()))
		fields += ", owner: " + w.converted(w.ownerType(), "string(rune('A' + locklabMe))")
	}
	for i, t := range w.write.exit.tickets {
		w.line("\t%s %s", numbered("ticket", i), w.typeText(t))
	}
	if w.read != nil {
		for i, t := range w.read.exit.tickets {
			w.line("\t%s %s", numbered("readTicket", i), w.typeText(t))
		}
	}
	w.line("}")
	w.line("\nfunc LocklabJoin(locklabLock *%s, locklabMe int) LocklabThread {", shared)
	w.line("\treturn LocklabThread{%s}\n}", fields)
	if w.nodeMaker != nil {
		w.line("\nfunc locklabNode(locklabLock *%s, locklabMe int) %s {", name, w.typeText(w.node))
		w.writeMaking("locklabMade", w.nodeMaker)
		w.line("\treturn locklabMade\n}")
	}
	if w.makesNodesFirst() {
		w.line(sharedWithNodes, name, w.typeText(w.node))
	}
}

func numbered(name string, i int) string {
	if i == 0 {
		return name
	}
	return name + strconv.Itoa(i+1)
}

// ownerType returns the type in which a thread is named by a text, or nil.
func (s *shape) ownerType() types.Type {
	for _, c := range s.calls() {
		if i := slices.Index(c.arguments, me); i >= 0 && !isInteger(c.typeOf(i)) {
			return c.typeOf(i)
		}
	}
	return nil
}

func (w *writer) converted(t types.Type, value string) string {
	return "(" + w.typeText(t) + ")(" + value + ")"
}

// keyText writes a key as a constant, so that no call has to make one.
func (w *writer) keyText(number int) string {
	if isInteger(w.key) {
		return strconv.Itoa(number)
	}
	return w.converted(w.key, strconv.Quote("key"+strconv.Itoa(number)))
}

func (w *writer) writeUse() {
	if w.key == nil && !w.passes(weight) {
		return
	}
	w.line("\nfunc (locklab *LocklabThread) Use(locklabKey, locklabWeight int) {")
	if w.passes(weight) {
		w.line("\tlocklab.weight = locklabWeight")
	}
	if w.key != nil && isInteger(w.key) {
		w.line("\tlocklab.key = %s", w.converted(w.key, "locklabKey"))
	} else if w.key != nil {
		w.line("\tswitch locklabKey {")
		for number := range w.keys() {
			w.line("\tcase %d:\n\t\tlocklab.key = %s", number, w.keyText(number))
		}
		w.line("\t}")
	}
	w.line("}")
}

// adapterNames has the adapter's ways in for writers, or with an R those for readers.
func adapterNames(r string) map[manner]string {
	return map[manner]string{
		blocking: r + "Lock", cancellable: r + "LockContext", trying: "Try" + r + "Lock", timed: "Try" + r + "LockFor",
	}
}

// writeSide writes the methods for writers, or with an R in their names those for readers.
func (w *writer) writeSide(of *side, r, tickets string) {
	names := adapterNames(r)
	mainManner := manner(slices.Index(of.ways[:], of.main()))
	if mainManner == blocking && of.main().canFail() {
		names[blocking] = "attempt" + r + "Lock"
	}
	for m, way := range of.ways {
		if way != nil {
			w.writeWay(names[manner(m)], of, manner(m), tickets)
		}
	}
	if of.main().canFail() {
		argument := ""
		switch mainManner {
		case cancellable:
			argument = w.imported("context") + ".Background()"
		case timed:
			argument = w.imported("time") + ".Second"
		}
		w.line("\nfunc (locklab *LocklabThread) %sLock() {", r)
		w.line("\tfor !locklab.%s(%s) {\n\t}\n}", names[mainManner], argument)
	}
	if of == w.write && of.ways[timed] == nil && of.ways[cancellable] != nil {
		w.line(timedByContext, w.imported("time"), w.imported("context"))
	}
	w.line("\nfunc (locklab *LocklabThread) %sUnlock() {", r)
	switch {
	case of.exit.call != nil:
		w.writeCall(of.exit.call, blocking, tickets)
	case of.exit.ofGuard != nil:
		w.line("\tlocklab.%s.%s()", tickets, of.exit.ofGuard.Name())
	default:
		w.line("\tlocklab.%s()", tickets)
	}
	w.line("}")
}

const timedByContext = `
func (locklab *LocklabThread) TryLockFor(locklabPatience %[1]s.Duration) bool {
	locklabContext, locklabCancel := %[2]s.WithTimeout(%[2]s.Background(), locklabPatience)
	defer locklabCancel()
	return locklab.LockContext(locklabContext)
}`

func (w *writer) writeWay(name string, of *side, m manner, tickets string) {
	way := of.ways[m]
	parameter, result := "", ""
	switch m {
	case cancellable:
		parameter = "locklabContext " + w.imported("context") + ".Context"
	case timed:
		parameter = "locklabPatience " + w.imported("time") + ".Duration"
	}
	if way.canFail() {
		result = " bool"
	}
	w.line("\nfunc (locklab *LocklabThread) %s(%s)%s {", name, parameter, result)
	w.writeCall(way, m, tickets)
	if of.isLocker {
		w.line("\tlocklab.%s.Lock()", tickets)
	}
	w.line("}")
}

func (w *writer) contextFor(m manner) string {
	if m == cancellable {
		return "locklabContext"
	}
	return w.imported("context") + ".Background()"
}

// writeCall calls a method of the lock, keeps what has to be kept, and returns whether it succeeded if it can fail.
func (w *writer) writeCall(c *call, m manner, tickets string) {
	passed := 0
	text := w.callText(c, "locklab.lock", func(a argument, t types.Type) string {
		switch {
		case a == ticket:
			passed++
			return "locklab." + numbered(tickets, passed-1)
		case a == ctx:
			return w.contextFor(m)
		case a == done:
			return w.contextFor(m) + ".Done()"
		case a == patience:
			return "locklabPatience"
		case a == deadline:
			return w.imported("time") + ".Now().Add(locklabPatience)"
		case a == me && !isInteger(t):
			return "locklab.owner"
		case a == me && w.countsOwnersFromOne():
			return w.typeText(t) + "(locklab.me + 1)"
		case a == me || a == weight:
			return w.typeText(t) + "(locklab." + string(a) + ")"
		}
		return "locklab." + string(a)
	})
	var targets, conditions []string
	stored := 0
	for i, r := range c.results {
		target := "_"
		switch t := c.signature.Results().At(i).Type(); r {
		case kept:
			target, stored = "locklab."+numbered(tickets, stored), stored+1
		case nextNode:
			target = "locklab.node"
		case succeeded:
			target = "locklabResult" + strconv.Itoa(i)
			if len(c.results) == 1 {
				target = text
			} else {
				w.line("\tvar %s %s", target, w.typeText(t))
			}
			if isError(t) {
				conditions = append(conditions, target+" == nil")
			} else {
				conditions = append(conditions, "bool("+target+")")
			}
		}
		targets = append(targets, target)
	}
	if c.failsWithNil {
		conditions = append(conditions, "locklab."+tickets+" != nil")
	}
	switch {
	case len(targets) == 0:
		w.line("\t%s", text)
	case targets[0] != text:
		w.line("\t%s = %s", strings.Join(targets, ", "), text)
	}
	if conditions != nil {
		w.line("\treturn %s", strings.Join(conditions, " && "))
	}
}
