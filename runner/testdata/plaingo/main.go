// Command plaingo is an ordinary Go program in which goroutines share a lock. It prints their
// acquisitions a second, as the yardstick for the lab's own runs on goroutines.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/locks"
)

var (
	name       = flag.String("lock", "mutex", "")
	goroutines = flag.Int("goroutines", 2, "")
	hold       = flag.Int("hold", 0, "multiplications inside the lock")
	think      = flag.Int("think", 0, "multiplications outside it")
	warmUp     = flag.Duration("warm-up", 0, "")
	duration   = flag.Duration("duration", time.Second, "")
)

type token chan struct{}

func (t token) Lock()   { t <- struct{}{} }
func (t token) Unlock() { <-t }

// alone has a value on cache lines of its own, as the lab has each lock and its data.
type alone[T any] struct {
	_     [128]byte
	value T
	_     [128]byte
}

// lockers returns the function that gives each goroutine its way to one lock.
func lockers() func() sync.Locker {
	var shared sync.Locker
	switch *name {
	case "mutex":
		shared = &new(alone[sync.Mutex]).value
	case "rwmutex":
		shared = &new(alone[sync.RWMutex]).value
	case "chan":
		shared = make(token, 1)
	case "yielding.go":
		shared = &new(alone[Yielding]).value
	case "ttas":
		lock := locks.NewTTAS()
		return func() sync.Locker { return lock.NewHandle() }
	case "mcs":
		lock := locks.NewMCS()
		return func() sync.Locker { return lock.NewHandle() }
	default:
		log.Fatalf("there is no lock %s", *name)
	}
	return func() sync.Locker { return shared }
}

func work(x uint64, steps int) uint64 {
	for range steps {
		x = x*x + 1
	}
	return x
}

// stretch is the measured time. The goroutines watch it themselves, since main might not get a turn.
type stretch struct {
	from, until time.Time
	first, last atomic.Pointer[mark]
}

type mark struct {
	at    time.Time
	count uint64
}

func (s *stretch) look(count uint64) {
	switch now := time.Now(); {
	case now.Before(s.from):
	case s.first.Load() == nil:
		s.first.CompareAndSwap(nil, &mark{now, count})
	case now.After(s.until) && s.last.CompareAndSwap(nil, &mark{now, count}):
		first, last := s.first.Load(), s.last.Load()
		fmt.Println(float64(last.count-first.count) / last.at.Sub(first.at).Seconds())
		os.Exit(0)
	}
}

var sink uint64

func main() {
	flag.Parse()
	const lookEvery = 256
	next, count, start := lockers(), &new(alone[uint64]).value, make(chan struct{})
	s := new(stretch)
	for range *goroutines {
		lock, hold, think := next(), *hold, *think
		go func() {
			<-start
			for chain := uint64(0); ; chain = work(chain, think) {
				lock.Lock()
				mine := *count + 1
				chain = work(chain+mine, hold)
				*count = mine
				lock.Unlock()
				if mine%lookEvery == 0 {
					atomic.StoreUint64(&sink, chain)
					s.look(mine)
				}
			}
		}()
	}
	s.from = time.Now().Add(*warmUp)
	s.until = s.from.Add(*duration)
	close(start)
	select {}
}
