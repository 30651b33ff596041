package explore

import (
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/usercode/load"
)

const (
	// slot is a lock whose token is in a channel while it is held.
	slot = `type L struct{ c chan struct{} }; func New() *L { return &L{make(chan struct{}, 1)} }
		func (l *L) Lock() { l.c <- struct{}{} }; func (l *L) Unlock() { <-l.c }
		`
	slotWithContext = slot + `func (l *L) LockContext(ctx context.Context) error {
		select { case l.c <- struct{}{}: return nil; case <-ctx.Done(): return ctx.Err() } }`
	slotWithTimer = slot + timedTry + `select { case l.c <- struct{}{}: return true; default: }
		timer := time.NewTimer(d); defer timer.Stop()
		select { case l.c <- struct{}{}: return true; case <-timer.C: return false } }`
	byKey = `type L struct{ mu sync.Mutex; held map[string]bool }; func New() *L { return &L{held: map[string]bool{}} }
		func (l *L) try(key string) bool { l.mu.Lock(); defer l.mu.Unlock()
			was := l.held[key]; l.held[key] = true; return !was }
		func (l *L) Lock(key string) { for !l.try(key) {} }
		func (l *L) Unlock(key string) { l.mu.Lock(); delete(l.held, key); l.mu.Unlock() }
		const MaxThreads = 2`
	server = `type L struct{ grant, release chan int }
		func New() *L { l := &L{make(chan int), make(chan int)}
			go func() { for { l.grant <- 1; <-l.release } }(); return l }
		func (l *L) Lock() { <-l.grant }; func (l *L) Unlock() { l.release <- 1 }`
	wakesOnlyOne = `type L struct{ sync.Cond; free int }
		func New(size int) *L { return &L{sync.Cond{L: new(sync.Mutex)}, size} }
		func (l *L) Acquire() { l.L.Lock(); for l.free == 0 { l.Wait() }; l.free--; l.L.Unlock() }
		func (l *L) Release() { l.L.Lock(); if l.free++; l.free == 1 { l.Signal() }; l.L.Unlock() }`
	counting = `type L struct{ free atomic.Int32 }
		func New(size int) *L { l := new(L); l.free.Store(int32(size)); return l }
		func (l *L) Acquire() { for n := l.free.Load(); n < 1 || !l.free.CompareAndSwap(n, n-1); n = l.free.Load() {} }
		func (l *L) Release() { l.free.Add(1) }`
)

var productionCases = []userCase{
	{"waiters of a channel are served in order", slot, Holds, "false"},
	{"a context", slotWithContext, Holds, ""},
	{"a cancelled call that keeps the token", with(slotWithContext, "}: return nil", "}: return ctx.Err()"),
		Deadlock, ""},
	{"a context that is ignored", with(slotWithContext, "case <-ctx.Done(): return ctx.Err()", ""),
		BlockingTimeout, ""},
	{"a context with a deadline", with(slotWithContext, "select {",
		"if _, has := ctx.Deadline(); has { panic(1) }; select {"),
		Panic, ""},
	{"an integer that may be a key", `type L struct{ bits atomic.Uint32 }
		func (l *L) Lock(i uint) { for l.bits.Or(1<<i)&(1<<i) != 0 {} }
		func (l *L) Unlock(i uint) { l.bits.And(^uint32(1 << i)) }`, Unchecked, "--keys 2 it is holds"},
	{"a constructor that locks", with(slot, "func New()",
		"func NewHeld() *L { l := NewIdle(); l.Lock(); return l }; func NewIdle()"),
		Holds, ""},
	{"a timer", slotWithTimer, Holds, ""},
	{"a timer that counts as success", with(slotWithTimer, "C: return false", "C: return true"), Exclusion, ""},
	{"a poll with a timer of its own", tas(spins, `func (l *L) LockContext(ctx context.Context) bool {
		for l.held.Swap(true) { select { case <-ctx.Done(): return false; case <-time.After(time.Second): } }
		return true }`), Holds, ""},
	{"keys", byKey, Holds, ""},
	{"a release of all keys", with(byKey, "delete(l.held, key)", "clear(l.held)"), Exclusion, "the same key"},
	{"a server", server, Holds, ""},
	{"a server that stops", with(server, "for { l.grant", "for range 3 { l.grant"), Deadlock, ""},
	{"a release by a goroutine", tas(spins + "; go l.Unlock()"), Exclusion, ""},
	{"a recovered panic", tas(spins + `; defer func() { recover() }(); panic("no")`), Holds, ""},
	{"an atomic.Value", `type L struct{ v atomic.Value }; func New() *L { l := new(L); l.v.Store(0); return l }
		func (l *L) Lock() { for !l.v.CompareAndSwap(0, 1) {} }; func (l *L) Unlock() { l.v.Store(0) }`, Holds, ""},
	{"one half of a word", `type L struct{ word uint64 }
		func (l *L) Lock() { for atomic.SwapUint32(&(*[2]uint32)(unsafe.Pointer(l))[1], 1) == 1 {} }
		func (l *L) Unlock() { if atomic.SwapUint64(&l.word, 0) != 1<<32 { panic("not the high half") } }`, Holds, ""},
	{"a load that only panics", tas(spins+"; _ = *none", "var none *int"), Panic, "nil pointer"},
	{"an index that only panics", tas(spins+"; _ = table[l.n.Add(1)]", "var table = []int{1, 2}"), Panic, "range"},
	{"a lease in seconds since the start", `var start = time.Now(); type L struct{ until atomic.Int64 }
		func (l *L) Lock() { for {
			was, now := l.until.Load(), int64(time.Since(start) / time.Second)
			if was <= now && l.until.CompareAndSwap(was, now+1) { return }
		} }
		func (l *L) Unlock() { l.until.Store(0) }`, Exclusion, ""},
	{"no lock on one CPU", tas("if runtime.NumCPU() > 1 { " + spins + " }"), Exclusion, "1 CPU"},
	{"the worst finding comes first", tas("for { l.held.Load() }", "func (l *L) TryLock() bool { return false }"),
		Deadlock, ""},
	{"a reader that tries", `type L struct{ mu sync.Mutex }
		func (l *L) Lock() { l.mu.Lock() }; func (l *L) Unlock() { l.mu.Unlock() }
		func (l *L) RLock() { l.Lock() }; func (l *L) RUnlock() { l.Unlock() }
		func (l *L) TryRLock() bool { l.mu.TryLock(); return true }`, Exclusion, ""},
}

func TestAProductionLockGetsItsVerdictAndASchedule(t *testing.T) { checkUserCases(t, productionCases) }

func TestASemaphoreIsHeldToItsPermits(t *testing.T) {
	for _, c := range []struct {
		code    string
		permits int
		want    Verdict
		says    string
	}{
		{counting, 2, Holds, ""},
		{with(counting, "n < 1", "n < 0"), 3, Exclusion, "others hold 3 of the 3"},
		{wakesOnlyOne, 2, Deadlock, "waits for a signal"},
		{counting, 50, Undecided, "cannot use up"},
		{counting, 0, Unchecked, "--permits"},
	} {
		lock := userCode(t, c.code, "", load.Options{Permits: c.permits})
		r := must(Verify(t.Context(), lock, Options{Rounds: 1}))
		if r.Verdict != c.want || !strings.Contains(r.Detail, c.says) {
			t.Errorf("with %d permits: got %s: %s; want %s and %q", c.permits, r.Verdict, r.Detail, c.want, c.says)
		}
	}
}

func TestAResultListsWhatWasNotCalled(t *testing.T) {
	r := must(Verify(t.Context(), userLock(t, tas(spins, "func (l *L) Steal() { l.held.Store(true) }")), Options{}))
	if r.Verdict != Holds || !slices.Equal(*r.NotCalled, []string{"Steal"}) {
		t.Errorf("got %s, and %v", r.Verdict, *r.NotCalled)
	}
}
