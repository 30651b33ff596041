//go:build portable

package mem

import (
	"regexp"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"
)

func TestThePortableBuildHasApplesClock(t *testing.T) {
	if step := ClockStep(); step != 41 {
		t.Errorf("the clock moves in steps of %v", step)
	}
}

func TestWaitCallsThatMisbehaveAreNotUsed(t *testing.T) {
	if !HasKernelWait() {
		t.Fatal("calls that work are refused")
	}
	good := findWaitCalls()
	fails := func(failure syscall.Errno) func(*Uint32, uint32, uint32) syscall.Errno {
		return func(*Uint32, uint32, uint32) syscall.Errno { return failure }
	}
	for name, calls := range map[string]waitCalls{
		"wait is refused":   {fails(syscall.EINVAL), good.wake},
		"wait never sleeps": {fails(0), good.wake},
		"wait ignores the word": {
			func(word *Uint32, _, limit uint32) syscall.Errno { return good.wait(word, word.Load(), limit) }, good.wake,
		},
		"wait ignores its limit": {
			func(*Uint32, uint32, uint32) syscall.Errno { <-t.Context().Done(); return 0 }, good.wake,
		},
		"wake always succeeds": {good.wait, func(word *Uint32) syscall.Errno { _ = good.wake(word); return 0 }},
		"wake never finds any": {good.wait, func(*Uint32) syscall.Errno { return syscall.ENOENT }},
	} {
		if calls.work(50 * time.Millisecond) {
			t.Errorf("the calls are trusted although %s", name)
		}
	}
}

func TestASignalDoesNotFailTheTrial(t *testing.T) {
	good, interrupted := findWaitCalls(), false
	calls := waitCalls{wake: good.wake, wait: func(word *Uint32, expected, limit uint32) syscall.Errno {
		if interrupted = !interrupted; interrupted {
			return syscall.EINTR
		}
		return good.wait(word, expected, limit)
	}}
	if !calls.work(time.Minute) {
		t.Error("the calls are refused")
	}
}

// Only then can the scheduler give the sleeper's processor to another goroutine, as it does on Linux.
func TestGoKnowsThatASleeperIsInTheKernel(t *testing.T) {
	var sleepers Sleepers
	word := New[Uint32]()
	go func() {
		for word.Load() == 0 {
			sleepers.wait(word, 0)
		}
	}()
	defer sleepers.wake(word)
	defer word.Store(1)
	inKernel, stacks := regexp.MustCompile(`\[syscall.*\n(.+\n)*.*\(\*Sleepers\)\.wait`), make([]byte, 1<<20)
	for end := Now().Add(10 * time.Second); !inKernel.Match(stacks[:runtime.Stack(stacks, true)]); {
		if Passed(end) {
			t.Fatal("the scheduler takes the sleeper for a goroutine that runs")
		}
		time.Sleep(time.Millisecond)
	}
}

func TestSleepersTakeTurnsOnOneProcessor(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for name, way := range map[string]interface {
		wait(word *Uint32, expected uint32)
		wake(word *Uint32)
	}{"in the kernel": new(Sleepers), "in Go's scheduler": new(bucket)} {
		t.Run(name, func(*testing.T) {
			const players, turns = 3, 100
			var hasTurn [players]Uint32
			hasTurn[0].Store(1)
			var all sync.WaitGroup
			for me := range players {
				all.Go(func() {
					for range turns {
						for hasTurn[me].Load() == 0 {
							way.wait(&hasTurn[me], 0)
						}
						hasTurn[me].Store(0)
						way.wait(&hasTurn[me], 2) // which the word never is, so this returns at once
						previous := &hasTurn[(me+players-1)%players]
						previous.Store(1)
						way.wake(previous)
					}
				})
			}
			all.Wait()
		})
	}
}
