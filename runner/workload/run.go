// Package workload is what the threads of an experiment do, and what they count.
// It knows nothing of processes or CPUs: the runner gives it real threads, and
// the simulator runs a generated copy on simulated ones.
package workload

import (
	"fmt"
	"sync"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// Run is one lock, fresh, and the threads that fight over it.
type Run struct {
	job     experiment.Job
	entry   locks.Entry
	lock    locks.Instance
	joinOwn func(int, *mem.Thread) sync.Locker // nil but for a user's lock
	threads []*thread
	running int // the most threads that have a CPU at once
	section *loop.Section
	lines   []loop.Line // written inside the lock, besides the section's own
	stop    *mem.Counter
	task    task
	window  *window // nil unless the job asks for a timeline

	lostInWarmUp uint64
}

// task is the part in which the workloads differ.
type task interface {
	// join prepares t, and returns its operate.
	join(t *thread) (operate func(), err error)
}

// New builds the job's lock and the data that it guards.
func New(job experiment.Job) (*Run, error) {
	name := job.Lock
	if job.Own != nil && loop.BuildOwn != nil {
		name = ownStandIn
	}
	entry, found := locks.Lookup(name)
	if !found {
		return nil, fmt.Errorf("this build has no lock %q", job.Lock)
	}
	lock, err := entry.New(locks.Setup{
		Threads: job.Threads, Clusters: job.Layout.Clusters, Knobs: job.Knobs, AllowBroken: true,
	})
	if err != nil {
		return nil, err
	}
	r := &Run{
		job: job, entry: entry, lock: lock, threads: make([]*thread, job.Threads),
		running: min(job.Threads, len(job.CPUsInUse())),
		section: mem.New[loop.Section](), lines: mem.NewArray[loop.Line](job.Lines - 1), stop: mem.New[mem.Counter](),
	}
	if job.Own != nil {
		r.joinOwn = loop.BuildOwn(job.Threads)
	}
	if job.Timeline {
		r.window = mem.New[window]()
	}
	switch job.Workload {
	case experiment.WorkloadCounter:
		r.task = counter{}
	case experiment.WorkloadPrimes, experiment.WorkloadPrimesStatic, experiment.WorkloadPrimesAtomic:
		r.task = newPrimes(job.Threads, job.Workload)
	case experiment.WorkloadBuffer, experiment.WorkloadBufferSpin:
		// The sleepers' list is guarded by the lock, and would not survive a breach.
		r.task = newBuffer(job.Workload == experiment.WorkloadBufferSpin || entry.Flaw == locks.FlawExclusion && job.Own == nil)
	case experiment.WorkloadBarrier, experiment.WorkloadBarrierFlags:
		r.task = newBarrier(job)
	default:
		err = fmt.Errorf("this build has no workload %q", job.Workload)
	}
	return r, err
}

// Join makes the handle and counters of thread id. Call it on that thread, so
// that its memory lies near it, and in the order of the ids, one at a time, so
// that a lock numbers its handles alike.
func (r *Run) Join(id int) error {
	var log *recorder
	if r.job.Timeline {
		log = newRecorder(r)
	}
	handle, err := r.lock.NewHandle(r.configure(id, log))
	if err != nil {
		return err
	}
	if r.joinOwn != nil {
		handle = &ownHandle{handle, r.joinOwn(id, mem.ThreadOf(handle))}
	}
	t := newThread(r, id, handle)
	r.threads[id] = t
	if log != nil {
		log.standBetween(t)
	}
	t.operate, err = r.task.join(t)
	return err
}

func (r *Run) configure(id int, log *recorder) locks.Option {
	return func(c *mem.Config) {
		c.Cluster = r.job.Layout.Seats[id].Cluster
		c.Seed = (uint64(r.job.Seed)<<32+uint64(r.job.Round)<<16+uint64(id))<<1 | 1
		if log != nil {
			c.OnPause = log.pause
		}
		c.Policy = mem.Spin
		if r.job.Wait == experiment.WaitYield {
			c.Policy = mem.Yield
		}
	}
}

// Work runs thread id until Stop. All threads must have joined. It may never
// return, if the lock deadlocks or the thread waits for one that has stopped.
func (r *Run) Work(id int) { r.threads[id].work() }

// Stop asks every thread to return after its current operation.
func (r *Run) Stop() {
	r.stop.Set(1)
	r.cutBatches()
}

// cutBatches can miss a thread that is between two batches. Its next one is short.
func (r *Run) cutBatches() {
	for _, t := range r.threads {
		t.Due.Set(0)
	}
}

// Audit compares the guarded counter with the threads' own counts. Every Work
// must have returned, since running threads' counters never quite agree.
func (r *Run) Audit(into *experiment.Tally) {
	if r.job.Workload != experiment.WorkloadCounter {
		return
	}
	into.Checks++
	if lost := r.lostUpdates(); lost > 0 {
		into.LostUpdates += max(lost-min(r.lostInWarmUp, lost), 1)
		into.Wrong++
	}
}

// lostUpdates is exact only while the threads are at rest.
func (r *Run) lostUpdates() uint64 {
	counted, writes := r.section.Count.Load(), uint64(0)
	for _, t := range r.threads {
		writes += t.Writes.Load()
	}
	return max(writes, counted) - min(writes, counted)
}
