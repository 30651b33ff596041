package runner

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// modelOfHost is what topology --save-machine writes for a machine of one level.
const modelOfHost = `cpus = %d
directory = true
cost = { miss = "%.0fns", hit = "1ns", atomic = "6ns", pause = "20ns", clock = "25ns" }
bus = { count = 16, request = "2ns", transfer = "3ns", shared-reads = false }
`

// BenchmarkGoModel sets locks on real goroutines beside two models of this host, in nanoseconds for each
// acquisition. The first model knows only what a cache line takes here, and the second also what it takes to
// wake a thread. Give it -benchtime 5x.
func BenchmarkGoModel(b *testing.B) {
	host, release := forManyRounds(local(b))
	defer release()
	if len(host.Topology().CPUs) < 2 {
		b.Skip("it takes two CPUs")
	}
	wakeUps := measureWakeUps()
	fmt.Print(wakeUps)
	for _, lock := range []string{"mutex", "rwmutex", "rwmutex reads=90", "chan", "ttas", "mcs", "futex"} {
		b.Run(lock, func(b *testing.B) { compareWithModels(b, host, lock, wakeUps) })
	}
}

func compareWithModels(b *testing.B, host Host, lock, wakeUps string) {
	var grid []string
	for _, hold := range []string{"100ns", "1us", "10us"} {
		for _, goroutines := range []int{2, 16, 200} {
			grid = append(grid, fmt.Sprintf("%s hold=%s threads=%d", lock, hold, goroutines))
		}
	}
	cpus := host.Topology().CPUs
	times := map[string]*[3][]float64{}
	for seed := 1; b.Loop(); seed++ {
		for _, point := range grid {
			// A hypervisor may move the CPUs apart at any time.
			costs, err := host.LineCosts(b.Context(), cpus[:2])
			if err != nil {
				b.Fatal(err)
			}
			model := fmt.Sprintf(modelOfHost, len(cpus), costs.Pairs[0].Nanoseconds)
			if times[point] == nil {
				times[point] = new([3][]float64)
			}
			for i, machine := range []string{"real", saved(b, model), saved(b, model+wakeUps)} {
				line := fmt.Sprint(point, " scheduler=goroutines duration=100ms seed=", seed, " machine=", machine)
				times[point][i] = append(times[point][i], quietTime(b, host, line))
			}
		}
	}
	fmt.Printf("\n%-42s%9s%18s%18s\n", "", "real", "lines known", "wake-ups too")
	var factors [3][]float64
	for _, point := range grid {
		actual := median(times[point][0])
		fmt.Printf("%-42s%9.0f", point, actual)
		for i := 1; i < len(factors); i++ {
			ours := median(times[point][i])
			fmt.Printf("%11.0f%6.2f×", ours, ours/actual)
			factors[i] = append(factors[i], math.Max(ours/actual, actual/ours))
		}
		fmt.Println()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(slices.Max(factors[1]), "worst-with-lines")
	b.ReportMetric(slices.Max(factors[2]), "worst-with-wake-ups")
}

// quietTime returns the nanoseconds for each acquisition, in a round that other programs left alone.
func quietTime(b *testing.B, host Host, line string) float64 {
	const mostTries = 300
	for range mostTries {
		round, err := host.Run(b.Context(), jobsFor(b, host, line)[0], nil)
		if err != nil {
			b.Fatal(err)
		}
		if c := round.Conditions; 10*(c.OtherLoad+c.Steal) <= c.Watched {
			return 1e9 / round.Rate()
		}
	}
	b.Skip("the machine is too busy")
	return 0
}

func saved(b *testing.B, content string) (path string) {
	path = filepath.Join(b.TempDir(), "host.toml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// measureWakeUps returns the [go] section of a machine file. It times the kernel, and no lock.
func measureWakeUps() string {
	const tries, goNap, asleepAfter = 500, 3 * time.Microsecond, 30 * time.Microsecond
	var (
		word               mem.Enum[uint32]
		sleepers           mem.Sleepers
		woke               atomic.Int64
		calls, wakes, naps []float64
	)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4)) // so that the sleeper keeps its P
	go func() {
		for range tries {
			for word.Swap(0) == 0 {
				mem.FutexWait(&sleepers, &word, 0)
			}
			woke.Store(int64(mem.Now()))
		}
	}()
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
