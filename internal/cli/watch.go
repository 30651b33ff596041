package cli

import (
	"context"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/usercode/load"
)

// untilSaved runs a check, and returns when one of the files is saved, even while the check is under way.
func (a *app) untilSaved(
	ctx context.Context, texts load.Texts, format report.Format, check func(context.Context) error,
) error {
	unchanged, stop := texts.UntilSaved(ctx)
	defer stop()
	if a.interactive() && format == report.Table {
		_ = a.print(ansi.CursorHomePosition + ansi.EraseEntireScreen) // the check will notice a lost terminal
	}
	switch err := check(unchanged); {
	case err == nil, unchanged.Err() != nil:
	case exitStatus(err) == exitUsage:
		a.say(err.Error())
	default:
		return err
	}
	if unchanged.Err() == nil {
		a.say("checked at " + time.Now().Format(time.TimeOnly) + "; waiting for the next save, or Ctrl-C")
	}
	<-unchanged.Done()
	return ctx.Err()
}
