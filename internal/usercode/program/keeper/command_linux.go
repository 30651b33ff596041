package keeper

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/draw/text/words"
)

// locate returns the file to run.
func (k *keeper) locate() (string, error) {
	path := k.Request.Path
	if !k.Remote {
		return find(path)
	}
	// The agent runs in the folder that it was installed in. With no home, that is as good as any.
	if home, err := os.UserHomeDir(); err == nil && os.Chdir(home) == nil {
		_ = os.Setenv("PWD", home)
	}
	if k.Program != nil {
		return keepInMemory(filepath.Base(path), k.Program)
	}
	if inHome, found := strings.CutPrefix(path, "~/"); found {
		path = "./" + inHome
	}
	if !k.Request.IsGo {
		if err := CheckBinary(path); err != nil {
			return "", err
		}
	}
	return find(path)
}

// keepInMemory makes a file that is on no disk, and so cannot be left behind.
func keepInMemory(name string, program []byte) (path string, err error) {
	fd, err := unix.MemfdCreate(name, unix.MFD_CLOEXEC|unix.MFD_EXEC)
	if errors.Is(err, unix.EINVAL) { // before Linux 6.3
		fd, err = unix.MemfdCreate(name, unix.MFD_CLOEXEC)
	}
	for err == nil && len(program) > 0 {
		var n int
		n, err = unix.Write(fd, program)
		program = program[max(n, 0):]
	}
	if err != nil {
		return "", fmt.Errorf("the program cannot run from memory (%w); "+
			"copy it to the host, and give a path that exists only there", err)
	}
	return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), fd), nil
}

// linkAs gives a file a name for a moment, since a process is called after the path that started it. One
// from memory would be a number in top. If no link can be made, the path is returned as it is.
func linkAs(name, path string) (link string, remove func()) {
	folder, err := os.MkdirTemp("", "locklab-")
	if err != nil {
		return path, func() {}
	}
	link = filepath.Join(folder, name)
	if os.Symlink(path, link) != nil {
		link = path
	}
	return link, func() { _ = os.RemoveAll(folder) }
}

func (k *keeper) startCommand(path string) (err error) {
	if k.Program != nil {
		var remove func()
		path, remove = linkAs(filepath.Base(k.Request.Path), path)
		defer remove()
		k.Program = nil
	}
	command := &exec.Cmd{Path: path, Args: k.Request.Args}
	command.Env = append(os.Environ(), k.Request.Env...)
	if variable := k.tap.Environment(); variable != "" {
		command.Env = append(command.Env, variable)
	}
	// Pdeathsig is the last resort, for when the keeper and its guard are killed at once.
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: !k.sharesTerminal(), Pdeathsig: syscall.SIGKILL}
	if k.pipes, err = connect(command, k.opening, k.backlog); err != nil {
		return fmt.Errorf("cannot make pipes for the command: %w", err)
	}
	defer k.pipes.closeTheirs()
	if err := k.relay.start(command, k.opening); err != nil {
		return explainStart(k.Request.Path, err)
	}
	k.command = command.Process.Pid
	return nil
}

func explainStart(path string, err error) error {
	name := words.Line(path)
	if inner, hasPath := errors.AsType[*fs.PathError](err); hasPath {
		err = inner.Err
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%s may not be run; make it executable with chmod +x, "+
			"and keep it on a file system that is not mounted noexec", name)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s needs a loader or an interpreter that is not installed; "+
			"build it with CGO_ENABLED=0", name)
	case errors.Is(err, syscall.ENOEXEC):
		return fmt.Errorf("%s is not a program for this system and processor; build it again for them", name)
	case errors.Is(err, syscall.ETXTBSY):
		return fmt.Errorf("%s is still being written; try again when that is done", name)
	}
	return fmt.Errorf("cannot start %s: %w", name, err)
}
