// Package workload is what the threads of an experiment do, and what they count.
// It knows nothing of processes or CPUs: the runner gives it real threads, and
// the simulator runs a generated copy on simulated ones.
package workload

import (
	"errors"
	"fmt"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// Run is one fresh lock, or one for each stripe, and the threads that fight over it.
type Run struct {
	job     experiment.Job
	entry   locks.Entry
	stripes []stripe
	threads []*thread
	running int // the most threads that have a CPU at once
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
	if job.Own != nil && loop.BuildOwn != nil || job.IsLockFree() {
		name = standIn
	}
	if why := job.WhyNoTimeline(); job.Timeline && why != "" {
		return nil, errors.New(why)
	}
	entry, found := locks.Lookup(name)
	if !found {
		return nil, fmt.Errorf("this build has no lock %q", job.Lock)
	}
	r := &Run{
		job: job, entry: entry, stripes: make([]stripe, 1), threads: make([]*thread, job.Threads),
		running: min(job.Threads, len(job.CPUsInUse())),
	}
	if job.IsStriped() {
		r.stripes = make([]stripe, job.Stripes)
	}
	var err error
	for i := range r.stripes {
		if r.stripes[i], err = newStripe(job, entry); err != nil {
			return nil, err
		}
	}
	r.stop = mem.New[mem.Counter]()
	if job.Timeline {
		r.window = mem.New[window]()
	}
	switch job.Workload {
	case experiment.WorkloadCounter:
		r.task = counter{}
		if job.IsLockFree() {
			r.task = newLockFree(job)
		}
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
func (r *Run) Join(id int) (err error) {
	var log *recorder
	if r.job.Timeline {
		log = newRecorder(r)
	}
	ways := make([]way, len(r.stripes))
	for i, s := range r.stripes {
		if ways[i], err = r.newWay(s, id, r.configure(id, i, log)); err != nil {
			return err
		}
	}
	t := newThread(r, id, ways)
	r.threads[id] = t
	if log != nil {
		log.standBetween(t)
	}
	t.operate, err = r.task.join(t)
	return err
}

func (r *Run) configure(id, stripe int, log *recorder) locks.Option {
	return func(c *mem.Config) {
		c.Cluster = r.job.Layout.Seats[id].Cluster
		c.Seed = (uint64(r.job.Seed)<<32+uint64(r.job.Round)<<16+uint64(id))<<1 + uint64(stripe)<<54 | 1
		if r.job.Groups != nil {
			c.Groups = append([]int{}, r.job.Groups[id]...) // an empty one may arrive as nil
		}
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
	var counted, writes uint64
	for _, s := range r.stripes {
		counted += s.section.Count.Load()
	}
	if words, is := r.task.(*lockFree); is {
		counted = words.total()
	}
	for _, t := range r.threads {
		writes += t.Writes.Load()
	}
	return max(writes, counted) - min(writes, counted)
}
