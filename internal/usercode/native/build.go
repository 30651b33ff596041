// Package native compiles a user's lock, untouched, into a worker for real cores.
package native

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

type workerKey struct {
	lock     string // its hash
	platform rebuild.Platform
}

// built holds, for each workerKey, the worker's path or the error that compiling it gave.
var built sync.Map

// Adopt takes a worker that was compiled elsewhere for the lock with the given hash.
func Adopt(hash, path string) { built.Store(workerKey{hash, rebuild.Here}, path) }

// Worker returns the path of a lock's worker, and compiles it unless that has been done.
// progress, if set, gets the share of the work that is over.
func Worker(
	ctx context.Context, lock *usercode.Lock, platform rebuild.Platform, progress func(share float64),
) (string, error) {
	if !lock.Trusted {
		return "", fmt.Errorf("%s was not named on the command line, so it may not run on real cores",
			words.Line(lock.Path))
	}
	key := workerKey{lock.SHA256, platform}
	switch known, _ := built.Load(key); known := known.(type) {
	case error:
		return "", known
	case string:
		if _, err := os.Stat(known); err == nil {
			return known, nil
		}
	}
	if rebuild.Source == nil {
		return "", errors.New("only the locklab program itself can compile a lock for real cores")
	}
	files, err := filesFor(lock)
	if err != nil {
		return "", err
	}
	program := rebuild.Program{Files: files, Main: mainDir, Platform: platform, StandardOnly: true}
	path, err := program.Build(ctx, func(packages int) {
		const packagesInAll = 100
		if progress != nil {
			progress(min(float64(packages)/packagesInAll, 0.99))
		}
	})
	switch {
	case err == nil:
		built.Store(key, path)
		return path, nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, rebuild.ErrNoGo):
		err = fmt.Errorf("real cores need Go to compile a lock of your own, and %w. Install it from go.dev/dl; "+
			"'locklab verify' and a simulated --machine, such as sim-bus, need none", err)
	default:
		err = errors.New(strings.ReplaceAll(err.Error(), filepath.FromSlash(lockDir+"/"), ""))
	}
	built.Store(key, err)
	return "", err
}
