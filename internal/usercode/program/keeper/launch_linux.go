package keeper

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/system/process"
)

// role is the name of one of our two processes. Neither has "locklab" in it, so that they are still
// there to clear up after pkill locklab.
type role string

const (
	asGuard  role = "lab-guard"
	asKeeper role = "lab-keeper"
)

func (r role) argument() string { return "--as-" + string(r) }

// command starts this program in the role. The stream is at the given descriptor.
func (r role) command(stream int) (*exec.Cmd, error) {
	self, err := process.Self()
	if err != nil {
		return nil, err
	}
	command, err := self.Command(r.argument(), strconv.Itoa(stream))
	if err != nil {
		return nil, err
	}
	command.Args[0] = string(r)
	return command, nil
}

// ServeIfAsked returns at once, unless this process was started as a keeper or its guard.
func ServeIfAsked() {
	if len(os.Args) != 3 {
		return
	}
	var serve func(stream int) error
	switch os.Args[1] {
	case asGuard.argument():
		serve = guard
	case asKeeper.argument():
		serve = keep
	default:
		return
	}
	process.Name()
	stream, err := strconv.Atoi(os.Args[2])
	if err != nil || serve(stream) != nil {
		os.Exit(1)
	}
	// Not os.Exit, which waits a second under the race detector.
	syscall.Exit(0)
}

// Open starts a keeper for a locklab on another computer, and returns the stream to carry to its StartOver.
// Closing the stream kills the command.
func Open() (io.ReadWriteCloser, error) { return launch(false, true) }

func launch(withOurFiles, inOwnSession bool) (io.ReadWriteCloser, error) {
	failed := func(err error) error { return fmt.Errorf("cannot start the process that records: %w", err) }
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, failed(err)
	}
	_ = unix.SetNonblock(ends[0], true) // so that Close ends a Read
	ours := os.NewFile(uintptr(ends[0]), "keeper")
	extra := append(inheritedFiles(), os.NewFile(uintptr(ends[1]), "locklab"))
	defer func() {
		for _, file := range extra {
			file.Close()
		}
	}()
	command, err := asGuard.command(unix.Stderr + len(extra))
	if err == nil {
		command.ExtraFiles, command.Stderr = extra, os.Stderr
		command.SysProcAttr = &syscall.SysProcAttr{Setsid: inOwnSession}
		if withOurFiles {
			command.Stdin, command.Stdout = os.Stdin, os.Stdout
		}
		err = command.Start()
	}
	if err != nil {
		ours.Close()
		return nil, failed(err)
	}
	go command.Wait() //nolint:errcheck // the stream tells how it ended
	return ours, nil
}

// inheritedFiles copies the descriptors from 3 up that this process was given, as by 3<file, as far as the
// first gap. The stream goes there, and so hides none of them from the command.
func inheritedFiles() (files []*os.File) {
	for fd := uintptr(unix.Stderr + 1); ; fd++ {
		if flags, err := unix.FcntlInt(fd, unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC != 0 {
			return files
		}
		copied, err := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0)
		if err != nil {
			return files
		}
		files = append(files, os.NewFile(uintptr(copied), "inherited"))
	}
}
