package load

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/usercode"
)

const head = `package p; import ("context"; "math/rand"; "runtime"; "sync"; "sync/atomic"; "testing"; "time")` + "\n"

var shorthand = regexp.MustCompile(`(?m)(^|; )(\w+(?:\[\w+\])?)\.(\w+\([^{;\n]*?)( \{|;|$)`)

// expand lets "L.Lock(me int)" stand for a method of *L. One with no body gets one that is not empty.
func expand(code string) string {
	for {
		at := shorthand.FindStringSubmatchIndex(code)
		if at == nil {
			return head + code
		}
		body := ` { panic("") }`
		if code[at[8]:at[9]] == " {" {
			body = ""
		}
		code = code[:at[4]] + "func (l *" + code[at[4]:at[5]] + ") " + code[at[6]:at[7]] + body + code[at[7]:]
	}
}

// describe lists how a lock was read, or gives the error.
func describe(t testing.TB, path string, options Options) string {
	t.Helper()
	lock, err := Read(t.Context(), path, options)
	if err != nil {
		return "error: " + err.Error()
	}
	text := fmt.Sprintf("<%s> keys=%d permits=%d not=%v ignored=%q",
		strings.Join(lock.Inferred, " "), lock.Keys, lock.Permits, lock.NotCalled, lock.Ignored)
	for name, has := range map[string]bool{
		"weighted": lock.Weighted, "timed": lock.Timed, "by-context": lock.TimedByContext, "tries": lock.Tries,
		"contexts": lock.Contexts, "tries-read": lock.TriesRead, "timed-read": lock.TimedRead,
		"context-read": lock.ContextRead, "yields": lock.Yields, "sleeps": lock.Sleeps, "reschedules": lock.Reschedules,
	} {
		if has {
			text += " +" + name + " "
		}
	}
	all := []*usercode.Lock{lock}
	for _, reading := range lock.Readings {
		text += fmt.Sprintf(" or %s <%s>: %s", reading.Flag, strings.Join(reading.Lock.Inferred, " "), reading.Sign)
		all = append(all, reading.Lock)
	}
	for _, each := range all {
		checked, err := Check(t.Context(), each, driverFor(each))
		if err != nil {
			return text + " refused: " + err.Error() + "\n" + each.Adapter
		}
		buildAll(checked)
	}
	return text
}

// driverFor calls all that a lock says its adapter has.
func driverFor(lock *usercode.Lock) string {
	if lock.Function != "" {
		return "package userlock; func locklabMain() { LocklabRun() }"
	}
	calls := ""
	for call, has := range map[string]bool{
		"t.Use(1, 1)": lock.Keys > 0 || lock.Weighted, "t.RLock(); t.RUnlock()": lock.Reads,
		"_ = !t.TryLock()": lock.Tries, "_ = !t.TryLockFor(1)": lock.Timed, "_ = !t.LockContext(nil)": lock.Contexts,
		"_ = !t.TryRLock()": lock.TriesRead, "_ = !t.TryRLockFor(1)": lock.TimedRead,
		"_ = !t.RLockContext(nil)": lock.ContextRead,
	} {
		if has {
			calls += "; " + call
		}
	}
	return "package userlock; func locklabMain() { t := LocklabJoin(LocklabNew(2, 1), 0); t.Lock(); t.Unlock()" +
		calls + " }"
}

const (
	typeL    = "type L struct{ n int }\n"
	plain    = typeL + "L.Lock(); L.Unlock()\n"
	signal   = typeL + "type S = <-chan struct{}\n"
	asIs     = "<new(L) Lock() Unlock()>"
	fillIn   = "fill in its blanks"
	slot     = "type L struct{ c chan int }; L.Acquire() { l.c <- 1 }; L.Release() { <-l.c }\n"
	withNode = "L.Lock(h *H) { _ = h.id }; L.Unlock(h *H)\ntype H struct{ id int }\n"
)

type shapeCase struct {
	code string
	want []string
}

func takes(code string, want ...string) shapeCase { return shapeCase{code, want} }

var whichType = []shapeCase{
	takes(plain, asIs, "not=[]"),
	takes("type Lock struct{}; Lock.Lock() {}; Lock.Unlock() {}", "<new(Lock)"),
	takes("type Empty struct{}; Empty.Lock() {}; Empty.Unlock() {}", "<new(Empty)"),
	takes(plain+"type noCopy struct{}; noCopy.Lock() {}; noCopy.Unlock() {}", asIs, "not=[]"),
	takes(plain+"type Nop struct{}; Nop.Lock() {}; Nop.Unlock() {}", asIs, "not=[Nop]"),
	takes("type noCopy struct{}; noCopy.Lock() {}; noCopy.Unlock() {}", "error: my.go:1: there is no type"),
	takes(plain+"type M int; M.Lock(); M.Unlock()", "my.go:L or"),
	takes("type L struct{ a part }; L.Lock(); L.Unlock(); type part int; part.Lock(); part.Unlock()", asIs,
		"not=[part]"),
	takes(plain+"L.RLock(); L.RUnlock(); type R L; R.Lock() { (*L)(l).RLock() }; R.Unlock()", "RUnlock()>", "not=[R]"),
	takes("type L struct{ sync.Mutex }", "<new(L) Lock() Unlock() TryLock()>"),
	takes("type entry struct{ sync.Mutex }; type Cache struct{ all []entry }", "error:", "no type"),
	takes("type e int; e.Lock(); e.Unlock(); type L struct{ e e }; L.LockRange(a, b int); L.UnlockRange(a, b int)",
		"error: my.go:2: L has no methods that locklab knows", fillIn),
	takes("type L[K comparable] struct{ k K }; L[K].Lock(k K); L[K].Unlock(k K)", "<new(L[string]) Lock(key)",
		"keys=2"),
	takes("type L[K ~int64] struct{ k K }; L[K].Lock(k K); L[K].Unlock(k K)\nfunc New[K ~int64]() *L[K] { return nil }",
		"<New[int64]() Lock(key)"),
	takes("type L[V any] struct{ v V }; L[V].Lock() *V; L[V].Unlock()\nfunc New[V any](v V) *L[V] { return nil }",
		"<New[string](zero) Lock() Unlock()>"),
	takes("type L[V any] struct{ v V }; L[V].Lock(); L[V].Unlock(); type My struct{ L[int] }", "<new(My)"),
	takes("type L[V sync.Locker] struct{ v V }; L[V].Lock(); L[V].Unlock()", "error:", "type MyLock = L[/* V */]"),
	takes(plain+"func FromState(word int) *L { return &L{word} }", "error:", "what to pass to FromState"),
	takes("type m struct{ n int }; m.Lock(); m.Unlock(); var Only = func() *m { return &m{1} }()",
		"error:", "only the variable Only"),
	takes(typeL+"L.Lock(owner int) { l.n = owner }; L.Unlock(owner int)", "Lock(me+1) Unlock(me+1)"),
	takes("func lock() {}; func unlock() {}", "func (l *MyLock) Lock()   { lock() }"),
	takes("func TestA(*testing.T) {}; func TestB(*testing.T) {}", "TestA or TestB", "my.go:TestA"),
	takes("type L struct{; \x1b[2J", "error: my.go:2:", "!\x1b"),
}

var whichMethods = []shapeCase{
	takes("type L uint32; L.lock(id int32); L.UnLock(id uint)", "<new(L) lock(me) UnLock(me)>"),
	takes(typeL+"L.Lock(me int); L.Unlock()", "Lock(me) Unlock()>"),
	takes(typeL+"L.Lock(); L.Unlock(me int)", "Lock needs Unlock, which takes me int, though Lock does not", fillIn),
	takes(plain+"L.TryLock(time.Duration) bool", "TryLock(patience)>", "+timed ", "!+tries "),
	takes(plain+"L.LockUntil(time.Time) error", "LockUntil(deadline)>", "+timed "),
	takes(plain+"L.TryLock(ttl time.Duration) bool", asIs, "not=[TryLock]", "cannot tell what to pass"),
	takes(plain+"L.TryLock() (busy bool)", asIs, "not=[TryLock]"),
	takes(plain+"L.tryLock() bool; L.Held() bool", asIs, "not=[Held]"),
	takes(plain+"L.Acquire(); L.TryAcquire() bool; L.Release()", asIs, "not=[Acquire Release TryAcquire]"),
	takes(plain+"L.LockContext(context.Context) error", "LockContext(ctx)>", "+contexts", "+timed ", "+by-context"),
	takes(plain+"L.TryLockWithContext(context.Context) bool; L.TryLockFor(time.Duration) bool", "+contexts", "!+by-"),
	takes(plain+"L.RLock(); L.RUnlock(); L.RTryLock() bool; L.RTryLockWithTimeout(time.Duration) bool\n"+
		"L.RLockCtx(context.Context) error", "+tries-read", "+timed-read", "+context-read", "not=[]"),
	takes(typeL+"L.Lock(context.Context) error; L.Unlock()", "Lock(ctx) until it succeeds", "+by-context"),
	takes(typeL+"L.Lock(context.Context); L.Unlock(context.Context) error", "Lock(ctx) Unlock(ctx)>", "!+contexts"),
	takes(signal+"L.Lock(cancel S) bool; L.Unlock()", "Lock(ctx.Done()) until it succeeds", "+contexts"),
	takes(signal+"L.Lock(turn S) bool; L.Unlock()", "Lock takes turn S", fillIn),
	takes(typeL+"L.Lock() error; L.Unlock() error", "Lock() until it succeeds Unlock()>"),
	takes(typeL+"L.TryLock(any) bool; L.Unlock(any)", "TryLock(key) until it succeeds", "+tries "),
	takes(typeL+"L.Lock(ttl time.Duration); L.Unlock()", "error: my.go:3: Lock takes ttl time.Duration", fillIn),
	takes(typeL+"L.Lock() func()", "unlock = Lock() unlock()>"),
	takes(typeL+"L.Lock(string) func(); L.TryLock(string) (func(), bool)", "unlock = TryLock(key)>"),
	takes(typeL+"L.Acquire(context.Context) (G, error); type G int; G.Release()", "guard.Release()>", "+contexts"),
	takes(typeL+"L.Lock() *G; L.TryLock() *G; type G int; G.Unlock()", "guard = TryLock()>"),
	takes(plain+"L.TryLock() (func(), bool)", asIs, "not released in the same way"),
	takes(plain+"L.RLock() sync.Locker; L.RUnlock(sync.Locker)", "ticket = RLock() RUnlock(ticket)>"),
	takes(plain+"type T int; L.RLock() *T; L.RUnlock(*T); L.TryRLock() (bool, *T)", "ticket = TryRLock()>"),
	takes(typeL+"L.Lock() uint8; L.Unlock(uint8)", "ticket = Lock() Unlock(ticket)>"),
	takes(typeL+"L.Lock(me int) int; L.Unlock(me, slot int)", "ticket = Lock(me) Unlock(me, ticket)>"),
	takes(typeL+"L.Lock(me int) (tries int); L.Unlock(me int)", "Lock(me) Unlock(me)>"),
	takes(typeL+"type N struct{}; L.Lock(*N); L.Unlock(*N) *N", "Lock(node) node = Unlock(node)>"),
	takes("type L struct{ sync.Mutex }; L.TryLock() bool", "TryLock()>", "not=[]"),
	takes("type L struct{ sync.RWMutex }; L.Lock() { l.RWMutex.Lock() }; L.Unlock() { l.RWMutex.Unlock() }",
		"TryLock() RLock() RUnlock() TryRLock()>"),
	takes("type L struct{ sync.RWMutex }; L.Lock() { l.RWMutex.Lock(); defer l.RWMutex.Unlock() }; L.Unlock()",
		asIs, "RLock", "TryLock, which is that of an embedded lock"),
	takes("type g int; g.Lock(); g.Unlock(); type L struct{ g }; L.WriteLock(); L.WriteUnlock()", "WriteUnlock()>"),
	takes(typeL+"type D int; D.Close(); L.Lock() *D; L.Unlock()", asIs),
	takes(plain+"L.TryLock(tries int) bool; L.LockFor(ms int) bool", asIs, "not=[LockFor TryLock]"),
	takes(plain+"L.RLocker() sync.Locker", "guard = RLocker() guard.Lock() guard.Unlock()>", "not=[]"),
	takes("type P int; P.Lock(); P.Unlock(); type L [2]P; L.Lock(a, b float64); L.Unlock()", "Lock takes a float64"),
	takes("type lock struct{ n int }; lock.Lock(t); lock.Unlock(t); type t int; func me() *lock { return nil }",
		"<me() "),
}

var howItIsMade = []shapeCase{
	takes(plain+"func MakeIt(size int64) sync.Locker { return new(L) }", "<MakeIt(threads) "),
	takes(plain+
		"func New() sync.Locker { var l sync.Locker = f(); return l }; func f() sync.Locker { return &L{} }", "<New()"),
	takes(plain+"func Other() sync.Locker { return new(sync.Mutex) }", asIs),
	takes(plain+"func newL() (L, error) { return L{}, nil }", "<newL() "),
	takes(plain+"func New(...func(*L)) *L { return nil }; func NewFair() *L { return nil }", "<New() ",
		"not=[NewFair]"),
	takes(plain+"func New(fair bool) *L { return nil }", "error: my.go:4:", "{ return New(/* fair bool */) }"),
	takes(plain+"func New(fair bool) *L { return nil }; func NewToCheck() *L { return New(true) }", "<NewToCheck() "),
	takes(plain+"func New(names ...string) *L { return &L{len(names[1:])} }", "error:", "New(/* names []string */)"),
	takes(plain+"func New(all ...sync.Locker) *L { for range all {}; return nil }", "error:", "New(/* all "),
	takes(plain+"func New(name ...string) *L { if len(name) > 0 { println(name[0]) }; return nil }", "<New() "),
	takes(plain+"func New(options ...any) *L { for range options {}; return nil }", "<New() "),
	takes(plain+"L.init()", asIs),
	takes(plain+"L.Init(n int) error", "<new(L).Init(threads) "),
	takes(typeL+"L.Lock() { l.Init() }; L.Unlock(); L.Init()", asIs, "not=[Init]"),
	takes(slot, "<new(L) "),
	takes(slot+"var one = L{make(chan int, 1)}", "error: my.go:2: the lock uses L.c", fillIn),
	takes("type L struct{ Inner sync.Locker }; L.Lock() { l.Inner.Lock() }; L.Unlock()", "uses L.Inner"),
	takes("type L struct{ *sync.Mutex }", "uses L.Mutex"),
	takes("type L struct{ Hook func() }; L.Lock() { if l.Hook != nil { l.Hook() } }; L.Unlock()", asIs),
	takes("type L struct{ C chan int }; L.Lock() { select { case l.C <- 1: default: } }; L.Unlock()", asIs),
	takes("type L chan int; L.Lock(); L.Unlock()", "L is nil until it is made"),
	takes("type Sem struct{ Free int }; Sem.Acquire() { l.Free-- }; Sem.Release()", "uses Sem.Free"),
	takes(typeL+"L.Lock() { _ = l.n }; L.Unlock(); func main() { _ = L{n: 2} }", "uses L.n"),
	takes(typeL+"L.Lock() { _ = l.n }; L.Unlock(); L.SetSpins(n int) { l.n = n }", asIs),
	takes(typeL+withNode, "error: my.go:4: the lock uses H.id", fillIn),
	takes(typeL+withNode+"L.Register() *H", "node = Register() Lock(node)", "not=[]"),
	takes(typeL+withNode+"func NewH(*L, int) (*H, error) { return nil, nil }", "node = NewH(lock, me) Lock(node)"),
	takes(typeL+withNode+"func newH() *H { return nil }", "node = newH() Lock(node)"),
	takes(typeL+"L.Register() int; L.Lock(id int); L.Unlock(id int)", "node = Register() Lock(node)"),
}

const (
	textbook = "type L struct{ flags []atomic.Bool }\nfunc New(%s int) *L { return &L{make([]atomic.Bool, %[1]s)} }\n" +
		"L.%s(%s int) { l.flags[(%[3]s+1)%%len(l.flags)].Store(true) }; L.%s(%[3]s int)"
	counting = "type %s struct{ free int }; func New(%s int) *%[1]s { return &%[1]s{%[2]s} }\n"
)

var whatIntegersMean = []shapeCase{
	takes(fmt.Sprintf(textbook, "n", "Lock", "id", "Unlock"), "<New(threads) Lock(me)", "! or "),
	takes(fmt.Sprintf(textbook, "size", "Acquire", "n", "Release"), "! or "),
	takes(fmt.Sprintf(textbook, "capacity", "Lock", "k", "Unlock"), "! or "),
	takes("type L struct{ n int; a [8]int }; func New(size int) *L { return &L{n: size} }\n"+
		"L.Acquire() { l.a[1%l.n]++ }; L.Release()", "! or "),
	takes("type L struct{ m map[int]bool }; L.Lock(me int) { _ = l.m[me] }; L.Unlock(me int)", "! or "),
	takes(typeL+"L.Lock(key uint64); L.Unlock(key uint64)", "keys=0", "or --keys 2 <new(L) Lock(key) Unlock(key)>"),
	takes("type L struct{ m map[int]int }; L.Lock(id int) { l.get(id) }; L.Unlock(id int); L.get(i int) { l.m[i]++ }",
		"or --keys 2", "looked up in a map"),
	takes("type L [4]sync.Mutex; L.Lock(id int) { i := uint(id*31) % 4; (l[i]).Lock() }; L.Unlock(id int)",
		"picks one"),
	takes(typeL+"L.Lock(key int) func()", "Lock(key)", "keys=2", "! or "),
	takes(typeL+"L.LockKey(id string); L.UnlockKey(id string) error; func New(shards int) *L { return nil }",
		"<New(keys) LockKey(key) UnlockKey(key)>"),
	takes(typeL+"L.Lock(keys ...[]byte); L.Unlock(keys ...[]byte)", "Lock(key)"),
	takes(typeL+"L.Lock(owner string); L.Unlock(owner string)", "Lock(me)", "keys=0"),
	takes(slot+"func New(n int) *L { return &L{make(chan int, n)} }", "permits=0", "or --permits 2 <New(permits)"),
	takes(slot+"func New() *L { return &L{make(chan int, 3)} }", "or --permits 3"),
	takes(slot+"func New() *L { return &L{make(chan int, 1)} }", "! or "),
	takes(fmt.Sprintf(counting, "L", "permits")+"L.Lock(); L.Unlock()", "or --permits 2", "called permits"),
	takes(fmt.Sprintf(counting, "L", "threads")+"L.Acquire(); L.Release()", "! or "),
	takes(fmt.Sprintf(counting, "Semaphore", "x")+"Semaphore.Lock(); Semaphore.Unlock()", "called Semaphore"),
	takes(fmt.Sprintf(counting, "Sem", "x")+"Sem.Acquire(context.Context) error; Sem.Release()", "permits=2", "! or "),
	takes(fmt.Sprintf(counting, "L", "x")+"L.Acquire(n int); L.Release(n int)", "or --permits 2", "Acquire(weight)"),
	takes(fmt.Sprintf(counting, "L", "x")+"L.Acquire(c context.Context, n int64) error; L.Release(n int64)",
		"<New(permits) Acquire(ctx, weight) until it succeeds Release(weight)>", "permits=2", "+weighted", "! or "),
}

func whenLocking(statements string) string {
	return typeL + "L.Unlock() {}; L.Lock() { " + statements + " }\n"
}

var whatItAsksOfTheRuntime = []shapeCase{
	takes(whenLocking("new(atomic.Bool).Swap(time.Now().Add(1).IsZero())")+"func main() { runtime.Gosched() }", "!+"),
	takes(whenLocking("rand.Intn(2)"), "+yields", "!+sleeps", "!+reschedules"),
	takes(whenLocking("new(sync.Mutex).Lock()"), "+yields", "+sleeps"),
	takes(whenLocking("<-context.Background().Done()"), "+yields", "+sleeps"),
	takes(whenLocking("var w interface{ wait() } = W(0)\n_ = w.wait")+"type W int; func (W) wait() { time.Sleep(1) }",
		"+reschedules"),
	takes(whenLocking("hook()")+"var hook func(); func init() { hook = runtime.Gosched }", "+reschedules"),
	takes("package p; import _ \"unsafe\"\n//go:linkname down sync.runtime_Semacquire\nfunc down(*uint32)\n"+
		whenLocking("down(nil)"), "+yields"),
}

var shapes = [][]shapeCase{whichType, whichMethods, howItIsMade, whatIntegersMean, whatItAsksOfTheRuntime}

func fileOf(t testing.TB, code string) string {
	t.Helper()
	text := expand(code)
	if strings.HasPrefix(code, "package") {
		text = strings.TrimPrefix(text, head)
	}
	return write(t, t.TempDir(), "my.go", text)
}

func TestEachShapeIsTakenOrRefusedWithAWayOut(t *testing.T) {
	for _, group := range shapes {
		for _, c := range group {
			path := fileOf(t, c.code)
			got := strings.ReplaceAll(describe(t, path, Options{}), filepath.Dir(path), "")
			if t.Run("", func(t *testing.T) { expect(t, got, append(c.want, "!refused:")...) }) {
				continue
			}
			t.Log(c.code)
		}
	}
}

func TestAFlagDecides(t *testing.T) {
	for _, c := range []struct {
		options    Options
		code, want string
	}{
		{Options{Keys: 3}, typeL + "L.Lock(me int); L.Unlock(me int)", "Lock(key) Unlock(key)> keys=3"},
		{Options{Keys: 3}, typeL + "L.Lock(me, x int); L.Unlock(x int)", "Lock(me, key) Unlock(key)>"},
		{Options{Keys: 3}, typeL + "L.Lock(owner string); L.Unlock(owner string)", "Lock(key)"},
		{Options{Keys: 1}, plain, "Lock takes no key"},
		{Options{Permits: 3}, fmt.Sprintf(counting, "L", "n") + "L.Acquire(x int); L.Release(x int)",
			"<New(permits) Acquire(weight) Release(weight)> keys=0 permits=3"},
		{Options{Permits: 2}, slot + "L.TryAcquire(n int) bool", "TryAcquire, which takes a weight, though Release"},
		{Options{Permits: 1}, fmt.Sprintf(counting, "L", "n") + "L.Acquire(me int); L.Release(me int)", "Acquire(me)"},
		{Options{Permits: 2}, fmt.Sprintf(counting, "L", "n") +
			"L.Acquire(k string, n int); L.Release(k string, n int)",
			"Acquire(key, weight)"},
	} {
		expect(t, describe(t, fileOf(t, c.code), c.options), c.want, "!refused:", "! or --")
	}
}

func TestTheSuggestedTestCanBeChecked(t *testing.T) {
	for _, code := range []string{
		typeL + "L.Lock(ttl time.Duration); L.Unlock()",
		"//go:build ignore\n\npackage p\ntype L struct{ P *int }; func (l *L) Lock() { *l.P++ }; func (*L) Unlock() {}",
	} {
		path := fileOf(t, code)
		if strings.HasPrefix(code, "//") {
			write(t, filepath.Dir(path), "my.go", code)
		}
		write(t, filepath.Dir(path), "another.go", "package p\ntype L int")
		_, advice, _ := strings.Cut(describe(t, path, Options{}), "locklab verify ")
		target, test, _ := strings.Cut(advice, "\n")
		file, _ := usercode.SplitPath(target)
		write(t, filepath.Dir(file), filepath.Base(file), strings.ReplaceAll(test, "/* ttl time.Duration */", "1"))
		expect(t, describe(t, target, Options{}), "<>", "!refused:")
	}
}

func FuzzLock(f *testing.F) {
	for _, group := range shapes {
		for _, c := range group[:2] {
			f.Add(expand(c.code))
		}
	}
	f.Fuzz(func(t *testing.T, code string) {
		got := describe(t, write(t, t.TempDir(), "my.go", code), Options{})
		expect(t, got, "!a bug in locklab", "!locklab_adapter.go")
	})
}
