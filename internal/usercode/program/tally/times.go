package tally

import (
	"cmp"
	"maps"
	"math"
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
}

// bucket has sums of weights, and of nanoseconds times weights.
type bucket struct {
	weight, length, asleep, queued float64
	// variance is that of length, from sampling.
	variance float64
}

func (b *bucket) add(other bucket, scale float64) {
	b.weight += other.weight * scale
	b.length += other.length * scale
	b.asleep += other.asleep * scale
	b.queued += other.queued * scale
	b.variance += other.variance * scale * scale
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
	sample := bucket{weight, weight * length, weight * asleep, weight * queued, weight * (weight - 1) * length * length}
	t.bucket(experiment.BucketOf(time.Duration(length))).add(sample, 1)
	t.total.add(sample, 1)
	t.longest = max(t.longest, length)
}

func (t *times) merge(other *times, scale float64) {
	if scale <= 0 {
		return
	}
	for place, b := range other.buckets {
		t.bucket(place).add(*b, scale)
	}
	t.total.add(other.total, scale)
	t.longest = max(t.longest, other.longest)
}

// recount makes the total again, after buckets have changed.
func (t *times) recount() {
	t.total = bucket{}
	for _, b := range t.buckets {
		t.total.add(*b, 1)
	}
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
