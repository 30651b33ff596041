package progress

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/files"
	"github.com/locklab/locklab/internal/system/files/textfile"
)

const (
	format      = 1
	largestFile = 16 * textfile.MiB
	// Another lab holds the lock only while it saves.
	lockPatience, lockRetry = 5 * time.Second, 10 * time.Millisecond
)

type file struct {
	Format    int                 `json:"format"`
	Exercises map[string]exercise `json:"exercises"`
}

type exercise struct {
	Done  bool            `json:"done"`
	Steps map[string]step `json:"steps"`
}

type step struct {
	task.Work
	Complete bool `json:"complete,omitempty"`
	// Length is that of a winning schedule.
	Length int `json:"length,omitempty"`
	// Mark is how the code was last judged. Judged is a checksum of that code and of the exercise.
	Mark   task.Mark `json:"mark,omitempty"`
	Judged string    `json:"judged,omitempty"`
}

// Path returns the file that holds the progress, or "" if the user has no home.
func Path() string {
	state := os.Getenv("XDG_STATE_HOME")
	switch home, err := os.UserHomeDir(); {
	case filepath.IsAbs(state):
	case runtime.GOOS == "windows" && os.Getenv("LocalAppData") != "":
		state = os.Getenv("LocalAppData")
	case err != nil:
		return ""
	default:
		state = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(state, "locklab", "progress.json")
}

var errDamaged = errors.New("is damaged")

// read needs no lock, because a save replaces the file whole.
func read(path string) (file, error) {
	empty := file{Format: format, Exercises: map[string]exercise{}}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return empty, nil
	case err == nil && (!info.Mode().IsRegular() || info.Size() > largestFile):
		return empty, fmt.Errorf("%s %w", words.Line(path), errDamaged)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return empty, err
	}
	var found file
	err = json.Unmarshal(text, &found)
	switch {
	case found.Format > format:
		return empty, fmt.Errorf("%s is from a later locklab, and is left as it is", words.Line(path))
	case err != nil || found.Format != format || found.Exercises == nil:
		return empty, fmt.Errorf("%s %w", words.Line(path), errDamaged)
	}
	return found, nil
}

// locked runs change while no other lab can save. The system frees the lock of a killed one.
func locked(path string, change func() error) error {
	if path == "" {
		return errors.New("there is no home folder")
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	lock := flock.New(path + ".lock")
	defer lock.Close()
	// Where the file system has no locks, saves are still whole.
	if _, err := lock.TryLockContext(ctx, lockRetry); errors.Is(err, context.DeadlineExceeded) {
		return errors.New("another locklab holds " + words.Line(lock.Path()))
	}
	return change()
}

// setAside renames a damaged file, to a name that no earlier one has.
func setAside(path string) (string, error) {
	aside := files.FreeName(path+".damaged", "")
	return aside, os.Rename(path, aside)
}

func (f file) save(path string) error {
	data, err := files.MarshalJSON(f)
	if err != nil {
		return err
	}
	return files.Save(path, data)
}
