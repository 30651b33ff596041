package locks_test

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/locklab/locklab/locks"
)

// Goroutines share the lock, and each has a handle of its own.
func Example() {
	lock := locks.NewMCS()
	total := 0

	var workers sync.WaitGroup
	for range 8 {
		workers.Go(func() {
			h := lock.NewHandle()
			defer h.Close()
			for range 100 {
				h.Lock()
				total++
				h.Unlock()
			}
		})
	}
	workers.Wait()
	fmt.Println(total, lock.IsLocked())
	// Output: 800 false
}

func ExampleTimedHandle() {
	lock := locks.NewCLHNB()
	holder, waiter := lock.NewHandle(), lock.NewHandle()

	holder.Lock()
	fmt.Println("while it is held:", waiter.TryLockFor(50*time.Microsecond))
	holder.Unlock()

	if waiter.TryLockFor(0) {
		fmt.Println("when it is free: true")
		waiter.Unlock()
	}
	// Output:
	// while it is held: false
	// when it is free: true
}

func ExampleRWHandle() {
	lock := locks.NewRWPhaseFair()
	first, second := lock.NewHandle(), lock.NewHandle()

	first.RLock()
	second.RLock()
	fmt.Println("two readers are in:", lock.IsLocked())
	first.RUnlock()
	second.RUnlock()
	// Output: two readers are in: true
}

// A lock of fixed size refuses a handle that it has no room for.
func ExampleNewALock() {
	lock := locks.NewALock(1)
	first, _ := lock.NewHandle()

	_, err := lock.NewHandle()
	fmt.Println(errors.Is(err, locks.ErrTooManyHandles))

	first.Close()
	_, err = lock.NewHandle()
	fmt.Println(err)
	// Output:
	// true
	// <nil>
}

func ExampleInCluster() {
	const clusters = 2
	lock := locks.NewCohort(clusters, 0, locks.BackoffLimits{})
	var visits [clusters]int

	var workers sync.WaitGroup
	for i := range 6 {
		workers.Go(func() {
			h := lock.NewHandle(locks.InCluster(i % clusters))
			defer h.Close()
			h.Lock()
			visits[i%clusters]++
			h.Unlock()
		})
	}
	workers.Wait()
	fmt.Println(visits)
	// Output: [3 3]
}

func ExampleCond() {
	lock := locks.NewTicket()
	var posted locks.Cond
	var letter string

	go func() {
		h := lock.NewHandle()
		h.Lock()
		letter = "hello"
		posted.Signal()
		h.Unlock()
	}()

	h := lock.NewHandle()
	h.Lock()
	for letter == "" {
		posted.Wait(h)
	}
	fmt.Println(letter)
	h.Unlock()
	// Output: hello
}

func ExampleCounterBarrier() {
	const parties = 3
	lock, barrier := locks.NewTTAS(), locks.NewCounterBarrier(parties)
	var squares, neighbours [parties]int

	var workers sync.WaitGroup
	for i := range parties {
		workers.Go(func() {
			squares[i] = i * i
			barrier.Wait(lock.NewHandle())
			neighbours[i] = squares[(i+1)%parties]
		})
	}
	workers.Wait()
	fmt.Println(neighbours)
	// Output: [1 4 0]
}

// The catalog builds a lock from its name.
func ExampleLookup() {
	entry, _ := locks.Lookup("backoff")
	lock, err := entry.New(locks.Setup{Threads: 4, Knobs: map[string]int64{"max": int64(5 * time.Microsecond)}})
	if err != nil {
		fmt.Println(err)
		return
	}
	h, _ := lock.NewHandle()
	h.Lock()
	fmt.Println(entry.Name, "is held:", lock.IsLocked())
	h.Unlock()

	entry, _ = locks.Lookup("bad-clh")
	_, err = entry.New(locks.Setup{})
	fmt.Println(err)
	// Output:
	// backoff is held: true
	// locks: bad-clh is broken on purpose; set AllowBroken to study it
}
