package conformance

import (
	"fmt"
	"go/format"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// generator writes a random program whose output Go's specification fixes. To that end:
//
//   - An expression has no side effect and cannot panic, so the order of evaluation does not matter.
//   - A statement has at most one operation that can panic, or one call with side effects.
//   - Every float is rounded by a conversion, and none is converted to an integer that it might not fit.
//   - A capacity that the runtime chose is cut off at once, and the order of a map is never seen.
//
// It fills in the templates of grammar_test.go.
type generator struct {
	random *rand.Rand
	types  []*sampleType

	variables []variable // those in scope
	loops     []string   // the labels of the loops around this place
	functions int        // how many may be called
	depth     int        // of blocks
	nesting   int        // of expressions
	serial    int        // makes names unique
}

// variable is anything that can be assigned, a field or an element included.
type variable struct {
	name string
	of   *sampleType
}

const (
	deepestBlock      = 3
	deepestExpression = 3
	functionsInSample = 5
)

func pick[T any](g *generator, among []T) T { return among[g.random.IntN(len(among))] }

func generate(seed uint64) string {
	g := &generator{random: rand.New(rand.NewPCG(seed, 0))}
	var text strings.Builder
	text.WriteString(prelude + g.declareTypes())

	var globals []string
	for i, t := range g.types {
		name := fmt.Sprint("g", i)
		fmt.Fprintf(&text, "var %s %s = %s\n", name, t.name, g.literal(t))
		globals = append(globals, name)
	}
	for i, t := range g.types {
		g.declare(globals[i], t)
	}
	for ; g.functions < functionsInSample; g.functions++ {
		fmt.Fprintf(&text, "\nfunc f%d%s\n", g.functions, g.fill(function, nil))
	}
	text.WriteString("\nfunc main() {\n")
	for i := range 2 * functionsInSample {
		fmt.Fprintf(&text, "fuel = 12\ntry(func() int { return f%d(2) })\n", i%functionsInSample)
		fmt.Fprintf(&text, "fmt.Println(%s)\n", strings.Join(globals, ", "))
	}
	text.WriteString("}\n")

	formatted, err := format.Source([]byte(text.String()))
	if err != nil {
		return text.String() // the compiler will say what is wrong
	}
	return string(formatted)
}

// declare brings a variable into scope, with its fields and elements.
func (g *generator) declare(name string, t *sampleType) {
	g.variables = append(g.variables, variable{name, t})
	for _, field := range t.fields {
		g.declare(name+"."+field.name, field.of)
	}
	if t.class == array {
		g.declare(name+"[uint($(value int))%3]", t.element)
	}
}

// A hole in a template is $(what) or $(what argument). See hole for what each does.
var holes = regexp.MustCompile(`\$\((\w+) ?([^)]*)\)`)

// filling is one use of a template.
type filling struct {
	serial string
	bound  map[string]*sampleType
}

// fill fills in a template from left to right, with T standing for the given type. Each # becomes a number that makes
// a name unique. What the template declares goes out of scope at its end.
func (g *generator) fill(template string, t *sampleType) string {
	g.serial++
	f := filling{strconv.Itoa(g.serial), map[string]*sampleType{"T": t}}
	variables, loops := g.variables, g.loops
	defer func() { g.variables, g.loops = variables, loops }()
	template = strings.ReplaceAll(template, "#", f.serial)
	return holes.ReplaceAllStringFunc(template, func(hole string) string {
		parts := holes.FindStringSubmatch(hole)
		return g.hole(f, parts[1], parts[2])
	})
}

func (g *generator) hole(f filling, what, argument string) string {
	switch what {
	case "type":
		return g.typeFor(f, argument).name
	case "value":
		return g.value(g.typeFor(f, argument))
	case "constant":
		return g.literal(g.typeFor(f, argument))
	case "place":
		return g.place(g.typeFor(f, argument))
	case "let":
		name, typeName, _ := strings.Cut(argument, " ")
		g.declare(name, g.typeFor(f, typeName))
	case "either":
		return pick(g, strings.Fields(argument))
	case "block":
		return g.block()
	case "loop": // the body of the loop whose label is L#
		g.loops = append(slices.Clip(g.loops), "L"+f.serial)
		return "if never { continue L" + f.serial + " }\n" + g.block()
	case "body": // that of a function, which no jump can leave
		g.loops = nil
		return g.block()
	case "jump":
		if g.loops == nil {
			return "r++"
		}
		return pick(g, []string{"break ", "continue "}) + pick(g, g.loops)
	case "callee":
		if g.functions == 0 {
			return "same[int]"
		}
		return fmt.Sprint("f", g.random.IntN(g.functions))
	case "self":
		return fmt.Sprint("f", g.functions)
	default:
		panic("unknown hole " + what)
	}
	return ""
}

// typeFor takes the name of a type, or of a class. One filling has the same type for a class throughout, and "all2"
// is a second choice from "all". A name may end in .element or .key.
func (g *generator) typeFor(f filling, name string) *sampleType {
	if whole, is := strings.CutSuffix(name, ".element"); is {
		return g.typeFor(f, whole).element
	}
	if whole, is := strings.CutSuffix(name, ".key"); is {
		return g.typeFor(f, whole).key
	}
	if f.bound[name] == nil {
		if classes, is := classesNamed[strings.TrimSuffix(name, "2")]; is {
			f.bound[name] = g.anyType(classes)
		} else {
			f.bound[name] = g.named(name)
		}
	}
	return f.bound[name]
}

func (g *generator) block() string {
	g.depth++
	defer func() { g.depth-- }()
	var lines []string
	for range 2 + g.random.IntN(3) + 6/(g.depth*g.depth) {
		templates := simpleStatements
		switch n := g.random.IntN(10); {
		case n < 4 && g.depth < deepestBlock:
			templates = compoundStatements
		case n == 4:
			lines = append(lines, "try(func() (r int) {\n"+g.fill(pick(g, riskyStatements), nil)+"\nreturn })")
			continue
		}
		lines = append(lines, "{\n"+g.fill(pick(g, templates), nil)+"\n}")
	}
	return strings.Join(lines, "\n")
}

// place prefers the variables that were declared last.
func (g *generator) place(t *sampleType) string {
	candidates := slices.DeleteFunc(slices.Clone(g.variables), func(v variable) bool { return v.of != t })
	chosen := max(g.random.IntN(len(candidates)), g.random.IntN(len(candidates)))
	if g.nesting > deepestExpression {
		chosen = slices.IndexFunc(candidates, func(v variable) bool { return !strings.Contains(v.name, "$") })
	}
	g.nesting++
	defer func() { g.nesting-- }()
	return g.fill(candidates[chosen].name, nil)
}

// value returns an expression that is not constant, so that the compiler cannot reject it for overflow.
func (g *generator) value(t *sampleType) string {
	n := g.random.IntN(10)
	switch {
	case n == 0:
		return "same[" + t.name + "](" + g.literal(t) + ")"
	case n < 5 || g.nesting >= deepestExpression:
		return g.place(t)
	}
	g.nesting++
	defer func() { g.nesting-- }()
	templates := expressions[t.class]
	if n == 5 {
		templates = expressionsOfAnyType
	}
	return "(" + g.fill(pick(g, templates), t) + ")"
}
