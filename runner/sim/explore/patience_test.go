package explore

import (
	"strings"
	"testing"
)

// queued is a first-come, first-served lock, whose queue is behind an inner mutex. Its waiter sleeps on line 8.
const queued = `type L struct{ mu sync.Mutex; held bool; first *waiter }
	type waiter struct{ ready chan struct{}; next *waiter }
	func (l *L) Acquire(ctx context.Context) error { l.mu.Lock()
		if !l.held { l.held = true; l.mu.Unlock(); return nil }
		w := &waiter{ready: make(chan struct{})}
		*l.linkTo(nil) = w; l.mu.Unlock()
		` + watchesContext + `
		l.mu.Lock(); defer l.mu.Unlock()
		select { case <-w.ready: return nil; default: }
		*l.linkTo(w) = w.next; return ctx.Err() }
	func (l *L) linkTo(w *waiter) **waiter { p := &l.first; for *p != w { p = &(*p).next }; return p }
	func (l *L) Release() { l.mu.Lock(); defer l.mu.Unlock()
		if w := l.first; w != nil { l.first = w.next; close(w.ready) } else { l.held = false } }
	const MaxThreads = 2`

const watchesContext = "select { case <-w.ready: return nil; case <-ctx.Done(): }"

// losesWakeUp takes the channel to sleep on only after it has found the lock held. It sleeps on line 6.
const losesWakeUp = `type L struct{ held atomic.Bool; freed atomic.Pointer[chan int] }
	func New() *L { l, c := new(L), make(chan int); l.freed.Store(&c); return l }
	func (l *L) Unlock() { l.held.Store(false); c := make(chan int); close(*l.freed.Swap(&c)) }
	func (l *L) wait(stop <-chan struct{}) bool { for l.held.Swap(true) { c := *l.freed.Load()
		select { case <-c: case <-stop: return false } }; return true }
	func (l *L) Lock() { for l.held.Swap(true) {} }
	`

func TestAnAttemptThatCannotGiveUpIsShownWhereItWaits(t *testing.T) {
	for _, c := range []struct {
		name, code, says string
		line             int
	}{
		{"a queue that ignores the context", with(queued, watchesContext, "<-w.ready; return nil"),
			"'s call of Acquire does not return if its context is cancelled now. It waits at my.go:8", 8},
		{"a channel that ignores the context",
			slot + "func (l *L) LockContext(context.Context) error { l.c <- struct{}{}; return nil }",
			"does not return if its context is cancelled now. It waits at my.go:4", 4},
		{"a wait after the cancellation", with(queued, "<-ctx.Done(): }", "<-ctx.Done(): }\n<-w.ready; return nil"),
			"does not return although its context is cancelled. It waits at my.go:9", 9},
		{"a timeout that is ignored", tas(spins, timedTry+spins+"; return true }"),
			"'s call of TryLockFor does not return", 5},
		{"a TryLock that waits", slot + "func (l *L) TryLock() bool { l.c <- struct{}{}; return true }",
			"'s call of TryLock does not return at once. It waits at my.go:4", 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			lock := userLock(t, c.code)
			r := must(Verify(t.Context(), lock, Options{}))
			if r.Verdict != BlockingTimeout || !strings.Contains(r.Detail, c.says) {
				t.Fatalf("got %s: %s\nwant %q", r.Verdict, r.Detail, c.says)
			}
			checkReplay(t, lock, r)
			last := r.Trace.Steps[len(r.Trace.Steps)-1]
			if last.At.Line != c.line {
				t.Errorf("the last step is %+v, and not at line %d", last, c.line)
			}
			for _, thread := range must(r.Trace.Replay()).Picture().Threads {
				if thread.Name != last.Thread && thread.Activity != Holding {
					t.Errorf("at the end of %s, %s %s", r.Trace.Schedule, thread.Name, thread.Doing())
				}
			}
		})
	}
}

func TestAWaitForAnInnerMutexIsAFindingOnlyIfAskedFor(t *testing.T) {
	lock := userLock(t, queued)
	s := must(NewSession(Setup{Lock: lock, Threads: 2}))
	if err := s.Run(must(ParseSchedule("B2,Ac"))); err != nil || s.Finding() != nil {
		t.Errorf("got %v, %v", s.Finding(), err)
	}
	r := must(Verify(t.Context(), lock, Options{NonBlocking: true}))
	if r.Verdict != BlockingTimeout || !strings.Contains(r.Trace.Command, " --non-blocking ") {
		t.Fatalf("got %s: %+v", r.Verdict, r.Trace)
	}
	if f := must(r.Trace.Replay()).Finding(); f == nil || f.Verdict != BlockingTimeout {
		t.Errorf("%s replays as %v", r.Trace.Schedule, f)
	}
}

func TestAWaiterThatCanGiveUpIsNotSaidToWaitForEver(t *testing.T) {
	checkUserCases(t, []userCase{
		{"a context", losesWakeUp + "func (l *L) LockContext(ctx context.Context) bool { return l.wait(ctx.Done()) }",
			Deadlock, "waits at my.go:6 until its context is cancelled, although no thread holds the lock"},
		{"a timeout", losesWakeUp + timedTry + `ctx, cancel := context.WithTimeout(context.Background(), d)
			defer cancel(); return l.wait(ctx.Done()) }`,
			Deadlock, "waits at my.go:6 until its timeout runs out, although no thread holds the lock"},
		{"no way to give up", with(losesWakeUp, "Lock() { for l.held.Swap(true) {} }", "Lock() { l.wait(nil) }"),
			Deadlock, "waits for ever, at my.go:6"},
	})
}

func TestOvertakingAtAnInnerMutexIsToldFromAnUnfairQueue(t *testing.T) {
	const lastIn = "w.next, l.first = l.first, w"
	for _, c := range []struct {
		name, code, says string
		threads          int
	}{
		{"a queue", queued, "an inner mutex, as at my.go:4", 2},
		{"only a mutex", `type L struct{ sync.Mutex }`, "", 2},
		{"a stack", with(with(with(queued, "*l.linkTo(nil) = w", lastIn), "MaxThreads = 2", "MaxThreads = 3"),
			"Acquire(ctx context.Context) error {", "Acquire() error { ctx := context.Background();"), "", 3},
	} {
		r := must(Verify(t.Context(), userLock(t, c.code), Options{Threads: c.threads, Rounds: 1}))
		if r.Verdict != Holds || r.Overtakes == nil || *r.Overtakes != Unbounded {
			t.Fatalf("%s: got %s, and overtakes %v", c.name, r.Verdict, r.Overtakes)
		}
		if !strings.Contains(r.WhyOvertaken, c.says) || c.says == "" && r.WhyOvertaken != "" {
			t.Errorf("%s: got %q, want %q", c.name, r.WhyOvertaken, c.says)
		}
	}
}
