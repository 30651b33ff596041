package screentest

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// Host has eight CPUs, and workers that make up their counts at once.
type Host struct {
	Workers, Most atomic.Int32
	Crashing      atomic.Bool
}

func (*Host) Info() experiment.Host { return experiment.Host{Name: "fake", CPUs: 8} }

func (*Host) Topology() topology.Machine {
	halves := []topology.CPUSet{{0, 1, 2, 3}, {4, 5, 6, 7}}
	return topology.Machine{
		CPUs: topology.CPUSet{0, 1, 2, 3, 4, 5, 6, 7}, Cores: []topology.CPUSet{{0, 1}, {2, 3}, {4, 5}, {6, 7}},
		Sockets: halves, Nodes: halves, LLCs: halves,
	}
}

func (h *Host) begin(job experiment.Job) (end func()) {
	// The runner may run simulations side by side; they disturb nothing.
	if n := h.Workers.Add(1); n > h.Most.Load() && !job.Machine.Simulated() {
		h.Most.Store(n)
	}
	return func() { h.Workers.Add(-1) }
}

func (h *Host) Run(
	ctx context.Context, job experiment.Job, watch func(experiment.Snapshot),
) (round experiment.Round, err error) {
	defer h.begin(job)()
	if h.Crashing.Load() {
		return round, errors.New("the worker crashed (signal: killed)")
	}
	if job.Timeline {
		round.Timeline = madeUpTimeline(job)
		return round, nil
	}
	random := rand.New(rand.NewPCG(uint64(job.Round), uint64(job.Threads)))
	for i := 0; i < 2 || job.Endless; i++ {
		snapshot := madeUpSnapshot(job, random)
		round.Add(snapshot)
		if job.Stream {
			watch(snapshot)
		}
		select {
		case <-ctx.Done():
			return round, ctx.Err()
		case <-time.After(time.Millisecond):
		}
	}
	return round, nil
}

func (h *Host) LineCosts(context.Context, topology.CPUSet) (experiment.LineCosts, error) {
	defer h.begin(experiment.Job{Spec: experiment.Spec{Settings: experiment.Defaults()}})()
	return experiment.LineCosts{
		CPUs:  topology.CPUSet{0, 4},
		Pairs: []experiment.LineCost{{A: 0, B: 4, Nanoseconds: 137}},
	}, nil
}

// madeUpTimeline has the threads take turns of 100 ns. The eleventh takes 5 µs.
func madeUpTimeline(job experiment.Job) *experiment.Timeline {
	t, asked := &experiment.Timeline{Lock: job.Name, Timestamp: 20}, make([]time.Duration, job.Threads)
	for _, seat := range job.Layout.Seats {
		t.Threads = append(t.Threads, experiment.Lane{Thread: seat.Thread, Cluster: seat.Cluster})
	}
	for turn := range 200 {
		from, thread := t.Length, turn%job.Threads
		t.Length += map[bool]time.Duration{false: 100, true: 5000}[turn == 10]
		t.Threads[thread].Spans = append(t.Threads[thread].Spans,
			experiment.Span{State: experiment.SpanWaits, From: asked[thread], To: from},
			experiment.Span{State: experiment.SpanHolds, From: from, To: t.Length})
		asked[thread] = t.Length
	}
	return t
}

func madeUpSnapshot(job experiment.Job, random *rand.Rand) (s experiment.Snapshot) {
	s.Elapsed, s.Threads = 100*time.Millisecond, make([]experiment.ThreadTally, job.Threads)
	most := []uint64{1, 3, 1e6}[random.IntN(3)]
	for i := range s.Threads {
		n := random.Uint64N(most)
		s.Threads[i] = experiment.ThreadTally{Acquisitions: n, Reads: n / 2, Failures: random.Uint64N(most)}
	}
	for _, h := range []*experiment.Histogram{&s.Writers.Ended, &s.Readers.Ended, &s.Writers.Open, &s.Overshoot} {
		h.Add(time.Duration(1)<<random.IntN(40), random.Uint64N(most))
	}
	s.NodePeaks = experiment.NodeCounts{Live: random.IntN(1e4), Queued: job.Threads}
	s.Traffic.Reads, s.Events[0] = random.Uint64N(most), random.Uint64N(most)
	if job.Entry().Broken() {
		s.Intrusions = 1
	}
	return s
}
