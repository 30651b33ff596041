package shape

import (
	"fmt"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/words"
)

const untilItSucceeds = " until it succeeds"

// told returns how the lock is made, and then each call of it.
func (s *shape) told() []string {
	made := "new(" + s.spell(s.lockType) + ")"
	if c := s.constructor; c != nil && c.signature.Recv() != nil {
		made += "." + s.tell(c)
	} else if c != nil {
		made = s.tell(c)
	}
	all := []string{made}
	if s.nodeMaker != nil {
		all = append(all, "node = "+s.tell(s.nodeMaker))
	}
	for _, c := range s.calls() {
		text := s.tell(c)
		of := s.write
		if s.read != nil && slices.Contains(s.read.ways[:], c) {
			of = s.read
		}
		returned, exit := "ticket", ""
		if of.exit.ofGuard != nil {
			returned, exit = "guard", "guard."+of.exit.ofGuard.Name()+"()"
		} else if of.exit.call == nil {
			returned, exit = "unlock", "unlock()"
		}
		if slices.Contains(c.results, kept) {
			text = returned + " = " + text
		} else if slices.Contains(c.results, nextNode) {
			text = "node = " + text
		}
		if c == of.main() && c.canFail() {
			text += untilItSucceeds
		}
		all = append(all, text)
		if of.isLocker {
			all = append(all, "guard.Lock()")
		}
		if c == of.main() && exit != "" {
			all = append(all, exit)
		}
	}
	return all
}

// called returns what a schedule says for each of the adapter's methods, so that it names the user's own.
func (s *shape) called() map[string]string {
	called := map[string]string{}
	for r, of := range map[string]*side{"": s.write, "R": s.read} {
		if of == nil || of.isLocker {
			continue
		}
		names := adapterNames(r)
		for m, way := range of.ways {
			if way != nil {
				called[names[manner(m)]] = way.method.Name()
			}
		}
		if of.main().canFail() {
			called[names[blocking]] = of.main().method.Name() + untilItSucceeds
		}
		if of.exit.call != nil {
			called[r+"Unlock"] = of.exit.call.method.Name()
		}
	}
	return called
}

func (s *shape) tell(c *call) string {
	var arguments []string
	for _, a := range c.arguments {
		if a == me && c != s.nodeMaker && s.countsOwnersFromOne() {
			a += "+1"
		}
		arguments = append(arguments, string(a))
	}
	return s.nameOf(c) + "(" + strings.Join(arguments, ", ") + ")"
}

// nameOf returns a function's name, with its type arguments.
func (s *shape) nameOf(c *call) string {
	if c.method.Signature().TypeParams() == nil {
		return c.method.Name()
	}
	var arguments []string
	for _, t := range s.typeArguments() {
		arguments = append(arguments, s.spell(t))
	}
	return c.method.Name() + "[" + strings.Join(arguments, ", ") + "]"
}

// spell writes a type as the user would.
func (p *Package) spell(t types.Type) string {
	return types.TypeString(t, func(other *types.Package) string {
		if other == p.Types {
			return ""
		}
		return other.Name()
	})
}

func (p *Package) describe(parameter *types.Var) string {
	if parameter.Name() == "" || parameter.Name() == "_" {
		return "an argument of type " + p.spell(parameter.Type())
	}
	return parameter.Name() + " " + p.spell(parameter.Type())
}

func (p *Package) unusedName(wanted string) string {
	name := wanted
	for i := 2; p.Types.Scope().Lookup(name) != nil; i++ {
		name = wanted + strconv.Itoa(i)
	}
	return name
}

// withBlanks writes a call whose arguments the user has to fill in.
func (s *shape) withBlanks(c *call) string {
	parameters := parametersOf(c.signature)
	if c.signature.Variadic() && !s.listsWhatToLock(c) {
		parameters = parameters[:len(parameters)-1]
	}
	var blanks []string
	for _, parameter := range parameters {
		blanks = append(blanks, "/* "+strings.TrimPrefix(s.describe(parameter), "an argument of type ")+" */")
	}
	return s.nameOf(c) + "(" + strings.Join(blanks, ", ") + ")"
}

func (s *shape) methodWithBlanks(method *types.Func) string {
	return "lock." + s.withBlanks(&call{method: method, signature: method.Signature()})
}

// cannotCall is for a lock with no usable way in. problem is nil if no method has a known name.
func (s *shape) cannotCall(problem *misfit) error {
	if problem == nil {
		because := s.declared.Name() + " has no methods that locklab knows, such as Lock and Unlock"
		return s.needsTest(s.declared.Pos(), because)
	}
	return s.needsTest(s.placeOf(problem.method), problem.method.Name()+" "+problem.why)
}

func (s *shape) cannotConstruct(c *call) error {
	if c.signature.Recv() != nil || len(s.typesMadeBy(c.method)) > 1 {
		return s.needsTest(s.placeOf(c.method), "locklab cannot tell what to pass to "+c.method.Name())
	}
	results := s.spell(c.signature.Results())
	if c.signature.Results().Len() == 1 {
		results = s.spell(c.signature.Results().At(0).Type())
	}
	number := "threads"
	if s.meaning.Permits > 0 || s.acquires() || semaphoreName.MatchString(s.declared.Name()) {
		number = "permits"
	}
	return s.errorAt(c.method.Pos(), fmt.Sprintf("locklab cannot tell what to pass to %s. "+
		"Add this function, with its blanks filled in:\n\n    func %s(%s int) %s { return %s }",
		c.method.Name(), s.unusedName("NewToCheck"), number, results, s.withBlanks(c)))
}

// testParts are the lines of a suggested test that depend on the lock.
type testParts struct{ makes, takes, releases string }

func (s *shape) needsTest(at token.Pos, because string) error {
	parts := testParts{
		makes:    "lock := &" + s.spell(s.lockType) + "{ /* its fields */ }",
		takes:    "/* take the lock */",
		releases: "/* release it */",
	}
	if fieldsOf(s.lockType) == nil {
		parts.makes = "lock := new(" + s.spell(s.lockType) + ")"
	}
	for _, f := range slices.Backward(s.functions) {
		if c := s.asConstructor(f); c != nil {
			parts.makes = "lock" + strings.Repeat(", _", c.signature.Results().Len()-1) + " := " + s.withBlanks(c)
		}
	}
	names := slices.DeleteFunc(s.namesOf(s.lockType), func(n methodName) bool { return n.reads })
	// A method that may fail, or returns what unlocks, needs more than its arguments filled in.
	isSimple := func(n methodName) bool { return !n.releases && resultsOf(n.method) == nil }
	if i := slices.IndexFunc(names, isSimple); i >= 0 {
		if exit := exitFor(names[i], names).method; exit != nil {
			parts.takes = s.methodWithBlanks(names[i].method)
			parts.releases = s.methodWithBlanks(exit)
		}
	}
	return s.errorAt(at, because+". "+s.suggestTest("Test"+words.Capital(s.declared.Name()), parts))
}

const suggestedTest = `Save this test as %[1]s, fill in its blanks, and run
locklab verify %[2]s

    package %[3]s

    import (
        "sync"
        "testing"
    )

    func %[4]s(t *testing.T) {
        %[5]s
        count := 0
        var done sync.WaitGroup
        for i := 0; i < 2; i++ {
            done.Add(1)
            go func(me int) {
                defer done.Done()
                %[6]s
                count++ // a data race, unless the lock works
                %[7]s
            }(i)
        }
        done.Wait()
    }`

func (p *Package) suggestTest(name string, parts testParts) string {
	stem := strings.TrimSuffix(strings.TrimSuffix(p.Path, filepath.Ext(p.Path)), "_test")
	file := stem + "_test.go"
	if _, err := os.Lstat(file); err == nil {
		// The package's other tests may have the plain name.
		file, name = stem+"_verify_test.go", name+"Excludes"
	}
	name = p.unusedName(name)
	return fmt.Sprintf(suggestedTest, file, shell.Quote(file+":"+name), p.Types.Name(), name,
		parts.makes, parts.takes, parts.releases)
}

// programs returns the names of the named file's tests, and its main.
func (p *Package) programs() (names []string) {
	for object := range p.declaredIn(p.Files[0]) {
		if f, is := object.(*types.Func); is && f.Signature().Recv() == nil && (isTest(f) || f.Name() == "main") {
			names = append(names, f.Name())
		}
	}
	return names
}

// noLock points to what there is to check, in the file or beside it.
func (p *Package) noLock() error {
	const start = "there is no type with the methods Lock and Unlock"
	at := p.Files[0].Package
	if names := p.programs(); names != nil {
		return p.errorAt(at, fmt.Sprintf("%s. To check %s as a program, name it: locklab verify %s",
			start, words.Or(names), shell.Quote(p.Path+":"+names[0])))
	}
	functions := map[string]string{}
	for _, f := range p.functions {
		if f.Signature().Params().Len() == 0 && isProcedure(f) {
			functions[strings.ToLower(f.Name())] = f.Name()
		}
	}
	if functions["lock"] != "" && functions["unlock"] != "" {
		return p.errorAt(at, fmt.Sprintf("%s. Add one that calls your functions:\n\n    type %[2]s struct{}\n"+
			"    func (l *%[2]s) Lock()   { %[3]s() }\n    func (l *%[2]s) Unlock() { %[4]s() }",
			start, p.unusedName("MyLock"), functions["lock"], functions["unlock"]))
	}
	parts := testParts{"/* make what the goroutines share */", "/* take the lock */", "/* release it */"}
	test := p.suggestTest("TestTwoGoroutines", parts)
	return p.errorAt(at, start+p.lockElsewhere()+". Any other code can be checked through a test. "+test)
}

// lockElsewhere continues a sentence with the first lock in another file of the package, if there is any.
func (p *Package) lockElsewhere() string {
	for _, file := range p.Files[1:] {
		if found := p.withoutHelpers(p.lockTypes(file)); len(found) > 0 {
			return " in this file, though " + p.Positions.File(file.Pos()).Name() + " has " + found[0].Name()
		}
	}
	return ""
}
