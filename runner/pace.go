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
	// Go preempts a goroutine after 10 ms, and a round takes several such slices.
	goroutineRound, longestGoroutineRound = 50 * time.Millisecond, 500 * time.Millisecond
	// ratedRound keeps the reporter's own readings from delaying one request in a thousand.
	ratedRound = 100 * time.Millisecond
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
	if job.HasRate() { // there are no standings to settle
		p.fewest, p.most = realRepeat, realRepeat
		return p
	}
	timed := time.Duration(max(len(jobs), fewestTimed))
	p.target, p.limit = timed*targetPerLock, timed*limitPerLock
	p.enough = realRepeat
	if startUp(job) > realDuration && !job.Oversubscribed() { // on a very large machine
		p.enough = fewestToRank
	}
	smallestBlock := time.Duration(min(len(jobs), 2)) * roundTime(job)
	p.most = min(max(int(p.limit/smallestBlock), p.enough), mostBlocks)
	p.fewest = min(max(fewestToRest, fewestRounds/len(jobs)), p.most)
	if !job.Oversubscribed() && !job.OnGoroutines() {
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

// roundLength is as short as lets the job fall into its pattern, and meet enough of its rare events.
func roundLength(job experiment.Job) time.Duration {
	const requests, spikes, longest = 500, 30, time.Second
	each := float64(timeEach(job))
	var rare float64
	if job.HasRate() {
		each = max(each, 1e9/float64(job.ArrivalRate))
		rare = max(requests*each, float64(ratedRound))
	}
	if job.Spike.Share > 0 {
		rare = max(rare, spikes/job.Spike.Share*each)
	}
	rare = max(rare, pausesInARound*float64(job.Replay.LongPause()))
	return max(patternLength(job), time.Duration(min(rare, float64(longest))).Round(time.Millisecond))
}

// timeEach is about the least that can pass from one acquisition to the next.
func timeEach(job experiment.Job) time.Duration {
	if job.Replay != nil {
		return max(job.MeanHold(), job.Replay.TimeEach())
	}
	running := min(job.Threads, len(job.CPUsInUse()))
	return job.MeanHold() + job.Think/time.Duration(running)
}

func patternLength(job experiment.Job) time.Duration {
	const operations, turnsEach = 400, 20
	// A thread's turn can take a hold of every other, and fairness needs many turns.
	work := time.Duration(max(operations, turnsEach*job.Threads)) * timeEach(job)
	switch {
	case job.Workload.HasLaps():
		return realDuration
	case job.OnGoroutines():
		return min(max(goroutineRound, work), longestGoroutineRound).Round(time.Millisecond)
	case job.Oversubscribed(): // it takes many time slices
		return realDuration
	case !job.Workload.Guards():
		work = operations * job.Think
	}
	return min(max(shortRound, work, min(startUp(job), 5*shortRound)).Round(time.Millisecond), realDuration)
}

func startUp(job experiment.Job) time.Duration {
	each := 200 * time.Microsecond
	if job.Roams() {
		each = 5 * time.Microsecond
	}
	return 3*time.Millisecond + time.Duration(job.Threads)*each
}

// roundTime is 0 for a simulation, whose time cannot be told beforehand.
func roundTime(job experiment.Job) time.Duration {
	if job.Machine.Simulated() {
		return 0
	}
	// The reporter may have to wait for some time slices before it can end a round.
	late := time.Duration(max(job.Threads/len(job.CPUsInUse())-1, 0)) * 2 * time.Millisecond
	if job.Roams() {
		late = 10 * time.Millisecond
	}
	return startUp(job) + worker.WarmUp(job) + job.Duration + late
}
