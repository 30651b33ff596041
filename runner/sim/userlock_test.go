package sim

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

func userJob(t *testing.T, code, settings string) experiment.Job {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my.go")
	const head = `package p; import ("context"; "runtime"; "sync"; "sync/atomic"; "time")`
	must(t, os.WriteFile(path, []byte(head+"\n"+code), 0o600))
	job, err := jobFor(t, "sim-bus", "tas", settings), error(nil)
	if job.LockChoice, err = load.ReadChoice(t.Context(), path, load.Options{}, false); err != nil {
		t.Fatal(err)
	}
	return job
}

func acquisitions(t *testing.T, job experiment.Job) float64 {
	t.Helper()
	round, err := Run(job, nil)
	if err != nil || round.Violated() || round.Stalled || round.CutShort {
		t.Fatalf("%s: %v, in %+v", job.Lock, err, round)
	}
	return float64(round.Total().Acquisitions)
}

const userCLH = `type node struct{ busy atomic.Bool }
type L struct{ tail atomic.Pointer[node]; _ [120]byte; mine []*node }
func New(n int) *L { l := &L{}; l.tail.Store(new(node)); return l }
func (l *L) Lock() *node {
	n := new(node)
	n.busy.Store(true)
	for ahead := l.tail.Swap(n); ahead.busy.Load(); {}
	return n
}
func (l *L) Unlock(n *node) { n.busy.Store(false) }`

func TestAUsersLockCostsWhatItsTwinInTheCatalogDoes(t *testing.T) {
	slowtest.Serial(t)
	const settings = "threads=8 duration=5ms"
	for twin, code := range map[string]string{
		"clh": userCLH,
		"tas": "type L struct{ held atomic.Bool }; func (l *L) Lock() { for l.held.Swap(true) {} }; " +
			"func (l *L) Unlock() { l.held.Store(false) }",
	} {
		ours := acquisitions(t, jobFor(t, "sim-bus", twin, settings))
		if ratio := acquisitions(t, userJob(t, code, settings)) / ours; ratio < 0.85 || ratio > 1.15 {
			t.Errorf("a user's %s runs at %.2f of the catalog's", twin, ratio)
		}
	}
}

func TestAUsersNodesAreCollected(t *testing.T) {
	made := acquisitions(t, userJob(t, userCLH, "threads=2 duration=10ms"))
	if made < 20_000 || len(mem.Blocks()) > 5000 {
		t.Errorf("%.0f nodes have left %d blocks", made, len(mem.Blocks()))
	}
}

func TestALockWithContextsTimersOrKeysIsSimulated(t *testing.T) {
	const slot = "type L chan int; func New() L { return make(L, 1) }; func (l L) Unlock() { <-l }\n"
	for _, code := range []string{
		slot + `func (l L) Lock(ctx context.Context) error {
			select { case l <- 1: return nil; case <-ctx.Done(): return ctx.Err() } }`,
		slot + `func (l L) TryLockFor(d time.Duration) bool {
			select { case l <- 1: return true; case <-time.After(d): return false } }`,
	} {
		round, err := Run(userJob(t, code, "threads=6 hold=20us patience=30us duration=2ms"), nil)
		if total := round.Total(); err != nil || round.Violated() || total.Acquisitions == 0 || total.Failures == 0 {
			t.Errorf("%v, with %+v, in %s", err, total, code)
		}
	}
	acquisitions(t, userJob(t, `type L struct{ locks sync.Map }
		func (l *L) Lock(key string) func() {
			found, _ := l.locks.LoadOrStore(key, new(sync.Mutex))
			found.(*sync.Mutex).Lock()
			return found.(*sync.Mutex).Unlock
		}`, "threads=4 duration=1ms"))
}

func TestSleepersInSyncAreAlwaysWoken(t *testing.T) {
	for _, code := range []string{
		"type L struct{ sync.RWMutex }",
		"type L chan int; func New() L { return make(L, 1) }; func (l L) Lock() { l <- 1 }; " +
			"func (l L) Unlock() { <-l }",
		`type L struct{ free *sync.Cond; busy bool }; func New() *L { return &L{free: sync.NewCond(new(sync.Mutex))} }
		func (l *L) Lock() { l.free.L.Lock(); for l.busy { l.free.Wait() }; l.busy = true; l.free.L.Unlock() }
		func (l *L) Unlock() { l.free.L.Lock(); l.busy = false; l.free.L.Unlock(); l.free.Broadcast() }`,
	} {
		job := userJob(t, code, "threads=12 cpus=0-3 hold=5us reads=30 duration=10ms")
		s, err := newSimulation(job)
		if err != nil {
			t.Fatal(err)
		}
		s.advance(job.Duration, 1<<30)
		s.run.Stop()
		s.advance(never/8, 1<<30)
		s.halt()
		if s.finished != job.Threads {
			t.Errorf("%d threads of %d came to an end in %s", s.finished, job.Threads, code)
		}
	}
}

func TestLongAUsersMistakeEndsASimulationWithItsLine(t *testing.T) {
	slowtest.Long(t)
	for body, want := range map[string]string{
		"*l.next = L{}": "my.go:2 panics: nil pointer",
		"for { l.next = &L{next: l.next, load: make([]int, 999)} }": "MiB of memory",
	} {
		source := "type L struct{ next *L; load []int }; func (l *L) Lock() { " + body + " }; func (*L) Unlock() {}"
		job := userJob(t, source, "threads=1 duration=1s")
		if _, err := Run(job, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, body := range []string{"for {}", "for i := 0; i >= 0; i++ {}"} {
		source := "type L int; func (L) Lock() { " + body + " }; func (L) Unlock() {}"
		round, err := Run(userJob(t, source, "threads=2"), nil)
		if err != nil || !round.Stalled {
			t.Errorf("%s did not stall: %v", body, err)
		}
	}
}

func TestAWaitWithAShortCountedPauseIsSkippedWithoutChangingItsSpeed(t *testing.T) {
	code := strings.Replace(userCLH, "ahead.busy.Load(); {}", "ahead.busy.Load(); { for range 30 {} }", 1)
	rate := func(everyRound bool) float64 {
		s, err := newSimulation(userJob(t, code, "threads=4 duration=200us"))
		must(t, err)
		defer s.halt()
		s.everyRound = everyRound
		f := s.measure(nil).Figures(s.job.Spec)
		if skipped := s.traffic.skipped != (operations{}); skipped == everyRound {
			t.Fatalf("rounds skipped: %v", skipped)
		}
		return *f.OpsPerSec
	}
	if ratio := rate(false) / rate(true); ratio < 0.98 || ratio > 1.02 {
		t.Errorf("skipping rounds changes the speed by a factor of %.3f", ratio)
	}
}
