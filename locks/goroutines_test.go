package locks

import (
	"fmt"
	"runtime"
	"sync"
	"testing"

	"github.com/locklab/locklab/internal/mem"
)

// BenchmarkGoroutines measures the locks as an ordinary program uses them: from
// goroutines that are neither pinned nor locked to threads. An operation is one
// acquire and release. With several goroutines it includes about 100 ns of work
// inside the lock and 200 ns outside.
func BenchmarkGoroutines(b *testing.B) {
	cpus := runtime.GOMAXPROCS(0)
	clockCost, speed := mem.Calibrate()
	for _, entry := range Catalog() {
		if entry.Broken() {
			continue
		}
		s := &subject{Entry: entry}
		b.Run(fmt.Sprintf("lock=%s/crowd=alone", entry.Name), func(b *testing.B) {
			benchmarkAlone(b, s)
		})
		for _, perCPU := range []int{1, 16} {
			if goroutines := perCPU * cpus; s.atMost(goroutines) == goroutines {
				b.Run(fmt.Sprintf("lock=%s/crowd=%d-per-cpu", entry.Name, perCPU), func(b *testing.B) {
					_, handles := s.open(goroutines)
					hold := mem.NewBusywork(100, clockCost, 0, speed)
					think := mem.NewBusywork(200, clockCost, 0, speed)
					share(b, handles, hold, think)
				})
			}
		}
	}
	b.Run("lock=biased-cooperative/crowd=alone", func(b *testing.B) {
		benchmarkAlone(b, named("biased").with("cooperative", 1))
	})
}

func benchmarkAlone(b *testing.B, s *subject) {
	_, handles := s.open(1)
	for h := handles[0]; b.Loop(); {
		h.Lock()
		h.Unlock() //nolint:staticcheck // the bare cost is what is measured
	}
}

// share has the goroutines draw b.N operations from a counter under the lock, so
// that all contend to the end.
func share(b *testing.B, handles []Handle, hold, think mem.Busywork) {
	done := mem.New[int]()
	var ready, running sync.WaitGroup
	ready.Add(len(handles))
	b.ResetTimer()
	for _, h := range handles {
		running.Go(func() {
			hold, think := hold, think
			ready.Done()
			ready.Wait()
			for more, chain := true, uint64(0); more; chain = think.Do(chain) {
				h.Lock()
				*done++
				more = *done < b.N
				chain = hold.Do(chain + uint64(*done))
				h.Unlock()
			}
		})
	}
	running.Wait()
}
