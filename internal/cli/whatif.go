package cli

import (
	"context"
	"errors"

	"github.com/locklab/locklab/internal/results/whatif"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// askWhatIf is compare with a profile and no lock named.
func (c *comparison) askWhatIf(ctx context.Context, q whatif.Question, hosts *hostFlags, out output) error {
	host, release, err := hosts.open(ctx)
	if err != nil {
		return err
	}
	defer release()
	line := c.newProgress()
	answer, record, err := whatif.Ask(ctx, host, q, func(done float64) {
		line.show(done, "replaying "+q.Lock.Name+" with each change")
	})
	line.clear()
	if errors.As(err, new(whatif.BadQuestion)) {
		return badUsage(err)
	} else if err != nil {
		return err
	}
	c.keepFromHere()
	return c.write(out, whatif.Sources(answer, record))
}

// recordedLock returns the profile's lock, and its kind as a lock of the catalog.
func recordedLock(like experiment.Like) (profile.Recorded, []experiment.LockChoice, error) {
	recorded, err := profile.Find(like)
	return recorded, []experiment.LockChoice{{Lock: string(recorded.Lock.Kind)}}, badUsage(err)
}
