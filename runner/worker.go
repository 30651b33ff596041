package runner

import (
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/signal"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim"
)

// ServeIfWorker returns at once, unless this process was started as a worker.
// Then it runs its job and exits.
func ServeIfWorker() {
	serveIfAgent()
	if len(os.Args) != 2 || os.Args[1] != workerArgument {
		return
	}
	// Ctrl-C is the parent's business.
	signal.Ignore(os.Interrupt)
	var req request
	if err := gob.NewDecoder(os.Stdin).Decode(&req); err != nil {
		os.Exit(2)
	}
	go func() {
		// However the parent ends, the kernel closes its end of the pipe.
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()

	out := newOutbox(os.Stdout)
	out.finish(req.serve(out))
	os.Exit(0)
}

func (req request) serve(out *outbox) (last report) {
	var err error
	switch {
	case req.Batch != nil:
		err = req.Batch.run(func(round experiment.Round) { out.queue <- report{Finished: &round} })
	case req.Job == nil:
		last.Pairs, err = probePairs(req.Probe)
	case req.Job.Machine.Simulated():
		last.Round = new(experiment.Round)
		*last.Round, err = sim.Run(*req.Job, out.offer)
	default:
		last.Round = new(experiment.Round)
		*last.Round, err = measure(*req.Job, out.offer)
	}
	switch {
	case errors.Is(err, errResumed):
		return report{Resumed: true}
	case err != nil:
		return report{Failure: err.Error()}
	}
	return last
}

// outbox writes reports on a goroutine of its own, so that a slow reader never
// holds up the measuring.
type outbox struct {
	queue   chan report
	done    chan struct{}
	backlog experiment.Snapshot
}

func newOutbox(to io.Writer) *outbox {
	o := &outbox{queue: make(chan report, 1), done: make(chan struct{})}
	go func() {
		encoder := gob.NewEncoder(to)
		for next := range o.queue {
			if encoder.Encode(next) != nil {
				os.Exit(1)
			}
		}
		close(o.done)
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
		o.queue <- report{Snapshot: &o.backlog}
	}
	o.queue <- last
	close(o.queue)
	<-o.done
}
