package sim

import (
	"fmt"
	"testing"
	"time"

	"github.com/locklab/locklab/runner/experiment"
)

var benchmarkLocks = []string{"tas", "ttas", "backoff", "ticket", "alock", "clh", "mcs", "clh-nb"}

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

// BenchmarkOperations alternates between a bus of 64 CPUs and one of 640, with a
// thread on each CPU.
func BenchmarkOperations(b *testing.B) {
	for _, lock := range benchmarkLocks {
		b.Run(lock, func(b *testing.B) {
			var jobs []experiment.Job
			for _, cpus := range []int{64, 640} {
				jobs = append(jobs, jobFor(b, machineFile(b, fmt.Sprint("cpus = ", cpus)), lock, fmt.Sprint("threads=", cpus)))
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
