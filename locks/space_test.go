package locks

import (
	"runtime"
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
