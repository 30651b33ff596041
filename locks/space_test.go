package locks

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/locklab/locklab/internal/mem"
)

func TestMeasuredSpace(t *testing.T) {
	for name, want := range map[string]int{"none": 0, "tas": mem.Line, "mcs": 2 * mem.Line} {
		if got, _ := named(name).MeasureSpace(8); got != want {
			t.Errorf("%s takes %d bytes, want %d", name, got, want)
		}
	}
	_, bare := named("ticket").MeasureSpace(8)
	if _, withNode := named("mcs").MeasureSpace(8); bare < mem.Line || withNode < bare+mem.Line {
		t.Errorf("a handle takes %d bytes, and one with a node %d", bare, withNode)
	}
	padded, _ := named("alock").MeasureSpace(1000)
	packed, _ := named("alock-unpadded").MeasureSpace(1000)
	if padded < 1000*mem.Line || packed < 1000*4 || packed > padded/16 {
		t.Errorf("for 1000 threads alock takes %d bytes, and alock-unpadded %d", padded, packed)
	}
	if lock, handle := named("peterson").MeasureSpace(1000); lock == 0 || handle == 0 {
		t.Errorf("beyond its threads, peterson takes %d and %d bytes", lock, handle)
	}
}

func TestMeasuredSpaceIgnoresOtherGoroutines(t *testing.T) {
	measure := func() (all [3][2]int) {
		for i, name := range []string{"clh", "alock", "mcs-park"} {
			all[i][0], all[i][1] = named(name).MeasureSpace(64)
		}
		return all
	}
	want := measure()

	var stop atomic.Bool
	var garbage atomic.Pointer[[]byte]
	var noise sync.WaitGroup
	noise.Go(func() {
		for size := 1; !stop.Load(); size = size%512 + 1 {
			bytes := make([]byte, size)
			garbage.Store(&bytes)
			runtime.Gosched()
		}
	})
	got := measure()
	stop.Store(true)
	noise.Wait()
	if got != want {
		t.Errorf("among goroutines that allocate it measured %v, and alone %v", got, want)
	}
}

// checkSpace holds the lock to the O of its entry. The nodes that an attempt may
// strand are left to the simulator's tests.
func checkSpace(s *subject) error {
	const few, many = 8, 256
	design, ours, _ := strings.Cut(s.Space, " by design, ")
	smallLock, smallHandle := s.MeasureSpace(few)
	largeLock, largeHandle := s.MeasureSpace(many)
	withClusters := func(clusters int) int {
		setup := must(s.complete(Setup{Clusters: clusters, AllowBroken: true}))
		return allocatedBy(func() {}, func() { s.build(setup) })
	}
	switch {
	case largeLock > smallLock != (design == "O(Ln)" && !s.Nodes):
		return fmt.Errorf("it is %s, but takes %d bytes for %d threads and %d for %d",
			design, smallLock, few, largeLock, many)
	case withClusters(many) > withClusters(few) != strings.Contains(design, "Lc"):
		return fmt.Errorf("%s is wrong about the clusters", design)
	case largeHandle != smallHandle:
		return errors.New("a handle grows with the threads")
	case s.Nodes && strings.Contains(design, "+n") && !strings.Contains(ours, "Ln) here"):
		return errors.New("a handle's nodes serve one lock, so it must also say O(Ln) here")
	case s.Nodes && design == "O(L)" && nodesOfAHandle(s) > 0:
		return fmt.Errorf("it is %s, but each handle brings a node", design)
	}
	return nil
}

func nodesOfAHandle(s *subject) uint64 {
	_, handles := s.open(1)
	handles[0].Lock()
	nodes := countNodes(handles)
	return nodes.kept + nodes.fresh
}

// checkNoGrowth keeps the queue from ever emptying, while handles that were in it lie
// idle: one has held the lock, one has given up if it can, and one is closed.
func checkNoGrowth(s *subject) error {
	const busy, rounds, slack = 3, 700, 32 << 10
	// On one CPU the threads take turns, so a busy machine costs no time slices.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	lock, handles := s.open(busy + 3)
	before := liveBytes()
	err := s.together(len(handles), func(thread int) error {
		h := handles[thread]
		defer stepAway(h)
		pass := func() {
			h.Lock()
			runtime.Gosched()
			h.Unlock()
		}
		pass()
		switch timed, canGiveUp := h.(TimedHandle); {
		case thread < busy:
			for range rounds {
				pass()
			}
		case thread == busy:
			h.Close()
		case thread == busy+1 && canGiveUp && timed.TryLockFor(0):
			h.Unlock()
		}
		return nil
	})
	if grown := liveBytes() - before; err == nil && grown > slack {
		err = fmt.Errorf("it has grown by %d bytes", grown)
	}
	runtime.KeepAlive(lock)
	runtime.KeepAlive(handles)
	return err
}

func liveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}
