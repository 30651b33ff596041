package main

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// work is a chain of multiplications, which the CPU cannot overlap with the next.
//
//go:noinline
func work(x uint64, steps int) uint64 {
	for range steps {
		x = x*x + 1
	}
	return x
}

// timeOfWork returns the median nanoseconds of a call.
func timeOfWork(steps int) float64 {
	const batches, stepsInBatch = 51, 20_000
	calls := max(stepsInBatch/steps, 1)
	var times []float64
	var x uint64
	for range batches {
		began := time.Now()
		for range calls {
			x = work(x, steps)
		}
		times = append(times, float64(time.Since(began))/float64(calls))
	}
	slices.Sort(times)
	return times[batches/2]
}

// repeat runs an operation on some goroutines for a time, and returns the operations in a second.
func repeat(goroutines int, length time.Duration, operate func(n int)) float64 {
	var stop atomic.Bool
	var total atomic.Int64
	var running sync.WaitGroup
	began := time.Now()
	for range goroutines {
		running.Add(1)
		go func() {
			defer running.Done()
			n := 0
			for ; !stop.Load(); n++ {
				operate(n)
			}
			total.Add(int64(n))
		}()
	}
	time.Sleep(length)
	stop.Store(true)
	running.Wait()
	return float64(total.Load()) / time.Since(began).Seconds()
}

// Counter is the hot lock.
type Counter struct {
	mu sync.Mutex
	x  uint64
}

func (c *Counter) add(steps int) {
	c.mu.Lock()
	c.x = work(c.x, steps)
	c.mu.Unlock()
}

// timed takes the goroutines, the steps of a hold and a length. It prints the nanoseconds of a hold, and the rate.
func timed() {
	goroutines, steps, counter := number(2), number(3), new(Counter)
	before := timeOfWork(steps)
	rate := repeat(goroutines, length(4), func(int) { counter.add(steps) })
	fmt.Println((before+timeOfWork(steps))/2, rate)
}

// Slow is held for 30 ms ten times a second.
type Slow struct{ mu sync.Mutex }

// Spiky is a hot lock whose one site is held for 30 ms once in a while.
type Spiky struct{ mu sync.Mutex }

// beside has rare, long holds beside millions of short ones. It prints how many Spiky had.
func beside() {
	const longHold, every = 30 * time.Millisecond, 100 * time.Millisecond
	slow, spiky, counter := new(Slow), new(Spiky), new(Counter)
	var isDue atomic.Bool
	go func() {
		for range time.Tick(every) {
			isDue.Store(true)
			slow.mu.Lock()
			time.Sleep(longHold)
			slow.mu.Unlock()
		}
	}()
	spikes := 0
	repeat(2, length(2), func(int) {
		counter.add(10)
		spiky.mu.Lock()
		if isDue.Load() {
			isDue.Store(false)
			spikes++
			time.Sleep(longHold)
		}
		spiky.mu.Unlock()
	})
	fmt.Println(spikes)
}

// sleepy has goroutines that work for a time, and sleep for 5 ms, between two acquisitions.
func sleepy() {
	const steps = 50_000
	counter, sink := new(Counter), new(atomic.Uint64)
	repeat(4, length(2), func(n int) {
		counter.add(10)
		sink.Store(work(uint64(n), steps))
		time.Sleep(5 * time.Millisecond)
	})
	fmt.Println(timeOfWork(steps/100) * 100)
}

// Request has a mutex that lives no longer than its goroutine.
type Request struct{ mu sync.Mutex }

// churn makes mutexes and goroutines as fast as it can, and prints how many of the first in a second.
func churn() {
	const each = 4
	fmt.Println(each * repeat(2, length(2), func(int) {
		done := make(chan struct{})
		go func() {
			for range each {
				r := new(Request)
				r.mu.Lock()
				r.mu.Unlock()
			}
			close(done)
		}()
		<-done
	}))
}
