// Package load runs a program's goroutines for a fixed time and prints their throughput.
package load

import (
	"fmt"
	"os"
	"sync/atomic"
	"time"
)

// A counter is padded so that no two goroutines write to the same cache line.
type counter struct {
	operations atomic.Int64
	_          [120]byte
}

// Run starts the goroutines. Each calls newWorker once, then calls the returned operation in a loop.
// After the duration in the program's only argument, or one second, Run prints the operations a second and exits.
// It does not wait for the goroutines, since they may be in a long queue for a lock.
func Run(goroutines int, newWorker func(id int) (operation func())) {
	limit := duration()
	counters := make([]counter, goroutines)
	started := make(chan struct{})
	for id := range goroutines {
		go func() {
			operation, count := newWorker(id), &counters[id].operations
			<-started
			for {
				operation()
				count.Add(1)
			}
		}()
	}

	start := time.Now()
	close(started)
	time.Sleep(limit - time.Since(start))
	var total int64
	for i := range counters {
		total += counters[i].operations.Load()
	}
	fmt.Printf("%.0f\n", float64(total)/time.Since(start).Seconds())
	os.Exit(0)
}

func duration() time.Duration {
	if len(os.Args) == 1 {
		return time.Second
	}
	limit, err := time.ParseDuration(os.Args[1])
	if err != nil || limit <= 0 || len(os.Args) > 2 {
		fmt.Fprintf(os.Stderr, "usage: %s [duration, such as 300ms]\n", os.Args[0])
		os.Exit(2)
	}
	return limit
}
