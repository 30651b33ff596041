package runner

import (
	"fmt"
	"math"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/stats"
	"github.com/locklab/locklab/runner/experiment"
)

// requestRounds is what Rounds keeps of each round of a job that has an arrival rate.
type requestRounds struct {
	tails      []float64 // the p99 response, or 0 if no request came
	overloaded int
}

func (q *requestRounds) add(job experiment.Job, round experiment.Round) {
	q.tails = append(q.tails, float64(round.Requests.Responses.Ended.Quantile(0.99)))
	// A queue that the lock keeps up with only wanders, and by less than chance moves the arrivals.
	const unserved, deviations = 0.02, 2
	arrivals := float64(job.ArrivalRate) * round.Elapsed.Seconds()
	if round.Requests.BacklogGrowth > max(unserved*arrivals, deviations*math.Sqrt(arrivals)) {
		q.overloaded++
	}
}

// isOverloaded takes most rounds, since one may end in the middle of a stall.
func (q *requestRounds) isOverloaded() bool { return 2*q.overloaded > len(q.tails) }

func (r *Rounds) requestWarnings(result experiment.Result) []experiment.Warning {
	if result.Response == nil {
		return nil
	}
	if r.requests.isOverloaded() {
		offered := float64(r.job.ArrivalRate)
		if most := mostWithoutALock(r.job); offered > most {
			return warning(experiment.WarnOverloaded, experiment.SeveritySerious, offered/most,
				fmt.Sprintf("with this hold and think, %s on these CPUs can serve only %s, whatever the lock",
					words.Plural(r.job.Threads, r.job.Contender()), units.Rate(most)),
				"lower --rate or --think, or use more "+r.job.Contender()+"s and CPUs")
		}
		return warning(experiment.WarnOverloaded, experiment.SeverityCaution, offered/max(*result.OpsPerSec, 1),
			fmt.Sprintf("requests arrive at %s and only %s are served, so the queue grows all through a round",
				units.Rate(offered), units.Rate(float64(*result.Attempts)/r.total.Elapsed.Seconds())),
			"lower --rate")
	}
	return append(r.lateStarts(result), r.unsteadyTail(result)...)
}

// mostWithoutALock is the rate that the threads could serve if none ever waited.
func mostWithoutALock(job experiment.Job) float64 {
	running := min(job.Threads, len(job.CPUsInUse()))
	if job.Replay != nil {
		means := job.Replay.Means()
		return 1e9 * min(float64(running)/means.Busy, float64(job.Threads)/(means.Busy+means.Asleep))
	}
	return float64(running) / (job.MeanHold() + job.Think).Seconds()
}

// lateStarts tells when the response times are more about waking up than about the lock.
func (r *Rounds) lateStarts(result experiment.Result) []experiment.Warning {
	const notableShare, notableTime = 0.25, time.Microsecond
	each := r.total.Requests.Lateness / time.Duration(max(*result.Attempts, 1))
	share := min(float64(each)/float64(max(result.Response.Mean, 1)), 1)
	if each < notableTime || share < notableShare {
		return nil
	}
	fix := ""
	if r.job.Oversubscribed() || r.job.OnGoroutines() {
		fix = "a thread for each CPU shows the lock alone"
	}
	return warning(experiment.WarnLateStart, experiment.SeverityNote, share,
		fmt.Sprintf("waking an idle %s took %s a request, which is %s of the mean response",
			r.job.Contender(), units.Time(each), units.Percent(share)), fix)
}

func (r *Rounds) unsteadyTail(result experiment.Result) []experiment.Warning {
	const farApart, wideSpread = 2, 0.25
	usual, overAll := stats.Median(r.requests.tails), float64(result.Response.P99)
	if usual > 0 && overAll > farApart*usual {
		return warning(experiment.WarnUnstable, experiment.SeverityCaution, overAll/usual,
			fmt.Sprintf("a few rounds decide the tail: the p99 response is %s over all, and %s in the median round",
				units.Time(result.Response.P99), units.Time(time.Duration(usual))), "raise --duration")
	}
	if varies := spread(r.requests.tails); varies != nil && *varies > wideSpread {
		return warning(experiment.WarnUnstable, experiment.SeverityCaution, *varies,
			"the p99 response varies by ±"+units.Percent(*varies)+" between rounds", "raise --duration")
	}
	return nil
}

// fewSpikes warns of rounds whose figures depend on how many spikes they happened to meet.
func (r *Rounds) fewSpikes(result experiment.Result) []experiment.Warning {
	const fewest = 10
	each := r.job.Spike.Share * float64(*result.Attempts) / float64(len(r.rates))
	if r.job.Spike.Share == 0 || each >= fewest || r.stalled == len(r.rates) {
		return nil
	}
	return warning(experiment.WarnShortRounds, experiment.SeverityCaution, fewest/max(each, 1e-9),
		fmt.Sprintf("a round is too short for the spikes: it meets about %.2g of them", each), "raise --duration")
}
