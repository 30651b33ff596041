// Package native compiles a user's lock, untouched, into a worker for real cores.
//
// The worker is built in a Go workspace of its own, which has copies of the user's package, of each package that
// it imports, and of locklab's measuring code. The go command says where the imported packages are, so vendor,
// replace and go.work mean what they always do. Nothing is written among the user's files, and a hash of the copies
// stands for all code in the worker.
package native

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"weak"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
)

// UserFolder comes before the name of each file of the user's package, in a worker's stack traces.
const UserFolder = "locklab-user/"

// reading is one time that a lock was read. The next may have the same text, and other dependencies.
type reading struct {
	lock   weak.Pointer[usercode.Lock]
	target rebuild.Target
}

var (
	// built holds, for each reading, the worker's path or the error that compiling it gave.
	built sync.Map
	// adopted holds a worker's path for each Name.
	adopted sync.Map
)

// Name tells a lock from the others of a comparison, also on another host.
func Name(lock *usercode.Lock) string { return lock.SHA256 + " " + lock.Path }

// Adopt takes a worker that was compiled elsewhere for the lock with the given Name.
func Adopt(name, path string) { adopted.Store(name, path) }

// Worker returns the path of a lock's worker, and compiles it unless that has been done.
// progress, if set, gets the share of the work that is over.
func Worker(
	ctx context.Context, lock *usercode.Lock, target rebuild.Target, progress func(share float64),
) (string, error) {
	if err := lock.Measurable(); err != nil {
		return "", err
	}
	if !lock.Trusted {
		return "", fmt.Errorf("%s was not named on the command line, so it may not run on real cores",
			words.Line(lock.Path))
	}
	if path, found := adopted.Load(Name(lock)); found {
		return path.(string), nil
	}
	key := reading{weak.Make(lock), target}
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
	path, err := compile(ctx, lock, target, func(packages int) {
		const packagesInAll = 100
		if progress != nil {
			progress(min(float64(packages)/packagesInAll, 0.99))
		}
	})
	runtime.AddCleanup(lock, func(key reading) { built.Delete(key) }, key)
	switch {
	case err == nil:
		built.Store(key, path)
		return path, nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, rebuild.ErrNoGo):
		err = fmt.Errorf("real cores need Go to compile a lock of your own, and %w. Install it from go.dev/dl; "+
			"'locklab verify' and a simulated --machine, such as sim-bus, need none", err)
	}
	built.Store(key, err)
	return "", err
}
