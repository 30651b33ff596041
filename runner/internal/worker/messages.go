package worker

import (
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// argument, as the only one, makes the program a worker. It reads requests from
// stdin, writes reports to stdout, and exits when stdin closes.
const argument = "--as-locklab-worker"

// request is what a worker is asked to do. Exactly one of Job, Batch and Probe is set.
type request struct {
	Job   *experiment.Job
	Batch *Batch
	Probe topology.CPUSet // the CPUs to measure line costs between

	// UsesScheduler says that the Job's lock has turned out to need Go's scheduler. See schedulerUsers.
	UsesScheduler bool
}

// Batch is simulated rounds for one worker to run in turn.
type Batch struct {
	Jobs   []experiment.Job
	Rounds []BatchRound
}

// BatchRound is one round of one of a Batch's jobs.
type BatchRound struct{ Job, Number int }

// report is one message from a worker. Any but a Snapshot or a Finished round is
// the last to its request.
type report struct {
	Snapshot *experiment.Snapshot
	Finished *experiment.Round // the next of a Batch
	Round    *experiment.Round
	Pairs    []experiment.LineCost
	Failure  string
	Blamed   []usercode.Line // by the Failure
	Resumed  bool            // the worker was stopped and continued
	Idle     bool            // no thread is left, so it can take another request
}

// timeLimit bounds a worker. It keeps its own time; this is for one that no
// longer can.
func (req request) timeLimit() time.Duration {
	job := req.Job
	switch {
	case req.Batch != nil:
		return mem.Forever
	case job == nil:
		return time.Minute
	case job.Endless || job.Machine.Simulated():
		return mem.Forever
	}
	grace := 5*time.Second + time.Duration(min(job.Threads, experiment.MaxThreads))*15*time.Millisecond
	return WarmUp(*job) + job.Duration + grace
}

func (req request) environment() []string {
	race, threads, spareProcessors := "GORACE=halt_on_error=1", 2, 4
	if req.Batch != nil {
		return []string{race, "GOGC=400"}
	}
	if job := req.Job; job != nil {
		if job.Entry().Flaw == locks.FlawExclusion {
			race = "GORACE=report_bugs=0"
		}
		if job.Machine.Simulated() {
			return []string{race}
		}
		if cpus := job.CPUsInUse(); job.Roams() {
			// A worker that is kept to some CPUs cannot serve a job on others, so they are named here.
			return []string{
				race, "GOGC=off", "GOMEMLIMIT=off", "GODEBUG=", "GOMAXPROCS=" + strconv.Itoa(len(cpus)),
				"LOCKLAB_WORKER_CPUS=" + cpus.String(),
			}
		}
		threads = job.Threads
	}
	preemption := "GODEBUG=asyncpreemptoff=1"
	if req.userLock() != nil && !req.keepsUserLockFromScheduler() {
		preemption = "GODEBUG=" // the lock may stop the world, as runtime.GC does, while another thread spins
	}
	// With a processor for every thread and some to spare, it is the kernel that
	// preempts. A collection would have to stop them all, which can take seconds.
	return []string{
		race, "GOGC=off", "GOMEMLIMIT=off", preemption, "GOMAXPROCS=" + strconv.Itoa(threads+spareProcessors),
	}
}
