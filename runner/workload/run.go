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
//
// It serves one round, since a lock that deadlocked or broke cannot be used again. While threads work, each
// writes only its own counters, which lie on cache lines of their own. A [Meter] reads them from outside
// and never stops a thread, so measuring adds no shared write to the loop.
type Run struct {
	job     experiment.Job
	entry   locks.Entry
	kind    experiment.Kind
	stripes []stripe
	threads []*thread
	running int // the threads that run within a time slice
	stop    *mem.Counter
	task    task
	window  *window // nil unless the job asks for a timeline

	givesUp, sharesReads, needsTuning bool
	hasOwnCPUs                        bool // no thread has to share one
	picker                            loop.Picker
	script                            *script // nil unless the job replays a recorded lock
	// histograms has those of each thread, until there are so many goroutines that they share them.
	histograms []*histograms
	tuners     []*tuner
	// giveWayFrom is the Instant from which goroutines let others run between their batches.
	giveWayFrom *mem.Counter

	lostInWarmUp uint64
}

// task is the part in which the workloads differ.
type task interface {
	// join registers the thread, and returns the function that runs one operation. As in primes.go, an operation
	// calls t.write once while it holds the lock, and t.check to report on its answer. The simulator runs a copy
	// of each task, so shared data must be in the types of package mem.
	join(t *thread) (operate func(), err error)
}

// tasks has the code of each row in the table of workloads, which is in package experiment.
var tasks = map[experiment.Workload]func(experiment.Job) task{
	experiment.WorkloadCounter:      newCounter,
	experiment.WorkloadPrimes:       newPrimes,
	experiment.WorkloadPrimesStatic: newPrimes,
	experiment.WorkloadPrimesAtomic: newPrimes,
	experiment.WorkloadBuffer:       newBuffer,
	experiment.WorkloadBufferSpin:   newBuffer,
	experiment.WorkloadBarrier:      newBarrier,
	experiment.WorkloadBarrierFlags: newBarrier,
}

// New builds the job's lock and the data that it guards.
func New(job experiment.Job) (*Run, error) {
	if why := job.WhyNoTimeline(); job.Timeline && why != "" {
		return nil, errors.New(why)
	}
	newTask, found := tasks[job.Workload]
	if !found {
		return nil, fmt.Errorf("this build has no workload %q", job.Workload)
	}
	r := &Run{
		job: job, kind: job.Kind(), threads: make([]*thread, job.Threads),
		running: min(job.Threads, len(job.CPUsInUse())),
		givesUp: job.GivesUp(), sharesReads: job.Entry().Readers,
		needsTuning: needsTuning(&job), hasOwnCPUs: !job.Oversubscribed() && !job.Roams(),
	}
	if job.Roams() {
		r.running, r.giveWayFrom = job.Threads, mem.New[mem.Counter]()
		r.GiveWayFrom(mem.Now().Add(mem.Forever))
	}
	if job.IsStriped() {
		r.picker = loop.NewPicker(job.StripeShares())
	}
	if job.Replay != nil {
		r.script = newScript(job.Replay)
	}
	if r.kind.IsLock && !r.kind.FromFile {
		r.entry, _ = locks.Lookup(job.Lock) // newStripes reports a lock that is missing
	}
	var err error
	if r.stripes, err = newStripes(job); err != nil {
		return nil, err
	}
	r.stop = mem.New[mem.Counter]()
	if job.Timeline {
		r.window = mem.New[window]()
	}
	r.task = newTask(job)
	return r, nil
}

// Join makes the handle and counters of thread id. Call it on that thread, so
// that its memory lies near it, and in the order of the ids, one at a time, so
// that a lock numbers its handles alike.
func (r *Run) Join(id int) (err error) {
	var log *recorder
	if r.job.Timeline {
		log = newRecorder(r)
	}
	ports := make([]loop.Port, len(r.stripes))
	for i, s := range r.stripes {
		if ports[i], err = s.guard.join(id, r.configure(id, i, log)); err != nil {
			return err
		}
		ports[i].Section, ports[i].Lines = s.section, s.lines
		r.chooseCalls(&ports[i])
	}
	t := newThread(r, id, ports, log)
	r.threads[id] = t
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
		c.Policy = policyOf(&r.job.Spec)
	}
}

// policyOf says how a lock of the catalog waits. Goroutines get the default of package locks, as
// a program would: they spin briefly, and then let others run.
func policyOf(s *experiment.Spec) mem.Policy {
	areGoroutines := s.OnGoroutines() || s.Roams()
	switch yields := s.Wait == experiment.WaitYield; {
	case areGoroutines && yields:
		return mem.Gosched
	case areGoroutines:
		return mem.Cooperate
	case yields:
		return mem.Yield
	}
	return mem.Spin
}

// Work runs thread id until Stop. All threads must have joined. It may never
// return, if the lock deadlocks or the thread waits for one that has stopped.
func (r *Run) Work(id int) { r.threads[id].work() }

// GiveWayFrom has the goroutines let others run after every batch, from the given time on.
func (r *Run) GiveWayFrom(at mem.Instant) { r.giveWayFrom.Set(uint64(at)) }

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
	if _, counts := r.task.(countingTask); !counts {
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
	if task, counts := r.task.(countingTask); counts {
		counted = task.total(r.stripes)
	}
	for _, t := range r.threads {
		writes += t.Writes.Load()
	}
	return max(writes, counted) - min(writes, counted)
}
