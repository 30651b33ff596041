package explore

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
)

func observe(t *testing.T, subject experiment.LockChoice, demands Demands) Observation {
	t.Helper()
	demands.File = "my.go"
	seen, err := Observe(t.Context(), []experiment.LockChoice{subject}, demands)
	if err != nil || len(seen) != 1 {
		t.Fatalf("%+v: %v, %v", demands, seen, err)
	}
	return seen[0]
}

func TestRulesFollowWhatALockDoesHoweverItIsWritten(t *testing.T) {
	const (
		reads   = "for l.held.Load() {}; if !l.held.Swap(true) { return }; "
		byValue = "type L struct{ v atomic.Value }; func (l *L) Unlock() { l.v.Store(false) }\n" +
			"func (l *L) Lock() { for l.v.Load() == true || l.v.Swap(true) == true {} }"
		byMutex = "type L struct{ m sync.Mutex }; func (l *L) Lock() { l.m.Lock() }; " +
			"func (l *L) Unlock() { l.m.Unlock() }"
	)
	for _, c := range []struct {
		rule Rule
		code string
		// reason is "" for a lock that keeps the rule.
		reason string
	}{
		{"waiters-read", tas("for l.held.Swap(true) { for l.held.Load() {} }"), ""},
		{"waiters-read", tas("for l.held.Load() {}; " + spins), "once another thread has beaten it"},
		{"waiters-read", tas("for l.held.Swap(true) { time.Sleep(time.Millisecond) }"), "with a swap at my.go:3"},
		{"waiters-read", byValue, ""},
		{"test-and-set", byValue, ""},
		{"test-and-set", byMutex, ""},
		{"loads-and-stores", byValue, "makes a swap"},
		{"loads-and-stores", byMutex, "uses a lock"},
		{"in-order", byMutex, "got in before"},
		{"growing-delay", tas("for n := 100; ; n *= 2 { " + reads + "for range n {} }"), ""},
		{"growing-delay", tas("for n := 1; l.held.Swap(true); n++ { for range n { runtime.Gosched() } }"), ""},
		{"growing-delay", tas("for n := 64; ; n = min(2*n, 1<<20) { " + reads + "for range rand.Int() % n {} }"), ""},
		{"growing-delay", tas("for n := 8; ; n *= 2 { " + reads + "for range min(n, 512) { l.other.Load() } }"), ""},
		{"growing-delay", tas("for { " + reads + "for range 1000 + rand.Int()%5000 {} }"), "does not grow"},
		{"growing-delay", tas("for n := 1 << 20; ; n /= 2 { " + reads + "for range n {} }"), "does not grow"},
		{
			"growing-delay", tas("if !l.held.Swap(true) { return }; for { " + reads + "time.Sleep(5000) }"),
			"about 5.00µs after the first lost race, and about 5.00µs after 11 more",
		},
		{"growing-delay", tas(spins), "without a pause"},
		{"watch-own", mcsLock, ""},
		{"watch-slot", mcsLock, "each waiter watches wait at my.go"},
		{"fixed-memory", mcsLock, "3 threads share 5 words, and 6 threads share 11"},
		{"fixed-memory", tas(spins), ""},
	} {
		seen := observe(t, userLock(t, c.code), Demands{Rules: []Rule{c.rule}})
		isKept := seen.Verdict == Holds
		if isKept != (c.reason == "") || seen.Verdict == Undecided || !strings.Contains(seen.Detail, c.reason) {
			t.Errorf("%s: got %+v, want %q, for\n%s", c.rule, seen, c.reason, c.code)
		}
	}
}

func TestARuleThatCannotBeFollowedIsUndecided(t *testing.T) {
	code := tas("for l.held.Swap(true) { for x := 3; x != 0; x = x*x | 1 { time.Sleep(1) } }")
	if seen := observe(t, userLock(t, code), Demands{Rules: []Rule{"growing-delay"}}); seen.Verdict != Undecided {
		t.Errorf("a pause without end got %+v", seen)
	}
}

func TestALocksBytesIncludeItsSlicesAndVariables(t *testing.T) {
	const code = `var table [100]atomic.Int64
		type L struct{ held atomic.Int64; slots []int64 }
		func New(threads int) *L { return &L{slots: make([]int64, threads)} }
		func (l *L) Lock() { for l.held.Swap(1) == 1 { table[l.slots[0]].Load() } }
		func (l *L) Unlock() { l.held.Store(0) }`
	const bytes = 800 + 32 + 10*8
	if seen := observe(t, userLock(t, code), Demands{MostBytes: bytes, Threads: 10}); seen.Verdict != Holds {
		t.Errorf("at its size: %+v", seen)
	}
	if seen := observe(t, userLock(t, code), Demands{MostBytes: bytes - 1, Threads: 10}); seen.Verdict != Failed {
		t.Errorf("one byte under its size: %+v", seen)
	}
}

func TestRulesForTestsFindWhereAThreadWaits(t *testing.T) {
	const test = `
		func Test(t *testing.T) { go add(); go add(); add(); time.Sleep(time.Second) }`
	for _, c := range []struct {
		rule           Rule
		declared, body string
		reason         string
	}{
		{
			"never-waits", "var n atomic.Int32",
			"for old := n.Load(); !n.CompareAndSwap(old, old+1); old = n.Load() {}", "",
		},
		{
			"never-waits", "var held atomic.Bool; var n int",
			"for !held.CompareAndSwap(false, true) {}; n++; held.CompareAndSwap(true, false)", "another waits for it",
		},
		{"never-waits", "var m sync.Mutex; var n int", "m.Lock(); n++; m.Unlock()", "another waits for it"},
		{"monitor", "var m sync.Mutex; var n int", "m.Lock(); n++; m.Unlock()", "no thread ever sleeps"},
		{"monitor", "var c = make(chan int, 1); var n atomic.Int32", "c <- 1; n.Add(1); <-c", "on a channel"},
		{
			"monitor", "var m sync.Mutex; var c = sync.NewCond(&m); var n int",
			"m.Lock(); n++; c.Broadcast(); for n < 3 { c.Wait() }; m.Unlock()", "",
		},
	} {
		code := c.declared + "; func add() { " + c.body + " }" + test
		seen := observe(t, userCode(t, code, ":Test", load.Options{}), Demands{Rules: []Rule{c.rule}})
		isKept := seen.Verdict == Holds
		if isKept != (c.reason == "") || seen.Verdict == Undecided || !strings.Contains(seen.Detail, c.reason) {
			t.Errorf("%s: got %+v, want %q, for\n%s", c.rule, seen, c.reason, code)
		}
	}
}

func TestAWatchdogDoesNotEndTheRunsOfARule(t *testing.T) {
	const code = `var m sync.Mutex; var c = sync.NewCond(&m); var isOpen bool
		func pass() { m.Lock(); for !isOpen { c.Wait() }; m.Unlock() }
		func open() { m.Lock(); isOpen = true; c.Signal(); m.Unlock() }`
	const test = `package p; import ("testing"; "time")
		func Test(t *testing.T) {
			done := make(chan bool)
			go func() { pass(); close(done) }()
			time.Sleep(time.Millisecond)
			go open()
			select { case <-done: case <-time.After(time.Second): t.Fatal("timed out") }
		}`
	tests, err := load.ReadFunctions(t.Context(), []string{"Test"}, usercode.File{Name: "tests.go", Text: test},
		usercode.File{Name: "my.go", Text: `package p; import "sync"; ` + code})
	if err != nil {
		t.Fatal(err)
	}
	subject := experiment.LockChoice{Lock: tests[0].Name, Own: tests[0]}
	if seen := observe(t, subject, Demands{Rules: []Rule{"monitor"}}); seen.Verdict != Holds {
		t.Errorf("got %+v", seen)
	}
}

func TestAPauseOnTheClockInATimedAttemptIsNoDeadlock(t *testing.T) {
	const attempt = timedTry + `start := time.Now()
		for l.held.Swap(true) {
			if time.Since(start) >= d { return false }
			for from := time.Now(); time.Since(from) < time.Microsecond; { PAUSE }
		}
		return true }`
	for _, pause := range []string{"", "runtime.Gosched()"} {
		code := tas(spins, strings.Replace(attempt, "PAUSE", pause, 1))
		if found, err := Verify(t.Context(), userLock(t, code), Options{}); err != nil || found.Verdict != Holds {
			t.Errorf("%q: %s, %s, %v", pause, found.Verdict, found.Detail, err)
		}
	}
}
