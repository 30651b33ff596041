package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/internal/usercode/native"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

// parseLock reads a lock of the catalog, or a file that the user has named and so trusts.
func parseLock(text string) (experiment.LockChoice, error) {
	if usercode.IsPath(text) {
		return load.Choice(text, true)
	}
	if err := usercode.CheckLanguage(text); err != nil {
		return experiment.LockChoice{}, err
	}
	choice, err := experiment.ParseLock(text)
	if err != nil && files.Exists(text+".go") {
		err = fmt.Errorf("there is no lock %s; for your own, write %s.go", words.Quote(text), words.Line(text))
	}
	return choice, err
}

// withEachLock puts all the locks of a file in place of a file that has several.
func withEachLock(args []string) (all []string) {
	for _, arg := range args {
		if _, err := parseLock(arg); usercode.IsPath(arg) && errors.As(err, new(load.Several)) {
			several, _ := errors.AsType[load.Several](err)
			all = append(all, several.Paths...)
		} else {
			all = append(all, arg)
		}
	}
	return all
}

// tellApart names files of one name by their paths.
func tellApart(choices []experiment.LockChoice) {
	for i, c := range choices {
		if c.Kind().FromFile && slices.ContainsFunc(choices, func(other experiment.LockChoice) bool {
			return other.Kind().FromFile && other.Own.Name == c.Own.Name && other.Own.Path != c.Own.Path
		}) {
			choices[i].Lock = c.Own.Path
		}
	}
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
		platform := rebuild.Platform{OS: host.Info().OS, Arch: host.Info().Arch}
		showProgress := func(share float64) { line.show(share, "compiling "+c.Lock) }
		_, err := native.Worker(ctx, c.Own, platform, showProgress)
		if ctx.Err() != nil || err != nil {
			return errors.Join(ctx.Err(), badUsage(err))
		}
	}
	return nil
}
