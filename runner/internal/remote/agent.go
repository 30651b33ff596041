package remote

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/locklab/locklab/internal/system/rebuild"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// agentArgument, as the only argument, makes the program an agent: it runs local
// workers for a Client at the other end of its stdin and stdout.
const agentArgument = "--as-locklab-agent"

const (
	// After so many heartbeats of silence, an agent kills its workers.
	beatsToStop = 5
	// It stays a while longer, idle, so that a suspended lab can go on.
	beatsToLeave = 600
	// A job's CPUs are given back sooner.
	beatsToGiveBack = 60
)

// Host is what an agent measures on.
type Host interface {
	Info() experiment.Host
	Topology() topology.Machine
	Run(context.Context, experiment.Job, func(experiment.Snapshot)) (experiment.Round, error)
	LineCosts(context.Context, topology.CPUSet) (experiment.LineCosts, error)
}

// IsAgent reports whether this process was started as an agent.
func IsAgent() bool { return len(os.Args) == 2 && os.Args[1] == agentArgument }

// Serve is the agent's work, on stdin and stdout.
func Serve(host Host) {
	signal.Ignore(syscall.SIGPIPE) // a broken link shows on the reading side, and the agent clears up
	serveAgent(host, os.Stdin, os.Stdout, heartbeat)
}

type agent struct {
	host    Host
	running map[uint64]runningCall
	beat    time.Duration
	workers shelf
	streams streams

	writing sync.Mutex
	answers *gob.Encoder
}

type runningCall struct {
	stop  context.CancelFunc
	ended chan struct{}
}

// serveAgent returns, with its workers killed, when the link closes or stays silent.
func serveAgent(host Host, in io.Reader, out io.Writer, beat time.Duration) {
	a := &agent{
		host:    host,
		running: map[uint64]runningCall{},
		beat:    beat,
		streams: streams{},
		answers: gob.NewEncoder(dataWriter{out}),
	}
	// A recorded program cannot be run again as a round can, so it goes on through a silence, until we leave.
	defer a.streams.end(ErrLinkLost)
	defer a.workers.clear(0)
	defer a.stopAll()
	// The login shell may have left a line unfinished.
	fmt.Fprintf(out, "\n%s\n", thisBuild().greeting())
	if a.answers.Encode(hello{host.Info(), host.Topology(), rebuild.Here.Usual().Level, jobCPUs()}) != nil {
		return
	}
	calls := make(chan call)
	go func() {
		defer close(calls)
		for decoder := gob.NewDecoder(in); ; {
			var next call
			if decoder.Decode(&next) != nil {
				return
			}
			calls <- next
		}
	}()
	for silence, patience := 0, beatsToLeave; silence < patience; {
		select {
		case next, open := <-calls:
			if !open {
				return
			}
			silence = 0
			if next.Allotted {
				patience = beatsToGiveBack
			}
			a.take(next)
		case <-time.After(beat):
			silence++
			if silence == beatsToStop {
				a.stopAll()
			}
		}
	}
}

// take never waits for the link, which may be stuck.
func (a *agent) take(c call) {
	for id, running := range a.running {
		select {
		case <-running.ended:
			delete(a.running, id)
		default:
		}
	}
	switch {
	case c.Stream != nil && c.Stream.Open:
		a.openKeeper(c.Stream.Stream)
	case c.Stream != nil:
		a.streams.take(*c.Stream)
	case c.ID == 0:
		if c.Worker != nil {
			a.workers.add(c.Worker)
		}
		go a.send(answer{})
	case c.Stop:
		a.stop(c.ID)
	case c.Job != nil && c.Job.NeedsCompiling() && a.workers.failure != nil:
		go a.send(answer{ID: c.ID, Failure: a.workers.failure.Error()})
	default:
		ctx, stop := context.WithCancel(context.Background())
		ended := make(chan struct{})
		a.running[c.ID] = runningCall{stop, ended}
		go func() {
			defer stop()
			last := a.perform(ctx, c)
			close(ended)
			a.send(last)
		}()
	}
}

func (a *agent) perform(ctx context.Context, c call) answer {
	last := answer{ID: c.ID}
	var err error
	if c.Probe {
		last.Costs, err = a.host.LineCosts(ctx, c.CPUs)
	} else if c.Job != nil {
		// While the link is slow, the worker joins its snapshots together.
		last.Round, err = a.host.Run(ctx, *c.Job, func(s experiment.Snapshot) {
			a.send(answer{ID: c.ID, Snapshot: &s})
		})
	}
	last.Stopped = ctx.Err() != nil
	if err != nil && !last.Stopped {
		last.Failure = err.Error()
		if cause, isTheLocks := errors.AsType[usercode.Failure](err); isTheLocks {
			last.Failure, last.OfTheLock, last.Blamed = cause.Error(), true, usercode.Blamed(err)
		}
	}
	return last
}

// stop waits until the worker is gone, so that it cannot disturb the next.
func (a *agent) stop(id uint64) {
	if running, found := a.running[id]; found {
		running.stop()
		select {
		case <-running.ended:
		case <-time.After(a.beat):
		}
	}
}

func (a *agent) stopAll() {
	for id := range a.running {
		a.stop(id)
	}
}

func (a *agent) send(next answer) {
	a.writing.Lock()
	defer a.writing.Unlock()
	_ = a.answers.Encode(next) // a broken link shows on the reading side
}
