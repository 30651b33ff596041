package runner

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/words"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// workerArgument, as the only argument, makes the program a worker. It reads one
// request from stdin, writes reports to stdout, and exits when stdin closes.
const workerArgument = "--as-locklab-worker"

// request is what a worker is asked to do. Exactly one field is set.
type request struct {
	Job   *experiment.Job
	Batch *batch
	Probe topology.CPUSet // the CPUs to measure line costs between
}

// report is one message from a worker. Exactly one field is set, and any but
// Snapshot and Finished makes it the last. A Batch ends with an empty one.
type report struct {
	Snapshot *experiment.Snapshot
	Finished *experiment.Round // the next of a Batch
	Round    *experiment.Round
	Pairs    []experiment.LineCost
	Failure  string
	Resumed  bool // the worker was stopped and continued
}

var (
	errOverdue = errors.New("the worker did not answer in time; the machine may be overloaded")
	errResumed = errors.New("the worker was suspended")
)

// signalLag is how long a signal may trail its effects.
const signalLag = 50 * time.Millisecond

func (h *localHost) Run(ctx context.Context, job experiment.Job, watch func(experiment.Snapshot)) (experiment.Round, error) {
	if !job.Machine.Simulated() {
		job.Calibration = h.calibration()
	}
	last, err := h.ask(ctx, request{Job: &job}, watch)
	if err != nil {
		return experiment.Round{}, fmt.Errorf("%s: %w", job.Name, err)
	}
	return *last.Round, nil
}

// ask returns a worker's last report. A measurement that spans a Ctrl-Z would be
// wrong, so it is made again.
func (h *localHost) ask(ctx context.Context, req request, watch func(experiment.Snapshot)) (report, error) {
	for {
		resumed, stopWatching := watchResume()
		last, err := h.runWorker(ctx, req, watch)
		stopWatching()
		if !last.Resumed && (!errors.Is(err, errOverdue) || len(resumed) == 0) {
			return last, err
		}
	}
}

func (h *localHost) runWorker(ctx context.Context, req request, watch func(experiment.Snapshot)) (report, error) {
	limited, kill := context.WithTimeout(ctx, req.timeLimit())
	defer kill()
	worker := exec.CommandContext(limited, h.program, workerArgument)
	worker.Env = append(os.Environ(), req.environment()...)
	var stderr firstBytes
	worker.Stderr = &stderr
	stdin, inErr := worker.StdinPipe()
	stdout, outErr := worker.StdoutPipe()
	err := errors.Join(inErr, outErr)
	if err == nil {
		err = worker.Start()
	}
	if err != nil {
		return report{}, cmp.Or(ctx.Err(), fmt.Errorf("cannot start a worker: %w", err))
	}

	last, readErr := converse(stdin, stdout, req, watch)
	overdue := limited.Err() != nil
	kill()
	exit := worker.Wait()
	switch {
	case last.Failure != "":
		return report{}, errors.New(last.Failure)
	case readErr == nil:
		return last, nil
	}
	// Ctrl-C reaches the worker too, and may end it before it ends ctx.
	select {
	case <-ctx.Done():
		return report{}, ctx.Err()
	case <-time.After(signalLag):
	}
	if overdue {
		return report{}, errOverdue
	}
	return report{}, fmt.Errorf("the worker crashed (%w)%s", cmp.Or(exit, readErr), stderr.gist())
}

// converse sends the request, and passes on snapshots until the last report.
func converse(stdin io.Writer, stdout io.Reader, req request, watch func(experiment.Snapshot)) (report, error) {
	if err := gob.NewEncoder(stdin).Encode(req); err != nil {
		return report{}, err
	}
	for decoder := gob.NewDecoder(stdout); ; {
		var next report
		switch err := decoder.Decode(&next); {
		case err != nil, next.Snapshot == nil && next.Finished == nil:
			return next, err
		case next.Finished != nil:
			req.Batch.finished(*next.Finished)
		case watch != nil:
			watch(*next.Snapshot)
		}
	}
}

// timeLimit bounds a worker. It keeps its own time; this is for one that no
// longer can.
func (req request) timeLimit() time.Duration {
	job := req.Job
	switch {
	case req.Batch != nil:
		return mem.Forever
	case job == nil:
		return time.Minute
	case job.Endless || job.Machine.Simulated():
		return mem.Forever
	}
	grace := 5*time.Second + time.Duration(job.Threads)*15*time.Millisecond
	return warmUp(*job) + job.Duration + grace
}

func (req request) environment() []string {
	race, threads := "GORACE=halt_on_error=1", 2
	if req.Batch != nil {
		return []string{race, "GOGC=400"}
	}
	if job := req.Job; job != nil {
		if job.Entry().Flaw == locks.FlawExclusion {
			race = "GORACE=report_bugs=0"
		}
		if job.Machine.Simulated() {
			return []string{race}
		}
		threads = job.Threads
	}
	// With a processor for every thread and some to spare, it is the kernel that
	// preempts. A collection would have to stop them all, which can take seconds.
	const spareProcessors = 4
	return []string{race, "GOGC=off", "GOMEMLIMIT=off", "GODEBUG=asyncpreemptoff=1", "GOMAXPROCS=" + strconv.Itoa(threads+spareProcessors)}
}

// firstBytes keeps the start of a crashed worker's last words.
type firstBytes struct{ text []byte }

func (f *firstBytes) Write(p []byte) (int, error) {
	const limit = 4096
	f.text = append(f.text, p[:min(len(p), limit-len(f.text))]...)
	return len(p), nil
}

func (f *firstBytes) gist() string {
	for line := range strings.Lines(string(f.text)) {
		if line = strings.Trim(line, "=\r\n "); line != "" {
			return ": " + words.Line(line)
		}
	}
	return ""
}
