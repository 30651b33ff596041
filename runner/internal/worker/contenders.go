package worker

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/workload"
	"github.com/locklab/locklab/topology"
)

// contenders are the threads of one round on real cores. Each is a locked and pinned
// thread of the operating system, unless the job roams; goroutines.go has that case.
type contenders struct {
	job        experiment.Job
	run        *workload.Run
	sleeps     bool    // a thread may block
	perCPU     float64 // threads
	pinFailure string
	clocks     []threadClock
	// lastQueues has what each thread read of itself as it ended, since its counts end with it.
	lastQueues []atomic.Pointer[runQueue]
	ownTimes   ownTimes
	// noKernelWait says that Go's scheduler stands in for the lock's futex call.
	noKernelWait bool

	// The first thread and one on another CPU time a cache line before they start.
	partner  int
	rally    *rally
	lineCost float64

	probe, start chan struct{}
	started      atomic.Int32
	awake        atomic.Int32
	resting      atomic.Int32
}

// startContenders returns when every thread is under way.
func startContenders(job experiment.Job, usesScheduler bool) (*contenders, error) {
	run, err := newRun(job)
	if err != nil {
		return nil, err
	}
	c := &contenders{job: job, run: run, probe: make(chan struct{}), start: make(chan struct{})}
	c.sleeps = maySleep(job) || usesScheduler || userLockMayRecover
	c.noKernelWait = job.Entry().SleepsInKernel && !mem.HasKernelWait() // which is tried out before the round
	if job.Roams() {
		return c, c.startGoroutines()
	}
	runtime.LockOSThread() // the reporter's own
	c.perCPU = float64(job.Threads) / float64(len(job.CPUsInUse()))
	c.partner = partnerOfFirst(job.Layout.Seats)
	c.lastQueues = make([]atomic.Pointer[runQueue], job.Threads)
	joined := make(chan error)
	for _, seat := range job.Layout.Seats {
		go c.thread(seat, joined)
		if err := <-joined; err != nil {
			return nil, err
		}
	}
	if c.partner > 0 && c.pinFailure == "" {
		c.rally = newRally(briefRally)
	} else {
		close(c.start)
	}
	close(c.probe)
	<-c.start
	for !c.allAre(&c.awake) {
		mem.Nap(100 * time.Microsecond)
	}
	return c, nil
}

// maySleep reports whether a job is known to need Go's scheduler.
func maySleep(job experiment.Job) bool {
	return job.Entry().Parks || job.Workload.Sleeps() || job.Roams() || job.Replay.Sleeps()
}

// partnerOfFirst returns the last thread that has a CPU of its own, which tends to be
// the farthest from the first. It is 0 if there is none.
func partnerOfFirst(seats []topology.Seat) int {
	for i, seat := range slices.Backward(seats) {
		sharesCPU := func(s topology.Seat) bool { return s.CPU == seat.CPU }
		if seat.CPU != seats[0].CPU && slices.IndexFunc(seats, sharesCPU) == i {
			return i
		}
	}
	return 0
}

func (c *contenders) thread(seat topology.Seat, joined chan<- error) {
	runtime.LockOSThread()
	if err := c.place(seat); err != nil {
		c.pinFailure = err.Error()
	}
	c.clocks = append(c.clocks, clockOfThisThread())
	joined <- c.run.Join(seat.Thread)

	if seat.Thread == 0 || seat.Thread == c.partner {
		<-c.probe
		c.timeALine(seat.Thread == 0)
	} else {
		<-c.start
	}
	// Waking takes a while, and the first thread up must not have the lock to
	// itself. So each one sleeps until all exist, then yields until all are awake.
	lowerPriority(c.niceness())
	if c.job.HasRate() || c.job.Replay.Sleeps() {
		sharpenTimers()
	}
	releaseProcessor := func() {}
	if !c.sleeps {
		releaseProcessor = keepProcessor()
	}
	c.doze()
	watch := c.ownTimes.start()
	c.awake.Add(1)
	for !c.allAre(&c.awake) {
		mem.YieldCPU()
	}
	c.run.Work(seat.Thread)
	watch.stop()
	releaseProcessor()
	if c.mayBlock() && !c.job.Oversubscribed() {
		c.lastQueues[seat.Thread].Store(new(clockOfThisThread().runQueue()))
	}
	c.resting.Add(1)
}

// place pins the calling thread, or else keeps it to the job's CPUs.
func (c *contenders) place(seat topology.Seat) error {
	if seat.CPU != topology.Unpinned {
		return topology.Pin(seat.CPU)
	}
	if cpus := c.job.CPUsInUse(); len(cpus) < runtime.NumCPU() && c.job.PinFailure == "" {
		return topology.Confine(cpus)
	}
	return nil
}

// timeALine is played by two of the threads themselves, and with no sleep after it,
// since a hypervisor may move a CPU that sleeps.
func (c *contenders) timeALine(first bool) {
	switch {
	case c.rally == nil:
	case first:
		c.lineCost = c.rally.play(serving)
		close(c.start)
	default:
		c.rally.play(returning)
	}
}

// doze keeps a crowd out of the way while the runtime wakes the rest, one after
// another. Each of those would otherwise queue behind all that already yield.
func (c *contenders) doze() {
	const crowd, napPerThread = 128, 40 * time.Microsecond
	for c.started.Add(1); c.perCPU >= crowd && !c.allAre(&c.started); {
		mem.Nap(time.Duration(c.perCPU) * napPerThread)
	}
}

func (c *contenders) cpuTime() time.Duration {
	if c.job.Roams() {
		return processCPUTime()
	}
	return cpuTimeOf(c.clocks)
}

// mayBlock reports whether a thread can leave its CPU of its own accord.
func (c *contenders) mayBlock() bool {
	return c.sleeps || c.job.Entry().Allocates || !c.job.Kind().Tested
}

func (c *contenders) runTimes() []time.Duration {
	times := make([]time.Duration, len(c.clocks))
	for i := range c.clocks {
		times[i] = cpuTimeOf(c.clocks[i : i+1])
	}
	return times
}

func (c *contenders) runQueues() []runQueue {
	queues := make([]runQueue, len(c.clocks))
	for i, clock := range c.clocks {
		if last := c.lastQueues[i].Load(); last != nil {
			queues[i] = *last
		} else {
			queues[i] = clock.runQueue()
		}
	}
	return queues
}

func (c *contenders) allAre(count *atomic.Int32) bool { return int(count.Load()) == c.job.Threads }

// niceness makes all the threads on a CPU together weigh as much as one ordinary
// thread, so that the reporter and the screen get their turn. Among themselves
// the threads stay equal.
func (c *contenders) niceness() int {
	const weightPerStep = 1.25
	return max(int(math.Log(c.perCPU)/math.Log(weightPerStep)), 0)
}

// rest stops the threads, and reports whether they all stopped promptly. A queue
// of preempted threads can take seconds to drain, and is not waited for.
func (c *contenders) rest() bool {
	longestWait, look := 10*time.Millisecond, 50*time.Microsecond
	if c.job.Roams() {
		const eachGoroutine = 5 * time.Microsecond
		longestWait, look = 3*longestWait+time.Duration(c.job.Threads)*eachGoroutine, longestWait/10
	}
	for end := mem.Now().Add(longestWait); !c.allAre(&c.resting); c.pause(look) {
		if mem.Passed(end) {
			return false
		}
		c.run.Stop()
	}
	return true
}
