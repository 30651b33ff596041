package locks

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// These tests show that each lock works by its own mechanism, which a plain
// queue under its name would not.

func (s *subject) with(knob string, value int64) *subject {
	s.knobs = map[string]int64{knob: value}
	return s
}

func TestOrderOfService(t *testing.T) {
	type counts map[mem.Event]uint64
	for _, test := range []struct {
		subject  *subject
		clusters []int // dealt round the holder and four waiters
		want     []int // the waiters, numbered from 0 as they came
		events   counts
	}{
		{named("reciprocating"), nil, []int{3, 2, 1, 0}, counts{reciprocatingWaited: 4, reciprocatingBatch: 1}},
		{named("qspinlock"), nil, []int{0, 1, 2, 3}, counts{qspinFastPath: 1, qspinPendingPath: 1, qspinQueuePath: 3}},
		{named("twa"), nil, []int{0, 1, 2, 3}, counts{twaLongWait: 3}},
		{named("mcs-park").with("spin", 0), nil, []int{0, 1, 2, 3}, counts{eventParked: 4}},
		{named("mcs-park").with("spin", int64(longestDelay)), nil, []int{0, 1, 2, 3}, counts{eventParked: 0}},
		{named("mcscr").with("odds", largestCount), nil, []int{1, 3, 2, 0}, counts{mcsCRCulled: 2, mcsCRPromoted: 0}},
		{named("mcscr").with("odds", 1), nil, []int{1, 0, 3, 2}, counts{mcsCRCulled: 2, mcsCRPromoted: 2}},
		{named("cna").with("odds", largestCount), []int{0, 1}, []int{1, 3, 0, 2}, counts{cnaSetAside: 2, cnaFlush: 1}},
		{named("cna").with("odds", 1), []int{0, 1}, []int{0, 1, 2, 3}, counts{cnaSetAside: 0}},
		{named("cohort"), []int{0, 1}, []int{1, 3, 0, 2}, counts{cohortAcquired: 5, cohortTookGlobal: 2}},
		{named("cohort").with("passes", 1), nil, []int{0, 1, 2, 3}, counts{cohortTookGlobal: 3}},
		// One pass makes two turns, so five turns take the root three times.
		{named("hmcs").with("passes", 1), nil, []int{0, 1, 2, 3}, counts{hmcsTookRoot: 3}},
		{
			named("hclh").with("delay", int64(longestDelay)), nil, []int{0, 1, 2, 3},
			counts{hclhJoined: 5, hclhSplice: 2},
		},
		{named("hclh").with("delay", 0), nil, []int{0, 1, 2, 3}, counts{hclhJoined: 5, hclhSplice: 5}},
	} {
		_, handles := test.subject.open(5, test.clusters...)
		for _, h := range handles {
			mem.ThreadOf(h).Seed = 1
		}
		handles[0].Lock()
		served := lineUp(handles[1:])
		handles[0].Unlock()
		if got := served(); !slices.Equal(got, test.want) {
			t.Errorf("%s %v served %v, want %v", test.subject.Name, test.subject.knobs, got, test.want)
		}
		for event, want := range test.events {
			wantCount(t, test.subject.Name, event, want, handles...)
		}
	}
}

func wantCount(t *testing.T, what string, event mem.Event, want uint64, handles ...Handle) {
	t.Helper()
	if got := eventCount(event, handles...); got != want {
		t.Errorf("%s: event %d was counted %d times, want %d", what, event, got, want)
	}
}

// collide has the second handle wait for the first.
func collide(first, second Handle) {
	first.Lock()
	served := lineUp([]Handle{second})
	first.Unlock()
	served()
}

func TestMCSTPPassesOverWaitersThatAreNotRunning(t *testing.T) {
	// The drops beyond the count of handles take another way.
	for _, promptDrops := range []uint32{0, 1, 4} {
		lock := NewMCSTP(time.Microsecond, 0)
		holder := lock.NewHandle()
		holder.Lock()
		var preempted []*mcsTPHandle
		for range 3 {
			h := lock.NewHandle().(*mcsTPHandle)
			h.enqueue()
			preempted = append(preempted, h)
		}
		lock.handles.Store(promptDrops)
		time.Sleep(time.Millisecond)
		holder.Unlock()
		for i, h := range preempted {
			if status := h.node.status.Load(); status != mcsTPOut || lock.IsLocked() {
				t.Errorf("with %d prompt drops, waiter %d is %v and IsLocked is %v",
					promptDrops, i, status, lock.IsLocked())
			}
		}
	}
}

func TestMCSTPKeepsAPlaceAndYieldsToALongHolder(t *testing.T) {
	lock := NewMCSTP(0, time.Nanosecond)
	holder, waiter := lock.NewHandle(), lock.NewHandle()
	holder.Lock()
	waiter.TryLockFor(time.Microsecond)
	waiter.TryLockFor(time.Microsecond)
	holder.Unlock()
	wantCount(t, "places regained", mcsTPRegained, 1, waiter)
	wantCount(t, "yields", mcsTPYield, 2, waiter)
}

func TestMCSTPYieldsEvenIfItNeverGivesUp(t *testing.T) {
	s := named("mcs-tp")
	_, handles := s.open(2)
	err := s.alone(func() error {
		handles[0].Lock()
		served := lineUp(handles[1:])
		until(func() bool { return eventCount(mcsTPYield, handles[1]) > 0 || s.stop.Load() })
		handles[0].Unlock()
		served()
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestCompositeBacksOffWhenItsSlotsAreTaken(t *testing.T) {
	lock := NewComposite(1, BackoffLimits{})
	holder, waiter := lock.NewHandle(), lock.NewHandle()
	holder.Lock()
	waiter.TryLockFor(0)
	holder.Unlock()
	wantCount(t, "collisions", compositeCollision, 1, waiter)
	if nodes := countNodes([]Handle{waiter}); nodes.abandoned != 0 {
		t.Errorf("a thread without a slot left something in the queue: %+v", nodes)
	}
}

func TestCompositeFastPathOpensAgainAfterContention(t *testing.T) {
	_, handles := named("composite-fast").open(2)
	collide(handles[0], handles[1])
	wantCount(t, "in contention", compositeFastPath, 0, handles[1])
	use(handles[1])
	wantCount(t, "afterwards", compositeFastPath, 1, handles[1])
}

func TestLamportFastPathServesALoneThread(t *testing.T) {
	_, handles := named("lamport-fast").open(100)
	use(handles[7])
	wantCount(t, "fast path", lamportFastPath, 1, handles...)
}

func TestThinInflatesOnceAndForGood(t *testing.T) {
	_, handles := named("thin").open(2)
	use(handles[0])
	use(handles[1])
	wantCount(t, "taking turns", thinInflation, 0, handles...)
	collide(handles[0], handles[1])
	use(handles[0])
	wantCount(t, "after a collision", thinInflation, 1, handles...)
	wantCount(t, "fast path", thinFastPath, 3, handles...)

	handles[0].Lock()
	done := make(chan struct{})
	go func() { use(handles[1]); close(done) }()
	until(func() bool { return handles[0].(*thinHandle).lock.fat.Load().first.Load() != nil })
	handles[0].Unlock()
	<-done
	wantCount(t, "parks", thinPark, 1, handles[1])
}

func TestWaitInflatesAThinLock(t *testing.T) {
	lock := NewThin()
	sleeper, waker := lock.NewHandle(), lock.NewHandle()
	var cond Cond
	sleeper.Lock()
	go func() {
		until(func() bool { return !lock.IsLocked() })
		waker.Lock()
		cond.Signal()
		waker.Unlock()
	}()
	cond.Wait(sleeper)
	sleeper.Unlock()
	wantCount(t, "inflations", thinInflation, 1, sleeper)
}

func TestBiasIsRevokedWhileTheFavouriteIsIdle(t *testing.T) {
	s := named("biased")
	_, handles := s.open(2)
	err := s.alone(func() error {
		for _, i := range []int{0, 0, 1, 0, 1} {
			use(handles[i])
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	wantCount(t, "fast path", biasedFastPath, 2, handles...)
	wantCount(t, "revocations", biasedRevocation, 1, handles...)
}

func TestCooperativeFavouriteAnswersARevoker(t *testing.T) {
	for way, answer := range map[string]func(Handle){
		"locking again": use,
		"closing":       Handle.Close,
		"a barrier":     NewCounterBarrier(1).Wait,
	} {
		_, handles := named("biased").with("cooperative", 1).open(2)
		use(handles[0])
		done := enqueue(handles[1], func() { use(handles[1]) })
		if closed(done) {
			t.Errorf("%s: the revoker did not wait for an answer", way)
		}
		answer(handles[0])
		<-done
	}
	if err := checkCond(named("biased").with("cooperative", 1)); err != nil {
		t.Errorf("with a favourite that sleeps: %v", err)
	}
}

func TestWhoGoesFirstAmongReadersAndWriters(t *testing.T) {
	for _, test := range []struct{ lock, holder, arrivals, want string }{
		{"rw-reader", "r", "wr", "rw"},
		{"rw-writer", "r", "wr", "wr"},
		{"rw-writer", "w", "rw", "wr"},
		{"rw-phase-fair", "r", "wr", "wr"},
		{"rw-phase-fair", "w", "wr", "rw"},
		{"rw-phase-fair", "r", "wwr", "wrw"},
	} {
		_, handles := named(test.lock).open(1 + len(test.arrivals))
		sides := func(h Handle, side byte) (acquire, release func()) {
			if rw := h.(RWHandle); side == 'r' {
				return rw.RLock, rw.RUnlock
			}
			return h.Lock, h.Unlock
		}
		hold, letGo := sides(handles[0], test.holder[0])
		hold()
		order := make(chan byte, len(test.arrivals))
		var finished []<-chan struct{}
		for i, side := range []byte(test.arrivals) {
			acquire, release := sides(handles[1+i], side)
			finished = append(finished, enqueue(handles[1+i], func() { acquire(); order <- side; release() }))
		}
		letGo()
		var got []byte
		for _, done := range finished {
			<-done
			got = append(got, <-order)
		}
		if string(got) != test.want {
			t.Errorf("%+v: the order was %s", test, got)
		}
	}
}

func TestCountersMayWrap(t *testing.T) {
	const nearEnd = math.MaxUint32 - 7 // a multiple of the ring's size
	for name, advance := range map[string]func(Instance){
		"ticket":         onLock(func(l *Ticket) { l.next.Store(nearEnd); l.serving.Store(nearEnd) }),
		"ticket-backoff": onLock(func(l *TicketBackoff) { l.next.Store(nearEnd); l.serving.Store(nearEnd) }),
		"twa":            onLock(func(l *TWA) { l.next.Store(nearEnd); l.serving.Store(nearEnd) }),
		"alock":          onLock(func(l *ALock) { l.tail.Store(nearEnd) }),
		"alock-unpadded": onLock(func(l *ALockUnpadded) { l.tail.Store(nearEnd) }),
		"rw-phase-fair":  onLock(func(l *RWPhaseFair) { l.writersIn.Store(nearEnd); l.writersOut.Store(nearEnd) }),
		"composite-fast": onLock(func(l *CompositeFast) { l.queue.tail.CAS(0, ^(4*tailStamp - 1)) }),
	} {
		s := named(name)
		build := s.build
		s.build = func(setup Setup) Instance {
			lock := build(setup)
			advance(lock)
			return lock
		}
		if err := (crowd{threads: 5}).checkExclusion(s); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTWASiblingsShareOneArray(t *testing.T) {
	first := NewTWA(2)
	s, made := named("twa"), uint32(0)
	s.build = func(Setup) Instance {
		made++
		return anySize(first.NewSibling(made))
	}
	if err := (crowd{threads: 6, locks: 3}).checkExclusion(s); err != nil {
		t.Error(err)
	}
	if first.array[0].Load() == 0 {
		t.Error("the siblings did not use the array")
	}
}
