package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/native"
)

// A user's lock is compiled at the near end, so that the host needs no Go.

// partSize is small enough that a slow link still shows signs of life.
const partSize = 64 << 10

// workerPart is a piece of the compiled worker for a user's lock.
type workerPart struct {
	Lock        string // its native.Name
	Bytes       []byte
	First, Last bool
}

// sentWorker is a worker that the agent has.
type sentWorker struct {
	lock string // its native.Name
	path string // here, where it stands for the worker's code
}

// sendWorker gives the agent a lock's worker, unless that was one of the last to be sent.
func (c *connection) sendWorker(ctx context.Context, lock *usercode.Lock) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	platform := rebuild.Platform{OS: c.hello.Info.OS, Arch: c.hello.Info.Arch}
	path, err := native.Worker(ctx, lock, rebuild.Target{Platform: platform, Level: c.hello.Level}, nil)
	if err != nil {
		return err
	}
	sending := sentWorker{native.Name(lock), path}
	if slices.Contains(c.workers, sending) {
		return nil
	}
	worker, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for at := 0; at < len(worker); at += partSize {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		end := min(at+partSize, len(worker))
		c.send(call{Worker: &workerPart{sending.lock, worker[at:end], at == 0, end == len(worker)}})
	}
	c.workers = c.workers[max(len(c.workers)-keptWorkers+1, 0):]
	for i := range c.workers {
		if c.workers[i].lock == sending.lock {
			c.workers[i] = sentWorker{} // it is replaced, but still has its place on the agent's shelf
		}
	}
	c.workers = append(c.workers, sending)
	return nil
}

// keptWorkers is how many an agent keeps. Each edit of a lock makes one.
const keptWorkers = 32

// shelf holds the workers that an agent was sent, until it leaves.
type shelf struct {
	arriving []byte
	paths    []string
	failure  error // of the last that could not be kept
}

func (s *shelf) add(part *workerPart) {
	if part.First {
		s.arriving = nil
	}
	s.arriving = append(s.arriving, part.Bytes...)
	if !part.Last {
		return
	}
	s.clear(keptWorkers - 1)
	// Programs can run from the agent's own folder, but a user may have installed it in one that is read-only.
	self, _ := os.Executable()
	path, err := writeProgram(filepath.Dir(self), s.arriving)
	if err != nil {
		path, err = writeProgram(os.TempDir(), s.arriving)
	}
	s.arriving, s.failure = nil, nil
	if err != nil {
		s.failure = fmt.Errorf("there is no room for the compiled lock: %w", err)
		return
	}
	s.paths = append(s.paths, path)
	native.Adopt(part.Lock, path)
}

// clear removes all but the newest few.
func (s *shelf) clear(kept int) {
	for ; len(s.paths) > kept; s.paths = s.paths[1:] {
		_ = os.Remove(s.paths[0]) // install.sh has another try
	}
}

func writeProgram(dir string, program []byte) (string, error) {
	file, err := os.CreateTemp(dir, "part-locklab-*.exe")
	if err != nil {
		return "", err
	}
	_, err = file.Write(program)
	if err = cmp.Or(err, file.Chmod(0o700), file.Close()); err != nil {
		return "", errors.Join(err, os.Remove(file.Name()))
	}
	return file.Name(), nil
}
