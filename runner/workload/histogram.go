package workload

import (
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// histograms are the times that one thread has measured, or some goroutines together.
type histograms struct {
	waits     [loop.Roles]*histogram
	overshoot *histogram
	responses *histogram // nil without a rate
}

// mostHistograms keeps 100,000 goroutines from taking 4 GB.
const mostHistograms = 256

func (r *Run) nextHistograms(id int) *histograms {
	areShared := r.job.OnGoroutines() && r.job.Threads > mostHistograms
	if areShared && id >= mostHistograms {
		return r.histograms[id%mostHistograms]
	}
	h := &histograms{overshoot: newHistogram(areShared)}
	for as := range h.waits {
		h.waits[as] = newHistogram(areShared)
	}
	if r.job.HasRate() {
		h.responses = newHistogram(areShared)
	}
	r.histograms = append(r.histograms, h)
	return h
}

// histogram is an experiment.Histogram that the meter can read while it is written.
type histogram struct {
	isShared bool
	end      mem.Counter // no bucket from here on is in use
	counts   [experiment.Buckets]mem.Counter
}

// newHistogram touches the page that the meter reads. Among thousands of threads
// the meter gets little CPU time, and page faults would hold it up for seconds.
func newHistogram(isShared bool) *histogram {
	h := &histogram{isShared: isShared}
	h.end.Set(1)
	return h
}

func (h *histogram) add(d time.Duration, weight uint64) {
	bucket := uint64(experiment.BucketOf(d))
	if h.isShared {
		h.counts[bucket].AddShared(weight)
	} else {
		h.counts[bucket].Add(weight)
	}
	// If two goroutines both raise it, it only gets higher than it has to be.
	if end := h.end.Load(); bucket >= end {
		h.end.AddShared(bucket + 1 - end)
	}
}

func (h *histogram) addTo(sums *[experiment.Buckets]uint64) {
	for bucket := range min(h.end.Load(), experiment.Buckets) {
		sums[bucket] += h.counts[bucket].Load()
	}
}
