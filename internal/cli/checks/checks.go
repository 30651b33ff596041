// Package checks serves verify and trace. It runs checks side by side within their memory, and gives a
// schedule its form in JSON.
package checks

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// Outcome is what one check came to.
type Outcome struct {
	Result explore.Result
	Err    error
}

// Start starts on the locks in order, a few at a time.
func Start(
	ctx context.Context, choices []experiment.LockChoice, options explore.Options,
	progress func(share float64, text string),
) []chan Outcome {
	const leastEach = 500e6 // bytes
	atOnce := max(min(runtime.GOMAXPROCS(0), len(choices), options.Memory/leastEach), 1)
	allMemory := options
	options.Memory /= atOnce
	pending, queue := make([]chan Outcome, len(choices)), make(chan int, len(choices))
	for i := range choices {
		pending[i] = make(chan Outcome, 1)
		queue <- i
	}
	close(queue)

	var mu sync.Mutex
	doing, finished := make([]string, len(choices)), 0
	note := func(i int, text string) {
		mu.Lock()
		defer mu.Unlock()
		doing[i] = text
		if text == "" {
			finished++
			return
		}
		active := slices.DeleteFunc(slices.Clone(doing), func(text string) bool { return text == "" })
		progress(float64(finished)/float64(len(choices)), strings.Join(active, "; "))
	}
	for range atOnce {
		go func() {
			for i := range queue {
				options := options
				options.Progress = func(threads, states int) {
					if states > 1 {
						note(i, progressText(choices[i], threads, states))
					}
				}
				result, err := verifyWithinMemory(ctx, choices[i], options, allMemory)
				note(i, "")
				pending[i] <- Outcome{result, err}
			}
		}()
	}
	return pending
}

func progressText(choice experiment.LockChoice, threads, count int) string {
	switch counted := units.Count(uint64(count)); {
	case !choice.Own.IsFunction():
		return fmt.Sprintf("%s, %d threads: %s states", choice.Lock, threads, counted)
	case threads == 0:
		return fmt.Sprintf("%s: %s random schedules", choice.Lock, counted)
	default:
		return fmt.Sprintf("%s: %s states", choice.Lock, counted)
	}
}

// verifyWithinMemory stops the check of a user's code when the whole program has used the memory of all.
func verifyWithinMemory(
	ctx context.Context, choice experiment.LockChoice, options, all explore.Options,
) (explore.Result, error) {
	if !choice.Kind().FromFile {
		return explore.Verify(ctx, choice, options)
	}
	limited, cancel := WithinMemory(ctx, all)
	defer cancel()
	result, err := explore.Verify(limited, choice, options)
	if err != nil && errors.Is(context.Cause(limited), process.ErrMemory) {
		err = nil
		if !result.Complete {
			result.Detail = "memory ran out; raise --memory"
		}
	}
	return result, err
}

// WithinMemory backs up the searches' own count of their memory, for loading and compiling.
func WithinMemory(ctx context.Context, options explore.Options) (context.Context, context.CancelFunc) {
	const least = 64e6 // which the program may need before it starts on anything
	return process.WithinMemory(ctx, max(options.Memory, least))
}

// ErrNothing is what Judge wraps if every lock was skipped.
var ErrNothing = errors.New("nothing could be checked")

// Judge returns the error that sets the exit status.
func Judge(results []explore.Result, strict bool) error {
	var failed []string
	for _, r := range results {
		if r.Surprising() || strict && r.Verdict == explore.Undecided {
			failed = append(failed, fmt.Sprintf("%s (%s, expected %s)", r.Lock, r.Verdict, r.Expected))
		}
	}
	wasChecked := func(r explore.Result) bool { return r.Verdict != explore.Skipped }
	switch {
	case len(failed) > 0:
		return errors.New("verify failed for " + words.And(failed))
	case len(results) > 0 && !slices.ContainsFunc(results, wasChecked):
		return fmt.Errorf("%w: %s", ErrNothing, results[0].Detail)
	}
	return nil
}

// Settle returns a user's lock in the reading to measure. That is another than the usual one only if a brief check
// finds that the lock fails in the usual one, and not in that.
func Settle(choice experiment.LockChoice) experiment.LockChoice {
	fails := func(c experiment.LockChoice) bool {
		brief := explore.Options{Threads: 2, Rounds: 1, TimeLimit: 5 * time.Second}
		if c.Own.Permits > 0 {
			brief.Threads = min(c.Own.Permits+1, explore.MaxThreads)
		}
		alone := *c.Own
		alone.Readings = nil
		c.Own = &alone
		result, err := explore.Verify(context.Background(), c, brief)
		return err != nil || result.Trace != nil
	}
	if choice.Own == nil || choice.Own.Readings == nil || !fails(choice) {
		return choice
	}
	for _, reading := range choice.Own.Readings {
		other := choice
		other.Own, reading.Lock.Trusted = reading.Lock, choice.Own.Trusted
		if !fails(other) {
			return other
		}
	}
	return choice
}
