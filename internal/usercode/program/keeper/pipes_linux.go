package keeper

import (
	"errors"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// pipeBytes is room for what a command writes while the keeper rests.
	pipeBytes = 1 << 20
	// rest keeps a command that writes many short lines from waking the keeper for each.
	rest = 20 * time.Millisecond
)

// pipes are the command's standard files, where it cannot have locklab's own.
type pipes struct {
	backlog *backlog
	theirs  []*os.File
	input   chan order
	// unwanted is set for a channel that nobody reads any more.
	unwanted [channels]atomic.Bool
	// ended is a pipe that is closed when the command has ended.
	ended   [2]int
	reading sync.WaitGroup
}

// connect sets the command's three files.
func connect(command *exec.Cmd, o opening, to *backlog) (p *pipes, err error) {
	p = &pipes{backlog: to, input: make(chan order, inputWindow+1)}
	if err := unix.Pipe2(p.ended[:], unix.O_CLOEXEC); err != nil {
		return nil, err
	}
	stdout, stderr := os.Stdout, os.Stderr
	switch {
	case o.Request.Output == Captured:
		stderr, err = p.outputTo(toMessages)
	case o.Remote:
		stderr, err = p.outputTo(toStderr)
	default:
		command.Stdin = os.Stdin
	}
	if o.Request.Output != Inherited {
		stdout = stderr
	} else if o.Remote && err == nil {
		stdout, err = p.outputTo(toStdout)
	}
	command.Stdout, command.Stderr = stdout, stderr
	if o.HasInput && err == nil {
		command.Stdin, err = p.openInput()
	}
	return p, err
}

func (p *pipes) closeTheirs() {
	for _, file := range p.theirs {
		file.Close()
	}
}

func (p *pipes) obey(o order) {
	if o.Kind == closeOutput {
		p.unwanted[o.Channel].Store(true)
	} else {
		p.input <- o
	}
}

func (p *pipes) openInput() (*os.File, error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	p.theirs = append(p.theirs, theirs)
	go func() {
		defer ours.Close()
		for next := range p.input {
			if _, err := ours.Write(next.Input); err != nil || next.Kind == closeInput {
				return
			}
			p.backlog.addInputTaken()
		}
	}()
	return theirs, nil
}

// outputTo keeps our end from Go's poller, which would wake up at every write.
func (p *pipes) outputTo(to channel) (*os.File, error) {
	var ends [2]int
	if err := unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
		return nil, err
	}
	_, _ = unix.FcntlInt(uintptr(ends[0]), unix.F_SETPIPE_SZ, pipeBytes) // a smaller one will do
	theirs := os.NewFile(uintptr(ends[1]), "output")
	p.theirs = append(p.theirs, theirs)
	p.reading.Go(func() { p.copyOutput(to, ends[0]) })
	return theirs, nil
}

func (p *pipes) copyOutput(to channel, pipe int) {
	ours := os.NewFile(uintptr(pipe), "output")
	defer ours.Close()
	buffer := make([]byte, 64<<10)
	// A daemon may hold the pipe and write on, so after the end we read no more than the pipe had room for.
	for afterEnd := 0; afterEnd < pipeBytes && !p.unwanted[to].Load(); {
		watched := []unix.PollFd{{Fd: int32(pipe), Events: unix.POLLIN}, {Fd: int32(p.ended[0])}}
		if _, err := unix.Poll(watched, -1); errors.Is(err, unix.EINTR) {
			continue
		}
		if watched[0].Revents == 0 {
			return
		}
		n, err := ours.Read(buffer)
		if err != nil {
			return
		}
		p.backlog.addOutput(to, buffer[:n])
		if watched[1].Revents != 0 {
			afterEnd += n
		} else if n < len(buffer)/2 {
			time.Sleep(rest)
		}
	}
}

// drain returns when all that the command wrote is in the backlog.
func (p *pipes) drain() {
	_ = unix.Close(p.ended[1])
	p.reading.Wait()
}
