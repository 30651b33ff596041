//go:build unix

package process

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
)

// guardScript reads whom to signal, and does so when its input closes, as it does however this program ends.
const guardScript = `read -r target || exit; read -r nothing; kill -s "$1" -- "$target"`

// guard is a shell that waits for this program to end.
type guard struct {
	shell    *exec.Cmd // nil on a system that has none
	lifeline io.Writer
	isGroup  bool
	leader   atomic.Int64 // of the group, and 0 once that number may be another's
}

func newTie(command *exec.Cmd, options ChildOptions) tie {
	if command.SysProcAttr == nil {
		command.SysProcAttr = &syscall.SysProcAttr{}
	}
	if options.Group {
		command.SysProcAttr.Setsid = true
	}
	signal, signalName := syscall.SIGKILL, "KILL"
	if options.Gentle {
		signal, signalName = syscall.SIGTERM, "TERM"
	}
	if askKernelToSignal(command.SysProcAttr, signal) && !options.Group {
		return noTie{}
	}
	g := &guard{isGroup: options.Group}
	shell := exec.Command("/bin/sh", "-c", guardScript, "sh", signalName)
	shell.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // so that Ctrl-C does not end it first
	if lifeline, err := shell.StdinPipe(); err == nil && shell.Start() == nil {
		g.shell, g.lifeline = shell, lifeline
	}
	return g
}

func (g *guard) fasten(pid int) {
	target := pid
	if g.isGroup {
		g.leader.Store(int64(pid))
		target = -pid
	}
	if g.shell != nil {
		fmt.Fprintln(g.lifeline, target)
	}
}

func (g *guard) killGroup() {
	if leader := g.leader.Load(); leader != 0 {
		_ = syscall.Kill(-int(leader), syscall.SIGKILL) // it may have ended by itself
	}
}

func (g *guard) release() {
	g.leader.Store(0)
	if g.shell != nil {
		_ = g.shell.Process.Kill()
		_ = g.shell.Wait()
	}
}

// Share lets a command inherit an open file, and returns the number by which it can call os.NewFile.
func Share(command *exec.Cmd, file *os.File) (descriptor uintptr, err error) {
	const standardFiles = 3
	descriptor = uintptr(standardFiles + len(command.ExtraFiles))
	command.ExtraFiles = append(command.ExtraFiles, file)
	return descriptor, nil
}
