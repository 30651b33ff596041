// Package shape finds the lock in a user's package, works out how it is made and called, and writes its adapter.
//
// It never guesses in silence. What it does not call is listed, another way to read the file is offered beside the
// documented one, and a lock that fits no rule gets a test to fill in.
package shape

import (
	"errors"
	"fmt"
	"go/constant"
	"go/types"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
)

// Several is the error for a file with more than one lock, when none was chosen.
type Several struct{ Paths []string }

func (s Several) Error() string {
	return "the file has several locks; choose " + words.Line(words.Or(s.Paths))
}

// The numbers for a reading that no flag has given.
const (
	usualKeys    = 2
	usualPermits = 2
)

// Find returns the lock or the function of a name, or with no name the file's only lock. The lock has an adapter
// but no code yet. declared is the name as the code spells it.
func (p *Package) Find(name string, options usercode.Options) (lock *usercode.Lock, declared string, err error) {
	p.index()
	if f, isFunction := p.Types.Scope().Lookup(name).(*types.Func); isFunction {
		if options != (usercode.Options{}) {
			return nil, "", errors.New("--keys and --permits are for a lock, and " + name + " is a function")
		}
		lock, err = p.function(f)
		return lock, name, err
	}
	chosen, err := p.choose(name, options)
	if err != nil {
		return nil, "", err
	}
	if name != "" {
		declared = chosen.Name()
	}
	lock, err = p.read(chosen, options)
	return lock, declared, err
}

// shape is one way to make and call a lock.
type shape struct {
	*Package
	declared *types.TypeName
	// lockType has its type arguments, if it is generic.
	lockType types.Type
	meaning  usercode.Options

	constructor  *call // nil for the zero value
	constructors []*types.Func
	write, read  *side // read is nil for a lock without readers

	// key is the type of the keys, if the calls take any.
	key types.Type
	// node is the type of what each thread passes of its own, if anything. It is made by nodeMaker, or else by new.
	node      types.Type
	nodeMaker *call

	ignored []string
}

// read takes a lock in the documented way, as far as the options leave that open, and adds the other readings.
func (p *Package) read(declared *types.TypeName, options usercode.Options) (*usercode.Lock, error) {
	s, err := p.shapeOf(declared, options)
	if err != nil {
		return nil, err
	}
	meaning := options
	var others []reading
	for _, other := range s.otherReadings() {
		if other.isEvident {
			meaning = other.addTo(meaning)
		} else {
			others = append(others, other)
		}
	}
	if s, err = p.shapeOf(declared, meaning); err != nil {
		return nil, err
	}
	lock := s.lock(options)
	for _, other := range others {
		// A reading in which the lock cannot be called is none.
		if s, err := p.shapeOf(declared, other.addTo(meaning)); err == nil {
			lock.Readings = append(lock.Readings, usercode.Reading{
				Flag:         other.Flags()[0],
				Sign:         other.sign,
				Lock:         s.lock(other.addTo(options)),
				IsLastResort: other.isLastResort,
			})
		}
	}
	return lock, nil
}

func (p *Package) shapeOf(declared *types.TypeName, meaning usercode.Options) (*shape, error) {
	s := &shape{Package: p, declared: declared, meaning: meaning}
	steps := []func() error{s.instantiate, s.findCalls, s.findConstructor, s.checkZeroValues}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if meaning.Keys > 0 && s.key == nil {
		way := s.write.main().method
		return nil, p.errorAt(s.placeOf(way), way.Name()+" takes no key, so leave out --keys")
	}
	return s, nil
}

func (s *shape) lock(given usercode.Options) *usercode.Lock {
	has := func(of *side, m manner) bool { return of != nil && of.ways[m] != nil }
	lock := &usercode.Lock{
		MaxThreads: s.maxThreads(),
		Timed:      has(s.write, timed) || has(s.write, cancellable),
		Reads:      s.read != nil,
		Source: usercode.Source{
			Adapter:   s.adapter(),
			Inferred:  s.told(),
			Called:    s.called(),
			Ignored:   s.ignored,
			NotCalled: s.notCalled(),
			Options:   given,
			Flags:     given.Flags(),

			Keys:     s.keys(),
			Permits:  s.meaning.Permits,
			Weighted: s.passes(weight),

			Tries:          has(s.write, trying),
			Contexts:       has(s.write, cancellable),
			TimedByContext: has(s.write, cancellable) && !has(s.write, timed),
			TriesRead:      has(s.read, trying),
			TimedRead:      has(s.read, timed),
			ContextRead:    has(s.read, cancellable),

			TakesNode: s.node != nil,
			Counts:    s.constructor != nil && s.constructor.takesAny(threads, threadsOrKeys),
		},
	}
	return lock
}

func (s *shape) keys() int {
	if s.key != nil && s.meaning.Keys == 0 {
		return usualKeys
	}
	return s.meaning.Keys
}

func (s *shape) maxThreads() int {
	limit, isSet := s.Types.Scope().Lookup("MaxThreads").(*types.Const)
	if !isSet || constant.ToInt(limit.Val()).Kind() != constant.Int {
		return 0
	}
	n, _ := constant.Int64Val(constant.ToInt(limit.Val()))
	return int(max(n, 0))
}

// calls returns the calls of the lock's methods, in the order in which the user is told of them.
func (s *shape) calls() (all []*call) {
	for _, of := range []*side{s.write, s.read} {
		if of == nil {
			continue
		}
		all = append(all, of.main())
		if of.exit.call != nil {
			all = append(all, of.exit.call)
		}
		for _, way := range of.ways {
			if way != nil && way != of.main() {
				all = append(all, way)
			}
		}
	}
	return all
}

// used returns all of the user's functions that the adapter names.
func (s *shape) used() (all []*types.Func) {
	for _, c := range append(s.calls(), s.constructor, s.nodeMaker) {
		if c != nil {
			all = append(all, c.method.Origin())
		}
	}
	for _, of := range []*side{s.write, s.read} {
		if of != nil && of.exit.ofGuard != nil {
			all = append(all, of.exit.ofGuard.Origin())
		}
	}
	return all
}

func (s *shape) passes(a argument) bool {
	return slices.ContainsFunc(s.calls(), func(c *call) bool { return c.takesAny(a) })
}

// notCalled lists the lock's exported methods and constructors that the adapter leaves alone, and the other locks.
func (s *shape) notCalled() (names []string) {
	used := s.used()
	for _, f := range slices.Concat(methodsOf(s.lockType), s.constructors) {
		if f.Exported() && !slices.Contains(used, f.Origin()) {
			names = append(names, f.Name())
		}
	}
	for _, other := range s.lockTypes(s.Files[0]) {
		if other != s.declared && !s.isMarker(other) && (other.Exported() || s.hasWayIn(other)) {
			names = append(names, other.Name())
		}
	}
	return names
}

// function returns the adapter for a function that is checked as a program.
func (p *Package) function(f *types.Func) (*usercode.Lock, error) {
	imports, run := "", f.Name()+"()"
	if isTest(f) {
		imports = "import locklabTesting \"testing\"\n\n"
		run = fmt.Sprintf("locklabTesting.LocklabRun(%q, %[1]s)", f.Name())
	} else if !isProcedure(f) || f.Signature().Params().Len() > 0 {
		return nil, p.errorAt(f.Pos(), f.Name()+" must be a func() or a func(*testing.T) to be checked as a program")
	}
	adapter := fmt.Sprintf("package %s\n\n%sfunc LocklabRun() { %s }\n", usercode.Package, imports, run)
	return &usercode.Lock{Source: usercode.Source{Function: f.Name(), Adapter: adapter}}, nil
}

func isProcedure(f *types.Func) bool {
	return f.Signature().TypeParams() == nil && f.Signature().Results().Len() == 0
}

func isTest(f *types.Func) bool {
	parameters := f.Signature().Params()
	return isProcedure(f) && parameters.Len() == 1 && parameters.At(0).Type().String() == "*testing.T"
}
