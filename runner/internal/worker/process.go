// Package worker is the child process in which locks run, and the parent's way to it.
//
// A spinning goroutine cannot be stopped from outside, and some locks deadlock on
// purpose. So the program starts itself again, and ends a run by killing that.
package worker

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/internal/usercode/native"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

var (
	errOverdue         = errors.New("the worker did not answer in time; the machine may be overloaded")
	errUserLockOverdue = usercode.Failure("the lock's code did not return in time: " +
		"it hangs, or the machine is overloaded")
	errResumed        = errors.New("the worker was suspended")
	errNeedsScheduler = errors.New("the lock needs Go's scheduler")
)

// SignalLag is how long a signal may trail its effects.
const SignalLag = 50 * time.Millisecond

// Launcher starts workers.
type Launcher struct {
	Program process.Image
	// Keep leaves a worker asleep for the next round, until Release. Starting one
	// takes as long as a short round does.
	Keep bool

	mu   sync.Mutex
	idle *child
}

// Run runs one round. If the job streams, watch gets each Snapshot.
func (l *Launcher) Run(
	ctx context.Context, job experiment.Job, watch func(experiment.Snapshot),
) (experiment.Round, error) {
	last, err := l.measure(ctx, request{Job: &job}, func(r report) {
		if watch != nil {
			watch(*r.Snapshot)
		}
	})
	if err != nil {
		return experiment.Round{}, err
	}
	return *last.Round, nil
}

// Probe times a cache line between each pair of the CPUs.
func (l *Launcher) Probe(ctx context.Context, cpus topology.CPUSet) ([]experiment.LineCost, error) {
	last, err := l.measure(ctx, request{Probe: cpus}, nil)
	return last.Pairs, err
}

// Simulate calls finished with each round of the batch.
func (l *Launcher) Simulate(ctx context.Context, batch Batch, finished func(experiment.Round)) error {
	_, err := l.ask(ctx, request{Batch: &batch}, func(r report) { finished(*r.Finished) })
	return err
}

// Release ends the worker that was kept, if any.
func (l *Launcher) Release() { _ = l.swapIdle(nil).end() }

func (l *Launcher) swapIdle(next *child) (previous *child) {
	l.mu.Lock()
	defer l.mu.Unlock()
	previous, l.idle = l.idle, next
	return previous
}

// measure asks again if the answer spans a Ctrl-Z, since it would be wrong.
// It also does so when a user's lock has turned out to need Go's scheduler.
func (l *Launcher) measure(ctx context.Context, req request, hear func(report)) (report, error) {
	lock := req.userLock()
	for {
		if lock != nil {
			_, req.UsesScheduler = schedulerUsers.Load(native.Name(lock))
		}
		resumed, stopWatching := watchResume()
		last, err := l.ask(ctx, req, hear)
		stopWatching()
		overdue := errors.Is(err, errOverdue) || errors.Is(err, errUserLockOverdue)
		switch {
		case last.Resumed, overdue && len(resumed) > 0:
		case errors.Is(err, errNeedsScheduler), overdue && req.keepsUserLockFromScheduler():
			schedulerUsers.Store(native.Name(lock), true)
		default:
			return last, err
		}
	}
}

// ask returns a worker's last report, and passes the others to hear.
func (l *Launcher) ask(ctx context.Context, req request, hear func(report)) (report, error) {
	var program string
	if lock := req.userLock(); lock != nil {
		var err error
		if program, err = native.Worker(ctx, lock, rebuild.Here.Usual(), nil); err != nil {
			return report{}, err
		}
		req.Job = new(*req.Job)
		req.Job.Own = lock.WithoutCode()
	}
	p, err := l.childFor(req, program)
	if err != nil {
		return report{}, cmp.Or(ctx.Err(), req.shortage(err.Error()), fmt.Errorf("cannot start a worker: %w", err))
	}
	limited, cancel := context.WithTimeout(ctx, req.timeLimit())
	defer cancel()
	spare := context.AfterFunc(limited, p.kill)
	last, readErr := p.converse(req, hear)
	killed := !spare()
	if l.Keep && last.Idle && !killed {
		p = l.swapIdle(p)
	}
	exit := p.end()
	switch {
	case last.Failure != "" && (req.Batch != nil || req.Job != nil && !req.Job.Kind().Tested):
		return report{}, usercode.Blame(usercode.Failure(last.Failure), last.Blamed...)
	case last.Failure != "":
		return report{}, errors.New(last.Failure)
	case readErr == nil:
		return last, nil
	}
	// Ctrl-C reaches the worker too, and may end it before it ends ctx.
	select {
	case <-ctx.Done():
		return report{}, ctx.Err()
	case <-time.After(SignalLag):
	}
	lastWords := string(p.stderr.text)
	if req.keepsUserLockFromScheduler() && mayLackScheduler(lastWords) {
		return report{}, errNeedsScheduler
	}
	if killed && req.userLock() != nil {
		return report{}, errUserLockOverdue
	} else if killed {
		return report{}, errOverdue
	}
	crash := fmt.Errorf("the worker crashed (%w)%s", cmp.Or(exit, readErr), p.stderr.gist())
	if req.userLock() != nil {
		crash = usercode.Failure(crash.Error())
	}
	return report{}, cmp.Or(req.userCrash(lastWords), req.shortage(lastWords), crash)
}

// child is a running worker.
type child struct {
	environment []string
	requests    *gob.Encoder
	reports     *gob.Decoder
	stderr      firstBytes
	kill        func()
	wait        func() error
}

// childFor returns the idle worker if it suits the request, or else a new one. That is
// the given program of a user's lock, or else this one.
func (l *Launcher) childFor(req request, program string) (*child, error) {
	if program != "" {
		return startUserWorker(req, program)
	}
	p := l.swapIdle(nil)
	if p != nil && slices.Equal(p.environment, req.environment()) {
		return p, nil
	}
	_ = p.end()
	command, err := l.Program.Command(argument)
	if err != nil {
		return nil, err
	}
	p = newChild(req, command)
	stdin, inErr := command.StdinPipe()
	stdout, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	p.requests, p.reports = gob.NewEncoder(stdin), gob.NewDecoder(stdout)
	p.kill, p.wait = func() { _ = command.Process.Kill() }, command.Wait
	if confine := req.confinement(); confine != nil {
		return p, startAfter(confine, command)
	}
	return p, command.Start()
}

func newChild(req request, command *exec.Cmd) *child {
	p := &child{environment: req.environment()}
	command.Env, command.Stderr = append(os.Environ(), p.environment...), &p.stderr
	return p
}

// confinement returns what keeps a thread to the job's CPUs. It is nil unless a whole worker has to inherit that.
func (req request) confinement() func() {
	if req.Job == nil || !req.Job.Roams() {
		return nil
	}
	return func() { _ = topology.Confine(req.Job.CPUsInUse()) } // the result claims no CPUs
}

// startAfter starts a process from a thread that has been prepared for it.
func startAfter(prepare func(), command *exec.Cmd) error {
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // for good, so that the thread ends here
		prepare()
		started <- command.Start()
	}()
	return <-started
}

func (p *child) converse(req request, hear func(report)) (report, error) {
	if err := p.requests.Encode(req); err != nil {
		return report{}, err
	}
	for {
		var next report
		if err := p.reports.Decode(&next); err != nil || next.Snapshot == nil && next.Finished == nil {
			return next, err
		}
		hear(next)
	}
}

// end returns when the process, if there is one, is gone.
func (p *child) end() error {
	if p == nil {
		return nil
	}
	p.kill()
	return p.wait()
}

// firstBytes keeps the start of a crashed worker's last words.
type firstBytes struct{ text []byte }

func (f *firstBytes) Write(p []byte) (int, error) {
	const limit = 16 << 10
	if len(f.text) > limit/2 && !causeOfCrash.Match(f.text) {
		f.text = f.text[len(f.text)-limit/4:] // a user's lock may print before it crashes
	}
	f.text = append(f.text, p[:min(len(p), limit-len(f.text))]...)
	return len(p), nil
}

func (f *firstBytes) gist() string {
	for line := range strings.Lines(string(f.text)) {
		line = strings.Trim(line, "=\r\n ")
		if line != "" {
			return ": " + words.Line(line)
		}
	}
	return ""
}
