package locks

import (
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

func checkInterfaces(s *subject) error {
	lock := must(s.New(Setup{Clusters: 2, AllowBroken: true}))
	h := must(lock.NewHandle(InCluster(1), SpinOnly()))
	_, isTimed := h.(TimedHandle)
	_, shares := h.(RWHandle)
	_, nests := h.(nestable)
	switch config := mem.ThreadOf(h).Config; {
	case isTimed != timed(s.Entry):
		return fmt.Errorf("Timeout is %v, but being a TimedHandle is %v", s.Timeout, isTimed)
	case shares != s.Readers:
		return fmt.Errorf("Readers is %v, but being an RWHandle is %v", s.Readers, shares)
	case nests != s.Reentrant:
		return fmt.Errorf("Reentrant is %v, but Cond can unwind it: %v", s.Reentrant, nests)
	case config.Cluster != 1 || config.Policy != mem.Spin:
		return fmt.Errorf("the handle ignores its options: %+v", config)
	}
	return nil
}

// checkTooManyHandles lets a lock refuse a handle beyond its room, as long as it
// says why and takes one again after a Close. One that accepts it must still exclude.
func checkTooManyHandles(s *subject) error {
	if s.MaxThreads != 0 {
		_, err := s.New(Setup{Threads: s.MaxThreads + 1, AllowBroken: true})
		if !errors.Is(err, ErrTooManyHandles) {
			return fmt.Errorf("building it for too many threads gave %w", err)
		}
	}
	lock, handles := s.open(2)
	extra, err := lock.NewHandle()
	switch {
	case err == nil && s.MaxThreads == 2:
		return errors.New("it gave out a handle beyond MaxThreads")
	case err == nil && s.Family == FamilyBroken:
		return nil
	case err == nil:
		handles = append(handles, extra, must(lock.NewHandle()), must(lock.NewHandle()))
		data := guarded{hidden: s.Broken()}
		return s.contend(len(handles), func(thread, round int) error {
			handles[thread].Lock()
			defer handles[thread].Unlock()
			return data.write(thread, round)
		}, func(int) {})
	case !errors.Is(err, ErrTooManyHandles) || extra != nil:
		return fmt.Errorf("one handle too many gave %v and %w", extra, err)
	}
	handles[0].Close()
	handles[0].Close()
	if _, err := lock.NewHandle(); err != nil {
		return fmt.Errorf("a closed handle's slot was not reused: %w", err)
	}
	if _, err := lock.NewHandle(); err == nil {
		return errors.New("a second Close freed a second slot")
	}
	return nil
}

// checkClose has threads change their handles while others contend.
func checkClose(s *subject) error {
	lock, handles := s.open(5, 0, 1)
	data, c := guarded{hidden: s.Broken()}, crowd{patience: 20 * time.Microsecond}
	return s.contend(len(handles), func(thread, round int) (err error) {
		h := handles[thread]
		if c.acquire(h) {
			err = data.write(thread, round)
			h.Unlock()
		}
		if err != nil || round%3 != 0 {
			return err
		}
		runtime.Gosched() // so that another thread may be inside, even on one CPU
		h.Close()
		h.Close()
		handles[thread], err = lock.NewHandle(InCluster(round % 2))
		return err
	}, func(int) {})
}

func checkAllocation(s *subject) error {
	_, handles := s.open(2)
	err := s.alone(func() error {
		n := testing.AllocsPerRun(20, func() {
			handles[0].Lock()
			if timed, ok := handles[1].(TimedHandle); ok {
				timed.TryLockFor(0)
			}
			handles[0].Unlock()
			if reader, ok := handles[0].(RWHandle); ok {
				reader.RLock()
				defer reader.RUnlock()
			}
		})
		if n > 0 != s.Allocates {
			return fmt.Errorf("Allocates is %v, but a round alone allocates %v times", s.Allocates, n)
		}
		return nil
	})
	if err != nil || s.Allocates {
		return err
	}
	// Waiting allocates nothing either. Pools and the runtime's own caches may grow
	// at first, so any one quiet stretch will do.
	const rounds = 40
	var before, after runtime.MemStats
	for range 3 {
		runtime.ReadMemStats(&before)
		err := s.together(len(handles), func(thread int) error {
			for range rounds {
				handles[thread].Lock()
				runtime.Gosched()
				handles[thread].Unlock()
				runtime.Gosched()
			}
			return nil
		})
		runtime.ReadMemStats(&after)
		if err != nil || after.Mallocs-before.Mallocs < rounds {
			return err
		}
	}
	return fmt.Errorf("%d contended rounds allocate %d times", 2*rounds, after.Mallocs-before.Mallocs)
}
