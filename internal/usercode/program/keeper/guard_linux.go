package keeper

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/system/process"
)

// guard starts the keeper, and kills all that is left unless the keeper exits with status 0. It holds the
// stream open meanwhile, so locklab hears of a lost keeper only when the command is gone.
func guard(stream int) error {
	signal.Notify(make(chan os.Signal, 1), passedOn...)
	children := make(chan os.Signal, 1)
	signal.Notify(children, syscall.SIGCHLD)
	_ = process.AdoptOrphans() // the keeper fails in the same way, and says so
	keeper, err := asKeeper.command(stream)
	if err != nil {
		return err
	}
	keeper.Stdin, keeper.Stdout, keeper.Stderr = os.Stdin, os.Stdout, os.Stderr
	if err := keeper.Start(); err != nil {
		return err
	}
	_, _ = unix.Setsid() // fails if it has its own already

	ended, finished := false, false
	note := func(pid int, status syscall.WaitStatus) {
		if pid == keeper.Process.Pid && !ended {
			ended, finished = true, status.Exited() && status.ExitStatus() == 0
		}
	}
	closed := whenClosed(stream)
	var overdue <-chan time.Time
	for !ended {
		select {
		case <-children:
			process.Reap(note)
		case <-closed:
			_ = keeper.Process.Signal(syscall.SIGCONT) // Ctrl-Z may have stopped it
			closed, overdue = nil, time.After(time.Second)
		case <-overdue:
			ended = true
		}
	}
	if !finished {
		process.KillDescendants(note)
	}
	return nil
}

// whenClosed watches the other end of a socket, and reads nothing from it.
func whenClosed(socket int) <-chan struct{} {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		for {
			_, err := unix.Poll([]unix.PollFd{{Fd: int32(socket), Events: unix.POLLRDHUP}}, -1)
			if !errors.Is(err, unix.EINTR) {
				return
			}
		}
	}()
	return closed
}
