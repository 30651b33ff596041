package worker

import (
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/topology"
)

// wakeUpTime is what it may take an idle CPU to start a thread that was woken. The kernel
// counts that as time on a run queue, although no other program was in the way.
const wakeUpTime = 15 * time.Microsecond

// runQueue is what the kernel says of one thread's waits for a CPU.
type runQueue struct {
	waited time.Duration
	starts int // the times that it was given a CPU
}

// intrusion measures how long other programs keep each thread from its CPU during a round.
// It asks only the kernel, and never looks at what the lock achieved.
type intrusion struct {
	threads *contenders

	began       mem.Instant
	ran         []time.Duration // by each thread
	queued      []runQueue
	processTime time.Duration

	length time.Duration
	// ownTime went to the worker's other threads, which is the experiment's own doing.
	ownTime time.Duration
}

// watchIntrusion returns nil where the threads can keep each other from a CPU, since the
// kernel's counts cannot tell that from the work of another program.
func watchIntrusion(c *contenders) *intrusion {
	unpinned := c.pinFailure != "" || c.job.Place == topology.PlaceNone || c.job.Roams()
	if !hasThreadClocks || unpinned || c.job.Oversubscribed() {
		return nil
	}
	in := &intrusion{threads: c}
	if c.mayBlock() {
		in.queued = c.runQueues()
	}
	in.began, in.ran = mem.Now(), c.runTimes()
	in.processTime = processCPUTime()
	return in
}

// stop reads the clocks at the end of the round, while the threads still run.
func (in *intrusion) stop() {
	if in == nil {
		return
	}
	in.length = mem.Now().Sub(in.began)
	for i, total := range in.threads.runTimes() {
		in.ran[i] = total - in.ran[i]
		in.ownTime -= in.ran[i]
	}
	in.ownTime = max(in.ownTime+processCPUTime()-in.processTime, 0)
}

// loads returns, for each thread's CPU, the time that went to others. Call it once the
// threads were told to stop: the kernel counts a wait for a CPU only when the wait ends.
func (in *intrusion) loads() (loads []topology.Load) {
	if in == nil {
		return nil
	}
	var queued []runQueue
	if in.queued != nil {
		queued = in.threads.runQueues()
	}
	for i, seat := range in.threads.job.Layout.Seats {
		offCPU := in.length - in.ran[i]
		if queued != nil {
			wakeUps := time.Duration(queued[i].starts - in.queued[i].starts)
			offCPU = min(offCPU, queued[i].waited-in.queued[i].waited-wakeUps*wakeUpTime)
		}
		loads = append(loads, topology.Load{CPU: seat.CPU, Busy: max(offCPU-in.ownTime, 0), Total: in.length})
	}
	return loads
}
