package workload

import (
	"math/big"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// primes counts the primes among odd candidates spread evenly up to 10^10, lap
// after lap. Larger candidates take longer to test, so equal ranges leave some
// threads idle at the end of each lap, and a shared counter does not.
// Each thread ends a lap with a draw that finds no candidate. That counts as an acquisition too,
// so with n threads the rate is n/1,024 above that of the candidates tested.
type primes struct {
	drawn mem.Plain  // guarded by the lock
	added mem.Uint64 // in its place, where no lock is taken
	_     mem.Pad
	// The end of a lap does not use the lock, so a broken lock cannot hang it.
	arrived, tested, found mem.Uint64
	lap                    mem.Uint64
	_                      mem.Pad

	threads, want uint64
	sharing       experiment.Workload
}

const (
	candidates = 1024
	stride     = 10_000_000_000 / candidates &^ 1
	// divisionTime is what the simulator charges for one trial division.
	divisionTime = 2 * time.Nanosecond
)

func candidate(i uint64) uint64 { return (i+1)*stride - 1 }

func newPrimes(job experiment.Job) task {
	p := mem.New[primes]()
	p.threads, p.sharing = uint64(job.Threads), job.Workload
	// The right answer comes by another method, which is exact below 2^64.
	for i := range uint64(candidates) {
		if new(big.Int).SetUint64(candidate(i)).ProbablyPrime(0) {
			p.want++
		}
	}
	return p
}

// primeSearch is one thread's share of the current lap.
type primeSearch struct {
	*thread
	primes        *primes
	tested, found uint64
}

func (p *primes) join(t *thread) (func(), error) {
	s := mem.New[primeSearch]()
	s.thread, s.primes = t, p
	switch p.sharing {
	case experiment.WorkloadPrimesStatic:
		return s.testFromRange, nil
	case experiment.WorkloadPrimesAtomic:
		return s.testFromAtomic, nil
	}
	return s.testFromCounter, nil
}

func (s *primeSearch) testFromCounter() {
	if !s.Acquire() {
		return
	}
	i := s.primes.drawn.Load()
	s.write()
	s.primes.drawn.Store(i + 1)
	s.Lock.Unlock()
	s.drawLengths()
	if i < candidates {
		s.test(i)
	} else {
		s.endLap()
	}
}

func (s *primeSearch) testFromAtomic() {
	if i := s.primes.added.FetchAdd(1); i < candidates {
		s.test(i)
		s.Writes.Add(1)
	} else {
		s.endLap()
	}
}

func (s *primeSearch) testFromRange() {
	id, threads := uint64(s.id), s.primes.threads
	if i := id*candidates/threads + s.tested; i < (id+1)*candidates/threads {
		s.test(i)
		s.Writes.Add(1)
	} else {
		s.endLap()
	}
}

func (s *primeSearch) test(i uint64) {
	start, n, divisor := mem.Now(), candidate(i), uint64(3)
	for divisor*divisor <= n && n%divisor != 0 {
		divisor += 2
	}
	s.Core.Computed(time.Duration(divisor/2) * divisionTime)
	s.tested++
	if divisor*divisor > n {
		s.found++
	}
	s.busy.Add(uint64(mem.Now().Sub(start)))
}

// endLap hands in this thread's counts and waits for the others. The last to
// come checks the totals and starts the next lap.
func (s *primeSearch) endLap() {
	p := s.primes
	lap := p.lap.Load()
	p.tested.FetchAdd(s.tested)
	p.found.FetchAdd(s.found)
	s.tested, s.found = 0, 0
	if p.arrived.FetchAdd(1)+1 < p.threads {
		for p.lap.Load() == lap {
			s.Core.GiveWay()
		}
		return
	}
	tested, found := p.tested.Swap(0), p.found.Swap(0)
	s.check(tested == candidates && found == p.want)
	p.drawn.Store(0)
	if p.sharing == experiment.WorkloadPrimesAtomic {
		p.added.StoreRelease(0)
	}
	p.arrived.StoreRelease(0)
	p.lap.StoreRelease(lap + 1)
}
