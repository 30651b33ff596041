package locks

import (
	"sync"

	"github.com/locklab/locklab/internal/mem"
)

// ParkingLot is a table of queues, in which the waiters of any number of
// [ParkingLock] values sleep. It needs a queue or so for each thread, however many
// locks there are.
type ParkingLot struct {
	queues func() []lotQueue
	locks  slots
}

// lotQueue holds the sleepers of several locks, in the order in which they came.
type lotQueue struct {
	guard       Futex
	first, last mem.Pointer[lotSleeper]
	fairAt      mem.Uint64 // an Instant
	_           mem.Pad
}

type lotSleeper struct {
	sleepers mem.Sleepers
	status   mem.Enum[sleeperStatus]
	next     mem.Pointer[lotSleeper]
	key      uint32 // of its lock
}

type sleeperStatus uint32

const (
	wokenToCompete sleeperStatus = iota
	wokenAsHolder
	stillAsleep
)

func (s sleeperStatus) String() string { return [...]string{"compete", "holder", "asleep"}[s] }

// NewParkingLot returns a lot with that many queues, and one at the least.
func NewParkingLot(queues int) *ParkingLot {
	// They are made with the first lock.
	return &ParkingLot{queues: sync.OnceValue(func() []lotQueue { return mem.NewArray[lotQueue](max(queues, 1)) })}
}

func (p *ParkingLot) admit() (key uint32, queue *lotQueue) {
	checkBuilt(p != nil && p.queues != nil, "NewParkingLot")
	number, queues := p.locks.takeUnlimited().id, p.queues()
	return uint32(number), &queues[number%len(queues)]
}

// add and remove need the guard.
func (q *lotQueue) add(s *lotSleeper) {
	s.status.StoreRelease(stillAsleep)
	s.next.StoreRelease(nil)
	q.linkAfter(q.last.Load(), s)
	q.last.StoreRelease(s)
}

// remove takes out the first sleeper of a lock, and reports whether that has more.
func (q *lotQueue) remove(key uint32) (found *lotSleeper, more bool) {
	before, found := firstOf(key, q.first.Load())
	if found == nil {
		return nil, false
	}
	next := found.next.Load()
	q.linkAfter(before, next)
	if next == nil {
		q.last.StoreRelease(before)
	}
	_, another := firstOf(key, next)
	return found, another != nil
}

func firstOf(key uint32, from *lotSleeper) (before, found *lotSleeper) {
	for found = from; found != nil && found.key != key; {
		before, found = found, found.next.Load()
	}
	return before, found
}

func (q *lotQueue) linkAfter(before, s *lotSleeper) {
	if before == nil {
		q.first.StoreRelease(s)
	} else {
		before.next.StoreRelease(s)
	}
}

func (s *lotSleeper) sleep() sleeperStatus {
	for {
		if news := s.status.Load(); news != stillAsleep {
			return news
		}
		mem.FutexWait(&s.sleepers, &s.status, stillAsleep)
	}
}

func (s *lotSleeper) wake(news sleeperStatus) {
	s.status.Store(news)
	mem.FutexWake(&s.sleepers, &s.status)
}
