package tally

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// times are weighted samples, in the buckets of experiment.Histogram. Each bucket also has its sums, so that
// means are exact, and a hold's sleep stays with holds of its length.
type times struct {
	buckets map[int]*bucket
	total   bucket
	longest float64
	// variance is that of the total length, from sampling.
	variance float64
}

// bucket has sums of weights, and of nanoseconds times weights.
type bucket struct{ weight, length, asleep, queued float64 }

func (b *bucket) add(other bucket, scale float64) {
	b.weight += other.weight * scale
	b.length += other.length * scale
	b.asleep += other.asleep * scale
	b.queued += other.queued * scale
}

func (t *times) bucket(place int) *bucket {
	if t.buckets == nil {
		t.buckets = map[int]*bucket{}
	}
	if t.buckets[place] == nil {
		t.buckets[place] = &bucket{}
	}
	return t.buckets[place]
}

func (t *times) add(length, weight float64) { t.addHold(length, weight, 0, 0) }

func (t *times) addHold(length, weight, asleep, queued float64) {
	sample := bucket{1, length, asleep, queued}
	t.bucket(experiment.BucketOf(time.Duration(length))).add(sample, weight)
	t.total.add(sample, weight)
	t.longest = max(t.longest, length)
	t.variance += weight * (weight - 1) * length * length
}

func (t *times) merge(other *times, scale float64) {
	if scale <= 0 {
		return
	}
	for place, b := range other.buckets {
		t.bucket(place).add(*b, scale)
	}
	t.total.add(other.total, scale)
	t.longest, t.variance = max(t.longest, other.longest), t.variance+other.variance*scale*scale
}

func (t *times) mean() float64 { return ratio(t.total.length, t.total.weight) }

func ratio(part, whole float64) float64 {
	if whole <= 0 {
		return 0
	}
	return part / whole
}

func (t *times) summary() profile.Times {
	summary := profile.Times{Mean: rounded(t.mean()), Max: math.Round(t.longest)}
	quantiles := map[float64]*float64{0.5: &summary.P50, 0.99: &summary.P99, 0.999: &summary.P999}
	var passed float64
	for _, place := range slices.Sorted(maps.Keys(t.buckets)) {
		b := t.buckets[place]
		passed += b.weight
		for q, into := range quantiles {
			if passed >= q*t.total.weight*(1-1e-9) {
				*into = math.Round(ratio(b.length, b.weight))
				delete(quantiles, q)
			}
		}
	}
	return summary
}

// distribution has four steps for each doubling.
func (t *times) distribution() profile.Distribution {
	const bucketsInStep = 8
	var coarse times
	for place, b := range t.buckets {
		coarse.bucket(place/bucketsInStep).add(*b, 1)
	}
	steps := profile.Distribution{}
	for _, b := range coarse.buckets {
		if b.weight > 0 {
			steps = append(steps, profile.Step{
				Length: rounded(max(b.length-b.queued, 0) / b.weight),
				Asleep: min(rounded(b.asleep/b.weight), rounded(max(b.length-b.queued, 0)/b.weight)),
				Share:  rounded(b.weight / t.total.weight),
			})
		}
	}
	slices.SortFunc(steps, func(a, b profile.Step) int {
		return cmp.Or(cmp.Compare(a.Length, b.Length), cmp.Compare(a.Share, b.Share))
	})
	return steps
}

// rounded keeps five digits, which is more than any figure here has.
func rounded(x float64) float64 {
	const tiniest = 1e-20
	if !(x > tiniest) {
		return 0
	}
	power := 4 - int(math.Floor(math.Log10(x)))
	if power < 0 {
		return math.Round(x/math.Pow10(-power)) * math.Pow10(-power)
	}
	return math.Round(x*math.Pow10(power)) / math.Pow10(power)
}

// strata are the waits or the holds of a use. The long ones are all counted, and the short ones are sampled.
// With one sample for both, a rare long one would be missed, or else taken for hundreds.
type strata struct{ short, long times }

// scaled returns the short ones, which stand for all the acquisitions that were not long.
func (s *strata) scaled(acquisitions float64) *times {
	var short times
	short.merge(&s.short, ratio(acquisitions-s.long.total.weight, s.short.total.weight))
	return &short
}

// ticked is a second measure of a site's short waits or holds in all: the ticks that fell into them.
//
// Samples can overstate those. Timing an acquisition slows it, so at millions a second it meets more
// contention than the others do. And one sample in which the kernel took the CPU away stands for hundreds.
type ticked struct{ count, nanoseconds float64 }

func (t *ticked) add(before, now uint64, tick time.Duration) {
	more := float64(max(now, before) - before)
	t.count, t.nanoseconds = t.count+more, t.nanoseconds+more*float64(tick)
}

// atMost is two standard errors above the estimate.
func (t ticked) atMost() (nanoseconds float64) {
	const fewMore = 5 // so that no tick at all does not mean no time
	tick := max(ratio(t.nanoseconds, t.count), float64(time.Millisecond))
	return (t.count + 2*math.Sqrt(t.count) + fewMore) * tick
}

// trim brings the total length down to a limit, by making the times above a quantile rarer. What they lose
// goes to the length at that quantile, or with the quantile 0 to no length. It returns what is left of their weight.
func (t *times) trim(limit, quantile float64) (kept float64) {
	if t.total.length <= limit {
		return 1
	}
	var pivot, passed, excess float64
	var above []*bucket
	for _, place := range slices.Sorted(maps.Keys(t.buckets)) {
		if b := t.buckets[place]; passed < quantile*t.total.weight {
			pivot, passed = ratio(b.length, b.weight), passed+b.weight
		} else {
			above, excess = append(above, b), excess+b.length-pivot*b.weight
		}
	}
	lost := min(ratio(t.total.length-limit, excess), 0.99)
	var moved float64
	for _, b := range above {
		moved += lost * b.weight
		t.total.add(*b, -lost)
		b.add(*b, -lost)
	}
	t.variance *= (1 - lost) * (1 - lost)
	t.bucket(experiment.BucketOf(time.Duration(pivot))).add(bucket{weight: 1, length: pivot}, moved)
	t.total.add(bucket{weight: 1, length: pivot}, moved)
	return 1 - lost
}

// activity tells the time in which a lock was in use from that in which it was idle, as when it serves one
// benchmark of several. Time passes in stretches, one for each batch.
type activity struct {
	now, total float64 // acquisitions, in the present stretch and before it
	isAwaited  bool    // at the end of the present stretch
	// byRate has the stretches with some acquisitions, by the bits of their rate.
	byRate [64]struct{ acquisitions, seconds float64 }
	// awaited is the time of the stretches that ended with a goroutine waiting, which are never idle.
	awaited float64
	// sinceFirst is the time since the first acquisition, and span the part of it up to the last.
	sinceFirst, span float64
}

func (a *activity) endStretch(length time.Duration) {
	seconds := length.Seconds()
	if a.total += a.now; a.total > 0 {
		a.sinceFirst += seconds
	}
	if a.now > 0 || a.isAwaited {
		a.span = a.sinceFirst
	}
	stretches := &a.byRate[bits.Len64(uint64(min(ratio(a.now, seconds), 1e15)))]
	stretches.acquisitions += a.now
	if a.isAwaited {
		a.awaited += seconds
	} else if a.now > 0 {
		stretches.seconds += seconds
	}
	a.now, a.isAwaited = 0, false
}

// busySeconds leaves out the stretches with under about a tenth of the rate that most acquisitions met.
func (a *activity) busySeconds() float64 {
	const idleBelow, rare = 3, 8 // in bits; a rare lock has stretches without an acquisition by chance
	usual, passed := 0, a.byRate[0].acquisitions
	for ; passed < a.total/2 && usual < len(a.byRate)-1; passed += a.byRate[usual].acquisitions {
		usual++
	}
	if usual <= rare {
		return a.span
	}
	busy := a.awaited
	for _, stretches := range a.byRate[usual-idleBelow:] {
		busy += stretches.seconds
	}
	return busy
}
