package shape

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"slices"

	"github.com/locklab/locklab/internal/usercode"
)

// reading is another meaning for a lock's integers, with one option set.
type reading struct {
	usercode.Options
	sign string
	// isEvident says that it replaces the documented reading, which this shape of lock never had.
	isEvident bool
	// isLastResort says that there is no sign of it, but for a parameter whose name tells nothing.
	isLastResort bool
}

func (r reading) addTo(options usercode.Options) usercode.Options {
	return usercode.Options{Keys: max(options.Keys, r.Keys), Permits: max(options.Permits, r.Permits)}
}

// otherReadings returns those of which the code shows signs. A textbook lock must show none, or a disagreement would
// leave it unchecked.
func (s *shape) otherReadings() (all []reading) {
	way := s.write.main()
	// The manual's Lock(me int) takes no context or key, cannot fail, and is released by a method.
	isNewShape := way.takesAny(ctx, done, key) || way.canFail() || s.write.exit.call == nil
	number := parameterFor(way, me)
	if number != nil && !isInteger(number.Type()) {
		number = nil
	}
	if number != nil && (threadName.MatchString(number.Name()) || ownerName.MatchString(number.Name())) {
		return nil
	}
	mayCount := s.meaning.Permits == 0 && s.read == nil
	isSized := isNewShape && parameterFor(s.constructor, threads, threadsOrKeys, keyCount) != nil
	if mayCount {
		if sign := s.signOfWeight(number); sign != "" {
			return []reading{{Options: usercode.Options{Permits: s.likelyPermits()}, sign: sign, isEvident: isSized}}
		}
	}
	if number != nil && s.key == nil {
		if sign := s.signOfKey(number); sign != "" {
			all = append(all, reading{Options: usercode.Options{Keys: usualKeys}, sign: sign, isEvident: isNewShape})
		}
	}
	if mayCount && number == nil {
		if sign := s.signOfPermits(); sign != "" {
			isEvident := isSized && semaphoreName.MatchString(s.declared.Name())
			permits := usercode.Options{Permits: s.likelyPermits()}
			all = append(all, reading{Options: permits, sign: sign, isEvident: isEvident})
		}
	}
	if all == nil && !s.knowsItsThreads() {
		return s.lastResorts(number, mayCount)
	}
	return all
}

// lastResorts returns the readings that keep a correct lock from being failed for what its integer was taken to be.
func (s *shape) lastResorts(number *types.Var, mayCount bool) []reading {
	size := parameterFor(s.constructor, threads)
	switch {
	case number != nil && s.key == nil && s.fateOf(number).isUsed && !s.fateOf(number).indexes:
		sign := s.write.main().method.Name() + "'s parameter " + number.Name() + " may be a key"
		return []reading{{Options: usercode.Options{Keys: usualKeys}, sign: sign, isLastResort: true}}
	case number == nil && mayCount && size != nil && s.fateOf(size).isUsed && !s.fateOf(size).indexes:
		sign := s.constructor.method.Name() + "'s parameter " + size.Name() + " may be a number of permits"
		return []reading{{Options: usercode.Options{Permits: usualPermits}, sign: sign, isLastResort: true}}
	}
	return nil
}

// parameterFor returns the parameter that gets one of some arguments, or nil. The call may be nil.
func parameterFor(c *call, wanted ...argument) *types.Var {
	if c == nil {
		return nil
	}
	for i, a := range c.arguments {
		if slices.Contains(wanted, a) {
			return c.method.Origin().Signature().Params().At(i)
		}
	}
	return nil
}

func (s *shape) signOfKey(number *types.Var) string {
	whose := s.write.main().method.Name() + "'s parameter "
	found := s.fateOf(number)
	switch declared := declarationOf(number.Type()); {
	case declared != nil && threadName.MatchString(declared.Name()):
		return ""
	case keyName.MatchString(number.Name()) && (len(number.Name()) > 1 || !found.indexes):
		return whose + "is called " + number.Name()
	case declared != nil && keyName.MatchString(declared.Name()):
		return whose + "is of type " + declared.Name()
	case s.knowsItsThreads():
		return ""
	case found.looksUp:
		return whose + number.Name() + " is looked up in a map"
	case found.picksLock:
		return whose + number.Name() + " picks one of several locks"
	}
	return ""
}

// knowsItsThreads reports whether the code says that it is made for some number of threads.
func (s *shape) knowsItsThreads() bool {
	size := parameterFor(s.constructor, threads)
	return s.maxThreads() > 0 || size != nil && threadsName.MatchString(size.Name())
}

func (s *shape) signOfWeight(number *types.Var) string {
	if number == nil {
		return ""
	}
	method := s.write.main().method.Name()
	switch found := s.fateOf(number); {
	case found.indexes || found.looksUp:
		return ""
	case semaphoreName.MatchString(s.declared.Name()) && number.Name() != "id":
		return "the type is called " + s.declared.Name() + ", and " + method + " takes a number"
	case weightName.MatchString(number.Name()) && (number.Name() != "n" || s.acquires() || s.signOfPermits() != ""):
		return method + "'s parameter is called " + number.Name()
	}
	return ""
}

func (s *shape) acquires() bool {
	name, _ := parseName(s.write.main().method)
	return name.verb == "acquire"
}

func (s *shape) signOfPermits() string {
	size := parameterFor(s.constructor, threads, threadsOrKeys, keyCount)
	switch {
	case size != nil && threadsName.MatchString(size.Name()) && !s.fateOf(size).sizesChannel:
		return ""
	case semaphoreName.MatchString(s.declared.Name()):
		return "the type is called " + s.declared.Name()
	case size == nil && s.acquires() && s.likelyPermits() == s.fixedCapacity():
		return fmt.Sprintf("%s makes a channel with room for %d", s.constructor.method.Name(), s.fixedCapacity())
	case size == nil:
		return ""
	}
	whose := s.constructor.method.Name() + "'s parameter " + size.Name()
	switch found := s.fateOf(size); {
	case found.sizesChannel && (s.acquires() || !threadsName.MatchString(size.Name())):
		return whose + " is the capacity of a channel"
	case found.indexes || !found.isUsed || found.sizesChannel:
		return ""
	case permitsName.MatchString(size.Name()):
		return s.constructor.method.Name() + "'s parameter is called " + size.Name()
	case s.acquires():
		return whose + " may be a number of permits, since the lock is taken by " + s.write.main().method.Name()
	}
	return ""
}

// likelyPermits is what a constructor with no parameter gives a semaphore, and otherwise the usual number.
func (s *shape) likelyPermits() int {
	if parameterFor(s.constructor, threads, threadsOrKeys, keyCount) == nil && s.fixedCapacity() > 1 {
		return s.fixedCapacity()
	}
	return usualPermits
}

// fixedCapacity returns the constant that the constructor gives a channel, or a semaphore's field. It is 0 if none.
func (s *shape) fixedCapacity() int {
	if s.constructor == nil || s.bodyOf(s.constructor.method) == nil {
		return 0
	}
	for node := range ast.Preorder(s.bodyOf(s.constructor.method)) {
		_, values := s.assignedBy(node)
		if !semaphoreName.MatchString(s.declared.Name()) {
			values = nil
		}
		if made, isCall := node.(*ast.CallExpr); isCall && len(made.Args) == 2 && s.Info.Types[made.Args[0]].IsType() {
			if _, isChannel := s.Info.TypeOf(made).Underlying().(*types.Chan); isChannel {
				values = made.Args[1:]
			}
		}
		for _, value := range values {
			if known := s.Info.Types[value]; known.Value != nil && isInteger(known.Type) {
				n, _ := constant.Int64Val(constant.ToInt(known.Value))
				return int(n)
			}
		}
	}
	return 0
}
