package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/internal/usercode/native"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// reading says how a command reads the files that it is given.
type reading struct {
	load.Options
	// ctx and limit bound the loading of each file. The zero values set no bounds.
	ctx   context.Context
	limit time.Duration
}

// addReadingFlags adds those that say what a lock's integers mean.
func addReadingFlags(cmd *cobra.Command) *reading {
	r := new(reading)
	cmd.Flags().IntVar(&r.Keys, "keys", 0, "the argument of your lock is a key; use `N` of them (2 if that is plain)")
	cmd.Flags().IntVar(&r.Permits, "permits", 0, "your lock is a semaphore with `N` permits")
	return r
}

func (r *reading) check(cmd *cobra.Command, args []string) error {
	const mostKeys, mostPermits = 8, 1000
	if r.Options != (load.Options{}) && !slices.ContainsFunc(args, usercode.IsPath) {
		return badUsage(errors.New("--keys and --permits say how to read a file of your own, so name one"))
	}
	return errors.Join(checkCount(cmd, "keys", r.Keys, mostKeys), checkCount(cmd, "permits", r.Permits, mostPermits))
}

func (r reading) load(path string) (experiment.LockChoice, error) {
	ctx := context.Background()
	if r.ctx != nil {
		ctx = r.ctx
	}
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(r.limit, math.MaxInt64))
	defer cancel()
	var choice experiment.LockChoice
	err := preflight.OfPath(ctx, path, r.Options)
	if err == nil {
		choice, err = load.ReadChoice(ctx, path, r.Options, true)
	}
	switch cause := context.Cause(ctx); {
	case err == nil:
	case errors.Is(cause, context.DeadlineExceeded):
		err = fmt.Errorf("time ran out while %s was being loaded; raise --time", words.Line(path))
	case errors.Is(cause, process.ErrMemory):
		err = fmt.Errorf("memory ran out while %s was being loaded; raise --memory", words.Line(path))
	}
	return choice, err
}

// parseLock reads a lock of the catalog, or a file that the user has named and so trusts.
func (r reading) parseLock(text string) (experiment.LockChoice, error) {
	if usercode.IsPath(text) {
		return r.load(text)
	}
	return load.CatalogChoice(text)
}

// parseEachLock is parseLocks that puts all the locks of a file in place of a file that has several.
func (r reading) parseEachLock(args []string) (all []experiment.LockChoice, err error) {
	for _, arg := range args {
		choices, err := r.parseLocks([]string{arg})
		if several, is := errors.AsType[load.Several](err); is && usercode.IsPath(arg) {
			choices, err = r.parseLocks(several.Paths)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, choices...)
	}
	load.TellApart(all)
	return all, nil
}

// compileUserLocks shows the progress of what real cores would otherwise keep the user waiting for.
func (a *app) compileUserLocks(
	ctx context.Context, host runner.Host, machine experiment.Machine, choices []experiment.LockChoice,
) error {
	line := a.newProgress()
	defer line.clear()
	for _, c := range choices {
		if !c.Kind().FromFile || machine.Simulated() {
			continue
		}
		a.keepFromHere()
		target := rebuild.Platform{OS: host.Info().OS, Arch: host.Info().Arch}.Usual()
		showProgress := func(share float64) { line.show(share, "compiling "+c.Lock) }
		_, err := native.Worker(ctx, c.Own, target, showProgress)
		if ctx.Err() != nil || err != nil {
			return errors.Join(ctx.Err(), badUsage(err))
		}
	}
	return nil
}
