package worker

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// Under the tag portable, this is about the code that macOS runs.
func TestGoLeavesAThreadAloneThatSpinsYieldsAndNaps(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const timeSlices = 5 * 10 * time.Millisecond
	var anotherRan atomic.Bool
	release := keepProcessor()
	go anotherRan.Store(true)
	for end := mem.Now().Add(timeSlices); !mem.Passed(end); {
		mem.YieldCPU()
		mem.Nap(time.Microsecond)
	}
	wasPreempted := anotherRan.Load()
	release()
	if wasPreempted {
		t.Error("Go's scheduler gave the only processor to another goroutine")
	}
}
