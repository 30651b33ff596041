package runner

import (
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/workload"
	"github.com/locklab/locklab/topology"
)

// crew is the threads of one run on real cores, each a locked and pinned thread
// of the operating system.
type crew struct {
	job        experiment.Job
	run        *workload.Run
	sleeps     bool    // a thread may block
	perCPU     float64 // threads
	pinFailure string
	start      chan struct{}
	stirring   atomic.Int32
	awake      atomic.Int32
	resting    atomic.Int32
}

// startCrew returns when every thread is under way.
func startCrew(job experiment.Job) (*crew, error) {
	run, err := workload.New(job)
	if err != nil {
		return nil, err
	}
	c := &crew{job: job, run: run, start: make(chan struct{})}
	c.sleeps = job.Entry().Parks || job.Workload == experiment.WorkloadBuffer
	c.perCPU = float64(job.Threads) / float64(len(job.CPUsInUse()))
	joined := make(chan error)
	for _, seat := range job.Layout.Seats {
		go c.thread(seat, joined)
		if err := <-joined; err != nil {
			return nil, err
		}
	}
	close(c.start)
	for !c.allAre(&c.awake) {
		nap(100 * time.Microsecond)
	}
	return c, nil
}

func (c *crew) thread(seat topology.Seat, joined chan<- error) {
	runtime.LockOSThread()
	if seat.CPU != topology.Unpinned {
		if err := topology.Pin(seat.CPU); err != nil {
			c.pinFailure = err.Error()
		}
	}
	joined <- c.run.Join(seat.Thread)

	// Waking takes a while, and the first thread up must not have the lock to
	// itself. So each one sleeps until all exist, then yields until all are awake.
	<-c.start
	lowerPriority(c.niceness())
	if !c.sleeps {
		defer keepProcessor()()
	}
	c.doze()
	c.awake.Add(1)
	for !c.allAre(&c.awake) {
		mem.YieldCPU()
	}
	c.run.Work(seat.Thread)
	c.resting.Add(1)
}

// doze keeps a crowd out of the way while the runtime wakes the rest, one after
// another. Each of those would otherwise queue behind all that already yield.
func (c *crew) doze() {
	const crowd, napPerThread = 128, 40 * time.Microsecond
	for c.stirring.Add(1); c.perCPU >= crowd && !c.allAre(&c.stirring); {
		nap(time.Duration(c.perCPU) * napPerThread)
	}
}

func (c *crew) allAre(count *atomic.Int32) bool { return int(count.Load()) == c.job.Threads }

// niceness makes all the threads on a CPU together weigh as much as one ordinary
// thread, so that the reporter and the screen get their turn. Among themselves
// the threads stay equal.
func (c *crew) niceness() int {
	const weightPerStep = 1.25
	return max(int(math.Log(c.perCPU)/math.Log(weightPerStep)), 0)
}

// rest stops the threads, and reports whether they all stopped promptly. A queue
// of preempted threads can take seconds to drain, and is not waited for.
func (c *crew) rest() bool {
	const longestWait = 10 * time.Millisecond
	c.run.Stop()
	for end := mem.Now().Add(longestWait); !c.allAre(&c.resting); nap(100 * time.Microsecond) {
		if mem.Passed(end) {
			return false
		}
	}
	return true
}
