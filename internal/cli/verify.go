package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/cli/checks"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

func (a *app) verifyCommand() *cobra.Command {
	var options explore.Options
	var limit, memory string
	var watch, strict bool
	cmd := &cobra.Command{
		Use:   "verify [LOCK|FILE.go|FILE.go:FUNCTION...]",
		Short: "Check a lock or a test over the schedules of a few threads",
		Long: `Verify runs a lock's own source on a simulated x86, with store buffers and with
a timeout possible at every look at the clock. It tries every schedule within
the bounds that it prints, and shows a short one for any broken promise.

By default it covers two threads for two rounds each with at least 3
preemptions, and three threads with at least 2. With no lock named it checks
the whole catalog. A file of Go is a lock of your own; see locklab new.

FILE.go:Name checks a func() or a func(*testing.T), and the goroutines that it
starts, for deadlocks, panics, failed assertions and data races. It tries
every schedule if that fits, and otherwise random ones.`,
		Example: `  locklab verify mcs clh-nb
  locklab verify mylock.go --watch
  locklab verify cache_test.go:TestEvict
  locklab verify semaphore.go --permits 2
  locklab verify peterson-unfenced --no-store-buffer
  locklab verify clh-try --non-blocking
  locklab verify mcs --threads 4 --rounds 1 --exhaustive --time 1m`,
		ValidArgsFunction: completeLocks,
	}
	flags := cmd.Flags()
	flags.IntVar(&options.Threads, "threads", 0,
		fmt.Sprintf("check `N` threads, up to %d (default 2, and then 3)", explore.MaxThreads))
	flags.IntVar(&options.Rounds, "rounds", 0,
		fmt.Sprintf("`N` attempts by each thread, up to %d (default 2)", explore.MaxVerifyRounds))
	flags.IntVar(&options.Preemptions, "preemptions", 0, "cover at least `N` preemptions")
	flags.BoolVar(&options.Exhaustive, "exhaustive", false, "cover any number of preemptions")
	flags.BoolVar(&options.NoStoreBuffer, "no-store-buffer", false, "make every store visible at once")
	flags.BoolVar(&options.NonBlocking, "non-blocking", false,
		"require a non-blocking timeout even where it is not promised")
	flags.BoolVar(&options.AllowLeaks, "allow-leaks", false,
		"accept goroutines that stay blocked, if the function itself can return")
	flags.BoolVar(&options.AnyDelay, "any-delay", false,
		"count an assertion that fails only if a goroutine is held up for 100ms or more")
	flags.IntVar(&options.Samples, "samples", 0, "try `N` random schedules of a function that is too large to search")
	flags.IntVar(&options.CPUs, "cpus", 0, "tell your code that there are `N` CPUs (default: try several)")
	how := addReadingFlags(cmd)
	flags.StringVar(&limit, "time", "none", "stop each lock's check after this `TIME`")
	flags.StringVar(&memory, "memory", "2GB", "the most memory to use, as a `SIZE` such as 500MB")
	flags.BoolVar(&watch, "watch", false, "check a file of your own again at every save")
	flags.BoolVar(&strict, "strict", false, "exit with status 1 also if a lock is undecided")
	cmd.MarkFlagsMutuallyExclusive("watch", "strict")
	cmd.MarkFlagsMutuallyExclusive("preemptions", "exhaustive")
	format := addFormat(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error { return badUsage(cmd.ValidateFlagGroups()) }
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		const mostPreemptions, mostSamples = 1000, 1_000_000_000
		chosen, err := format.get()
		err = errors.Join(err, how.check(cmd, args),
			checkCount(cmd, "samples", options.Samples, mostSamples),
			checkCount(cmd, "cpus", options.CPUs, explore.MaxCPUs),
			checkCount(cmd, "threads", options.Threads, explore.MaxThreads),
			checkCount(cmd, "rounds", options.Rounds, explore.MaxVerifyRounds),
			checkCount(cmd, "preemptions", options.Preemptions, mostPreemptions))
		if err != nil {
			return err
		}
		if limit != "none" {
			if options.TimeLimit, err = units.ParseTime(limit); err != nil || options.TimeLimit <= 0 {
				return badUsage(fmt.Errorf("--time: %s is no length of time; write one such as 30s, or none",
					words.Quote(limit)))
			}
		}
		if options.Memory, err = units.ParseSize(memory); err != nil {
			return badUsage(fmt.Errorf("--memory: %s %w; write one such as 500MB or 4GB", words.Quote(memory), err))
		}
		options.Memory = min(options.Memory, process.Room())
		debug.SetMemoryLimit(int64(max(options.Memory-options.Memory/8, 32e6)))
		ctx, cancel := checks.WithinMemory(cmd.Context(), options)
		defer cancel()
		how.ctx, how.limit = ctx, options.TimeLimit
		switch {
		case watch:
			how.ctx = cmd.Context()
			return a.watch(cmd.Context(), args, *how, options, chosen)
		case len(args) == 0:
			args = experiment.LockNames()
		}
		choices, err := how.parseEachLock(args)
		if err = cmp.Or(err, refuseLockFlags(cmd, choices)); err != nil {
			return err
		}
		results, err := a.verify(cmd.Context(), choices, options, chosen)
		if err = cmp.Or(err, checks.Judge(results, strict)); errors.Is(err, checks.ErrNothing) {
			return badUsage(err)
		}
		return err
	}
	return cmd
}

// refuseLockFlags refuses flags that would mean nothing, since only functions are named.
func refuseLockFlags(cmd *cobra.Command, choices []experiment.LockChoice) error {
	for _, flag := range []string{"threads", "rounds", "keys", "permits"} {
		if cmd.Flags().Changed(flag) && !slices.ContainsFunc(choices, isNoFunction) {
			return badUsage(fmt.Errorf("--%s is for a lock; a function starts its own goroutines", flag))
		}
	}
	return nil
}

func isNoFunction(c experiment.LockChoice) bool { return !c.Own.IsFunction() }

// checkCount refuses a flag that was given a value out of range.
func checkCount(cmd *cobra.Command, flag string, value, most int) error {
	if cmd.Flags().Changed(flag) && (value < 1 || value > most) {
		return badUsage(fmt.Errorf("--%s: %d is out of range; it takes 1 to %d", flag, value, most))
	}
	return nil
}

func (a *app) verify(
	ctx context.Context, choices []experiment.LockChoice, options explore.Options, format report.Format,
) (results []explore.Result, err error) {
	a.keepFromHere()
	progress := a.newProgress()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	if format == report.Table {
		if err := a.show(pages.VerifyOpening(choices)); err != nil {
			return nil, err
		}
	}
	var failure error
	for _, pending := range checks.Start(ctx, choices, options, progress.show) {
		done := <-pending
		if done.Err != nil && !errors.Is(done.Err, context.Canceled) {
			progress.clear()
			return nil, done.Err
		}
		failure = done.Err
		if done.Err != nil && done.Result.Schedules <= 1 {
			continue
		} else if done.Err != nil && !done.Result.Complete {
			done.Result.Detail = "interrupted"
		}
		results = append(results, done.Result)
		if format == report.Table {
			progress.clear()
			if err := a.show(pages.VerifyRow(done.Result, choices, len(results) == 1)); err != nil {
				return nil, err
			}
		}
	}
	progress.clear()
	if format == report.JSON {
		err = printJSON(a, struct {
			Simulated bool             `json:"simulated"`
			Results   []explore.Result `json:"results"`
		}{true, append([]explore.Result{}, results...)})
	} else {
		err = errors.Join(a.print("\n"), a.show(pages.VerifyEnding(results, choices)))
	}
	return results, errors.Join(err, failure, ctx.Err())
}
