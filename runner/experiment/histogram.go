package experiment

import (
	"iter"
	"math"
	"math/bits"
	"slices"
	"time"
)

// Times below 64 ns have a bucket each. Above that, every doubling has 32, so
// the middle of a bucket is within 1.6% of any time in it.
const (
	bucketBits = 5
	perOctave  = 1 << bucketBits
	// Buckets is the number of buckets. The last takes all times over two hours.
	Buckets = (43 - bucketBits + 1) * perOctave
)

// BucketOf returns the bucket that d falls into.
func BucketOf(d time.Duration) int {
	n := uint64(max(d, 0))
	shift := max(bits.Len64(n)-bucketBits-1, 0)
	return min(shift*perOctave+int(n>>shift), Buckets-1)
}

func middleOf(bucket int) time.Duration {
	shift := max(bucket/perOctave-1, 0)
	return time.Duration(bucket-shift*perOctave)<<shift + time.Duration(1)<<shift/2
}

// Histogram counts times in buckets of logarithmic width. The zero value is empty.
type Histogram struct {
	First  int // the bucket that Counts starts at
	Counts []uint64
}

// Add counts d the given number of times.
func (h *Histogram) Add(d time.Duration, weight uint64) { h.AddToBucket(BucketOf(d), weight) }

// AddToBucket raises the count of one bucket.
func (h *Histogram) AddToBucket(bucket int, weight uint64) {
	switch end := h.First + len(h.Counts); {
	case weight == 0:
		return
	case len(h.Counts) == 0:
		h.First, h.Counts = bucket, make([]uint64, 1)
	case bucket < h.First:
		h.First, h.Counts = bucket, append(make([]uint64, h.First-bucket), h.Counts...)
	case bucket >= end:
		h.Counts = append(h.Counts, make([]uint64, bucket+1-end)...)
	}
	h.Counts[bucket-h.First] += weight
}

// Merge adds the counts of other.
func (h *Histogram) Merge(other Histogram) {
	first := slices.IndexFunc(other.Counts, func(weight uint64) bool { return weight != 0 })
	if first < 0 {
		return
	}
	last := len(other.Counts) - 1
	for other.Counts[last] == 0 {
		last--
	}
	// The two ends make room for all, so that h grows twice at most.
	h.AddToBucket(other.First+first, other.Counts[first])
	if last == first {
		return
	}
	h.AddToBucket(other.First+last, other.Counts[last])
	between := h.Counts[other.First+first+1-h.First:]
	for i, weight := range other.Counts[first+1 : last] {
		between[i] += weight
	}
}

// at returns the count of d's bucket.
func (h Histogram) at(d time.Duration) uint64 {
	if i := BucketOf(d) - h.First; i >= 0 && i < len(h.Counts) {
		return h.Counts[i]
	}
	return 0
}

// Clone returns a copy that shares nothing with h.
func (h Histogram) Clone() Histogram { return Histogram{h.First, slices.Clone(h.Counts)} }

// All yields the middle and the count of every bucket in use, shortest first.
func (h Histogram) All() iter.Seq2[time.Duration, uint64] {
	return func(yield func(time.Duration, uint64) bool) {
		for i, weight := range h.Counts {
			if weight != 0 && !yield(middleOf(h.First+i), weight) {
				return
			}
		}
	}
}

// Total returns the sum of the counts.
func (h Histogram) Total() (total uint64) {
	for _, weight := range h.Counts {
		total += weight
	}
	return total
}

// mean needs a histogram that is not empty.
func (h Histogram) mean() time.Duration {
	var sum float64
	for middle, weight := range h.All() {
		sum += float64(float64(middle) * float64(weight)) // rounded, so that CPUs with FMA agree
	}
	return time.Duration(math.Round(sum / float64(h.Total())))
}

// Quantile returns the shortest time that a share q of all times do not exceed.
func (h Histogram) Quantile(q float64) (at time.Duration) {
	wanted := uint64(math.Ceil(q * float64(h.Total())))
	var passed uint64
	for middle, weight := range h.All() {
		at, passed = middle, passed+weight
		if passed >= wanted {
			break
		}
	}
	return at
}

// Quantiles sum up a Histogram.
type Quantiles struct {
	P50  time.Duration `json:"p50"`
	P99  time.Duration `json:"p99"`
	P999 time.Duration `json:"p999"`
	Max  time.Duration `json:"max"`
	// StillWaiting marks those that come from a wait that had not ended. They are
	// only the least that they can be.
	StillWaiting OpenQuantiles `json:"still_waiting,omitzero"`
}

// OpenQuantiles has a mark for each of Quantiles.
type OpenQuantiles struct {
	P50  bool `json:"p50"`
	P99  bool `json:"p99"`
	P999 bool `json:"p999"`
	Max  bool `json:"max"`
}

// Quantiles returns nil if h is empty.
func (h Histogram) Quantiles() *Quantiles {
	if h.Total() == 0 {
		return nil
	}
	return &Quantiles{P50: h.Quantile(0.5), P99: h.Quantile(0.99), P999: h.Quantile(0.999), Max: h.Quantile(1)}
}
