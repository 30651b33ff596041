package shape

import (
	"cmp"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// methodName is what a method's name says that it does. Letter case makes no difference.
type methodName struct {
	method *types.Func
	// verb is lock or acquire, also for Unlock and Release.
	verb     string
	releases bool
	reads    bool
	tries    bool
}

const (
	sideWord  = `(r|read|reader|shared|w|write|writer|exclusive)?`
	limitWord = `(?:with|by)?(?:for|timeout|timed|duration|context|ctx|cancel|deadline|until)?`
)

var (
	entering = regexp.MustCompile(`^(try|timed)?` + sideWord + `(try)?(lock|acquire)` + sideWord + `(?:key)?` +
		limitWord + `$`)
	leaving  = regexp.MustCompile(`^` + sideWord + `(unlock|release)` + sideWord + `(?:key)?$`)
	readWord = regexp.MustCompile(`^(r|read|reader|shared)$`)
	// aboutLocking also matches the names that no rule explains, such as LockRange and WithLock.
	aboutLocking = regexp.MustCompile(`(^lock|^unlock|^acquire|Lock|Unlock|Acquire)([^a-z]|$)`)
)

func parseName(method *types.Func) (name methodName, isKnown bool) {
	lower := strings.ReplaceAll(strings.ToLower(method.Name()), "_", "")
	name.method = method
	if parts := entering.FindStringSubmatch(lower); parts != nil {
		name.verb, name.tries = parts[4], parts[1]+parts[3] != ""
		name.reads = readWord.MatchString(parts[2] + parts[5])
		return name, true
	}
	if parts := leaving.FindStringSubmatch(lower); parts != nil {
		name.verb, name.releases = map[string]string{"unlock": "lock", "release": "acquire"}[parts[2]], true
		name.reads = readWord.MatchString(parts[1] + parts[3])
		return name, true
	}
	return name, false
}

// namesOf returns the methods of a type that take or release it, the likeliest first.
func (p *Package) namesOf(t types.Type) (names []methodName) {
	for _, method := range methodsOf(t) {
		if name, isKnown := parseName(method); isKnown && p.canCall(method) {
			names = append(names, name)
		}
	}
	isOwn := func(n methodName) bool { return declarationOf(n.method.Signature().Recv().Type()) == declarationOf(t) }
	// Beside an exported Lock of the type's own, a tryLock is a part of it, and may have conditions.
	if slices.ContainsFunc(names, func(n methodName) bool { return n.method.Exported() && !n.releases && isOwn(n) }) {
		all := slices.Clone(names)
		names = slices.DeleteFunc(names, func(n methodName) bool { return !n.method.Exported() && !n.isOnlyExit(all) })
	}
	slices.SortStableFunc(names, func(a, b methodName) int {
		return cmp.Or(
			firstIf(isOwn(a), isOwn(b)),
			firstIf(a.verb == "lock", b.verb == "lock"),
			len(a.method.Name())-len(b.method.Name()))
	})
	return names
}

// isOnlyExit reports whether a method releases, and no exported one does.
func (n methodName) isOnlyExit(all []methodName) bool {
	return n.releases && !slices.ContainsFunc(all, func(other methodName) bool {
		return other.releases && other.method.Exported()
	})
}

// firstIf orders what is true before what is not.
func firstIf(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// oneOf matches any of some words, in any case.
func oneOf(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(` + strings.Join(strings.Fields(words), "|") + `)$`)
}

// What the names of parameters, results and types suggest.
var (
	threadName = oneOf(`me my_?id self who tid pid gid goid (thread|proc|process|worker|goroutine|cpu)_?` +
		`(id|index|idx|num|number|no)?`)
	ownerName   = oneOf(`(owner|holder|caller|requester)_?(id|name)?`)
	keyName     = oneOf(`k .*keys? hash shard stripe bucket resource.* (user|account|row|record|object|item)_?(id)?`)
	weightName  = oneOf(`n num count weight w units permits tokens size amount cost delta`)
	threadsName = oneOf(`(n|num|max)?_?(threads|procs|processes|workers|goroutines|participants|cpus)(count)?`)
	permitsName = oneOf(`(n|num|max|initial)?_?(permits|tokens|capacity|cap|limit|size|count|weight|value|slots|` +
		`units|concurrency|concurrent|holders) max`)
	shardsName    = oneOf(`.*(shard|stripe|bucket|keys|size).*`)
	timeName      = oneOf(`.*(timeout|ttl|millis|seconds|nanos|deadline|patience).* ms secs?`)
	leaseName     = oneOf(`.*(ttl|lease|expir|hold).*`)
	successName   = oneOf(`_? ok b res result .*(acquired|locked|success|succeeded|got|held|taken|obtained|granted).*`)
	semaphoreName = oneOf(`.*(semaphore|weighted|limiter|throttle).* sema? .*sema`)
	makerName     = oneOf(`(new|make|create|alloc|register|join|attach|enrol).* (get)?(handle|node|token|ticket)`)
	optionsName   = oneOf(`.*(opts?|options?|settings|configs?)`)
	stopName      = oneOf(`.*(cancel|done|stop|quit|abort|deadline|timeout|interrupt|clos|exit).*`)
	guardExit     = oneOf(`r?unlock release close done`)
)
