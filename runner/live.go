package runner

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
)

// Update is news from a Live run.
type Update struct {
	Index int // of the job
	// Exactly one of these is set.
	Snapshot *experiment.Snapshot
	Round    *experiment.Round // a turn has ended; its snapshots came before
	Err      error             // the worker failed, and will be started again
}

// Live runs jobs for a screen until it is stopped. They take turns, so that they never
// disturb each other.
type Live struct {
	cancel  context.CancelFunc
	stopped chan struct{}

	mu      sync.Mutex
	pending []Update
	news    chan struct{}
}

const (
	// Turn is two snapshots long: short, so that all locks meet the same machine.
	Turn = 2 * worker.SnapshotEvery
	// afterFailure keeps a worker that crashes at once from being started in a loop.
	afterFailure = time.Second
	// mostPending bounds the memory that a stuck screen can tie up.
	mostPending = 256
)

// StartLive starts with the job at index first, and leaves out skipped jobs. They
// stream their snapshots, and one that is alone runs on and on.
func StartLive(host Host, jobs []experiment.Job, first int) *Live {
	return startLive(host, jobs, first, nil, func(job experiment.Job, running int) experiment.Job {
		job.Stream, job.Endless = true, running == 1
		if job.Machine.Simulated() {
			job.Turn = Turn
		} else {
			job.Duration = Turn
		}
		return job
	})
}

// StartBlocks is StartLive with blocks of short rounds, as in a comparison; only a long
// round streams, four times at least. For each index that comes on record, a round with that job's Timeline
// is put in between.
func StartBlocks(host Host, jobs []experiment.Job, first int, record <-chan int) *Live {
	return startLive(host, jobs, first, record, func(job experiment.Job, running int) experiment.Job {
		const block, shortestSimulated = 100 * time.Millisecond, 40 * time.Millisecond
		share := block / time.Duration(running)
		switch {
		case job.Machine.Simulated() && (job.Oversubscribed() || job.Threads > 128):
			job.Turn = Turn
		case job.Machine.Simulated():
			job.Turn = max(share, shortestSimulated)
		case job.Settle:
			job.Duration = max(share.Truncate(time.Millisecond), roundLength(job), job.ShortestRound())
		}
		job.Stream = job.Duration > block && !job.Machine.Simulated()
		job.Beat = min(job.Duration/4, worker.SnapshotEvery)
		return job
	})
}

// startLive runs what asTurn makes of each job.
func startLive(
	host Host,
	jobs []experiment.Job,
	first int,
	record <-chan int,
	asTurn func(job experiment.Job, running int) experiment.Job,
) *Live {
	var order []int
	for i, job := range jobs {
		if job.Skip == "" {
			order = append(order, i)
		}
	}
	if i := slices.Index(order, first); i > 0 {
		order[0], order[i] = order[i], order[0]
	}
	jobs = slices.Clone(jobs)
	for _, i := range order {
		jobs[i] = asTurn(jobs[i], len(order))
	}
	ctx, cancel := context.WithCancel(context.Background())
	l := &Live{cancel: cancel, stopped: make(chan struct{}), news: make(chan struct{}, 1)}
	go func() {
		defer close(l.stopped)
		host, release := forManyRounds(host)
		defer release()
		l.takeTurns(ctx, &undisturbed{host: host, mayShorten: true}, jobs, order, record)
	}()
	return l
}

func (l *Live) takeTurns(
	ctx context.Context, rounds *undisturbed, jobs []experiment.Job, order []int, record <-chan int,
) {
	for block := 0; ctx.Err() == nil && len(order) > 0; block++ {
		for _, i := range order {
			job := jobs[i]
			job.Round += block
			l.runTurn(ctx, rounds, job, i)
		}
		for len(record) > 0 {
			if i := <-record; slices.Contains(order, i) {
				job := jobs[i]
				job.Round, job.Timeline, job.Stream = job.Round+block, true, false
				l.runTurn(ctx, rounds, job, i)
			}
		}
		rand.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
	}
	<-ctx.Done()
}

func (l *Live) runTurn(ctx context.Context, rounds *undisturbed, job experiment.Job, i int) {
	if ctx.Err() != nil {
		return
	}
	watch := func(s experiment.Snapshot) { l.post(Update{Index: i, Snapshot: &s}) }
	round, err := rounds.run(ctx, job, watch, time.Time{})
	switch {
	case ctx.Err() != nil:
	case err != nil:
		l.post(Update{Index: i, Err: err})
		select {
		case <-ctx.Done():
		case <-time.After(afterFailure):
		}
	default:
		l.post(Update{Index: i, Round: &round})
	}
}

func (l *Live) post(u Update) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.pending) >= mostPending {
		// Drop the oldest, but never the news of a violation.
		harmless := slices.IndexFunc(l.pending, func(u Update) bool {
			return (u.Snapshot == nil || !u.Snapshot.Violated()) && (u.Round == nil || !u.Round.Violated())
		})
		l.pending = slices.Delete(l.pending, max(harmless, 0), max(harmless, 0)+1)
	}
	l.pending = append(l.pending, u)
	select {
	case l.news <- struct{}{}:
	default:
	}
}

// Next waits for news, and returns all there is. After Stop it returns nil.
func (l *Live) Next() []Update {
	for {
		select {
		case <-l.stopped:
			return nil
		case <-l.news:
		}
		l.mu.Lock()
		updates := l.pending
		l.pending = nil
		l.mu.Unlock()
		if updates != nil {
			return updates
		}
	}
}

// Stop kills the worker, and returns when it is gone. It may be called again.
func (l *Live) Stop() {
	l.cancel()
	<-l.stopped
}
