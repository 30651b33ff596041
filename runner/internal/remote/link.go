package remote

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
)

// link is the running process that leads to an agent, such as ssh.
type link struct {
	name      string
	process   *exec.Cmd
	askToEnd  os.Signal
	stdin     io.WriteCloser
	stdout    *os.File
	lines     *bufio.Reader // of stdout
	stderr    lastBytes
	exited    chan struct{}
	heartbeat time.Duration
}

// starter starts a command, and returns the function that waits for it.
type starter func(*exec.Cmd) (wait func() error, err error)

// startFree is for a command that ends by itself when its input closes.
func startFree(command *exec.Cmd) (wait func() error, err error) {
	return command.Wait, command.Start()
}

// startTied is for ssh. While it logs in it reads nothing, and so would not notice that locklab has gone.
func startTied(command *exec.Cmd) (wait func() error, err error) {
	child, err := process.StartChild(command, process.ChildOptions{Gentle: true})
	if err != nil {
		return nil, err
	}
	return child.Wait, nil
}

func startLink(name string, command *exec.Cmd, start starter, askToEnd os.Signal) (*link, error) {
	l := &link{name: name, process: command, askToEnd: askToEnd, exited: make(chan struct{}), heartbeat: heartbeat}
	// Not StdoutPipe, which Wait would close before all is read.
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	// A master connection that ssh leaves in the background can keep stderr open.
	command.Stdout, command.Stderr, command.WaitDelay = theirs, &l.stderr, stopLag
	l.stdout, l.lines = ours, bufio.NewReader(ours)
	var wait func() error
	if l.stdin, err = command.StdinPipe(); err == nil {
		wait, err = start(command)
	}
	if err != nil {
		ours.Close()
		return nil, err
	}
	go func() {
		_ = wait() // the status is read from ProcessState
		close(l.exited)
	}()
	return l, nil
}

// close returns when the process has ended. Asked gently first, it lets the agent finish, gives
// a job's allocation back, and gives the terminal back if it is at a password prompt.
func (l *link) close() {
	l.stdin.Close()
	for _, step := range []struct {
		after  time.Duration
		signal os.Signal
	}{{2 * stopLag, l.askToEnd}, {8 * stopLag, os.Kill}} {
		select {
		case <-l.exited:
		case <-time.After(step.after):
			_ = l.process.Process.Signal(step.signal)
		}
	}
	<-l.exited
	l.stdout.Close()
}

// status is the exit status of a closed link.
func (l *link) status() int { return l.process.ProcessState.ExitCode() }

// lastWords says why a closed link ended.
func (l *link) lastWords() string {
	said := l.stderr.all()
	lines := strings.Split(strings.TrimSpace(said), "\n")
	return cmp.Or(words.Tidy(jobEnded.FindString(said)), words.Tidy(lines[len(lines)-1]),
		"it ended with "+l.process.ProcessState.String())
}

// jobEnded is how Slurm says that a job was cancelled or has used up its time.
var jobEnded = regexp.MustCompile(`\*\*\* (STEP|JOB) .* CANCELLED .*\*\*\*|Force Terminated job.*|allocation .*revoked`)

// jobIsOver reports whether the scheduler ended a closed link. Its notice can lose the race with
// the agent's death, and then only the exit status tells of the signal.
func (l *link) jobIsOver() bool {
	const killed, terminated = 128 + 9, 128 + 15
	return jobEnded.MatchString(l.stderr.all()) || l.status() == killed || l.status() == terminated
}

// lastBytes keeps the end of what is written to it.
type lastBytes struct {
	mu     sync.Mutex
	text   []byte
	unseen int
}

func (b *lastBytes) Write(p []byte) (int, error) {
	const limit = 4096
	b.mu.Lock()
	defer b.mu.Unlock()
	b.text = append(b.text, p...)
	b.text = b.text[max(len(b.text)-limit, 0):]
	b.unseen = min(b.unseen+len(p), len(b.text))
	return len(p), nil
}

func (b *lastBytes) all() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return string(b.text)
}

// news returns the whole lines that have come since the last call.
func (b *lastBytes) news() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	text := b.text[len(b.text)-b.unseen:]
	whole := bytes.LastIndexByte(text, '\n') + 1
	b.unseen -= whole
	return string(text[:whole])
}
