package locks

import (
	"runtime"
	"sync"
	"testing"
)

func TestLocksThatShareOneQueueWakeTheirOwnSleepers(t *testing.T) {
	const lockCount, threads, turns = 3, 9, 300
	lot := NewParkingLot(1)
	var counts [lockCount]int
	var all sync.WaitGroup
	for i := range counts {
		l := NewParkingLock(lot, -1)
		for range threads / lockCount {
			all.Go(func() { countWith(l.NewHandle(), &counts[i], turns) })
		}
	}
	all.Wait()
	for i, count := range counts {
		if count != threads/lockCount*turns {
			t.Errorf("lock %d guarded a count of %d", i, count)
		}
	}
}

func TestHMCSExcludesOverThreeLevelsOfGroups(t *testing.T) {
	const threads, turns = 12, 100
	l, count := NewHMCS(2, 2), 0
	var all sync.WaitGroup
	for i := range threads {
		all.Go(func() { countWith(l.NewHandle(InGroups(i%2, i%4, i%8)), &count, turns) })
	}
	all.Wait()
	if count != threads*turns || l.IsLocked() {
		t.Errorf("the count is %d", count)
	}
}

func countWith(h Handle, count *int, turns int) {
	for range turns {
		h.Lock()
		seen := *count
		runtime.Gosched()
		*count = seen + 1
		h.Unlock()
	}
}
