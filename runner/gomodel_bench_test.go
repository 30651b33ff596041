package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// modelOfHost is what topology --save-machine writes for a machine of one level, but for usualPause.
const modelOfHost = `cpus = %d
directory = true
bus = { count = 16, request = "2ns", transfer = "3ns", shared-reads = false }
cost.miss = "%.0fns"
cost.hit = "1ns"
cost.atomic = "6ns"
cost.clock = "25ns"
`

const usualPause = "cost.pause = '20ns'\n"

// BenchmarkGoModel sets locks on real goroutines beside two models of this host, in nanoseconds for each
// acquisition. The first model knows only what a cache line takes here, and the second also what it takes to
// pause and to wake a thread. Give it -benchtime 5x.
//
// The target is 0.67 to 1.5 times the real time. Neither model is fitted to a lock. In a virtual machine, a pause and a
// wake-up can take far longer than the first model assumes, which explains most of its error for mcs.
func BenchmarkGoModel(b *testing.B) {
	host, release := forManyRounds(local(b))
	defer release()
	if len(host.Topology().CPUs) < 2 {
		b.Skip("it takes two CPUs")
	}
	measured := make(chan string)
	go func() { measured <- measureWakeUps(host.Topology().CPUs) }() // its thread ends with it
	waiting := <-measured + measurePause()
	fmt.Print(waiting)
	for _, lock := range []string{"mutex", "rwmutex", "rwmutex reads=90", "chan", "ttas", "mcs", "futex"} {
		b.Run(lock, func(b *testing.B) { compareWithModels(b, host, lock, waiting) })
	}
}

// modelPoint is one setting. A hypervisor may move the CPUs apart at any time, which makes another machine of them.
type modelPoint struct {
	line  string
	apart bool
}

func compareWithModels(b *testing.B, host Host, lock, waiting string) {
	const apartFrom = 100 // nanoseconds for a cache line
	var grid []string
	for _, hold := range []string{"100ns", "1us", "10us"} {
		for _, goroutines := range []int{2, 16, 200} {
			grid = append(grid, fmt.Sprintf("%s hold=%s threads=%d", lock, hold, goroutines))
		}
	}
	actual, simulated := map[modelPoint][]float64{}, [2]map[modelPoint][]float64{{}, {}}
	for seed := 1; b.Loop(); seed++ {
		for _, line := range grid {
			settings := fmt.Sprint(line, " scheduler=goroutines duration=100ms seed=", seed)
			round, lineCost := steadyRound(b, host, settings)
			point := modelPoint{line, lineCost >= apartFrom}
			actual[point] = append(actual[point], 1e9/round.Rate())
			model := fmt.Sprintf(modelOfHost, len(host.Topology().CPUs), lineCost)
			for i, machine := range []string{saved(b, model+usualPause), saved(b, model+waiting)} {
				round = roundAt(b, host, settings+" machine="+machine)
				simulated[i][point] = append(simulated[i][point], 1e9/round.Rate())
			}
		}
	}
	fmt.Printf("\n%-40s%7s%7s%9s%18s%18s\n", "", "apart", "rounds", "real", "lines known", "waiting too")
	for _, apart := range []bool{false, true} {
		for _, line := range grid {
			if point := (modelPoint{line, apart}); actual[point] != nil {
				took := median(actual[point])
				fmt.Printf("%-40s%7v%7d%9.0f", line, apart, len(actual[point]), took)
				for _, ours := range simulated {
					fmt.Printf("%11.0f%6.2f×", median(ours[point]), median(ours[point])/took)
				}
				fmt.Println()
			}
		}
	}
	b.ReportMetric(0, "ns/op")
}

func roundAt(b *testing.B, host Host, settings string) experiment.Round {
	round, err := host.Run(b.Context(), jobsFor(b, host, settings)[0], nil)
	if err != nil {
		b.Fatal(err)
	}
	return round
}

// steadyRound returns a round that other programs left alone, with a cache line as quick after it as before.
func steadyRound(b *testing.B, host Host, settings string) (round experiment.Round, lineCost float64) {
	const mostTries = 300
	timeALine := func() float64 {
		costs, err := host.LineCosts(b.Context(), host.Topology().CPUs[:2])
		if err != nil {
			b.Fatal(err)
		}
		return costs.Pairs[0].Nanoseconds
	}
	for range mostTries {
		before := timeALine()
		round = roundAt(b, host, settings)
		after, c := timeALine(), round.Conditions
		if 10*(c.OtherLoad+c.Steal) <= c.Watched && max(before, after) < 2*min(before, after) {
			return round, min(before, after)
		}
	}
	b.Skip("the machine is too busy")
	return round, 0
}

func saved(b *testing.B, content string) (path string) {
	path = filepath.Join(b.TempDir(), "host.toml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// measurePause returns its line of a machine file.
func measurePause() string {
	const pauses = 1000
	spinner, times := mem.Thread{Config: mem.Config{Policy: mem.Spin}}, make([]float64, 101)
	for i := range times {
		began := mem.Now()
		for range pauses {
			spinner.Pause()
		}
		times[i] = float64(mem.Now()-began) / pauses
	}
	return fmt.Sprintf("cost.pause = \"%.0fns\"\n", max(median(times), 1))
}

// measureWakeUps returns the [go] section of a machine file. It times the kernel, and no lock.
func measureWakeUps(cpus topology.CPUSet) string {
	const tries, goNap, asleepAfter = 500, 3 * time.Microsecond, 30 * time.Microsecond
	var (
		word               mem.Enum[uint32]
		sleepers           mem.Sleepers
		woke               atomic.Int64
		calls, wakes, naps []float64
	)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4)) // so that the sleeper keeps its P
	pin := func(cpu int) {
		runtime.LockOSThread()
		_ = topology.Pin(cpu) // where that is refused, the kernel may put both threads on one CPU
	}
	go func() {
		pin(cpus[1])
		for range tries {
			for word.Swap(0) == 0 {
				mem.FutexWait(&sleepers, &word, 0)
			}
			woke.Store(int64(mem.Now()))
		}
	}()
	pin(cpus[0])
	for range tries {
		began := mem.Now()
		mem.Nap(goNap)
		naps = append(naps, float64(mem.Now()-began))
		for end := mem.Now().Add(asleepAfter); !mem.Passed(end); {
		}
		woke.Store(0)
		began = mem.Now()
		word.Store(1)
		mem.FutexWake(&sleepers, &word)
		calls = append(calls, float64(mem.Now()-began))
		for woke.Load() == 0 {
		}
		wakes = append(wakes, float64(mem.Instant(woke.Load())-began))
	}
	return fmt.Sprintf("go = { call = \"%.0fns\", wake = \"%.0fns\", nap = \"%.0fns\" }\n",
		median(calls), median(wakes), median(naps))
}
