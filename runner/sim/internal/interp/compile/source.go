package compile

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
)

// source is a program in SSA form, with what earlier passes over it have learnt.
type source struct {
	lock            *usercode.Lock
	checked         *load.Checked
	positions       *token.FileSet
	main, machine   *ssa.Package
	packages        []*ssa.Package // with code, in the order of their initialisation
	origins         map[*types.Package]load.Origin
	files           map[*token.File]*usercode.File // that can be shown
	named           map[string]bool                // the fields that some code uses
	variableAt      map[token.Pos]string           // that the expression there is assigned to
	redirectsLog    bool                           // the standard logger may write to code of the program
	unevaluated     map[token.Pos]bool             // each * of an array that a loop needs only the length of
	layouts         typeutil.Map
	instances       typeutil.Map // of the stub's Map, by the type of map
	signatures      typeutil.Map // one of each
	implementations map[implementation]bool
	setOnce         map[ssa.Value]bool
	facts           map[*ssa.Function]*facts
	paths           map[path]*path
	bindings        map[ssa.Instruction][]binding // before each, in the order of their declarations
	isBound         map[*ssa.Function]bool

	// A pass takes these to be complete. If it has to add to one, another pass follows.
	escaped map[origin]bool
	boxed   []types.Type // that are put into interfaces
	numbers typeutil.Map // of those
	funcs   list[*ssa.Function]
	globals list[*ssa.Global]
	// unwinds says that a panic may be recovered or a goroutine may call Goexit, so deferred calls must be kept.
	unwinds bool
	// usesChannelsFully says that some channel is more than a count of tokens.
	usesChannelsFully bool
	needsZeroBase     bool
}

// list numbers its items from 1.
type list[T comparable] struct {
	all     []T
	numbers map[T]uint64
}

func (l *list[T]) numberOf(c *compiler, item T) uint64 {
	if l.numbers == nil {
		l.numbers = map[T]uint64{}
	}
	if l.numbers[item] == 0 {
		l.all, c.again = append(l.all, item), true
		l.numbers[item] = uint64(len(l.all))
	}
	return l.numbers[item]
}

func newSource(lock *usercode.Lock, checked *load.Checked) *source {
	s := &source{
		lock:        lock,
		checked:     checked,
		positions:   checked.Positions,
		origins:     map[*types.Package]load.Origin{},
		files:       map[*token.File]*usercode.File{},
		named:       map[string]bool{},
		variableAt:  map[token.Pos]string{},
		unevaluated: map[token.Pos]bool{},
		facts:       map[*ssa.Function]*facts{},
		paths:       map[path]*path{},
		escaped:     map[origin]bool{},
		bindings:    map[ssa.Instruction][]binding{},
		isBound:     map[*ssa.Function]bool{},

		setOnce:         map[ssa.Value]bool{},
		implementations: map[implementation]bool{},
	}
	program := ssa.NewProgram(checked.Positions, ssa.InstantiateGenerics|ssa.BuildSerially)
	program.CreatePackage(types.Unsafe, nil, nil, true)
	for _, p := range append(slices.Clip(checked.Imports), checked.Package) {
		s.origins[p.Types] = p.Origin
		if p.Origin == load.Opaque {
			program.CreatePackage(p.Types, nil, nil, true)
			continue
		}
		s.main = program.CreatePackage(p.Types, p.Files, p.Info, true)
		s.main.SetDebugMode(p.Origin == load.Own)
		s.packages = append(s.packages, s.main)
		s.noteFields(p.Info)
		for _, file := range p.Files {
			s.noteUnevaluated(file)
		}
		s.redirectsLog = s.redirectsLog || p.Origin != load.Stub && redirectsLog(p.Info)
		for i, shown := range p.Sources {
			if shown != nil {
				s.files[s.positions.File(p.Files[i].Pos())] = shown
				s.noteVariables(p.Files[i])
			}
		}
	}
	program.Build()
	s.machine = program.ImportedPackage(load.Machine)
	return s
}

func redirectsLog(info *types.Info) bool {
	for _, object := range info.Uses {
		if object.Name() == "SetOutput" && object.Pkg().Path() == "log" {
			return true
		}
	}
	return false
}

// noteFields finds the fields that are named, or are set by a literal without names.
func (s *source) noteFields(info *types.Info) {
	for _, object := range info.Uses {
		if variable, is := object.(*types.Var); is && variable.IsField() {
			s.named[object.Name()] = true
		}
	}
	for expression, typed := range info.Types {
		literal, is := expression.(*ast.CompositeLit)
		if !is || len(literal.Elts) == 0 {
			continue
		}
		t := typed.Type.Underlying()
		if pointer, is := t.(*types.Pointer); is {
			t = pointer.Elem().Underlying()
		}
		fields, isStruct := t.(*types.Struct)
		if _, hasNames := literal.Elts[0].(*ast.KeyValueExpr); isStruct && !hasNames {
			for field := range fields.Fields() {
				s.named[field.Name()] = true
			}
		}
	}
}

// noteUnevaluated finds each "for i := range *p", which does not panic if p is nil, though SSA has it load *p.
func (s *source) noteUnevaluated(file *ast.File) {
	for node := range ast.Preorder(file) {
		loop, is := node.(*ast.RangeStmt)
		if !is || loop.Value != nil {
			continue
		}
		if star, is := ast.Unparen(loop.X).(*ast.StarExpr); is && !hasEffects(star) {
			s.unevaluated[star.Star] = true
		}
	}
}

func hasEffects(expression ast.Expr) bool {
	for node := range ast.Preorder(expression) {
		_, isCall := node.(*ast.CallExpr)
		if unary, is := node.(*ast.UnaryExpr); isCall || is && unary.Op == token.ARROW {
			return true
		}
	}
	return false
}

// noteVariables finds a name for what an expression allocates, at the position that SSA gives it.
func (s *source) noteVariables(file *ast.File) {
	note := func(target, value ast.Expr) {
		if selector, is := target.(*ast.SelectorExpr); is {
			target = selector.Sel
		}
		if address, is := value.(*ast.UnaryExpr); is && address.Op == token.AND {
			value = address.X
		}
		name, is := target.(*ast.Ident)
		if !is || name.Name == "_" {
			return
		}
		switch value := value.(type) {
		case *ast.CallExpr:
			s.variableAt[value.Lparen] = name.Name
		case *ast.CompositeLit:
			s.variableAt[value.Lbrace] = name.Name
		}
	}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			for i, value := range node.Rhs {
				note(node.Lhs[i], value)
			}
		case *ast.ValueSpec:
			for i, value := range node.Values {
				note(node.Names[i], value)
			}
		case *ast.KeyValueExpr:
			note(node.Key, node.Value)
		}
	}
}

// path tells one inlined call from all others, and is the same in every pass.
type path struct {
	caller   *path
	call     ssa.Instruction
	function *ssa.Function
	routine  routineKey // for the start of a path
}

func (s *source) pathTo(caller *path, call ssa.Instruction, function *ssa.Function) *path {
	return s.internPath(path{caller: caller, call: call, function: function})
}

func (s *source) internPath(p path) *path {
	if s.paths[p] == nil {
		s.paths[p] = new(p)
	}
	return s.paths[p]
}

// facts are what is known of a function before it is compiled.
type facts struct {
	name, fullName string
	pkg            string
	origin         load.Origin
	blocks         []*ssa.BasicBlock // in an order in which only loops go backward
	// isReducible says that each loop has one way in, so that a block which nothing has jumped to is dead.
	isReducible bool

	weight int // its instructions, with those that it inlines
	// isCalled says that it is never inlined.
	isCalled bool
	recovers bool
	// defersFreely says that the code alone does not show which deferred calls are pending.
	defers, defersFreely bool
	// runsDefers says that its returns run those calls. SSA forgets that if all are in loops over functions.
	runsDefers bool

	quiet       bool // it is a model whose plain accesses take no step
	isNamedCall bool // a viewer is told of steps in it by its name
	isWrapper   bool
}

// readersOfUserMemory are in a quiet package, but their accesses can race.
var readersOfUserMemory = []string{load.Machine + ".stringOfBytes", load.Machine + ".stringOfRunes"}

var quietPackages = []string{load.Machine, "sync", "sync/atomic", "context", "time", "testing"}

func (s *source) factsOf(function *ssa.Function) *facts {
	if f := s.facts[function]; f != nil {
		f.isCalled = f.isCalled || f.weight < 0 // it is being weighed, so it calls itself
		return f
	}
	declared := cmp.Or(function.Origin(), function)
	f := &facts{name: declared.Name(), fullName: declared.String(), weight: -1}
	s.facts[function] = f
	f.isWrapper = declared.Syntax() == nil && declared.Blocks != nil
	if p := declared.Pkg; p != nil {
		f.pkg, f.origin = p.Pkg.Path(), s.origins[p.Pkg]
		f.quiet = f.origin == load.Stub && slices.Contains(quietPackages, f.pkg) &&
			!slices.Contains(readersOfUserMemory, f.fullName)
		f.isNamedCall = f.origin == load.Stub && (f.pkg != load.Machine && token.IsExported(f.name) ||
			f.name == "semacquire" || f.name == "semrelease")
	} else if object := declared.Object(); object != nil && !f.isWrapper {
		f.pkg, f.origin = object.Pkg().Path(), s.origins[object.Pkg()]
	}
	if function.Blocks == nil {
		f.weight = 1
		return f
	}
	if f.origin == load.Own {
		s.noteBindings(function)
	}
	f.blocks, f.isReducible = inFlowOrder(function)
	s.weigh(f)
	return f
}

// weigh decides whether a function is inlined. That keeps its caller's variables in registers, but it
// multiplies the code.
func (s *source) weigh(f *facts) {
	const heaviest, heaviestOfMachine = 400, 40
	weight := 0
	for _, b := range f.blocks {
		weight += len(b.Instrs)
		for _, in := range b.Instrs {
			if deferred, is := in.(*ssa.Defer); is && deferred.DeferStack == nil {
				f.defers, f.defersFreely = true, f.defersFreely || leadsTo(b, b, nil)
			} else if _, is := in.(*ssa.RunDefers); is {
				f.runsDefers = true
			}
			if call, is := in.(ssa.CallInstruction); is {
				weight += s.weighCall(f, call.Common())
			}
		}
	}
	limit := heaviest
	if f.pkg == load.Machine {
		limit = heaviestOfMachine
	}
	isAdapter := f.origin == load.Own && strings.Contains(f.fullName, "Locklab")
	f.weight, f.isCalled = weight, f.isCalled || weight > limit && !isAdapter
}

func (s *source) weighCall(caller *facts, call *ssa.CallCommon) int {
	if builtin, is := call.Value.(*ssa.Builtin); is {
		if builtin.Name() == "recover" {
			caller.recovers, caller.isCalled = true, true
		}
		if builtin.Name() == "ssa:deferstack" { // the body of a range over a function defers for it
			caller.defers, caller.defersFreely = true, true
		}
	}
	if function := call.StaticCallee(); function != nil {
		if callee := s.factsOf(function); !callee.isCalled {
			return callee.weight
		}
	}
	return 0
}

// inFlowOrder returns the blocks in reverse postorder.
func inFlowOrder(function *ssa.Function) (order []*ssa.BasicBlock, isReducible bool) {
	const open, closed = 1, 2
	states, isReducible := make([]uint8, len(function.Blocks)), true
	var visit func(*ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		states[b.Index] = open
		for _, next := range slices.Backward(b.Succs) {
			if states[next.Index] == 0 {
				visit(next)
			} else if states[next.Index] == open && !next.Dominates(b) {
				isReducible = false
			}
		}
		states[b.Index], order = closed, append(order, b)
	}
	visit(function.Blocks[0])
	slices.Reverse(order)
	return order, isReducible
}
