package load

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/usercode"
)

// demand is what a piece of code asks of Go's runtime.
type demand uint8

const (
	// computes is for atomics, arithmetic and the clock, which are safe on a goroutine that must not be descheduled.
	computes demand = iota
	// mayBlock is for what takes a lock somewhere inside, or may do so for all that is known.
	mayBlock
	// sleeps is for sync and its like, where blocking is the purpose.
	sleeps
	// reschedules is for what gives up the processor.
	reschedules
)

// demands has standard packages, and names in them. A method goes by its type. All else may block.
var demands = map[string]demand{
	"sync/atomic": computes, "unsafe": computes, "math": computes, "math/bits": computes, "cmp": computes,
	"runtime.KeepAlive": computes, "runtime.NumCPU": computes, "github.com/petermattis/goid": computes,
	"time.Now": computes, "time.Since": computes, "time.Until": computes, "time.Duration": computes,
	"time.Time.Add": computes, "time.Time.Sub": computes, "time.Time.Before": computes, "time.Time.After": computes,
	"time.Time.Equal": computes, "time.Time.Compare": computes, "time.Time.IsZero": computes,
	"time.Time.Unix": computes, "time.Time.UnixMilli": computes, "time.Time.UnixMicro": computes,
	"time.Time.UnixNano": computes, "sync.Locker": computes,

	"sync.Mutex": sleeps, "sync.RWMutex": sleeps, "sync.Cond": sleeps, "sync.NewCond": sleeps, "sync.Once": sleeps,
	"sync.OnceFunc": sleeps, "sync.OnceValue": sleeps, "sync.OnceValues": sleeps, "sync.WaitGroup": sleeps,

	"runtime.Gosched": reschedules, "time.Sleep": reschedules,
}

func demandOf(object types.Object) demand {
	path := object.Pkg().Path()
	keys := []string{path + "." + object.Name(), path}
	f, isFunction := object.(*types.Func)
	if isFunction && f.Signature().Recv() != nil {
		receiver := strings.TrimPrefix(f.Signature().Recv().Type().String(), "*")
		keys = []string{receiver + "." + f.Name(), receiver, path}
	}
	for _, key := range keys {
		if known, isListed := demands[key]; isListed {
			return known
		}
	}
	if _, isVariable := object.(*types.Var); isFunction || isVariable {
		return mayBlock
	}
	return computes
}

var (
	pauseName    = regexp.MustCompile(`(?i)pause|yield|dospin|relax`)
	harmlessLink = regexp.MustCompile(`(?i)(procyield|dospin|canspin|nanotime|rand|randn|procpin|procunpin)$`)
)

// demandOfLink is for a function with no body, which is written in assembly if it has no target.
func demandOfLink(target string) demand {
	switch lower := strings.ToLower(target); {
	case target == "" || harmlessLink.MatchString(target):
		return computes
	case strings.Contains(lower, "sem") || strings.Contains(lower, "notifylist") || strings.Contains(lower, "park"):
		return sleeps
	case strings.Contains(lower, "gosched") || strings.Contains(lower, "goyield"):
		return reschedules
	}
	return mayBlock
}

// noteUses fills in what a lock asks of the runtime.
func (p *program) noteUses(lock *usercode.Lock) {
	r := p.newReach()
	r.stopsAtLibrary = true
	r.add(p.generated...)
	// Initialisation may have put anything into a variable that the lock uses.
	if slices.ContainsFunc(r.order, (*unit).isVariable) {
		r.addAffecting(slices.DeleteFunc(slices.Clone(p.started), func(u *unit) bool { return !u.isUsers() }))
	}
	asked := map[demand]bool{}
	for known := 0; known < len(r.order); {
		for _, u := range r.order[known:] {
			p.noteDemands(u, lock, asked)
		}
		known = len(r.order)
		if asked[mayBlock] || asked[sleeps] {
			r.call("Lock", "Unlock", "Len", "Less", "Swap", "Push", "Pop") // as sync.Cond, sort and heap do
		}
	}
	lock.Sleeps, lock.Reschedules = asked[sleeps], asked[reschedules]
	lock.Yields = asked[mayBlock] || lock.Sleeps || lock.Reschedules
}

func (p *program) noteDemands(u *unit, lock *usercode.Lock, asked map[demand]bool) {
	asked[sleeps] = asked[sleeps] || u.usesChannels
	asked[mayBlock] = asked[mayBlock] || u.usesRuntime || u.gap != nil
	for _, object := range u.uses {
		if declared := p.units[object.Pos()]; declared == nil && object.Pkg().Path() == u.owner.Types.Path() {
			continue // an import, or a method of an interface
		} else if declared == nil || !declared.isUsers() {
			asked[demandOf(object)] = true
		}
	}
	if u.isVariable() && lock.Variable == "" && !isError(u) {
		lock.Variable = u.names[0].Name
	}
	if f := u.function(); f != nil && f.Body == nil {
		declared, _ := u.owner.Info.Defs[f.Name].(*types.Func)
		asked[demandOfLink(p.checked.Links[declared])] = true
		if f.Type.Results == nil && pauseName.MatchString(f.Name.Name) {
			lock.Pauses = append(lock.Pauses, f.Name.Name)
		}
	}
}

// isError reports whether a variable is an error, which many locks may share.
func isError(u *unit) bool {
	variable := u.owner.Info.Defs[u.names[0]]
	return variable != nil && variable.Type() == types.Universe.Lookup("error").Type()
}
