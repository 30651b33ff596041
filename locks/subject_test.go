package locks

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/mem"
)

// A subject is a lock under one check.
type subject struct {
	Entry
	knobs map[string]int64
	// stretch is how long threads contend in one check. A count of rounds would take
	// too long on a busy machine, where a handover can cost a time slice.
	stretch time.Duration
	// rescue lets the stuck waiters of a lock that is known to deadlock go, so
	// that none is left spinning.
	rescue func(Instance)

	built []Instance
	stop  atomic.Bool // the threads are to finish
}

var errStuck = errors.New("threads are stuck")

const shortStretch = 8 * time.Millisecond

func manyThreads() int { return min(4*runtime.GOMAXPROCS(0), 64) + 1 }

func (s *subject) atMost(threads int) int {
	if s.MaxThreads != 0 {
		return min(threads, s.MaxThreads)
	}
	return threads
}

// open builds a lock with its handles, which are dealt round the clusters.
func (s *subject) open(threads int, clusters ...int) (Instance, []Handle) {
	setup := Setup{Threads: s.atMost(threads), Knobs: s.knobs, AllowBroken: true}
	for _, cluster := range clusters {
		setup.Clusters = max(setup.Clusters, cluster+1)
	}
	lock := must(s.New(setup))
	s.built = append(s.built, lock)
	handles := make([]Handle, setup.Threads)
	for i := range handles {
		var options []Option
		if len(clusters) > 0 {
			options = append(options, InCluster(clusters[i%len(clusters)]))
		}
		handles[i] = must(lock.NewHandle(options...))
	}
	return lock, handles
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// together runs body on n goroutines, and gives up on those that never finish.
func (s *subject) together(n int, body func(thread int) error) error {
	errs, done := make([]error, n), make(chan struct{})
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { errs[i] = body(i) })
	}
	go func() { running.Wait(); close(done) }()

	patience := time.Minute
	if s.rescue != nil {
		patience = 100 * time.Millisecond
	}
	select {
	case <-done:
		return errors.Join(errs...)
	case <-time.After(patience):
	}
	s.stop.Store(true)
	for s.rescue != nil && !closed(done) {
		for _, lock := range s.built {
			s.rescue(lock)
		}
		runtime.Gosched()
	}
	return errStuck
}

func (s *subject) alone(body func() error) error {
	return s.together(1, func(int) error { return body() })
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// contend has n goroutines repeat round for a stretch, once all have started.
// Each then calls finish.
func (s *subject) contend(n int, round func(thread, number int) error, finish func(thread int)) error {
	const leastRounds = 16
	var ready sync.WaitGroup
	ready.Add(n)
	return s.together(n, func(thread int) error {
		defer finish(thread)
		ready.Done()
		ready.Wait()
		end := time.Now().Add(max(s.stretch, shortStretch))
		for number := 0; !s.stop.Load(); number++ {
			if number%leastRounds == 0 && number > 0 && time.Now().After(end) {
				break
			}
			if err := round(thread, number); err != nil {
				return fmt.Errorf("thread %d: %w", thread, err)
			}
		}
		return nil
	})
}

func use(h Handle) {
	h.Lock()
	h.Unlock() //nolint:staticcheck // acquiring and releasing is all that is wanted
}

// until waits for something that another goroutine is sure to do.
func until(happened func() bool) {
	for !happened() {
		runtime.Gosched()
	}
}

// enqueue starts attempt, which uses h, and returns when h is waiting or the
// attempt is over. The channel is closed when it is over.
func enqueue(h Handle, attempt func()) <-chan struct{} {
	t, done := mem.ThreadOf(h), make(chan struct{})
	signs := func() uint64 { return t.Pauses.Load() + t.Events[eventParked].Load() }
	before := signs()
	go func() { attempt(); close(done) }()
	until(func() bool { return signs() != before || closed(done) })
	return done
}

// lineUp queues the handles one by one, behind a holder. The result waits for
// all to have held the lock, and returns their indexes in that order.
func lineUp(handles []Handle) (served func() []int) {
	order := make(chan int, len(handles))
	var finished []<-chan struct{}
	for i, h := range handles {
		finished = append(finished, enqueue(h, func() { h.Lock(); order <- i; h.Unlock() }))
	}
	return func() (indexes []int) {
		for _, done := range finished {
			<-done
			indexes = append(indexes, <-order)
		}
		return indexes
	}
}

func sum(handles []Handle, of func(*mem.Thread) *mem.Counter) (total uint64) {
	for _, h := range handles {
		total += of(mem.ThreadOf(h)).Load()
	}
	return total
}

func eventCount(event mem.Event, handles ...Handle) uint64 {
	return sum(handles, func(t *mem.Thread) *mem.Counter { return &t.Events[event] })
}

// guarded is data that a lock protects. It is ordinary memory, for the race
// detector to watch, unless the lock is known to be broken.
type guarded struct {
	hidden       bool
	owner, count int64
}

func (g *guarded) load(word *int64) int64 {
	if g.hidden {
		return atomic.LoadInt64(word)
	}
	return *word
}

func (g *guarded) store(word *int64, value int64) {
	if g.hidden {
		atomic.StoreInt64(word, value)
	} else {
		*word = value
	}
}

// linger lets others run in some rounds, so that they meet the holder even on one CPU.
func linger(round int) {
	if round%5 == 0 {
		runtime.Gosched()
	}
}

func (g *guarded) write(thread, round int) error {
	g.store(&g.owner, int64(thread))
	count := g.load(&g.count)
	linger(round)
	g.store(&g.count, count+1)
	if intruder := g.load(&g.owner); intruder != int64(thread) {
		return fmt.Errorf("exclusion broken by thread %d", intruder)
	}
	return nil
}

func (g *guarded) read(round int) error {
	count := g.load(&g.count)
	linger(round)
	if g.load(&g.count) != count {
		return errors.New("exclusion broken: a writer came in beside a reader")
	}
	return nil
}
