package cli

import (
	"context"
	"errors"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner/sim/explore"
)

// watch verifies the locks again whenever one is saved, even while a check is under way.
func (a *app) watch(
	ctx context.Context, args []string, how reading, options explore.Options, format report.Format,
) error {
	a.keepFromHere()
	preflight.Enable()
	for ctx.Err() == nil {
		texts, around := load.Texts{}, load.Texts{}
		for _, arg := range args {
			if path, _ := usercode.SplitPath(arg); usercode.IsPath(arg) {
				texts.Look(path)
				around.LookAround(path)
			}
		}
		if len(texts) == 0 {
			return badUsage(errors.New("--watch needs a file of your own, as in 'locklab verify mylock.go --watch'"))
		}
		choices, err := how.parseEachLock(args)
		if err != nil {
			texts = around
		}
		for _, choice := range choices {
			if choice.Kind().FromFile {
				texts.Add(choice.Own)
			}
		}
		stop := a.untilSaved(ctx, texts, format, func(ctx context.Context) error {
			if err == nil {
				_, err = a.verify(ctx, choices, options, format)
			}
			return err
		})
		if stop != nil {
			return stop
		}
	}
	return ctx.Err()
}
