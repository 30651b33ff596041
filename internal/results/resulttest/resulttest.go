// Package resulttest makes up results, for the tests of the packages that judge and show them.
package resulttest

import (
	"time"

	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// Made returns a result of four threads, with seven rounds within 3% of a rate in millions.
func Made(lock string, millions, jain float64, tail time.Duration) experiment.Result {
	r := experiment.Result{Name: lock, Status: experiment.StatusOK}
	r.Lock, r.Settings = lock, experiment.Defaults()
	r.Threads, r.Duration = 4, time.Second
	r.Broken = r.Entry().Broken()
	r.OpsPerSec = new(millions * 1e6)
	r.Jain = &jain
	r.WaitTime = &experiment.Quantiles{P99: tail, P999: tail}
	for percent := 97; percent <= 103; percent++ {
		r.Rounds = append(r.Rounds, millions*1e4*float64(percent))
	}
	return r
}

// Fair returns a result that stands out in nothing but its rate.
func Fair(lock string, millions float64) experiment.Result {
	return Made(lock, millions, 1, time.Microsecond)
}

// WithThreads returns the result as if it had come from that many threads.
func WithThreads(threads int, r experiment.Result) experiment.Result {
	r.Threads = threads
	return r
}

// Ranked gives the results their places, as a comparison does.
func Ranked(results ...experiment.Result) []experiment.Result {
	runner.Rank(results)
	return results
}

// AtRate returns a result that kept up with some thousands of requests a second. Its seven rounds
// have a p99 response within 3% of the given one.
func AtRate(lock string, thousands int, tail time.Duration) experiment.Result {
	r := Fair(lock, float64(thousands)/1000)
	r.ArrivalRate, r.SuccessRate = experiment.ArrivalRate(1000*thousands), new(1.0)
	r.Response = &experiment.Response{
		Mean: tail / 4, Quantiles: experiment.Quantiles{P50: tail / 8, P99: tail, P999: 2 * tail, Max: 3 * tail},
	}
	for percent := 97; percent <= 103; percent++ {
		r.RoundTails = append(r.RoundTails, float64(tail)*float64(percent)/100)
	}
	return r
}

// Overloaded returns the result as if requests had piled up.
func Overloaded(r experiment.Result) experiment.Result {
	r.Warnings = []experiment.Warning{{Code: experiment.WarnOverloaded, Severity: experiment.SeverityCaution}}
	return r
}
