package sim

import (
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// A stage is a machine on which a test says who takes the next step, and which keeps
// the history of every attempt. It runs far longer schedules than the explorer does.
type stage struct {
	tick     time.Duration // how far each step moves the clock
	steps    int
	players  []*player
	current  *player
	attempts []*attempt
	entries  int
	permits  map[*mem.Parker]bool
	random   *rand.Rand
}

// A part is what one thread does, again and again.
type part struct {
	cluster   int
	reads     bool
	impatient bool // some of its attempts may give up
}

type player struct {
	part
	handle locks.Handle
	latest *attempt
	next   func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
}

// An attempt has the steps at which things happened to it, and 0 for what has not.
type attempt struct {
	*player
	began, arrived int // before and after its first access
	queued, waited int
	entered, left  int
	waitedToLeave  bool
}

func (a *attempt) holds() bool { return a.entered != 0 && a.left == 0 }

type curtain struct{}

// perform builds the lock, and lets direct take the steps.
func perform(entry locks.Entry, knobs map[string]int64, tick time.Duration, parts []part, direct func(*stage)) *stage {
	mem.Turn.Lock()
	defer mem.Turn.Unlock()
	s := &stage{tick: tick, permits: map[*mem.Parker]bool{}, random: rand.New(rand.NewPCG(1, 2))}
	mem.Reset(s)
	lock, err := entry.New(locks.Setup{Threads: len(parts), Clusters: 2, Knobs: knobs, AllowBroken: true})
	if err != nil {
		panic(err)
	}
	for i, part := range parts {
		p := &player{part: part, latest: &attempt{}}
		if p.handle, err = lock.NewHandle(locks.InCluster(part.cluster)); err != nil {
			panic(err)
		}
		mem.ThreadOf(p.handle).Seed = uint64(i + 1)
		p.next, p.stop = iter.Pull(func(yield func(struct{}) bool) {
			p.yield = yield
			s.play(p)
		})
		defer p.stop()
		s.players = append(s.players, p)
	}
	direct(s)
	return s
}

func (s *stage) play(p *player) {
	defer func() {
		if cause := recover(); cause != (curtain{}) {
			panic(cause)
		}
	}()
	for {
		a := &attempt{player: p, began: s.steps}
		p.latest, s.attempts = a, append(s.attempts, a)
		if release := s.acquire(p); release != nil {
			a.entered = s.steps
			s.entries++
			p.rest()
			a.left = s.steps
			release()
		}
		p.rest()
	}
}

// acquire returns nil if the attempt gave up.
func (s *stage) acquire(p *player) (release func()) {
	timed, canGiveUp := p.handle.(locks.TimedHandle)
	switch {
	case p.reads:
		p.handle.(locks.RWHandle).RLock()
		return p.handle.(locks.RWHandle).RUnlock
	case !p.impatient || !canGiveUp:
		p.handle.Lock()
	case !timed.TryLockFor(s.tick * time.Duration(s.random.IntN(400))):
		return nil
	}
	return p.handle.Unlock
}

// rest ends a step.
func (p *player) rest() {
	if !p.yield(struct{}{}) {
		panic(curtain{})
	}
}

func (s *stage) step(p *player) {
	s.steps++
	s.current = p
	p.next()
	s.current = nil
	if a := p.latest; a.queued == 0 && mem.ThreadOf(p.handle).Nodes.Queued.Load() != 0 {
		a.queued = s.steps
	}
}

func (s *stage) anyOf(players []*player) *player { return players[s.random.IntN(len(players))] }

// atRandom gives the threads runs of steps, mostly short ones.
func atRandom(s *stage) {
	for s.steps < 20_000 {
		p := s.anyOf(s.players)
		for range 1 + s.random.IntN(1<<s.random.IntN(6)) {
			s.step(p)
		}
	}
}

// againstTheFirst is as hard on the first thread as a fair scheduler can be. That thread
// gets one step whenever a rival has just entered, and more only if the rivals are stuck.
func againstTheFirst(s *stage) {
	const stuckAfter = 40
	victim, rivals := s.players[0], s.players[1:]
	for fruitless := 0; s.entries < 1000 && s.steps < 1_000_000; {
		before := s.entries
		s.step(s.anyOf(rivals))
		fruitless++
		if s.entries != before || fruitless == stuckAfter {
			fruitless = 0
			s.step(victim)
		}
	}
}

// runAlone reports whether p gets in by its own steps.
func (s *stage) runAlone(p *player) bool {
	for range 100 {
		s.step(p)
		if p.latest.holds() {
			return true
		}
	}
	return false
}

// served returns the attempts that got in, in that order.
func (s *stage) served() []*attempt {
	served := slices.DeleteFunc(slices.Clone(s.attempts), func(a *attempt) bool { return a.entered == 0 })
	slices.SortFunc(served, func(a, b *attempt) int { return a.entered - b.entered })
	return served
}

func (s *stage) Access(a mem.Access) uint64 {
	if p := s.current; p != nil {
		p.rest()
		if p.latest.arrived == 0 {
			p.latest.arrived = s.steps
		}
	}
	return a.Apply()
}

func (s *stage) Pause(*mem.Thread) {
	a := s.current.latest
	a.waitedToLeave = a.left != 0
	if a.waited == 0 && a.entered == 0 {
		a.waited = s.steps
	}
	s.current.rest()
}

// A sleeper on a futex may wake for no reason, so it can just as well spin.
func (s *stage) FutexWait(_, word *mem.Uint32, expected uint32) {
	if word.Load() == expected {
		s.Pause(nil)
	}
}

func (s *stage) FutexWake(*mem.Uint32) {}

func (s *stage) Park(p *mem.Parker) {
	for !s.permits[p] {
		s.Pause(nil)
	}
	delete(s.permits, p)
}

func (s *stage) Unpark(p *mem.Parker)      { s.permits[p] = true }
func (s *stage) Now() mem.Instant          { return mem.Instant(s.tick) * mem.Instant(s.steps) }
func (s *stage) Passed(i mem.Instant) bool { return s.Now() >= i }
func (s *stage) GiveWay(t *mem.Thread)     { s.Pause(t) }
func (*stage) IdleUntil(mem.Instant)       {}

func (s *stage) DelayUntil(t *mem.Thread, _ mem.Instant) { s.Pause(t) }
func (*stage) Work(time.Duration)                        {}
func (*stage) Choose(_, drawn int) int                   { return drawn }
func (*stage) Mark(mem.Mark, *mem.Block)                 {}

// The stage's runtime keeps no queues, so any sleeper may be the next to take a permit.
func (s *stage) Acquire(semaphore *mem.Uint32, _ mem.Place) {
	for !takePermit(semaphore) {
		s.Pause(nil)
	}
}

func (s *stage) LockRuntime(word *mem.Uint32) {
	for word.Swap(1) != 0 {
		s.Pause(nil)
	}
}

func (s *stage) ParkUntil(p *mem.Parker, end mem.Instant, _ *mem.Bool) (woken bool) {
	for !s.permits[p] && !s.Passed(end) {
		s.Pause(nil)
	}
	woken = s.permits[p]
	delete(s.permits, p)
	return woken
}

func (*stage) Release(semaphore *mem.Uint32, _ bool) { semaphore.FetchAdd(1) }
func (*stage) UnlockRuntime(word *mem.Uint32)        { word.Store(0) }
func (*stage) MaySpin(spins int) bool                { return spins < mostSpins }
func (s *stage) Spin()                               { s.Pause(nil) }
