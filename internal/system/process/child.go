package process

import (
	"os/exec"
	"runtime"
)

// Child is a process that ends when this one does, even if this one is killed and the child is busy.
type Child struct {
	command *exec.Cmd
	tie     tie
	reaped  chan struct{}
}

// tie is the system's means of ending a child.
type tie interface {
	// fasten is called once the child has started.
	fasten(pid int)
	// killGroup ends the child and what it has started, if the tie is to a group.
	killGroup()
	release()
}

// ChildOptions say how a Child is started.
type ChildOptions struct {
	// Group extends the tie to all that the child starts, such as the compilers of a go command.
	// A group can neither prompt on the terminal nor get its signals.
	Group bool
	// Gentle asks the child to end, where the system can, so that it may tidy up. Otherwise it is killed.
	Gentle bool
	// PrepareThread, if set, runs on the thread that starts the child. Nothing else will use that thread.
	PrepareThread func()
}

// StartChild starts a command. The caller must call Wait.
func StartChild(command *exec.Cmd, options ChildOptions) (*Child, error) {
	c := &Child{command: command, tie: newTie(command, options), reaped: make(chan struct{})}
	started := make(chan error)
	go func() {
		// Linux kills the child when the thread that started it ends, so that thread waits here.
		runtime.LockOSThread()
		if options.PrepareThread != nil {
			options.PrepareThread()
		} else {
			defer runtime.UnlockOSThread()
		}
		started <- command.Start()
		<-c.reaped
	}()
	if err := <-started; err != nil {
		c.release()
		return nil, err
	}
	c.tie.fasten(command.Process.Pid)
	return c, nil
}

// Kill ends the child at once.
func (c *Child) Kill() {
	c.tie.killGroup()
	_ = c.command.Process.Kill() // it may have ended by itself
}

// Wait is exec.Cmd's Wait.
func (c *Child) Wait() error {
	defer c.release()
	return c.command.Wait()
}

func (c *Child) release() {
	c.tie.release()
	close(c.reaped)
}

// noTie is for a child that needs no help to end, or that can get none.
type noTie struct{}

func (noTie) fasten(int) {}
func (noTie) killGroup() {}
func (noTie) release()   {}
