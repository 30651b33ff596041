//go:build unix && !stdonly

package process

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// AwaitHangUp calls gone when the first of the files that is a terminal is lost, since not
// every lost terminal sends SIGHUP. It leaves a job in the background alone.
func AwaitHangUp(gone func(), files ...*os.File) {
	i := slices.IndexFunc(files, func(f *os.File) bool { return term.IsTerminal(int(f.Fd())) })
	if i < 0 || InBackground(files[i]) {
		return
	}
	for watched := []unix.PollFd{{Fd: int32(files[i].Fd())}}; ; {
		_, err := unix.Poll(watched, -1)
		if watched[0].Revents&unix.POLLHUP != 0 {
			gone()
		}
		if !errors.Is(err, unix.EINTR) {
			return
		}
	}
}

// InBackground reports whether another job has the terminal.
func InBackground(terminal *os.File) bool {
	foreground, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0)
	return err == nil && int32(foreground) > 0 && int(int32(foreground)) != own
}

// OnStopRequest calls asked in place of stopping at SIGTSTP, until release.
func OnStopRequest(asked func()) (release func()) { return outsideStop(unix.SIGTSTP, asked) }

// OnContinue calls continued when the process goes on after a stop that Stop did not make, until release.
func OnContinue(continued func()) (release func()) { return outsideStop(unix.SIGCONT, continued) }

// outsideStop calls asked at each signal that does not come from Stop.
func outsideStop(which os.Signal, asked func()) (release func()) {
	requests := make(chan os.Signal, 1)
	signal.Notify(requests, which)
	go func() {
		for range requests {
			if !stopping.Load() {
				asked()
			}
		}
	}()
	return func() {
		signal.Stop(requests)
		close(requests)
	}
}

var stopping atomic.Bool

// Stop stops the whole job, and returns a moment after it goes on, when any signal that came
// with that has arrived. With no shell to go back to, as under ssh -t, it does not stop.
func Stop() error {
	group, _ := unix.Getpgid(0)
	if session, _ := unix.Getsid(0); session == group {
		return nil
	}
	stopping.Store(true)
	defer stopping.Store(false)
	continued := make(chan os.Signal, 1)
	signal.Notify(continued, unix.SIGCONT)
	defer signal.Stop(continued)
	// Go cannot give SIGTSTP its own effect back, so this process needs SIGSTOP too.
	if err := cmp.Or(unix.Kill(0, unix.SIGTSTP), unix.Kill(os.Getpid(), unix.SIGSTOP)); err != nil {
		return err
	}
	<-continued
	time.Sleep(50 * time.Millisecond)
	return nil
}

// Limit names the limit on a resource, if one is set.
func Limit(of Resource) string {
	for _, limit := range map[Resource][]struct {
		resource int
		flag     string
		unit     uint64
	}{
		Threads: {{unix.RLIMIT_NPROC, "-u", 1}},
		Memory:  {{unix.RLIMIT_AS, "-v", 1024}, {unix.RLIMIT_DATA, "-d", 1024}},
		Files:   {{unix.RLIMIT_NOFILE, "-n", 1}},
	}[of] {
		var set unix.Rlimit
		if unix.Getrlimit(limit.resource, &set) == nil && set.Cur < math.MaxInt64 {
			return fmt.Sprintf("ulimit %s is %d", limit.flag, set.Cur/limit.unit)
		}
	}
	return ""
}

// KernelRelease returns the version of the operating system.
func KernelRelease() string {
	var name unix.Utsname
	if unix.Uname(&name) != nil {
		return ""
	}
	return unix.ByteSliceToString(name.Release[:])
}

// KeepFromTerminal lets a command and all that it starts neither prompt on the terminal nor get its signals.
func KeepFromTerminal(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

// IsAnothers reports whether a file belongs to neither this user nor root.
func IsAnothers(entry fs.DirEntry) bool {
	info, err := entry.Info()
	if err != nil {
		return true
	}
	owner := int(info.Sys().(*syscall.Stat_t).Uid)
	return owner != 0 && owner != os.Getuid()
}
