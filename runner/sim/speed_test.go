package sim

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// pace measures the real time that a simulated memory operation takes. Skipped
// rounds of waiting loops do not count as operations.
type pace struct {
	spent      time.Duration
	operations uint64
}

func (p *pace) add(b *testing.B, job experiment.Job) {
	s, err := newSimulation(job)
	must(b, err)
	defer s.halt()
	made := func() uint64 {
		all, _ := counts{made: s.traffic.made}.totals()
		return all.atomics + all.reads + all.writes
	}
	s.warmUp()
	before, began := made(), time.Now()
	s.advance(never, 300_000)
	p.spent += time.Since(began)
	p.operations += made() - before
}

func (p *pace) nanoseconds() float64 { return float64(p.spent) / float64(p.operations) }

// BenchmarkOperations alternates between a machine of 64 CPUs and one of 640, with a
// thread on each CPU. The targets are 5 M operations a second, and at most twice the cost with 640 CPUs.
// On two EPYC vCPUs the median lock meets both, with 5.4 M and 1.5×, and the worst has 3.2 M and about 2.5×.
// A third of the time goes to switching between threads, so the locks that miss most often are the slowest.
func BenchmarkOperations(b *testing.B) {
	for _, like := range []string{"sim-bus", "sim-2socket"} {
		b.Run(like, func(b *testing.B) { benchmarkOperations(b, string(builtIn(like))) })
	}
}

func benchmarkOperations(b *testing.B, machine string) {
	for _, entry := range locks.Catalog() {
		if lock := entry.Name; entry.MaxThreads == 0 && entry.Flaw == "" {
			b.Run(lock, func(b *testing.B) {
				var jobs []experiment.Job
				for _, cpus := range []int{64, 640} {
					file := machineFile(b, strings.Replace(machine, "cpus = 64", fmt.Sprint("cpus = ", cpus), 1))
					jobs = append(jobs, jobFor(b, file, lock, fmt.Sprint("threads=", cpus)))
				}
				var small, large pace
				for b.Loop() {
					small.add(b, jobs[0])
					large.add(b, jobs[1])
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(1e3/small.nanoseconds(), "Mops/s")
				b.ReportMetric(large.nanoseconds()/small.nanoseconds(), "cost-640/64")
			})
		}
	}
}
