package load

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/usercode"
	ownload "github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/internal/usercode/preflight"
	"github.com/locklab/locklab/runner/experiment"
)

// lockTimeLimit keeps a preset's lock from holding up for ever the screen that lists the presets.
const lockTimeLimit = 20 * time.Second

func readLockFile(path string) (experiment.LockChoice, error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeLimit)
	defer cancel()
	if err := preflight.OfPath(ctx, path, ownload.Options{}); err != nil {
		return experiment.LockChoice{}, err
	}
	return ownload.ReadChoice(ctx, path, ownload.Options{}, false)
}

// readLockText makes no preflight, since that would start a process for each lock of the course.
func readLockText(file usercode.File) (*usercode.Lock, error) {
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeLimit)
	defer cancel()
	lock, err := ownload.ReadText(ctx, file)
	return lock, explainTimeLimit(err)
}

// compileStarter likewise makes no preflight.
func compileStarter(c *task.Code) error {
	ctx, cancel := context.WithTimeout(context.Background(), lockTimeLimit)
	defer cancel()
	_, err := c.Compile(ctx, c.Starter)
	return explainTimeLimit(err)
}

func explainTimeLimit(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the code was not loaded within %v; make its types smaller", lockTimeLimit)
	}
	return err
}
