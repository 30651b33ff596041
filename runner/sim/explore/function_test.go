package explore

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
)

// test is a file whose function Test has the given body, on line 2, and perhaps more after it.
func test(body string, more ...string) string {
	return "func Test(t *testing.T) { " + body + " }\n" + strings.Join(more, "\n")
}

// both runs two pieces of code at once, and waits for them.
func both(first, second string) string {
	return "var wg sync.WaitGroup; wg.Go(func() { " + first + " }); wg.Go(func() { " + second + " }); wg.Wait(); "
}

const (
	twoLocks   = "var a, b sync.Mutex; "
	aThenB     = "a.Lock(); b.Lock(); b.Unlock(); a.Unlock()"
	bThenA     = "b.Lock(); a.Lock(); a.Unlock(); b.Unlock()"
	ticksAway  = "go func() { for range time.Tick(time.Millisecond) { ticks.Store(1) } }(); "
	slowUpdate = "time.Sleep(time.Second); n.Store(n.Load() + 1)"
	ticksCount = "var ticks atomic.Int32"
	fullPool   = `var p sync.Pool; for i := range 5 { p.Put(i) }; `
	watched    = `select { case <-done: case <-time.After(5 * time.Second): t.Fatal("too slow") }`
)

// mayHang has a goroutine that spins for ever in some schedules, and a watchdog.
var mayHang = test(`var flag, never atomic.Bool; done := make(chan int); go flag.Store(true)
	go func() { for isEarly := !flag.Load(); isEarly && !never.Load(); {}; close(done) }()
	` + watched)

// Each kind of bug is beside the program that has it fixed.
var functionCases = []userCase{
	{"nothing", test(""), Holds, "every schedule"},
	{"locks in two orders", test(twoLocks + both(aThenB, bThenA)), Deadlock, "waits to lock b (my.go:2)"},
	{"locks in one order", test(twoLocks + both(aThenB, aThenB)), Holds, ""},
	{"two orders under a third lock", test(twoLocks + "var gate sync.Mutex; " + both(
		"gate.Lock(); "+aThenB+"; gate.Unlock()", "gate.Lock(); "+bThenA+"; gate.Unlock()")), Holds, ""},
	{"a second RLock behind a writer", test("var mu sync.RWMutex; " + both(
		"mu.RLock(); mu.RLock(); mu.RUnlock(); mu.RUnlock()", "mu.Lock(); mu.Unlock()")), Deadlock, "read-lock mu"},
	{"a second RLock with no writer", test("var mu sync.RWMutex; " + both(
		"mu.RLock(); mu.RLock(); mu.RUnlock(); mu.RUnlock()", "mu.RLock(); mu.RUnlock()")), Holds, ""},
	{"a signal that comes first", test("c := sync.NewCond(new(sync.Mutex)); " + both(
		"c.L.Lock(); c.Wait(); c.L.Unlock()", "c.Signal()")), Deadlock, "waits for a signal on c"},
	{"a signal with a condition", test("c, ready := sync.NewCond(new(sync.Mutex)), false; " + both(
		"c.L.Lock(); for !ready { c.Wait() }; c.L.Unlock()", "c.L.Lock(); ready = true; c.L.Unlock(); c.Signal()")),
		Holds, ""},

	{"a sender that nobody hears", test("c := make(chan int); go func() { c <- 1 }()"), Deadlock, "leak"},
	{"a sender with room", test("c := make(chan int, 1); go func() { c <- 1 }()"), Holds, ""},
	{"a result after a timeout", test(`c := make(chan int); go func() { c <- 1 }()
		select { case <-c: case <-time.After(time.Hour): }`), Deadlock, "waits to send on c"},
	{"a nil channel", test("var c chan int; <-c"), Deadlock, "a nil channel"},
	{"an empty select", test("select {}"), Deadlock, "never return"},
	{"a range that is never closed", test("c := make(chan int); go func() { c <- 1 }(); for range c {}"), Deadlock, ""},
	{"a pipeline", test(`in, out, sum := make(chan int), make(chan string, 2), ""
		go func() { defer close(in); for i := range 3 { in <- i } }()
		go func() { defer close(out); for i := range in { out <- fmt.Sprint(i) } }()
		for s := range out { sum += s }
		if sum != "012" { t.Error(sum) }`), Holds, ""},
	{"senders are served in order", test(`c, done := make(chan int, 1), make(chan int); c <- 0
		go func() { c <- 1; close(done) }()
		<-c
		select { case c <- 2: <-c; default: }
		<-done`), Holds, ""},
	{"a select takes any ready case", test(`a, b := make(chan int, 1), make(chan int, 1); a <- 1; b <- 1
		select { case <-a: case <-b: t.Error("b") }`), Failed, ": b"},
	{"a select meets a select", test(`a, b := make(chan int), make(chan int); ` + both(
		"select { case a <- 1: case <-b: }", "select { case <-a: case b <- 1: }")), Holds, ""},
	{"a send beside a close", test("c := make(chan int, 1); " + both("c <- 1", "close(c)")), Panic, "closed channel"},
	{"two closes", test("c := make(chan int); " + both("close(c)", "close(c)")), Panic, "close of closed"},
	{"two closes, once", test("c := make(chan int); var o sync.Once; stop := func() { o.Do(func() { close(c) }) }; " +
		both("stop()", "stop()")), Holds, ""},

	{"a context that is never cancelled", test(`ctx, _ := context.WithCancel(context.Background())
		go func() { <-ctx.Done() }()`), Deadlock, "leak"},
	{"a parent that is cancelled", test(`parent, cancel := context.WithCancel(context.Background())
		ctx, stop := context.WithTimeout(context.WithValue(parent, 1, 2), time.Hour); defer stop()
		go cancel(); <-ctx.Done(); if ctx.Err() == nil { t.Fail() }`), Holds, ""},
	{"a deadline that has passed", test(`ctx, stop := context.WithTimeout(context.Background(), time.Millisecond)
		defer stop(); time.Sleep(5 * time.Millisecond)
		if !errors.Is(ctx.Err(), context.DeadlineExceeded) { t.Fail() }`), Holds, ""},
	{"a function after a timer", test(`var mu sync.Mutex; timer := time.AfterFunc(time.Second, func() { mu.Lock() })
		timer.Stop(); mu.Lock()`), Deadlock, "mu"},
	{"a timer that is stopped", test(`done := make(chan int)
		timer := time.AfterFunc(time.Second, func() { close(done) })
		if !timer.Stop() { <-done }`), Holds, ""},
	{"a timer that is drained twice", test(`timer := time.NewTimer(1); <-timer.C; if !timer.Stop() { <-timer.C }`),
		Deadlock, "timer"},
	{"a timer that is reset", test(`timer := time.NewTimer(time.Hour); timer.Stop()
		go timer.Reset(1); <-timer.C`), Holds, ""},

	{"a deadlock beside a ticker", test(ticksAway+both(aThenB, bThenA), ticksCount, twoLocks), Deadlock, "lock b"},
	{"a ticker alone", test(ticksAway+both(aThenB, aThenB), ticksCount, twoLocks), Holds, ""},
	{"a leak beside a ticker", test(ticksAway+"go func() { <-never }()", ticksCount, "var never = make(chan int)"),
		Deadlock, "receive from never"},
	{"a spin on a flag that nobody sets", test("var flag atomic.Bool; for !flag.Load() { runtime.Gosched() }"),
		Deadlock, "goes round a loop"},
	{"a poll of a flag that is set", test(`var flag atomic.Bool; go flag.Store(true)
		for !flag.Load() { time.Sleep(time.Millisecond) }`), Holds, ""},
	{"a thousand copies", test("for range 1000 { go func() { " + twoLocks + both(aThenB, bThenA) + " }() }"),
		Deadlock, ""},

	{"a lost update", test("var n atomic.Int32; " + both("n.Store(n.Load() + 1)", "n.Store(n.Load() + 1)") +
		`if got := n.Load(); got != 2 { t.Errorf("got %d", got) }`), Failed, "got 1"},
	{"a sleep in place of a wait", test(`var n atomic.Int32; go n.Add(1); time.Sleep(time.Millisecond)
		if n.Load() != 1 { t.FailNow() }`), Failed, "held up for 1ms"},
	{"a long sleep orders nothing", test(`x := 0; go func() { x = 1 }()
		time.Sleep(time.Second); if x != 1 { t.Fatal(x) }`), DataRace, ""},
	{"a watchdog beside a goroutine that keeps taking the lock", test(`var mu sync.Mutex; done := make(chan int)
		go func() { for { mu.Lock(); mu.Unlock() } }()
		go func() { mu.Lock(); mu.Unlock(); close(done) }()
		` + watched), Holds, ""},
	{"the clock is not in the past", test(`if time.Now().Unix() < 1.7e9 { t.Fail() }`), Holds, ""},
	{"a failure that a seed may rule out", test(`if rand.Intn(2) != rand.Intn(2) { t.Fail() }`), Failed, "fixed seed"},
	{"a watchdog", test("done := make(chan int); go close(done); " + watched), Holds, "too slow"},
	{"a watchdog that is too quick", test(`done := make(chan int); go func() { time.Sleep(time.Minute); close(done) }()
		` + watched), Failed, "too slow"},
	{"a failure after a long run", test(`stop := time.After(time.Second)
		for { select { case <-stop: t.Fatal("always"); default: } }`), Failed, "always"},
	{"a failure that may need a long run", test(`stop := time.After(time.Second); var n atomic.Int32; go n.Add(1)
		for { select { case <-stop: if n.Load() == 0 { t.Fatal("idle") }; return; default: } }`), Undecided, "idle"},
	{"a spin that a watchdog ends", mayHang, Failed, "too slow"},
	{"two that sleep side by side", test("var n atomic.Int32; " + both(slowUpdate, slowUpdate) +
		"if n.Load() != 2 { t.Fail() }"), Failed, ""},
	{"a loss after a long timeout", test(`c, got := make(chan int, 1), 0
		` + both("c <- 1", "select { case <-c: got++; case <-time.After(time.Hour): }") + "if got != 1 { t.Fail() }"),
		Undecided, "--any-delay"},
	{"a watchdog that tells what it sees", test(`n, done := 0, make(chan int); go func() { n++; close(done) }()
		select { case <-done: case <-time.After(time.Minute): t.Fatalf("at %d", n) }`), Holds, ""},
	{"nine goroutines", test(`var wg sync.WaitGroup; var results [9]int
		for i := range results { wg.Add(1); go func() { results[i] = i; wg.Done() }() }
		wg.Wait(); if results[8] != 8 { t.Fail() }`), Holds, ""},
	{"a race in a conversion", test(`b := make([]byte, 4); ` + both(`copy(b, "hi")`, `t.Log(string(b))`)),
		DataRace, ""},
	{"a copied Cond", test("c := sync.NewCond(new(sync.Mutex)); c.Signal(); d := *c; d.Signal()"), Panic, "copied"},
	{"a worker for each CPU", test("c := make(chan int, 4); for range runtime.NumCPU() { c <- 1 }"),
		Deadlock, "12 CPUs"},
	{"a number of CPUs that is set", test("runtime.GOMAXPROCS(7); if runtime.GOMAXPROCS(0) != 7 { t.Fail() }"),
		Holds, ""},
	{"the order of a large map", test("m := map[int]int{}; for i := range 9 { m[i] = i }; for range m {}"),
		Undecided, "too many orders"},
	{"an entry that a range may miss", test(`m, n := map[int]int{1: 1}, 0
		for range m { m[2] = 2; n++ }; if n != 2 { t.Fail() }`), Failed, ""},
	{"the time that a sleep took", test(`start := time.Now(); time.Sleep(time.Second)
		if time.Since(start) < time.Second { t.Fail() }`), Holds, ""},
	{"a poll until a deadline", test(`var flag atomic.Bool; go flag.Store(true)
		for end := time.Now().Add(time.Second); !flag.Load(); time.Sleep(50 * time.Millisecond) {
			if time.Now().After(end) { t.Fatal("never") }
		}`), Holds, "never"},
	{"a hundred polls", test(`var flag atomic.Bool; go flag.Store(true)
		for range 200 { if flag.Load() { return }; time.Sleep(time.Millisecond) }
		t.Fatal("never")`), Holds, "never"},
	{"a log after the end", test(`done := make(chan int); go func() { close(done); t.Log("bye") }(); <-done`),
		Panic, "has completed"},
	{"a log before the end", test(`done := make(chan int); go func() { t.Log("bye"); close(done) }(); <-done`),
		Holds, ""},
	{"a child that is cancelled later", test(`parent, cancel := context.WithCancel(context.Background())
		child, stop := context.WithCancel(parent); defer stop()
		go cancel(); <-parent.Done(); if child.Err() == nil { t.Fail() }`), Failed, ""},
	{"a failure and a leak", test("t.Error(1); go func() { select {} }()"), Deadlock, "others: [{failed"},
	{"a subtest", test(`t.Run("x", func(t *testing.T) { t.Cleanup(func() { t.Error("late") }) })`), Failed, "late"},
	{"a skip", test(`var mu sync.Mutex; mu.Lock(); go mu.Lock(); defer mu.Unlock(); t.Skip(); t.Fail()`),
		Undecided, "skipped"},

	{"a counter with no lock", test("n := 0; " + both("n++", "n++")), DataRace, "n without"},
	{"a race that fails the test", test("n := 0; " + both("n++", "n++") + "if n != 2 { t.Fail() }"),
		Failed, "others: [{data-race"},
	{"a counter with a lock", test("n := 0; var mu sync.Mutex; " +
		both("mu.Lock(); n++; mu.Unlock()", "mu.Lock(); n++; mu.Unlock()") + "if n != 2 { t.Fail() }"), Holds, ""},
	{"a race by way of a third", test(`x, a, b := 0, make(chan int), make(chan int)
		go func() { a <- 1; x = 1 }()
		go func() { <-a; b <- 1 }()
		<-b; fmt.Println(x)`), DataRace, "x"},
	{"a write that a channel publishes", test(`x, done := 0, make(chan int)
		go func() { x = 1; close(done) }(); <-done; if x != 1 { t.Fail() }`), Holds, ""},
	{"a write before a goroutine ends", test("x := 0; go func() { x = 1 }(); time.Sleep(time.Hour); x++"),
		DataRace, ""},
	{"a map with no lock", test("m := map[int]int{}; " + both("m[1] = 1", "_ = m[2]")), DataRace, "the map m"},
	{"a sync.Map", test(`var m sync.Map; var won atomic.Int32
		try := func() { if _, had := m.LoadOrStore("k", 1); !had { won.Add(1) } }; ` + both("try()", "try()") +
		"if won.Load() != 1 { t.Fail() }"), Holds, ""},
	{"an Add that comes late", test(`var wg sync.WaitGroup; var n atomic.Int32
		go func() { wg.Add(1); n.Add(1); wg.Done() }(); wg.Wait(); if n.Load() == 0 { t.Fail() }`), Failed, ""},
	{"the order of a map", test(`for k := range map[int]int{1: 1, 2: 2} { if k != 1 { t.Fail() }; break }`),
		Failed, ""},
	{"a pool's oldest item", test(fullPool + `if p.Get() == 0 { t.Fail() }`), Failed, ""},
	{"a pool's dropped item", test(fullPool + `if p.Get() == 1 { t.Fail() }`), Undecided, "3 in a sync.Pool"},
	{
		"the order of a large sync.Map",
		test(`var m sync.Map; for i := range 9 { m.Store(i, i) }; m.Range(func(_, _ any) bool { return false })`),
		Undecided, "8 in a map",
	},
	{"a pool that forgets", test(`var p sync.Pool; p.Put(1); if p.Get() == nil { t.Fail() }`), Failed, ""},
	{"a recovered panic that keeps a lock", test(`var mu sync.Mutex
		func() { defer func() { recover() }(); mu.Lock(); var m map[int]int; m[1] = 1; mu.Unlock() }()
		mu.Lock()`), Deadlock, "mu"},
	{"a panic with an error", test(`go panic(errors.New("boom"))`), Panic, "B panics at my.go:2: boom"},
	{"an exit", test("go func() { select {} }(); os.Exit(0)"), Deadlock, "empty select"},
	{"a panic before an exit", test("go panic(1); os.Exit(0)"), Panic, ""},
	{"one CPU", test("if runtime.NumCPU() == 1 { select {} }"), Deadlock, "1 CPU"},
	{"one draw of ten", test("if rand.Intn(10) == 7 { t.Fail() }"), Failed, ""},
	{"a draw as a key", test("m := map[int]int{}; m[rand.Intn(1000)]++"), Undecided, "too many values"},
	{"a file", test(`os.ReadFile("x")`), Unchecked, "my.go:2"},
	{"an idle goroutine of init", test("", "func init() { go func() { select {} }() }"), Holds, ""},
	{"a goroutine of init", test("<-ready", "var ready = make(chan int); func init() { go close(ready) }"), Holds, ""},
}

func TestAFunctionGetsItsVerdictAndASchedule(t *testing.T) {
	for _, c := range functionCases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			checkFunction(t, c, Options{})
		})
	}
}

func checkFunction(t *testing.T, c userCase, options Options) Result {
	t.Helper()
	function := userCode(t, c.code, ":Test", load.Options{})
	r := must(Verify(t.Context(), function, options))
	told := fmt.Sprintf("%s; %v", r.Detail, r.Bounds)
	if r.Bounds != nil {
		told += fmt.Sprint(r.Bounds.Assumes)
	}
	if r.Others != nil {
		told += fmt.Sprintf("others: %v", *r.Others)
	}
	if r.Verdict != c.want || !strings.Contains(told, c.says) {
		t.Fatalf("got %s: %s\nwant %s and %q", r.Verdict, told, c.want, c.says)
	}
	if r.Trace != nil && !options.AllowLeaks {
		checkReplay(t, function, r)
	}
	return r
}

func TestALeakMayBeAllowedButNotADeadlock(t *testing.T) {
	for _, c := range []userCase{
		{code: test("go func() { select {} }()"), want: Holds},
		{code: test("go func() { select {} }(); runtime.Gosched(); t.Fail()"), want: Failed},
		{code: test(twoLocks + both(aThenB, bThenA)), want: Deadlock, says: "never return"},
	} {
		checkFunction(t, c, Options{AllowLeaks: true})
	}
}

func TestAnyDelayMakesAWatchdogFail(t *testing.T) {
	watchdog := test("done := make(chan int); go close(done); " + watched)
	checkFunction(t, userCase{code: watchdog, want: Failed, says: "held up for 5s"}, Options{AnyDelay: true})
}

func TestATimerCanBeMadeToRunOutInASelect(t *testing.T) {
	code := test(`c := make(chan int, 1); c <- 1; select { case <-c: case <-time.After(1): t.Fail() }`)
	s := must(NewSession(Setup{Lock: userCode(t, code, ":Test", load.Options{})}))
	if err := s.Run(must(ParseSchedule("A,At"))); err != nil || s.Finding() == nil || s.Schedule().String() != "A,Ad1" {
		t.Errorf("%v gives %v, %v", s.Schedule(), s.Finding(), err)
	}
}

const crowd = `var wg sync.WaitGroup; var n atomic.Int32
	for range 30 { wg.Go(func() { n.Add(1) }) }
	wg.Wait()`

func TestLongSamplingNeverSaysThatAFunctionHolds(t *testing.T) {
	slowtest.Long(t)
	sampled := userCase{code: test(crowd), want: Undecided, says: "500 random schedules"}
	r := checkFunction(t, sampled, Options{Samples: 500})
	if r.Complete || r.Bounds.Samples != 500 {
		t.Errorf("complete: %v, after %d samples", r.Complete, r.Bounds.Samples)
	}
}

func TestTheCheckOfAFunctionKeepsToItsTime(t *testing.T) {
	const computes, grows = "for n := 1; n != 0; n = 3*n + 2 {}", "var s []int; for { s = append(s, 1) }"
	for _, body := range []string{crowd, computes, grows, "for { defer t.Helper() }"} {
		const limit, generous = 100 * time.Millisecond, 20 * time.Second
		start := time.Now()
		r := must(Verify(t.Context(), userCode(t, test(body), ":Test", load.Options{}), Options{TimeLimit: limit}))
		if r.Verdict != Undecided && r.Verdict != Unchecked || time.Since(start) > generous {
			t.Errorf("%s: %s after %v: %s", body, r.Verdict, time.Since(start), r.Detail)
		}
	}
}

func TestThePanicOfAFunctionIsShownAtItsLine(t *testing.T) {
	const recovers = "func() { defer func() { _ = recover().(runtime.Error) }(); none.Signal() }()\n"
	for _, c := range []struct{ name, body, says, step string }{
		{"a nil Cond", "\nnone.Broadcast()", "Broadcast is called on a nil *sync.Cond; make it with sync.NewCond", ""},
		{"a Cond with no L", "\nnew(sync.Cond).Wait()", "a sync.Cond whose L is nil; make it with sync.NewCond", ""},
		{"after one that is recovered", recovers + "none.Wait()", "Wait is called on a nil *sync.Cond", ""},
		{"before a deferred call", "var wg sync.WaitGroup; wg.Go(func() {\n_ = *number }); wg.Wait(); t.SkipNow()",
			"nil pointer dereference", "panics"},
	} {
		code := test(c.body, "var none *sync.Cond; var number *int")
		r := must(Verify(t.Context(), userCode(t, code, ":Test", load.Options{}), Options{}))
		if r.Verdict != Panic || !strings.Contains(r.Detail, "my.go:3") || !strings.Contains(r.Detail, c.says) {
			t.Errorf("%s: got %s: %s; want %q", c.name, r.Verdict, r.Detail, c.says)
		}
		if last := r.Trace.Steps[len(r.Trace.Steps)-1]; last.At.Line != 3 || !strings.HasPrefix(last.Text, c.step) {
			t.Errorf("%s: the last step is %+v", c.name, last)
		}
	}
}
