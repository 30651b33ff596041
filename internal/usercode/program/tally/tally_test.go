package tally

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/internal/usercode/program/names"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// The sites of the made-up program. A site's number is its line.
const (
	get = iota + 1
	put
	other
	helper
	alias
)

var calls = map[int]names.Call{
	get: {Name: "Cache.mu", Rank: names.Definite}, put: {Name: "Cache.mu", Rank: names.Definite},
	other: {Name: "Pool.mu", Rank: names.Definite}, helper: {Name: "with.mu", Rank: names.Borrowed},
	alias: {Name: "Server.cache", Rank: names.Definite},
}

// program writes what a recorder would, in batches of a tenth of a second.
type program struct {
	*Tally
	now    int64
	counts map[uint64]tap.Count
	events tap.Events
	open   []tap.Open
}

const batchLength = 100 * time.Millisecond

func newProgram() *program {
	return &program{
		Tally:  New(func(call profile.Frame, _ string) names.Call { return calls[call.Line] }),
		counts: map[uint64]tap.Count{},
	}
}

// take adds a sample that stands for so many acquisitions, and returns it to be adjusted.
func (p *program) take(site int, address uint64, weight uint32, hold time.Duration) *layout.Event {
	count := p.counts[uint64(site)]
	count.Acquisitions += uint64(weight)
	p.counts[uint64(site)] = count
	p.events = append(p.events, layout.Event{
		Sequence: 1, Kind: layout.Sample, Flags: layout.Timed, Site: uint64(site), Lock: address, Goroutine: 1,
		Weight: weight, Asked: p.now, Got: p.now, Ended: p.now + int64(hold),
	})
	return &p.events[len(p.events)-1]
}

func (p *program) ticks(site int, inWaits, inHolds uint64) {
	count := p.counts[uint64(site)]
	count.Waits.All, count.Holds.All = count.Waits.All+inWaits, count.Holds.All+inHolds
	p.counts[uint64(site)] = count
}

func (p *program) endBatch() {
	p.now += int64(batchLength)
	b := tap.Batch{
		Now: p.now, Recorded: time.Duration(p.now), TickLength: time.Millisecond, Events: p.events,
		Processes: []tap.Process{{Number: 1, Processors: 2, Counts: maps.Clone(p.counts), Open: p.open}},
	}
	for site := range calls {
		frames := []profile.Frame{{Function: "main.f", File: "/app/cache.go", Line: site}}
		b.Symbols = append(b.Symbols, tap.Symbol{Process: 1, Site: uint64(site), Frames: frames})
	}
	p.Add(b)
	p.events = nil
}

func (p *program) locks() map[string]profile.Lock {
	byName := map[string]profile.Lock{}
	for _, l := range p.Profile(false).Locks {
		byName[l.Name] = l
	}
	return byName
}

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 0.02*want {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func TestARareLongHoldCountsOnceWhetherOrNotItWasSampled(t *testing.T) {
	const long = 30 * time.Millisecond
	p := newProgram()
	for batch := range 10 {
		for range 200 {
			p.take(get, 1, 1000, 100)
		}
		p.ticks(get, 0, 20)
		if batch == 3 {
			p.take(get, 1, 1000, long).Flags |= layout.LongHold
		}
		p.events = append(p.events, layout.Event{
			Sequence: 1, Kind: layout.EndedHold, Site: get, Lock: 1, Weight: 1, Ended: int64(long), Asleep: 29_000,
		})
		p.endBatch()
	}
	l := p.locks()["Cache.mu"]
	expectNear(t, "the rate", l.OpsPerSec, 2e6)
	expectNear(t, "the share held", l.HeldShare, 0.2+0.3)
	expectNear(t, "the median", l.Hold.P50, 100)
	last := l.Sites[0].Holds[len(l.Sites[0].Holds)-1]
	expectNear(t, "the share of long holds", last.Share, 10/2e6)
	expectNear(t, "their sleep", last.Asleep, 29e6)
}

func TestSamplesThatOverstateTheWaitsAreHeldToTheTicks(t *testing.T) {
	for ticks, wanted := range map[uint64]float64{100: 1.065, 1000: 4} {
		p := newProgram()
		for range 10 {
			for range 1000 {
				e := p.take(get, 1, 1000, 0)
				e.Asked, e.Flags = e.Got-400, e.Flags|layout.Contended
			}
			p.ticks(get, ticks, 0)
			p.endBatch()
		}
		l := p.locks()["Cache.mu"]
		expectNear(t, "the seconds waited", l.WaitSeconds, wanted)
		expectNear(t, "the share contended", l.ContendedShare, wanted/4)
	}
}

func TestAddressesNameALockOnlyWithinOneCycle(t *testing.T) {
	type taking struct {
		site           int
		address, cycle int
	}
	for name, c := range map[string]struct {
		takings []taking
		wanted  map[string]uint64
	}{
		"a helper takes two locks": {
			[]taking{{helper, 1, 0}, {get, 1, 0}, {other, 2, 0}, {helper, 2, 0}, {helper, 2, 5}},
			map[string]uint64{"Cache.mu": 2, "Pool.mu": 3},
		},
		"an address is used again": {
			[]taking{{get, 1, 0}, {other, 1, 1}, {helper, 1, 2}},
			map[string]uint64{"Cache.mu": 1, "Pool.mu": 1, "with.mu": 1},
		},
		"one lock has two names": {
			[]taking{{get, 1, 0}, {alias, 1, 0}, {put, 2, 0}}, map[string]uint64{"Cache.mu": 3},
		},
	} {
		p := newProgram()
		for _, next := range c.takings {
			p.take(next.site, uint64(next.address), 1, 10).Cycle = uint16(next.cycle)
			p.endBatch()
		}
		got := map[string]uint64{}
		for name, l := range p.locks() {
			got[name] = l.Acquisitions
		}
		if !maps.Equal(got, c.wanted) {
			t.Errorf("%s: got %v, want %v", name, got, c.wanted)
		}
	}
}

func TestALockIsBusyWhileItsRateVariesButNotWhileItIdles(t *testing.T) {
	p := newProgram()
	for _, weight := range []uint32{1, 1, 1, 1, 1, 100_000, 300_000, 100_000, 50_000, 200_000} {
		p.take(get, 1, weight, 0)
		p.take(other, 2, 1, 0)
		p.endBatch()
	}
	expectNear(t, "the hot lock's time", p.locks()["Cache.mu"].BusySeconds, 0.5)
	expectNear(t, "the rare lock's time", p.locks()["Pool.mu"].BusySeconds, 1)
}

func TestWorkIsToldFromSleepAndFromWaitingForACPU(t *testing.T) {
	// In each 100 ms, each of four goroutines makes 1,000 acquisitions, works for 20 ms and sleeps for 50.
	p := newProgram()
	for batch := range uint32(20) {
		for g := range uint64(4) {
			for sample := range uint32(10) {
				e, step := p.take(get, 1, 100, 5*time.Microsecond), batch*10+sample
				shift := int64(sample) * int64(10*time.Millisecond)
				e.Asked, e.Got, e.Ended = e.Asked+shift, e.Got+shift, e.Ended+shift
				e.Goroutine, e.Tick, e.Working, e.Sleeping = g, 10*step, 2*step, 5*step
			}
		}
		if batch == 0 || batch == 19 { // the main goroutine looks in twice
			e := p.take(put, 1, 1, 0)
			e.Goroutine, e.Tick, e.Sleeping = 99, 100*batch, 100*batch
		}
		p.ticks(get, 0, 20)
		p.endBatch()
	}
	l := p.locks()["Cache.mu"]
	expectNear(t, "the think", l.Between.Think, 15_000)
	expectNear(t, "the sleep", l.Between.Sleep, 50_000)
	if l.Goroutines != 4 || l.Jain == nil || *l.Jain < 0.999 || l.Between.Inferred {
		t.Errorf("got %d goroutines, the index %v and %+v", l.Goroutines, l.Jain, l.Between)
	}
}

func TestAHangIsNamedAndCounted(t *testing.T) {
	p := newProgram()
	p.counts[get], p.counts[put] = tap.Count{Acquisitions: 1}, tap.Count{Acquisitions: 3}
	p.open = []tap.Open{
		{Lock: 1, Site: get, Holding: true, Goroutines: 1, Longest: time.Second, Total: time.Second},
		{Lock: 1, Site: put, Goroutines: 3, Longest: 900 * time.Millisecond, Total: 2 * time.Second},
	}
	for range 10 {
		p.endBatch()
	}
	l := p.locks()["Cache.mu"]
	wanted := []profile.Stuck{
		{Site: "cache.go:1", Holding: true, Goroutines: 1, Longest: time.Second},
		{Site: "cache.go:2", Goroutines: 3, Longest: 900 * time.Millisecond},
	}
	if !slices.Equal(l.Stuck, wanted) || l.WaitSeconds != 2 || l.HeldShare != 1 ||
		l.Sites[0].Site != "cache.go:1" || l.Sites[0].Hold.Mean != 1e9 {
		t.Errorf("got %+v", l)
	}
	p.open = p.open[1:]
	p.take(get, 1, 1, 30*time.Millisecond)
	p.endBatch()
	if stuck := p.locks()["Cache.mu"].Stuck; len(stuck) > 0 {
		t.Errorf("in a queue that moves, got %+v", stuck)
	}
}

func TestWhatIsKeptStaysBoundedWithEverNewMutexesAndGoroutines(t *testing.T) {
	p, next := newProgram(), uint64(0)
	for range 150 {
		for range 2000 {
			next++
			p.take(get, next, 10, 50).Goroutine = next
		}
		p.endBatch()
	}
	g := p.groups[slices.IndexFunc(p.groups, func(g *group) bool { return g.name == "Cache.mu" })]
	if kept := len(g.instances) + len(g.goroutines.byID) + len(p.running[1].owners); kept > 90_000 {
		t.Errorf("%d things are kept of %d", kept, next)
	}
	if l := p.locks()["Cache.mu"]; l.Acquisitions != 10*next || l.Jain != nil || !l.Between.Inferred {
		t.Errorf("got %d acquisitions, the index %v and %+v", l.Acquisitions, l.Jain, l.Between)
	}
}

// A profile that Load would refuse would lose a recording.
func TestAnyEventsGiveAProfileThatOpens(t *testing.T) {
	for seed := range uint64(100) {
		random, p := rand.New(rand.NewPCG(seed, 0)), newProgram()
		length := func() int64 { return random.Int64N(1 << random.IntN(33)) }
		for range random.IntN(4) + 1 {
			for range random.IntN(60) {
				site := 1 + random.IntN(len(calls)+1)
				e := p.take(site, random.Uint64N(3), random.Uint32N(1<<random.IntN(12)), time.Duration(length()))
				e.Kind, e.Flags = layout.EventKind(1+random.IntN(4)), layout.Flags(random.Uint32()>>random.IntN(32))
				e.Asked, e.Goroutine, e.Cycle = e.Asked-length(), random.Uint64N(4), uint16(random.IntN(2))
				e.Asleep, e.Queued, e.Tick = uint32(length()), uint32(length()), uint32(length())
			}
			p.endBatch()
		}
		if err := p.Profile(false).Check(); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestOnlyGosOwnLibraryIsTakenForIt(t *testing.T) {
	for call, wanted := range map[string]bool{
		"syscall.Getenv /usr/lib/go/src/syscall/env_unix.go": true,
		"net/http.(*Server).x net/http/server.go":            true,
		"main.f /home/me/src/log/main.go":                    false,
		"example.com/log.f /home/me/src/log/log.go":          false,
		"cache.f cache/cache.go":                             false,
	} {
		function, file, _ := strings.Cut(call, " ")
		if got := isInStandardLibrary(profile.Frame{Function: function, File: file}); got != wanted {
			t.Errorf("%s: got %t", call, got)
		}
	}
}

func TestRareHoldsOfAMillisecondAreFoundByTheirTicks(t *testing.T) {
	p := newProgram()
	for range 10 {
		for range 500 {
			p.take(get, 1, 3000, 10)
		}
		// Twenty holds of 1 ms, which no sample met, and 15 ms of short ones.
		count := p.counts[get]
		count.Holds.All, count.Holds.Early = count.Holds.All+35, count.Holds.Early+19
		count.Holds.Remaining += 19 * 525_000
		p.counts[get] = count
		p.endBatch()
	}
	l := p.locks()["Cache.mu"]
	expectNear(t, "the share held", l.HeldShare, 0.35)
	expectNear(t, "the longest hold", l.Hold.Max, 1e6)
	expectNear(t, "the median", l.Hold.P50, 10)
}

func TestReadersWhoOverlapCountOnce(t *testing.T) {
	p := newProgram()
	for range 10 {
		for reader := range 4 {
			e := p.take(get, 1, 1, time.Duration(17+reader)*time.Millisecond)
			e.Flags |= layout.OfRWMutex | layout.Reader | layout.Detached | layout.Flags(4-reader)<<layout.ReadersShift
		}
		p.endBatch()
	}
	expectNear(t, "the share held", p.locks()["Cache.mu"].HeldShare, 0.2)
}

func TestMutexesThatFollowOneAnotherAreNotStripes(t *testing.T) {
	p := newProgram()
	for batch := range uint64(10) {
		for n := range uint64(40) {
			p.take(get, 1+batch/4%2, 1, 2*time.Millisecond)
			p.take(other, 100+n%4, 1, 2*time.Millisecond)
			for _, e := range []*layout.Event{&p.events[2*n], &p.events[2*n+1]} {
				shift := int64(n) * int64(2500*time.Microsecond)
				e.Asked, e.Got, e.Ended = e.Asked+shift, e.Got+shift, e.Ended+shift
			}
		}
		p.ticks(get, 0, 80)
		p.ticks(other, 0, 80)
		p.endBatch()
	}
	successive, striped := p.locks()["Cache.mu"], p.locks()["Pool.mu"]
	if successive.Instances != 2 || successive.InUse() != 1 || striped.InUse() != 4 {
		t.Errorf("got %d of %d, and %d", successive.InUse(), successive.Instances, striped.InUse())
	}
	expectNear(t, "the share held in succession", successive.HeldShare, 0.8)
	expectNear(t, "that of a stripe", striped.HeldShare, 0.2)
	if rival := striped.Rival; rival == nil || rival.Name != "Cache.mu" {
		t.Errorf("the same goroutine took both, and the rival is %v", rival)
	}
}

func TestAFreeLockIsNotWaitedFor(t *testing.T) {
	p := newProgram()
	for n := range int64(1000) {
		p.take(get, 1, 30_000, 5).Asked -= n % 100
	}
	p.ticks(get, 1000, 150)
	p.endBatch()
	if l := p.locks()["Cache.mu"]; l.WaitSeconds != 0 {
		t.Errorf("got %g s", l.WaitSeconds)
	}
}
