package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
)

// series is a published benchmark of a lock whose waiters sleep. Its first point has one contender.
// None says where its threads ran, so they get the lab's usual places.
type series struct {
	name, lock string
	machine    experiment.Machine
	settings   func(contenders int) string
	contenders []int
	times      []float64 // nanoseconds from one acquisition to the next
}

var sleepingSeries = []series{
	{ // github.com/puzpuzpuz/xsync, BENCHMARKS.md at d35ffd1: RWMutexWorkWrite100000, Go 1.19 on a Graviton2.
		name: "xsync", lock: "rwmutex", machine: "sim-graviton",
		settings: func(n int) string {
			return fmt.Sprintf("scheduler=goroutines place=none cpus=0-%d hold=110ns think=0 reads=99.999", n-1)
		},
		contenders: []int{1, 2, 4, 8, 16, 32, 64}, times: []float64{121, 128, 124, 101, 92.9, 89.9, 88.4},
	},
	{ // github.com/facebook/folly, SmallLocksBenchmark.cpp at 22073b2: std::mutex on two Xeon E5-2680 v4.
		// The loop has ten times as much work outside the lock as inside.
		name: "folly", lock: "futex", machine: "sim-xeon",
		settings:   func(int) string { return "hold=80ns think=800ns" },
		contenders: []int{1, 8, 56, 64, 128}, times: []float64{900, 606, 574, 574, 571},
	},
	{ // github.com/ordo-one/synchronization-benchmarks, ContentionScaling.md at 2f9b507: a pthread mutex under
		// Swift's tasks, on one EPYC 9454P.
		name: "ordo", lock: "futex", machine: "sim-epyc",
		settings:   func(int) string { return "cpus=0-95 hold=6ns think=0" },
		contenders: []int{1, 4, 8, 16, 64}, times: []float64{24.1, 58.7, 145.7, 416.8, 505.9},
	},
}

// The score is the error in each time's ratio to that of one contender. Nothing is fitted to these series.
// rwmutex alone misses the target, at 1.66×: its readers level off at twice the speed of one, and real ones at 1.4
// times. The error over all series is 1.72× with place=scatter, and 1.74× with place=none.
func TestLongScoreOfSleepingLocks(t *testing.T) {
	slowtest.Long(t)
	var all factors
	for _, s := range sleepingSeries {
		var alone float64
		var errors factors
		for i, n := range s.contenders {
			ours := timeOf(figuresOf(t, s.machine, s.lock, "%s threads=%d duration=20ms", s.settings(n), n))
			if n == 1 {
				alone = ours
			} else {
				errors.add(ours/alone, s.times[i]/s.times[0])
			}
			t.Logf("%s with %d: %.0f ns, published %.0f", s.name, n, ours, s.times[i])
		}
		t.Logf("%s: ratio error %.2f× (worst %.1f×)", s.name, errors.mean(), math.Exp(slices.Max(errors)))
		all = append(all, errors...)
	}
	t.Logf("all: ratio error %.2f×", all.mean())
	if all.mean() > 1.6 {
		t.Error("want a ratio error of at most 1.6×")
	}
}
