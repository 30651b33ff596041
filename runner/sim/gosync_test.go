package sim

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
)

const onGoroutines = "scheduler=goroutines place=none "

func TestAMutexIsHandedOverOnlyAfterAMillisecond(t *testing.T) {
	for _, scheduler := range []string{"", onGoroutines} {
		long := figuresOf(t, "sim-2socket", "mutex", "%sthreads=4 hold=50us think=0 duration=50ms", scheduler)
		starvations, handedOver, longest := long.Events["starvations"], long.Events["handed_over"], long.WaitTime.Max
		if starvations < 25 || starvations > 100 || handedOver < 0.1 || handedOver > 0.3 {
			t.Errorf("%sin 50 ms it starved %.0f times, and handed over %.2f of its turns",
				scheduler, starvations, handedOver)
		}
		if longest < ms || longest > 2*ms {
			t.Errorf("%sthe longest wait took %v", scheduler, longest)
		}
		short := figuresOf(t, "sim-2socket", "mutex", "%sthreads=2 duration=5ms", scheduler)
		if short.Events["starvations"] != 0 || short.Events["handed_over"] != 0 {
			t.Errorf("%swith short holds it counts %v", scheduler, short.Events)
		}
	}
}

// Go's commit dd2074c82acd, of 2011, found handing over in order 14 times as slow with 16 contenders.
func TestBargingIsFarFasterThanHandingOverAmongThreads(t *testing.T) {
	const settings = "threads=16 hold=0 think=0"
	barging := timeOf(figuresOf(t, "sim-xeon", "mutex", settings))
	inOrder := figuresOf(t, "sim-xeon", "chan", settings)
	if timeOf(inOrder) < 10*barging || *inOrder.Jain < 0.99 {
		t.Errorf("mutex takes %.0f ns, and chan %.0f ns with Jain's index %.2f",
			barging, timeOf(inOrder), *inOrder.Jain)
	}
}

func TestGoroutinesPassAChannelAroundOnOneCPU(t *testing.T) {
	f := figuresOf(t, "sim-2socket", "chan", onGoroutines+"threads=1000 duration=2ms")
	// Each turn is a hold, a think and a switch, one after the other.
	if each := timeOf(f); each < 470 || each > 560 || *f.CPUPerOp > 1.1*each {
		t.Errorf("a turn takes %.0f ns, and %.0f ns of CPU time", each, *f.CPUPerOp)
	}
}

func TestAChannelsWaiterGivesUpOnTime(t *testing.T) {
	f := figuresOf(t, "sim-2socket", "chan", onGoroutines+"threads=8 hold=100us patience=30us duration=5ms")
	if *f.SuccessRate > 0.2 || f.Overshoot.P50 > 5*us || math.Abs(timeOf(f)/100e3-1) > 0.25 {
		t.Errorf("%.2f of the attempts succeed, one every %.0f ns, and the others are %v late",
			*f.SuccessRate, timeOf(f), f.Overshoot.P50)
	}
}

func TestAUsersFileGetsTheModelOfGosLocks(t *testing.T) {
	slowtest.Serial(t)
	for twin, code := range map[string]string{
		"mutex":   "type L struct{ sync.Mutex }",
		"rwmutex": "type L struct{ sync.RWMutex }",
		// This one has its token in the channel while it is free.
		"chan": "type L chan int; func New() L { l := make(L, 1); l <- 1; return l }; " +
			"func (l L) Lock() { <-l }; func (l L) Unlock() { l <- 1 }",
	} {
		for _, scheduler := range []string{"", onGoroutines} {
			settings := scheduler + "threads=12 hold=500ns reads=50 duration=5ms"
			ours := acquisitions(t, jobFor(t, "sim-bus", twin, settings))
			if ratio := acquisitions(t, userJob(t, code, settings)) / ours; math.Abs(ratio-1) > 0.05 {
				t.Errorf("a user's %s runs at %.2f of the catalog's, with %s", twin, ratio, settings)
			}
		}
	}
}

func TestAUsersTriesAndConstructorAgreeWithGo(t *testing.T) {
	acquisitions(t, userJob(t, `type L struct{ m sync.Mutex; rw sync.RWMutex; c chan int }
	func expect(holds bool) { if !holds { panic("wrong") } }
	func New() *L { l := &L{c: make(chan int, 2)}; l.rw.Lock(); l.c <- 1; return l }
	func (l *L) Lock() {
		expect(!l.rw.TryRLock() && !l.rw.TryLock())
		l.rw.Unlock()
		expect(l.rw.TryRLock() && l.rw.TryRLock() && !l.rw.TryLock())
		l.rw.RUnlock(); l.rw.RUnlock()
		expect(l.rw.TryLock() && l.m.TryLock() && !l.m.TryLock())
		select { case l.c <- 1: default: expect(false) }
		select { case l.c <- 1: expect(false); default: }
		expect(len(l.c) == 2 && cap(l.c) == 2)
	}
	func (l *L) Unlock() { l.m.Unlock(); <-l.c }`, "threads=1 duration=100us"))
}

func TestAUsersMisuseOfSyncIsToldWithItsLine(t *testing.T) {
	const locker = "type L struct{ m sync.Mutex; rw sync.RWMutex; p *sync.Mutex }; func (*L) Unlock() {}; "
	for code, want := range map[string]string{
		"func (l *L) Lock() { l.m.Unlock() }":   "my.go:2 panics: sync: unlock of unlocked mutex",
		"func (l *L) Lock() { l.rw.Unlock() }":  "my.go:2 panics: sync: Unlock of unlocked RWMutex",
		"func (l *L) Lock() { l.rw.RUnlock() }": "my.go:2 panics: sync: RUnlock of unlocked RWMutex",
		"func (l *L) Lock() { l.p.Lock() }":     "my.go:2 panics: nil pointer",

		"func (*L) Lock() {}; func New() *L { l := new(L); l.m.Lock(); l.m.Lock(); return l }": "does not return",
	} {
		_, err := Run(userJob(t, locker+code, "threads=1 duration=10us"), nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", code, err, want)
		}
	}
}

func TestAUsersGoroutineYieldsOnlyWhereItSaysSo(t *testing.T) {
	slowtest.Serial(t)
	ticket := func(wait string) time.Duration {
		code := `type L struct{ next, serving atomic.Uint32 }
		func (l *L) Lock() { for mine := l.next.Add(1) - 1; l.serving.Load() != mine; { ` + wait + ` } }
		func (l *L) Unlock() { l.serving.Add(1) }`
		job := userJob(t, code, onGoroutines+"threads=8 cpus=0-1 think=0 duration=30ms")
		return job.Duration / time.Duration(max(roundOf(t, job).Total().Acquisitions, 1))
	}
	if spins, yields := ticket(""), ticket("runtime.Gosched()"); spins < 50*yields || yields > 2*us {
		t.Errorf("a turn takes %v if the waiters spin, and %v if they yield", spins, yields)
	}
}
