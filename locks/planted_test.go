package locks

import (
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/system/slowtest"
)

// A fault is a lock that one check must fail, with words from the verdict.
type fault struct {
	check, want string
	subject     *subject
}

// claiming changes what the entry promises.
func (s *subject) claiming(change func(*Entry)) *subject {
	change(&s.Entry)
	return s
}

// through passes each new handle through wrap.
func (s *subject) through(wrap func(Handle) Handle) *subject {
	build := s.build
	s.Flaw = FlawExclusion
	s.build = func(setup Setup) Instance {
		sound := build(setup)
		return Instance{sound.lock, func(options ...Option) (Handle, error) {
			h, err := sound.NewHandle(options...)
			if err != nil {
				return nil, err
			}
			return wrap(h), nil
		}}
	}
	return s
}

func rescued[L any](s *subject, rescue func(*L)) *subject {
	s.rescue = onLock(rescue)
	return s
}

// onLock reaches into an Instance.
func onLock[L any](f func(*L)) func(Instance) {
	return func(lock Instance) { f(any(lock.lock).(*L)) }
}

type wrongTimeout struct {
	TimedHandle
	try func(TimedHandle, time.Duration) bool
}

func (h wrongTimeout) TryLockFor(patience time.Duration) bool { return h.try(h.TimedHandle, patience) }

func trying(name string, try func(TimedHandle, time.Duration) bool) *subject {
	return named(name).through(func(h Handle) Handle { return wrongTimeout{h.(TimedHandle), try} })
}

type wrongClose struct {
	Handle
	close func()
}

func (h wrongClose) Close() { h.close() }

type uncheckedUnlock struct{ *ttasHandle }

func (h uncheckedUnlock) Unlock() { freeTTAS(h.lock) }

type stillChecked struct{ *ttasHandle }

func (h stillChecked) Inlined() func(*loop.Thread) { return h.inlined }

type keepsItsNode struct {
	*mcsAbortHandle
	kept *mcsAbortNode
}

func (h *keepsItsNode) Unlock() {
	h.kept = h.mine
	h.mcsAbortHandle.Unlock()
}

type needsMaking struct{ *TTAS }

type exclusiveReaders struct{ Handle }

func (h exclusiveReaders) RLock()   { h.Lock() }
func (h exclusiveReaders) RUnlock() { h.Unlock() }

type unlockedWriters struct{ RWHandle }

func (unlockedWriters) Lock()   {}
func (unlockedWriters) Unlock() {}

type forgetsDepth struct{ *reentrantHandle }

func (h forgetsDepth) relock(uint32) { h.Lock() }

type allocatesToWait struct {
	*ttasHandle
	garbage *[]*int
}

func (h allocatesToWait) Lock() {
	for !h.TryLockFor(0) {
		*h.garbage = []*int{new(int)}
		runtime.Gosched()
	}
}

// lockPerCluster excludes only within a cluster.
func lockPerCluster() *subject {
	return named("none").claiming(func(e *Entry) {
		e.build = func(Setup) Instance {
			locks := [...]*TTAS{NewTTAS(), NewTTAS(), NewTTAS(), NewTTAS()}
			return Instance{locks[0], func(options ...Option) (Handle, error) {
				return locks[newHandle[noLockHandle](options).Cluster].NewHandle(options...), nil
			}}
		}
	})
}

func freeTTAS(l *TTAS) { l.held.Store(false) }

func exclusionFaults() []fault {
	return []fault{
		{"is-locked", "false of a held lock", named("none")},
		{"one-thread", "stuck", rescued(named("lock-two"), func(l *lockTwo) { l.victim.Store(2) })},
		{
			"one-thread", "stuck",
			rescued(named("bad-clh"), func(l *badCLH) { l.nodes.At(l.tail.Load()).locked.Store(false) }),
		},
		{"two-threads", "exclusion broken", named("none")},
		{"many-threads", "exclusion broken", named("none")},
		{"several-locks", "exclusion broken", named("none")},
		{"even-clusters", "exclusion broken", lockPerCluster()},
		{"uneven-clusters", "exclusion broken", lockPerCluster()},
		{"extreme-knobs", "exclusion broken", named("tas-b").claiming(func(e *Entry) {
			e.Flaw, e.build = FlawExclusion, func(s Setup) Instance {
				if s.time("min") == 1 {
					return anySize(noLock{})
				}
				return anySize(NewTTAS())
			}
		})},
		{"fifo", "served in the order", named("reciprocating")},
		{
			"readers", "stuck",
			rescued(named("ttas").through(func(h Handle) Handle { return exclusiveReaders{h} }), freeTTAS),
		},
		{
			"readers", "exclusion broken",
			named("rw-reader").through(func(h Handle) Handle { return unlockedWriters{h.(RWHandle)} }),
		},
		{"reentrant", "stuck", rescued(named("ttas").through(func(h Handle) Handle {
			h.(*ttasHandle).usage.nests = stateWriting
			return h
		}), freeTTAS)},
		{
			"cond", "not held at depth",
			named("reentrant").through(func(h Handle) Handle { return forgetsDepth{h.(*reentrantHandle)} }),
		},
	}
}

func timeoutFaults() []fault {
	return []fault{
		{"zero-patience", "zero patience failed", trying("ttas", func(h TimedHandle, patience time.Duration) bool {
			return patience > 0 && h.TryLockFor(patience)
		})},
		{"gives-up", "gave up after", trying("ttas", func(h TimedHandle, patience time.Duration) bool {
			return h.TryLockFor(patience / 2)
		})},
		{"gives-up", "got a held lock", trying("ttas", func(TimedHandle, time.Duration) bool { return true })},
		{"delay-ends-at-deadline", "only after", trying("ttas", func(h TimedHandle, patience time.Duration) bool {
			time.Sleep(50 * time.Millisecond)
			return h.TryLockFor(patience)
		})},
		{"storm", "after a storm", trying("tolock", func(h TimedHandle, patience time.Duration) bool {
			// As first printed: the clock is tested before abandoned nodes are skipped.
			return (patience > 0 || mem.ThreadOf(h).MissedDeadline == 0) && h.TryLockFor(patience)
		})},
		{"nodes", "do not balance", trying("tolock", func(h TimedHandle, patience time.Duration) bool {
			mem.FreshNode[toNode](mem.ThreadOf(h))
			return h.TryLockFor(patience)
		})},
		{"nodes", "do not balance", trying("clh-nb", func(h TimedHandle, patience time.Duration) bool {
			mem.ThreadOf(h).Abandoned()
			return h.TryLockFor(patience)
		})},
		{"nodes", "never freed", named("mcs-nb").through(func(h Handle) Handle {
			h.(*mcsNBHandle).pool.take(mem.ThreadOf(h))
			return h
		})},
		{"nodes", "Nodes is false", named("mcs").claiming(func(e *Entry) { e.Nodes = false })},
	}
}

func entryAndHandleFaults() []fault {
	return []fault{
		{"texts", "Summary has", named("tas").claiming(func(e *Entry) { e.Summary = e.How })},
		{"knobs", "out of its range", named("hclh").claiming(func(e *Entry) { e.Knobs[0].Max = 1 })},
		{"interfaces", "TimedHandle", named("ticket").claiming(func(e *Entry) { e.Timeout = BlockingTimeout })},
		{"interfaces", "RWHandle", named("rw-reader").claiming(func(e *Entry) { e.Readers = false })},
		{"events", "has no name", named("thin").claiming(func(e *Entry) { e.Events = nil })},
		{"alignment", "into a line", named("tas").claiming(func(e *Entry) {
			e.build = func(Setup) Instance { return anySize(&mem.New[[2]TAS]()[1]) }
		})},
		{"too-many-handles", "beyond MaxThreads", named("ttas").claiming(func(e *Entry) { e.MaxThreads = 2 })},
		{
			"too-many-handles", "not reused",
			named("alock").through(func(h Handle) Handle { return wrongClose{h, func() {}} }),
		},
		{
			"close", "exclusion broken",
			named("ttas").through(func(h Handle) Handle {
				return wrongClose{h, func() { freeTTAS(h.(*ttasHandle).lock) }}
			}),
		},
		{
			"misuse", `is "new": the panic is ""`,
			named("ttas").through(func(h Handle) Handle { return uncheckedUnlock{h.(*ttasHandle)} }),
		},
		{
			"measuring-loop", "holds the lock",
			named("ttas").through(func(h Handle) Handle { return stillChecked{h.(*ttasHandle)} }),
		},
		{
			"misuse", "holds the lock",
			named("ticket").through(func(h Handle) Handle { return wrongClose{h, func() {}} }),
		},
		{"zero-value", "does not name the constructor", named("clh").claiming(func(e *Entry) {
			e.build = func(Setup) Instance { return anySize(&needsMaking{NewTTAS()}) }
		})},
		{"space", "for 256", named("alock").claiming(func(e *Entry) { e.Space = "O(L)" })},
		{"space", "about the clusters", named("cohort").claiming(func(e *Entry) { e.Space = named("mcs").Space })},
		{"space", "O(Ln) here", named("mcs").claiming(func(e *Entry) { e.Space = "O(L+n)" })},
		{"space", "brings a node", named("clh").claiming(func(e *Entry) { e.Space = "O(L)" })},
		{
			"no-growth", "has grown",
			named("mcs-abort").through(func(h Handle) Handle {
				return &keepsItsNode{mcsAbortHandle: h.(*mcsAbortHandle)}
			}),
		},
		{"allocation", "alone allocates", named("tolock").claiming(func(e *Entry) { e.Allocates = false })},
		{"allocation", "contended rounds", named("ttas").through(func(h Handle) Handle {
			return allocatesToWait{h.(*ttasHandle), new([]*int)}
		})},
	}
}

func TestEveryCheckCanFail(t *testing.T) {
	faults := append(append(exclusionFaults(), timeoutFaults()...), entryAndHandleFaults()...)
	for _, check := range checks() {
		tried := false
		for _, fault := range faults {
			if fault.check == check.name {
				tried = true
				expectFailure(t, check.run, fault)
			}
		}
		if !tried {
			t.Errorf("no broken lock is planted for the check %s", check.name)
		}
	}
}

// expectFailure tries more than once, since threads need not meet in any one run.
func expectFailure(t *testing.T, check func(*subject) error, f fault) {
	t.Helper()
	var err error
	for range 300 {
		if err = check(f.subject); err != nil && strings.Contains(err.Error(), f.want) {
			return
		}
	}
	t.Errorf("%s on %s gave %v, want %q", f.check, f.subject.Name, err, f.want)
}

func TestLongUnfencedPetersonLosesUpdates(t *testing.T) {
	slowtest.Long(t)
	if !mem.PlainRelease || min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) < 2 {
		t.Skip("it takes two CPUs, and a build whose release store is an ordinary one")
	}
	// Nothing here may fence, so the count is an ordinary word and nobody lingers.
	s := named("peterson-unfenced")
	for end := time.Now().Add(time.Minute); time.Now().Before(end); {
		const rounds = 100_000
		_, handles := s.open(2)
		count := mem.New[mem.Plain]()
		err := s.together(2, func(thread int) error {
			for range rounds {
				handles[thread].Lock()
				count.Store(count.Reload() + 1)
				handles[thread].Unlock()
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		if lost := 2*rounds - count.Load(); lost > 0 {
			t.Logf("%d of %d updates were lost", lost, 2*rounds)
			return
		}
	}
	t.Error("no update was lost in a minute")
}
