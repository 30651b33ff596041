package explore

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
)

// userLock writes a file whose code starts on line 2. Imports that the lock does not use are dropped.
func userLock(t *testing.T, code string) experiment.LockChoice {
	t.Helper()
	return userCode(t, code, "", load.Options{})
}

// userCode is userLock with a name after the file's, such as ":Test".
func userCode(t *testing.T, code, name string, options load.Options) experiment.LockChoice {
	t.Helper()
	const head = `package p; import ("context"; "errors"; "fmt"; "log"; "math/rand"; "os"; "runtime"; "sync"; ` +
		`"sync/atomic"; "testing"; "time"; "unsafe")`
	path := filepath.Join(t.TempDir(), "my.go")
	if err := os.WriteFile(path, []byte(head+"\n"+code), 0o600); err != nil {
		t.Fatal(err)
	}
	choice, err := load.ReadChoice(t.Context(), path+name, options, false)
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

// tas is a lock of one word with the given body of Lock, and perhaps more after it.
func tas(lock string, more ...string) string {
	return "type L struct{ held, other atomic.Bool; n atomic.Int32; plain int }\nfunc (l *L) Lock() { " + lock +
		" }\nfunc (l *L) Unlock() { l.held.Store(false) }\n" + strings.Join(more, "\n")
}

const (
	spins    = "for l.held.Swap(true) {}"
	timedTry = "func (l *L) TryLockFor(d time.Duration) bool { "
	mcsLock  = `type node struct{ next atomic.Pointer[node]; wait atomic.Bool; pad [56]byte }
		type L struct{ tail atomic.Pointer[node] }
		func (l *L) Lock() *node {
			me := &node{}
			me.wait.Store(true)
			if ahead := l.tail.Swap(me); ahead != nil {
				ahead.next.Store(me)
				for me.wait.Load() { runtime.Gosched() }
			}
			return me
		}
		func (l *L) Unlock(me *node) {
			if l.tail.CompareAndSwap(me, nil) { return }
			for me.next.Load() == nil {}
			me.next.Load().wait.Store(false)
		}`
	monitor = `type L struct{ mu sync.Mutex; free sync.Cond; busy bool }
		func New() *L { l := &L{}; l.free.L = &l.mu; return l }
		func (l *L) Lock() { l.mu.Lock(); defer l.mu.Unlock(); for l.busy { l.free.Wait() }; l.busy = true }
		func (l *L) Unlock() { l.mu.Lock(); l.busy = false; l.free.Broadcast(); l.mu.Unlock() }`
	peterson = `type L struct{ wants [2]int32; last int32 }
		func (l *L) lock(me uint) {
			atomic.StoreInt32(&l.wants[me], 1)
			atomic.StoreInt32(&l.last, int32(me))
			for atomic.LoadInt32(&l.wants[1-me]) == 1 && atomic.LoadInt32(&l.last) == int32(me) {}
		}
		func (l *L) unLock(me uint) { atomic.StoreInt32(&l.wants[me], 0) }`
)

func with(code, old, replacement string) string {
	if !strings.Contains(code, old) {
		panic("there is no " + old)
	}
	return strings.Replace(code, old, replacement, 1)
}

type userCase struct {
	name, code string
	want       Verdict
	says       string // in the detail, the bounds, or the fairness as "starves overtakes"
}

const givesUpAfterRandomDelays = "for slept := 0; l.held.Swap(true) && slept < 1e5; { slept += rand.Intn(1000) }"

// slowUserCases show their bug only after a very long loop.
var slowUserCases = []userCase{
	{"a million tries", tas("for i := 0; i < 1e6 && l.held.Swap(true); i++ {}"), Exclusion, ""},
	{"a sum of draws", tas(givesUpAfterRandomDelays), Exclusion, ""},
}

var userCases = []userCase{
	{"test and set", tas(spins), Holds, "true unbounded"},
	{"an empty Lock", tas(""), Exclusion, ""},
	{"look, then set", tas("for l.held.Load() {}; l.held.Store(true)"), Exclusion, ""},
	{"a value receiver", with(tas(spins), "(l *L) Lock", "(l L) Lock"), Exclusion, "data race"},
	{"a stale local", tas("busy := l.held.Swap(true); for busy {}"), Deadlock, "my.go:3"},
	{
		"a plain look first",
		tas("for l.plain == 1 || l.held.Swap(true) {}; l.plain = 1; l.plain = 0"), DataRace, "plain",
	},
	{"a line that never runs", tas(spins + "; if l.other.Load() {\nl.n.Add(1) }"), Holds, "[my.go:4]"},

	{"ten tries", tas("for range 10 { if !l.held.Swap(true) { break } }"), Exclusion, ""},
	{"a fault in one round", tas("for i := 0; l.held.Swap(true); i++ { if i == 50 { return } }"), Exclusion, ""},
	{"a hundred spins, then a lost wake-up", `type L struct{ held, asleep atomic.Bool; wake chan int }
		func New() *L { return &L{wake: make(chan int, 8)} }
		func (l *L) Lock() { for n := 0; l.held.Swap(true); n++ { if n > 100 { l.asleep.Store(true); <-l.wake } } }
		func (l *L) Unlock() { l.held.Store(false); if l.asleep.Swap(false) { l.wake <- 1 } }`, Deadlock, ""},
	{
		"a thousand spins, then a sound wait",
		tas("for range 1000 { if !l.held.Swap(true) { return } }; " + spins), Holds, "the loop at my.go:3",
	},
	{
		"a count that only passes time",
		tas("for n := 0; l.held.Swap(true); n++ { if n%64 == 63 { runtime.Gosched() } }"), Holds, "of 3 threads; each",
	},
	{
		"a count that picks a way",
		tas("for n := 0; n%4 != 3 && l.held.Load() || l.held.Swap(true); n++ {}"), Holds, "of 3 threads; each",
	},
	{"a backoff in a struct", tas("var b backoff; for l.held.Swap(true) { b.wait() }",
		"type backoff struct{ n int }",
		"func (b *backoff) wait() { b.n++; time.Sleep(time.Duration(rand.Intn(1 << min(b.n, 20)))) }"),
		Holds, "of 3 threads; each"},
	{
		"a backoff that outgrows its table",
		tas("for i := 0; l.held.Swap(true); i++ { time.Sleep(delays[i]) }", "var delays = []time.Duration{1, 10}"),
		Panic, "out of range",
	},
	{
		"a backoff that overflows",
		tas("for d := 1; l.held.Swap(true); d <<= 21 { time.Sleep(time.Duration(rand.Intn(d))) }"), Panic, "math/rand",
	},
	{
		"a backoff with its own generator",
		tas("for x := uint32(1); l.held.Swap(true); x = x*69069 + 1 { for i := uint32(0); i < x>>24; " +
			"i++ { runtime.Gosched() } }"),
		Holds, "of 3 threads; each",
	},
	{
		"a backoff that draws its limit anew",
		tas("for b := 1; l.held.Swap(true); b = min(2*b, 1024) { for i := 0; i < rand.Intn(b)+1; " +
			"i++ { runtime.Gosched() } }"),
		Holds, "of 3 threads; each",
	},
	{"one draw in a hundred", tas("for l.held.Swap(true) && rand.Intn(100) != 50 {}"), Exclusion, ""},
	{
		"one draw in a billion", tas("for l.held.Swap(true) && rand.Intn(1e9) != 50 {}"),
		Undecided, "my.go:3 depends on chance",
	},
	{
		"a wait of middling length",
		tas("for at := time.Now(); l.held.Swap(true); { if d := time.Since(at); d > 1e6 && d < 1e9 { return } }"),
		Undecided, "how long",
	},
	{
		"one generator for all",
		tas("for l.held.Swap(true) { time.Sleep(time.Duration(r.Intn(9))) }", "var r = rand.New(rand.NewSource(1))"),
		DataRace, "generator",
	},
	{
		"a generator each",
		tas("for r := rand.New(rand.NewSource(1)); l.held.Swap(true); { time.Sleep(time.Duration(r.Intn(9))) }"),
		Holds, "",
	},
	{"a count in memory", tas("for l.held.Swap(true) { l.n.Add(1) }"), Undecided, "grows"},

	{"turns", `const MaxThreads = 2; type L struct{ turn atomic.Int64 }
		func (l *L) Lock(me int) { for l.turn.Load() != int64(me) {} }
		func (l *L) Unlock(me int) { l.turn.Store(int64(1 - me)) }`, Deadlock, ""},
	{"raise, look, lower, retry", tas("for l.n.Add(1) != 1 { l.n.Add(-1) }; " + spins + "; l.n.Add(-1)"), Livelock, ""},
	{"two that give way", with(peterson, "&& atomic.LoadInt32(&l.last) == int32(me) {}",
		"{ atomic.StoreInt32(&l.wants[me], 0); atomic.StoreInt32(&l.wants[me], 1) }") +
		"; const MaxThreads = 2", Livelock, "can repeat steps"},
	{"two that give way by chance", with(peterson, "&& atomic.LoadInt32(&l.last) == int32(me) {}",
		"{ atomic.StoreInt32(&l.wants[me], 0); for rand.Intn(100) < 50 {}; "+
			"atomic.StoreInt32(&l.wants[me], 1) }") +
		"; const MaxThreads = 2", Livelock, ""},
	{"peterson", peterson + "; const MaxThreads = 2", Holds, "false 1"},
	{"peterson for three", peterson, Panic, "MaxThreads = 2"},
	{"tickets", `type L struct{ next, now atomic.Uint64 }
		func (l *L) Lock() { for mine := l.next.Add(1) - 1; l.now.Load() != mine; {} }
		func (l *L) Unlock() { l.now.Add(1) }`, Holds, "<nil> <nil>"},
	{"mcs with new nodes", mcsLock, Holds, "false 2"},
	{"mcs that links late", with(mcsLock, "for me.next.Load() == nil {}", ""), Panic, "nil pointer"},
	{"clh with one node", `type node struct{ busy atomic.Bool }; type L struct{ tail unsafe.Pointer }
		func MakeL() *L { return &L{unsafe.Pointer(new(node))} }
		func (l *L) Lock(n *node) {
			n.busy.Store(true)
			for p := (*node)(atomic.SwapPointer(&l.tail, unsafe.Pointer(n))); p.busy.Load(); {}
		}
		func (l *L) Unlock(n *node) { n.busy.Store(false) }`, Deadlock, "same node"},
	{"a monitor", monitor, Holds, "true unbounded"},
	{"a monitor with if", with(monitor, "for l.busy", "if l.busy"), Exclusion, ""},
	{"a queue of channels", `type L struct{ mu sync.Mutex; busy bool; queue []chan bool }
		func (l *L) Lock() {
			l.mu.Lock()
			if !l.busy { l.busy = true; l.mu.Unlock(); return }
			turn := make(chan bool, 1)
			l.queue = append(l.queue, turn)
			l.mu.Unlock()
			<-turn
		}
		func (l *L) Unlock() {
			l.mu.Lock()
			defer func() { l.mu.Unlock() }()
			if l.busy = len(l.queue) > 0; l.busy { l.queue[0] <- true; l.queue = l.queue[1:] }
		}`, Holds, ""},
	{
		"a package's variable",
		"var held int32; type L struct{}; " +
			"func (L) Lock() { for atomic.SwapInt32(&held, 1) == 1 { fmt.Println(held, 1.5) } }\n" +
			`func (L) Unlock() { if atomic.SwapInt32(&held, 0) == 0 { log.Fatalf("free %d", 1) } }`,
		DataRace, "held",
	},
	{
		"readers beside a writer",
		"type L struct{ mu sync.RWMutex }; func (l *L) WriteLock() { l.mu.Lock() }; " +
			"func (l *L) WriteUnlock() { l.mu.Unlock() }\nfunc (l *L) ReadLock() {}; func (l *L) ReadUnlock() {}",
		Exclusion, "",
	},
	{"an embedded RWMutex", "type L struct{ sync.RWMutex }", Holds, "false"},

	{
		"a timeout",
		tas(spins, timedTry+
			"for at := time.Now(); l.held.Swap(true); { if time.Since(at) > d { return false } }; return true }"),
		Holds, "",
	},
	{"never gives up", tas(spins, timedTry+spins+"; return true }"), BlockingTimeout, ""},
	{"gives up at once", tas(spins, timedTry+"return !l.held.Swap(true) }"), ZeroPatience, "patience left"},
	{
		"looks at the clock first",
		tas(spins, timedTry+"for end := time.Now().Add(d); time.Now().Before(end); "+
			"{ if !l.held.Swap(true) { return true } }; return false }"),
		ZeroPatience, "",
	},
	{"a race with no patience", tas(spins, timedTry+"if d == 0 && !l.held.Load() { l.held.Store(true); return true }\n"+
		"for at := time.Now(); l.held.Swap(true); { if time.Since(at) > d { return false } }; return true }"),
		Exclusion, ""},
	{
		"a TryLock that leaves a trace",
		tas(spins, "func (l *L) TryLock() bool { return l.n.Add(1) == 1 && !l.held.Swap(true) }"),
		ZeroPatience, "TryLock",
	},
	{
		"two timers",
		tas("for range 2 { for at := time.Now(); time.Since(at) < time.Microsecond; {} }; " + spins), Holds, "",
	},
	{"a lease", `type L struct{ since atomic.Int64 }
		func (l *L) Lock() { for {
			was, now := l.since.Load(), time.Now().UnixNano()
			if now-was > 1e9 && l.since.CompareAndSwap(was, now) { return }
		} }
		func (l *L) Unlock() { l.since.Store(0) }`, Exclusion, ""},

	{"a panic in New", tas(spins, `func New() *L { panic("no") }`), Panic, "my.go:5 panics: no"},
	{"New never returns", tas(spins, "func New() *L { for {} }"), Unchecked, "my.go:5"},
	{
		"New takes all memory",
		tas(spins, "var all [][]int; func New() *L { for { all = append(all, make([]int, 1<<20)) } }"),
		Unchecked, "MiB",
	},
	{
		"a list that only grows",
		tas(spins+"; for { first = &link{first} }", "type link struct{ next *link }; var first *link"),
		Undecided, "garbage",
	},
	{"a wild index", tas("var a [2]int; a[l.n.Add(1)-3]++; l.plain = a[0]"), Panic, "index out of range [-2]"},
	{"endless recursion", tas("if l.held.Swap(true) { l.Lock() }"), Undecided, "deeper"},
	{"input", tas(spins + "\nos.ReadFile(\"x\")"), Unchecked, "my.go:4"},
	{"assembly", tas(spins+"; magic()", "func magic()"), Unchecked, "no body"},
	{"a pause in assembly", tas("for l.held.Swap(true) { cpuPause(4) }", "func cpuPause(int)"), Holds, ""},
}

func TestAUsersLockGetsItsVerdictAndASchedule(t *testing.T) { checkUserCases(t, userCases) }

func TestLongABugBehindALongLoopIsFound(t *testing.T) {
	slowtest.Long(t)
	checkUserCases(t, slowUserCases)
}

func checkUserCases(t *testing.T, cases []userCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			lock := userLock(t, c.code)
			r := must(Verify(t.Context(), lock, Options{}))
			starves := "<nil>"
			if r.Starves != nil {
				starves = fmt.Sprint(*r.Starves)
			}
			told := fmt.Sprintf("%s; %v; %s %v; %v", r.Detail, r.Bounds, starves, r.Overtakes, r.Unreached)
			if r.Verdict != c.want || !strings.Contains(told, c.says) {
				t.Fatalf("got %s: %s\nwant %s and %q", r.Verdict, told, c.want, c.says)
			}
			if r.Trace == nil || c.name == "two that give way by chance" {
				return
			}
			checkReplay(t, lock, r)
		})
	}
}

// checkReplay takes a result's schedule again, with no more than its command says.
func checkReplay(t *testing.T, lock experiment.LockChoice, r Result) {
	t.Helper()
	const longest = 40
	if len(r.Trace.Steps) > longest {
		t.Errorf("%s has %d steps", r.Trace.Schedule, len(r.Trace.Steps))
	}
	checkReplayOfAnyLength(t, lock, r)
}

func checkReplayOfAnyLength(t *testing.T, lock experiment.LockChoice, r Result) {
	t.Helper()
	setup := Setup{Lock: lock}
	flags := map[string]*int{"--threads ": &setup.Threads, "--rounds ": &setup.Rounds, "--cpus ": &setup.CPUs}
	for flag, value := range flags {
		_, rest, _ := strings.Cut(r.Trace.Command, flag)
		_, _ = fmt.Sscan(rest, value) // a flag may be missing
	}
	again := must(NewSession(setup))
	err := again.Run(must(ParseSchedule(r.Trace.Schedule)))
	f := cmp.Or(again.Finding(), &Finding{})
	if err != nil || f.Verdict != r.Verdict || !strings.HasPrefix(r.Detail, f.Text) {
		t.Errorf("%s replays as %v, %v", r.Trace.Schedule, f, err)
	}
}

func TestASearchKeepsToItsTimeAndMemory(t *testing.T) {
	lock := userLock(t, monitor)
	for want, options := range map[string]Options{
		"time ran out": {TimeLimit: 20 * time.Millisecond},
		"--memory":     {Memory: 5e6},
	} {
		options.Threads, options.Rounds, options.Exhaustive = MaxThreads, MaxVerifyRounds, true
		r := must(Verify(t.Context(), lock, options))
		if r.Verdict != Undecided || r.Complete || !strings.Contains(r.Detail, want) {
			t.Errorf("got %s: %s; want %q", r.Verdict, r.Detail, want)
		}
	}
}

func TestThePictureOfAUsersLockHasItsNames(t *testing.T) {
	s := must(NewSession(Setup{Lock: userLock(t, mcsLock), Threads: 2}))
	if err := s.Run(must(ParseSchedule("Ag,Bg"))); err != nil {
		t.Fatal(err)
	}
	p := s.Picture()
	if len(p.Nodes) != 2 || p.Words[0].Name != "tail" || p.Words[0].PointsAt != "b1" ||
		p.Nodes[0].Thread != "A" || len(p.Nodes[1].Words) != 2 ||
		p.Threads[1].Doing() != "spins on b1.wait" || !strings.Contains(p.Threads[1].At.Code(), "me.wait.Load()") {
		t.Errorf("%+v", p)
	}
}

func TestAScheduleNamesTheUsersMethods(t *testing.T) {
	lock := userLock(t, `type L struct{ token chan int }
		func New() *L { return &L{make(chan int, 1)} }
		func (l *L) Acquire(ctx context.Context) error {
			select { case l.token <- 1: case <-ctx.Done(): }
			return ctx.Err()
		}
		func (l *L) Release() { <-l.token }`)
	session := must(NewSession(Setup{Lock: lock, Threads: 2}))
	if err := session.Run(must(ParseSchedule("Ag,A,Bc"))); err != nil {
		t.Fatal(err)
	}
	var calls []string
	for _, event := range session.Events() {
		if strings.HasPrefix(event.Text, "calls ") {
			calls = append(calls, event.Text)
		}
	}
	want := []string{"calls Acquire until it succeeds", "calls Release", "calls Acquire"}
	if !slices.Equal(calls, want) {
		t.Errorf("the schedule has %q, want %q", calls, want)
	}
}
