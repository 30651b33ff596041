package sim

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

const us, ms = time.Microsecond, time.Millisecond

// runGoroutines runs each body to its end, on so many CPUs of sim-bus without its jitter.
func runGoroutines(t *testing.T, cpus int, bodies ...func(*engine)) *engine {
	t.Helper()
	machine := machineFile(t, fmt.Sprint("jitter = '0%'\ncpus = ", cpus))
	job := jobFor(t, machine, "none", fmt.Sprint("scheduler=goroutines place=none threads=", len(bodies)))
	m, err := parseModel("test", job.Model)
	must(t, err)
	e := newEngine(m, 1, 0)
	mem.Reset(e)
	for _, body := range bodies {
		e.spawn(func() { body(e) })
	}
	defer e.halt()
	e.start(job)
	e.advance(time.Second, math.MaxInt)
	if e.finished != len(bodies) {
		t.Fatalf("%d goroutines of %d came to an end", e.finished, len(bodies))
	}
	return e
}

func clockOf(e *engine) time.Duration { return time.Duration(e.Now()) }

func TestAWokenGoroutineWaitsForItsWakerOrForANap(t *testing.T) {
	// wakeUp returns how long the sleeper took to run, if its waker goes on for a time.
	wakeUp := func(goesOn time.Duration) (took time.Duration, onWakersCPU bool) {
		var parker mem.Parker
		var woken time.Duration
		var wakersCPU int
		runGoroutines(t, 2, func(e *engine) {
			parker.Park()
			took, onWakersCPU = clockOf(e)-woken, e.current.cpu == wakersCPU
		}, func(e *engine) {
			e.Work(ms)
			woken, wakersCPU = clockOf(e), e.current.cpu
			parker.Unpark()
			e.Work(goesOn)
		})
		return took, onWakersCPU
	}
	if took, stayed := wakeUp(20 * us); took < 20*us || took > 21*us || !stayed {
		t.Errorf("behind 20 µs of work it ran after %v; on its waker's CPU: %v", took, stayed)
	}
	if took, stayed := wakeUp(ms); took < 57*us || took > 59*us || stayed {
		t.Errorf("behind 1 ms of work it ran after %v; on its waker's CPU: %v", took, stayed)
	}
}

func TestAnIdlePStealsFromAQueueWithoutANap(t *testing.T) {
	var parkers [2]mem.Parker
	var woken time.Duration
	var took [2]time.Duration
	sleeper := func(i int) func(*engine) {
		return func(e *engine) {
			parkers[i].Park()
			took[i] = clockOf(e) - woken
		}
	}
	runGoroutines(t, 2, sleeper(0), sleeper(1), func(e *engine) {
		e.Work(ms)
		woken = clockOf(e)
		parkers[0].Unpark()
		parkers[1].Unpark() // which pushes the first out of the next slot
		e.Work(ms)
	})
	if took[0] > 4*us || took[1] < 55*us {
		t.Errorf("the first to be woken ran after %v, and the second after %v", took[0], took[1])
	}
}

func TestAWaiterSpinsOnlyBesideABusyPAndWithNothingElseToRun(t *testing.T) {
	var parker mem.Parker
	var got []bool
	runGoroutines(t, 2,
		func(*engine) { parker.Park() },
		func(e *engine) { e.Work(500 * us) },
		func(e *engine) {
			e.Work(100 * us)
			got = append(got, e.MaySpin(0), e.MaySpin(mostSpins))
			parker.Unpark()
			got = append(got, e.MaySpin(0))
			e.Work(ms)
			got = append(got, e.MaySpin(0))
		})
	if want := []bool{true, false, false, false}; !slices.Equal(got, want) {
		t.Errorf("at first, after four spins, with a goroutine to run and alone, it may spin: %v", got)
	}
}

func TestGoroutinesThatYieldTakeTurns(t *testing.T) {
	turns := make([]int, 5)
	bodies := make([]func(*engine), len(turns))
	for i := range bodies {
		bodies[i] = func(e *engine) {
			for ; clockOf(e) < ms; turns[i]++ {
				e.GiveWay(nil)
			}
		}
	}
	runGoroutines(t, 1, bodies...)
	// A turn takes half a switch and a pass of the global lock, 105 ns.
	if least, most := slices.Min(turns), slices.Max(turns); least < 1700 || most > 2100 {
		t.Errorf("in 1 ms they had %v turns", turns)
	}
}

func TestAPairThatWakesEachOtherSharesOneTimeSlice(t *testing.T) {
	var parkers [2]mem.Parker
	var longestWait time.Duration
	isOver := false
	player := func(me int) func(*engine) {
		return func(e *engine) {
			if me == 1 {
				parkers[me].Park()
			}
			for !isOver {
				e.Work(100 * us)
				parkers[1-me].Unpark()
				parkers[me].Park()
			}
			parkers[1-me].Unpark()
		}
	}
	runGoroutines(t, 1, player(0), player(1), func(e *engine) {
		for ; !isOver; isOver = clockOf(e) > 100*ms {
			before := clockOf(e)
			e.Work(10 * us)
			longestWait = max(longestWait, clockOf(e)-before)
		}
	})
	if longestWait < 9*ms || longestWait > 21*ms {
		t.Errorf("a third goroutine was off the CPU for up to %v at a time", longestWait)
	}
}

func TestAnIdleGoroutineHoldsNoPAndStartsOnTime(t *testing.T) {
	var late time.Duration
	e := runGoroutines(t, 1, func(e *engine) {
		e.IdleUntil(mem.Instant(5 * ms))
		late = clockOf(e) - 5*ms
	}, func(e *engine) { e.Work(2 * ms) })
	if used := e.takeCPUTime(); late < 0 || late > 200 || used > 2*ms+10*us {
		t.Errorf("it started %v late, and the CPU was at work for %v", late, used)
	}
}

func TestAGoroutineThatSleepsInTheKernelLosesItsPAfterAWhile(t *testing.T) {
	var sleepers, word *mem.Uint32
	var asleep, took time.Duration
	runGoroutines(t, 1, func(e *engine) {
		sleepers, word = new(mem.Uint32), mem.New[mem.Uint32]()
		asleep = clockOf(e)
		e.FutexWait(sleepers, word, 0)
	}, func(e *engine) {
		for word == nil {
			e.GiveWay(nil)
		}
		took = clockOf(e) - asleep
		e.FutexWake(sleepers)
	})
	if took < 75*us || took > 160*us {
		t.Errorf("the other goroutine got the P after %v", took)
	}
}

func TestNoGoroutineIsEverLost(t *testing.T) {
	slowtest.Serial(t)
	machine := machineFile(t, "cpus = 4\nclusters = 2\ngo = { slice = '50us', nap = '5us' }")
	for _, entry := range soundLocks() {
		threads := 9
		if entry.MaxThreads != 0 {
			threads = entry.MaxThreads
		}
		for _, settings := range []string{"hold=2us reads=25", "patience=3us wait=yield", "rate=1M"} {
			job := jobFor(t, machine, entry.Name,
				fmt.Sprint("scheduler=goroutines place=none threads=", threads, " ", settings))
			s, err := newSimulation(job)
			must(t, err)
			s.advance(300*us, math.MaxInt)
			s.run.Stop()
			s.advance(time.Second, 1_000_000)
			var tally experiment.Tally
			s.run.Audit(&tally)
			if s.finished != threads || tally.Wrong > 0 || s.occupancy.running != 0 {
				t.Errorf("%s with %s: %d of %d ended, %d updates were lost, and %d CPUs are still at work",
					entry.Name, settings, s.finished, threads, tally.LostUpdates, s.occupancy.running)
			}
			s.halt()
		}
	}
}

func TestOneSeedGivesOneResultOnGoroutines(t *testing.T) {
	for _, lock := range []string{"mutex", "rwmutex", "chan", "futex"} {
		job := jobFor(t, "sim-2socket", lock,
			"scheduler=goroutines place=none threads=300 cpus=30-33 reads=50 patience=50us duration=1ms")
		if !reflect.DeepEqual(roundOf(t, job), roundOf(t, job)) {
			t.Errorf("%s: the same job gave two results", lock)
		}
	}
}

func TestTheModelIsOfTheGoThatBuildsTheProject(t *testing.T) {
	module, err := os.ReadFile("../../go.mod")
	must(t, err)
	line := "\ngo " + strings.TrimPrefix(experiment.ModelledGo, "go") + "."
	if !strings.Contains(string(module), line) {
		t.Errorf("go.mod has moved on from %s; compare the model with the new runtime, and then raise ModelledGo",
			experiment.ModelledGo)
	}
}
