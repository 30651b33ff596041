package worker

import (
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/signal"

	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

// ServeIfAsked returns at once, unless this process was started as a worker.
// Then it serves requests until its parent is gone.
func ServeIfAsked() {
	if len(os.Args) != 2 || os.Args[1] != argument {
		return
	}
	in, out := os.Stdin, os.Stdout
	os.Stdout, os.Stderr = nil, nil // nothing else may write among the reports
	serve(in, out)
}

// serve never returns.
func serve(in io.Reader, reports io.Writer) {
	process.Name()
	process.LeaveRealTime()
	// Ctrl-C is the parent's business.
	signal.Ignore(os.Interrupt)
	requests := make(chan request)
	go func() {
		for decoder := gob.NewDecoder(in); ; {
			var next request
			// However the parent ends, the kernel closes its end of the pipe.
			if decoder.Decode(&next) != nil {
				os.Exit(0)
			}
			requests <- next
		}
	}()
	out := newOutbox(reports)
	for req := range requests {
		out.finish(req.serve(out))
	}
}

// retireAt bounds the garbage that a worker carries from one round to the next. It
// also spreads a comparison over several processes, and so over their layouts.
const retireAt = 8 << 20

func (req request) serve(out *outbox) (last report) {
	var err error
	var round experiment.Round
	switch {
	case req.Batch != nil:
		err = req.Batch.run(func(round experiment.Round) { out.queue <- report{Finished: &round} })
	case req.Job == nil:
		last.Pairs, err = probePairs(req.Probe)
	case req.Job.Machine.Simulated():
		round, err = simulate(*req.Job, out.offer)
		last.Round = &round
	default:
		if req.Job.Timeline {
			round, last.Idle, err = record(*req.Job, req.UsesScheduler)
		} else {
			round, last.Idle, err = measure(*req.Job, req.UsesScheduler, out.offer)
		}
		last.Round, last.Idle = &round, last.Idle && allocatedBytes() < retireAt && req.Job.Kind().Tested
	}
	switch {
	case errors.Is(err, errResumed):
		return report{Resumed: true}
	case err != nil:
		return report{Failure: err.Error(), Blamed: usercode.Blamed(err)}
	}
	return last
}

func (b *Batch) run(finished func(experiment.Round)) error {
	for _, next := range b.Rounds {
		job := b.Jobs[next.Job]
		job.Round, job.Stream = next.Number, false
		round, err := simulate(job, nil)
		if err != nil {
			return err
		}
		finished(round)
	}
	return nil
}

// outbox writes reports on a goroutine of its own, so that a slow reader never
// holds up the measuring.
type outbox struct {
	queue   chan report
	backlog experiment.Snapshot
}

func newOutbox(to io.Writer) *outbox {
	o := &outbox{queue: make(chan report, 1)}
	go func() {
		encoder := gob.NewEncoder(to)
		for next := range o.queue {
			if encoder.Encode(next) != nil {
				os.Exit(1)
			}
		}
	}()
	return o
}

// offer sends a snapshot, or joins it to the next one if the reader is behind.
func (o *outbox) offer(snapshot experiment.Snapshot) {
	o.backlog.Add(snapshot)
	select {
	case o.queue <- report{Snapshot: new(o.backlog)}:
		o.backlog = experiment.Snapshot{}
	default:
	}
}

func (o *outbox) finish(last report) {
	if o.backlog.Elapsed > 0 {
		o.queue <- report{Snapshot: new(o.backlog)}
	}
	o.backlog = experiment.Snapshot{}
	o.queue <- last
}
