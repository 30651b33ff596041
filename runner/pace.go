package runner

import (
	"time"

	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
)

// pace says how many blocks one point of a comparison gets, and how long its rounds are.
type pace struct {
	duration time.Duration
	// Every lock runs in the fewest blocks. From then on, up to the most, a lock runs only
	// while the answer depends on it.
	fewest, most int
	// Past target it stops if few standings are unresolved, past limit as soon as it has
	// enough blocks, and past cutOff in any case. All are 0 where the blocks are fixed.
	target, limit, cutOff time.Duration
	enough                int
	block                 time.Duration // an estimate, for one with every lock
}

const (
	// Most of a round's noise comes with its memory and its moment, not with its
	// length. So many short rounds tell more than a few long ones.
	shortRound = 8 * time.Millisecond
	mostBlocks = 100
	// These keep a bare compare, of eight locks at most, under three seconds as a rule,
	// and always under six.
	targetPerLock = 320 * time.Millisecond
	limitPerLock  = 580 * time.Millisecond
	fewestTimed   = 3 // locks' worth of time
	// fewestRounds of all locks together give a lone lock more than a glance.
	fewestRounds = 48
	// fewestToRest is the number of rounds from which a median has a confidence interval.
	fewestToRest = 6
	// Every lock runs in one block of so many, so that its rounds span the whole comparison.
	fullBlockEvery = 8
)

// paceOf takes the jobs of one point that can run.
func paceOf(jobs []experiment.Job) pace {
	job := jobs[0]
	// A caller may have put its own numbers into a prepared job.
	if !job.Settle || job.Duration != realDuration || job.Repeat != realRepeat {
		return pace{
			duration: job.Duration,
			fewest:   job.Repeat,
			most:     job.Repeat,
			block:    time.Duration(len(jobs)) * roundTime(job),
		}
	}
	job.Duration = roundLength(job)
	p := pace{duration: job.Duration, block: time.Duration(len(jobs)) * roundTime(job)}
	timed := time.Duration(max(len(jobs), fewestTimed))
	p.target, p.limit = timed*targetPerLock, timed*limitPerLock
	p.enough = realRepeat
	if startUp(job) > realDuration && !job.Oversubscribed() { // on a very large machine
		p.enough = fewestToRank
	}
	smallestBlock := time.Duration(min(len(jobs), 2)) * roundTime(job)
	p.most = min(max(int(p.limit/smallestBlock), p.enough), mostBlocks)
	p.fewest = min(max(fewestToRest, fewestRounds/len(jobs)), p.most)
	if !job.Oversubscribed() {
		p.cutOff = max(p.limit, time.Duration(p.enough)*p.block) * 9 / 8
	}
	return p
}

// expected is how long the point takes if it does not settle.
func (p pace) expected() time.Duration {
	all := time.Duration(p.most) * p.block
	if p.limit == 0 {
		return all
	}
	return min(all, max(p.limit, time.Duration(p.enough)*p.block))
}

// timeIsUp reports whether to leave it at so many blocks, which took so long.
func (p pace) timeIsUp(blocks int, took time.Duration) bool {
	withNext := took + took/time.Duration(blocks)
	return p.limit > 0 && withNext > p.limit && blocks >= p.enough || p.cutOff > 0 && withNext > p.cutOff
}

// nextBlock returns the places of the ranked results that get a round in the next block, after so
// many blocks in so much time. It returns nil if the point is done.
func (p pace) nextBlock(results []experiment.Result, blocks int, took time.Duration) (places []int) {
	if blocks >= p.most || blocks > 0 && p.timeIsUp(blocks, took) {
		return nil
	}
	full := blocks < p.fewest || blocks%fullBlockEvery == fullBlockEvery-1
	lacking, unresolved, ranked := 0, 0, 0
	for i, r := range results {
		if r.Reason != "" { // it has failed, whether or not it broke exclusion first
			continue
		}
		is := func(s experiment.Standing) bool { return r.Standing != nil && *r.Standing == s }
		needed := true
		switch {
		case lacksRounds(r, results):
			lacking++
		case is(experiment.StandingUnresolved):
			unresolved++
		default:
			// The others are compared with the best, and a broken lock gets every chance to show its bug.
			needed = is(experiment.StandingBest) || r.Broken || r.Status == experiment.StatusViolated
		}
		if r.Rank != nil {
			ranked++
		}
		if needed || full {
			places = append(places, i)
		}
	}
	goodEnough := p.target > 0 && took > p.target && 5*unresolved <= ranked
	if blocks >= p.fewest && lacking == 0 && (unresolved == 0 || goodEnough) {
		return nil
	}
	return places
}

// lacksRounds reports whether a result has too few rounds, in the state that the machine is mostly
// in, for its standing to be trusted.
func lacksRounds(r experiment.Result, all []experiment.Result) bool {
	// Looking after every block would misjudge equal locks, unless it waits for the first look.
	// A lock that is this far behind is no such case.
	const farBehind = 0.9
	needed := fewestToRest
	if r.Standing != nil && *r.Standing != experiment.StandingBest && r.VsBest.High > farBehind {
		needed = stats.FirstLook
	}
	if r.States == nil {
		return len(r.Rounds) < needed
	}
	usual, mostRounds := 0, 0
	for _, other := range all {
		for n, state := range other.States {
			if len(state.Blocks) > mostRounds {
				usual, mostRounds = n, len(state.Blocks)
			}
		}
	}
	return len(r.States[usual].Blocks) < needed
}

// roundLength is as short as lets the job fall into its pattern.
func roundLength(job experiment.Job) time.Duration {
	const operations = 400
	switch {
	case job.Oversubscribed(): // it takes many time slices
		return realDuration
	case job.Workload.HasLaps():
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
