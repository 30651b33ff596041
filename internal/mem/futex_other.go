//go:build (!linux || portable) && !windows

package mem

import (
	"slices"
	"sync"
	"syscall"
	"time"
	"unsafe"
)

// Sleepers stands for the threads that sleep on one word. The kernel keeps them if its calls work, and otherwise
// they are in a bucket of this file. Either way a lock is as large as it is on Linux.
type Sleepers struct{}

// kernelWait is nil if the system has no such calls, or if they do not do what is expected of them.
var kernelWait = sync.OnceValue(func() *waitCalls {
	const patience = 2 * time.Second
	if calls := findWaitCalls(); calls != nil && calls.work(patience) {
		return calls
	}
	return nil
})

// HasKernelWait reports whether FutexWait sleeps in the kernel. Its first call tries that out.
func HasKernelWait() bool { return kernelWait() != nil }

// work tries all that a lock relies on. No wait lasts longer than the patience, unless the call ignores its limit.
func (c *waitCalls) work(patience time.Duration) bool {
	const value, other = 1, 2
	word, limit := New[Uint32](), uint32(patience.Microseconds())
	word.Store(value)
	if c.wake(word) != syscall.ENOENT {
		return false
	}
	returnsAtOnce, isWoken := make(chan bool, 1), make(chan bool, 1)
	go func() {
		returnsAtOnce <- c.waitThroughSignals(word, other, limit) == 0
		isWoken <- c.waitThroughSignals(word, value, limit) == 0
	}()
	timeout := time.After(patience)
	succeeds := func(step <-chan bool) bool {
		select {
		case succeeded := <-step:
			return succeeded
		case <-timeout:
			return false
		}
	}
	if !succeeds(returnsAtOnce) {
		return false
	}
	// A wake succeeds only once the other thread is asleep, and so proves that it did sleep.
	for end := Now().Add(patience); c.wake(word) != 0; time.Sleep(50 * time.Microsecond) {
		if len(isWoken) > 0 || Passed(end) {
			return false
		}
	}
	return succeeds(isWoken)
}

func (c *waitCalls) waitThroughSignals(word *Uint32, expected, limitMicroseconds uint32) syscall.Errno {
	for {
		if failure := c.wait(word, expected, limitMicroseconds); failure != syscall.EINTR {
			return failure
		}
	}
}

func (*Sleepers) wait(word *Uint32, expected uint32) {
	if calls := kernelWait(); calls != nil {
		_ = calls.wait(word, expected, 0) // the caller looks at the word again
		return
	}
	bucketOf(word).wait(word, expected)
}

func (*Sleepers) wake(word *Uint32) {
	if calls := kernelWait(); calls != nil {
		for calls.wake(word) == syscall.EINTR { //nolint:revive // a wake-up must not be lost to a signal
		}
		return
	}
	bucketOf(word).wake(word)
}

// bucket has the goroutines that sleep on some words, the earliest first. Go's scheduler stands in for the kernel.
type bucket struct {
	guard    sync.Mutex
	sleepers []sleeper
	spare    []*Parker // since a worker collects no garbage
}

type sleeper struct {
	word   *Uint32
	parker *Parker
}

var buckets [251]bucket // a prime, since words that have their own cache lines are evenly spaced

func bucketOf(word *Uint32) *bucket {
	return &buckets[uintptr(unsafe.Pointer(word))%uintptr(len(buckets))]
}

func (b *bucket) wait(word *Uint32, expected uint32) {
	b.guard.Lock()
	defer b.guard.Unlock()
	if word.Load() != expected {
		return
	}
	if len(b.spare) == 0 {
		b.spare = append(b.spare, NewParker())
	}
	last := len(b.spare) - 1
	parker := b.spare[last]
	b.spare, b.sleepers = b.spare[:last], append(b.sleepers, sleeper{word, parker})
	b.guard.Unlock()
	parker.Park()
	b.guard.Lock()
	b.spare = append(b.spare, parker)
}

func (b *bucket) wake(word *Uint32) {
	b.guard.Lock()
	defer b.guard.Unlock()
	if i := slices.IndexFunc(b.sleepers, func(s sleeper) bool { return s.word == word }); i >= 0 {
		b.sleepers[i].parker.Unpark()
		b.sleepers = slices.Delete(b.sleepers, i, i+1)
	}
}
