package main

import (
	"sync"
	"testing"
	"time"
	"unsafe"
)

// These pass with the recorder as they do without.

func TestAMutexKeepsItsSizeAndAllocatesNothing(t *testing.T) {
	if unsafe.Sizeof(sync.Mutex{}) != 8 || unsafe.Sizeof(sync.RWMutex{}) != 24 {
		t.Error("a size has changed")
	}
	if allocated := testing.AllocsPerRun(100, func() { take(100) }); allocated != 0 {
		t.Errorf("%v allocations", allocated)
	}
}

func TestALockOrdersItsHolders(t *testing.T) {
	var table Table
	sum := 0
	repeat(4, 100*time.Millisecond, func(n int) {
		table.Lock()
		sum += n
		table.Unlock()
		table.RLock()
		_ = sum
		table.RUnlock()
	})
}

// TestRacy fails under the race detector. It would pass if recording ordered the two goroutines.
func TestRacy(t *testing.T) {
	shared, done := 0, make(chan struct{})
	go func() {
		shared++
		new(Counter).add(1)
		close(done)
	}()
	time.Sleep(20 * time.Millisecond)
	new(Counter).add(1)
	shared++
	<-done
}
