package runner

import (
	"time"

	"github.com/locklab/locklab/internal/stats"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
)

// pace says how many blocks one point of a comparison gets, and how long its rounds are.
type pace struct {
	duration     time.Duration
	fewest, most int // blocks; between the two, it stops once the standings are settled
	// Past limit it stops as soon as it has enough blocks, and past cutOff in any
	// case. Both are 0 where the blocks are fixed.
	limit, cutOff time.Duration
	enough        int
	block         time.Duration // an estimate
}

const (
	// Most of a round's noise comes with its memory and its moment, not with its
	// length. So many short rounds tell more than a few long ones.
	shortRound = 8 * time.Millisecond
	mostBlocks = 100
	// timePerLock keeps a bare compare, of eight locks at most, near five seconds.
	timePerLock = 640 * time.Millisecond
	fewestTimed = 3 // locks' worth of time
	// fewestRounds of all locks together give a lone lock more than a glance.
	fewestRounds = 40
)

// paceOf takes the jobs of one point that can run.
func paceOf(jobs []experiment.Job) pace {
	job := jobs[0]
	// A caller may have put its own numbers into a prepared job.
	if !job.Settle || job.Duration != realDuration || job.Repeat != realRepeat {
		return pace{duration: job.Duration, fewest: job.Repeat, most: job.Repeat, block: time.Duration(len(jobs)) * roundTime(job)}
	}
	job.Duration = roundLength(job)
	p := pace{duration: job.Duration, block: time.Duration(len(jobs)) * roundTime(job)}
	p.limit = time.Duration(max(len(jobs), fewestTimed)) * timePerLock
	p.enough = realRepeat
	if startUp(job) > realDuration && !job.Oversubscribed() { // on a very large machine
		p.enough = fewestToRank
	}
	p.most = min(max(int(p.limit/p.block), p.enough), mostBlocks)
	p.fewest = min(max(stats.FirstLook, fewestRounds/len(jobs)), p.most)
	if !job.Oversubscribed() {
		p.cutOff = max(p.limit*17/10, p.expected()*9/8)
	}
	return p
}

// expected is how long the point takes if it does not settle.
func (p pace) expected() time.Duration { return time.Duration(p.most) * p.block }

// timeIsUp reports whether to leave it at so many blocks, which took so long.
func (p pace) timeIsUp(blocks int, took time.Duration) bool {
	withNext := took + took/time.Duration(blocks)
	return p.limit > 0 && withNext > p.limit && blocks >= p.enough || p.cutOff > 0 && withNext > p.cutOff
}

// roundLength is as short as lets the job fall into its pattern.
func roundLength(job experiment.Job) time.Duration {
	const operations = 400
	switch {
	case job.Oversubscribed(): // it takes many time slices
		return realDuration
	case job.Workload.Unit() == experiment.WorkloadPrimes.Unit(): // and many laps
		return realDuration
	}
	// A thread's turn can take a hold of every other, and fairness needs many turns.
	turns := max(operations, 20*job.Threads)
	work := time.Duration(turns) * (job.Hold + job.Think/time.Duration(job.Threads))
	if !job.Workload.Guards() {
		work = operations * job.Think
	}
	return min(max(shortRound, work, min(startUp(job), 5*shortRound)).Round(time.Millisecond), realDuration)
}

func startUp(job experiment.Job) time.Duration {
	return 3*time.Millisecond + time.Duration(job.Threads)*200*time.Microsecond
}

// roundTime is 0 for a simulation, whose time cannot be told beforehand.
func roundTime(job experiment.Job) time.Duration {
	if job.Machine.Simulated() {
		return 0
	}
	// The reporter may have to wait for some time slices before it can end a round.
	late := time.Duration(max(job.Threads/len(job.CPUsInUse())-1, 0)) * 2 * time.Millisecond
	return startUp(job) + worker.WarmUp(job) + job.Duration + late
}
