package locks

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
)

// A plight is a state of a handle, in which some calls are mistakes.
type plight struct {
	name    string
	applies func(Entry) bool
	// enter brings h there, and returns what frees the lock again.
	enter    func(lock Instance, h, other Handle) (leave func())
	mistakes string
	says     string
}

func shared(e Entry) bool { return e.Readers }

func hold(h Handle) (leave func()) {
	h.Lock()
	return h.Unlock
}

func plights() []plight {
	const releases = "Unlock RUnlock EndRead Cond.Wait"
	const everything = "Lock TryLockFor RLock BeginRead " + releases
	nothing := func() {}
	return []plight{
		{"new", always, func(Instance, Handle, Handle) func() { return nothing }, releases, "does not hold"},
		{"has released", always, func(_ Instance, h, _ Handle) func() {
			use(h)
			return nothing
		}, releases, "does not hold"},
		{
			"another holds", always, func(_ Instance, _, other Handle) func() { return hold(other) },
			releases, "does not hold",
		},
		{"gave up", timed, func(_ Instance, h, other Handle) func() {
			leave := hold(other)
			h.(TimedHandle).TryLockFor(0)
			return leave
		}, releases, "does not hold"},
		{
			"holds", always, func(_ Instance, h, _ Handle) func() { return hold(h) },
			"Close RLock RUnlock BeginRead EndRead", "holds the lock",
		},
		{"holds, and cannot nest", func(e Entry) bool { return !e.Reentrant },
			func(_ Instance, h, _ Handle) func() { return hold(h) }, "Lock TryLockFor", "holds the lock"},
		{"holds, after nesting", func(e Entry) bool { return e.Reentrant }, func(_ Instance, h, _ Handle) func() {
			defer use(h)
			return hold(h)
		}, "Close", "holds the lock"},
		{"reads", shared, func(_ Instance, h, _ Handle) func() {
			h.(RWHandle).RLock()
			return h.(RWHandle).RUnlock
		}, "Close Lock Unlock Cond.Wait", "for reading"},
		{"reads, and cannot nest", func(e Entry) bool { return e.Readers && e.Name != "rw-reader" },
			func(_ Instance, h, _ Handle) func() {
				h.(RWHandle).RLock()
				return h.(RWHandle).RUnlock
			}, "RLock", "for reading"},
		{"has begun a read", func(e Entry) bool { return e.Optimistic }, func(_ Instance, h, _ Handle) func() {
			h.(OptimisticHandle).BeginRead()
			return func() { h.(OptimisticHandle).EndRead() }
		}, "Close Lock Unlock BeginRead", "for reading"},
		{"closed", always, func(_ Instance, h, _ Handle) func() {
			h.Close()
			return nothing
		}, everything, "is closed"},
		{"closed, and its heir holds", always, func(lock Instance, h, _ Handle) func() {
			h.Close()
			return hold(must(lock.NewHandle(letIn(lock))))
		}, everything, "is closed"},
	}
}

// letIn stands in for the rival without which nobody gets into lock-two.
func letIn(lock Instance) Option {
	return func(c *mem.Config) {
		if l, is := lock.lock.(*lockTwo); is {
			c.OnPause = func() { l.victim.Store(2) }
		}
	}
}

// callsOf returns the calls that h has, by name.
func callsOf(h Handle) map[string]func() {
	calls := map[string]func(){
		"Lock": h.Lock, "Unlock": h.Unlock, "Close": h.Close, "Cond.Wait": func() { new(Cond).Wait(h) },
	}
	if timed, ok := h.(TimedHandle); ok {
		calls["TryLockFor"] = func() { timed.TryLockFor(0) }
	}
	if reader, ok := h.(RWHandle); ok {
		calls["RLock"], calls["RUnlock"] = reader.RLock, reader.RUnlock
	}
	if reader, ok := h.(OptimisticHandle); ok {
		calls["BeginRead"], calls["EndRead"] = reader.BeginRead, func() { reader.EndRead() }
	}
	return calls
}

func checkMisuse(s *subject) error {
	for _, p := range plights() {
		if !p.applies(s.Entry) {
			continue
		}
		for call := range strings.FieldsSeq(p.mistakes) {
			if err := s.alone(func() error { return p.try(s, call) }); err != nil {
				return fmt.Errorf("%s by a handle that is %q: %w", call, p.name, err)
			}
		}
	}
	return nil
}

// try wants a panic that names the mistake, and the lock none the worse for it.
func (p plight) try(s *subject, call string) error {
	lock, handles := s.open(2)
	for _, h := range handles {
		letIn(lock)(&mem.ThreadOf(h).Config)
	}
	mistake := callsOf(handles[0])[call]
	if mistake == nil {
		return nil
	}
	leave := p.enter(lock, handles[0], handles[1])
	locked := lock.IsLocked()
	start := "locks: " + strings.Replace(call, "TryLockFor", "Lock", 1) + " by a handle that "
	if got := panicOf(mistake); !strings.HasPrefix(got, start) || !strings.Contains(got, p.says) {
		return fmt.Errorf("the panic is %q, and should say %q", got, p.says)
	}
	if lock.IsLocked() != locked {
		return errors.New("the mistake changed the lock")
	}
	leave()
	if !s.Broken() {
		use(handles[1])
	}
	return nil
}

// panicOf returns "" if f returns.
func panicOf(f func()) (text string) {
	defer func() {
		if cause := recover(); cause != nil {
			text = fmt.Sprint(cause)
		}
	}()
	f()
	return ""
}

// checkMeasuringLoop mixes the loop's own unchecked calls with the checked ones that
// it makes for an attempt that is timed. That must not look like a mistake.
func checkMeasuringLoop(s *subject) error {
	_, handles := s.open(1)
	generated, has := handles[0].(loop.Inliner)
	if !has {
		return nil
	}
	count := generated.Inlined()
	port := loop.Port{Lock: handles[0], Section: new(loop.Section)}
	t := loop.Thread{Ports: []loop.Port{port}, Stamp: loop.StampOf(0, 0), Patience: -1}
	t.Prepare()
	for range 3 {
		if text := panicOf(func() { t.Time(func() { count(&t) }) }); text != "" {
			return errors.New(text)
		}
		count(&t)
	}
	return nil
}

func lockType(e Entry) reflect.Type {
	return reflect.TypeOf(must(e.New(Setup{AllowBroken: true})).lock)
}

// exported reports whether a program can name the lock's type.
func exported(e Entry) bool { return !e.Broken() && !e.Native }

// checkZeroValue wants the lock's zero value to exclude, or else to name its constructor.
func checkZeroValue(s *subject) error {
	kind := lockType(s.Entry).Elem()
	s.build = func(Setup) Instance {
		zero := reflect.New(kind)
		return Instance{zero.Interface().(interface{ IsLocked() bool }), func(...Option) (Handle, error) {
			return zero.MethodByName("NewHandle").Call(nil)[0].Interface().(Handle), nil
		}}
	}
	var locked bool
	asking, opening := panicOf(func() { locked = s.build(Setup{}).IsLocked() }), panicOf(func() { s.open(3) })
	for _, text := range []string{asking, opening} {
		if text != "" && !strings.HasSuffix(text, " New"+kind.Name()) {
			return fmt.Errorf("the panic %q does not name the constructor", text)
		}
	}
	switch {
	case locked:
		return errors.New("IsLocked is true of a zero value")
	case opening != "":
		return nil
	}
	_, err := storm(s)
	return err
}

func TestOtherZeroValuesAndClosedHandlesNameTheMistake(t *testing.T) {
	closed := must(NewFlagBarrier(1).NewHandle())
	closed.Close()
	for _, test := range []struct {
		mistake func()
		want    string
	}{
		{func() { new(CounterBarrier).Wait(NewTAS().NewHandle()) }, "NewCounterBarrier"},
		{func() { _, _ = new(FlagBarrier).NewHandle() }, "NewFlagBarrier"},
		{func() { new(TWA).NewSibling(1) }, "NewTWA"},
		{func() { _, _ = Instance{}.NewHandle() }, "Entry.New"},
		{func() { Instance{}.IsLocked() }, "Entry.New"},
		{closed.Wait, "Wait by a handle that is closed"},
	} {
		if got := panicOf(test.mistake); !strings.Contains(got, test.want) {
			t.Errorf("the panic is %q, and should say %q", got, test.want)
		}
	}
}

func TestAReaderOfRWReaderMayNest(t *testing.T) {
	lock := NewRWReader()
	h := lock.NewHandle()
	for range 2 {
		h.RLock()
	}
	h.RUnlock()
	held := lock.IsLocked()
	h.RUnlock()
	if !held || lock.IsLocked() || !panics(h.RUnlock) {
		t.Error("two read locks did not take exactly two releases")
	}
}

func TestNoClusterLooksLikeAFreeLock(t *testing.T) {
	lock := NewHBO(BackoffLimits{}, BackoffLimits{})
	lock.NewHandle(InCluster(int(^uint(0) >> 1))).Lock()
	if !lock.IsLocked() {
		t.Error("the lock is free while the highest cluster holds it")
	}
}

func TestVetFlagsACopyOfEveryLock(t *testing.T) {
	types := []string{"Cond", "CounterBarrier", "FlagBarrier"}
	for _, entry := range Catalog() {
		if exported(entry) {
			types = append(types, lockType(entry).Elem().Name())
		}
	}
	source := "package copies\n\nimport \"github.com/locklab/locklab/locks\"\n"
	for _, name := range types {
		source += fmt.Sprintf("\nfunc Copy%s(locks.%[1]s) {}\n", name)
	}
	file := filepath.Join(t.TempDir(), "copies.go")
	if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	output, _ := exec.Command("go", "vet", "-copylocks", file).CombinedOutput() // it is meant to fail
	for _, name := range types {
		if !strings.Contains(string(output), "Copy"+name+" passes lock by value") {
			t.Errorf("go vet lets a %s be copied", name)
		}
	}
	if t.Failed() {
		t.Logf("%s", output)
	}
}
