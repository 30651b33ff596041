package tally

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/runner/experiment"
)

// ticked is a second measure of a site's short waits or holds: the ticks that fell into them. It corrects two
// faults of the samples at a site that is taken millions of times a second.
//
// They miss rare times of up to a millisecond or two, or else take one for thousands. And timing an acquisition
// slows it, so that it meets more contention than the others do.
type ticked struct {
	count, nanoseconds float64
	// early is for the ticks that came long before the end: their number, and sums as in a bucket.
	early bucket
}

func (t *ticked) add(before, now layout.Ticks, tick time.Duration) {
	more := func(before, now uint64) float64 { return float64(max(now, before) - before) }
	t.count += more(before.All, now.All)
	t.nanoseconds += more(before.All, now.All) * float64(tick)
	t.early.add(bucket{
		weight: more(before.Early, now.Early),
		length: more(before.Remaining, now.Remaining),
		asleep: float64(now.Asleep-before.Asleep) * 1000,
		queued: float64(now.Queued-before.Queued) * 1000,
	}, 1)
}

func (t ticked) tick() (nanoseconds float64) {
	return max(ratio(t.nanoseconds, t.count), float64(time.Millisecond))
}

// correct changes the short times of a use that has a part of its site's ticks, and whose samples stand for so
// many acquisitions each. It returns what is left of the weight of the times above a quantile.
func (t ticked) correct(short *times, part, each, quantile float64) (kept float64) {
	const fewMore = 5 // so that no tick at all does not mean no time
	t.replaceTail(short, part, each)
	return short.trim(part*(t.count+2*math.Sqrt(t.count)+fewMore)*t.tick(), quantile)
}

// replaceTail takes the times beyond layout.Lateness from the ticks, where those see more of them than the samples do.
func (t ticked) replaceTail(short *times, part, each float64) {
	const fewest = 3
	if t.early.weight < fewest {
		return
	}
	// A tick falls evenly within a time, so on average it comes half way.
	beyond := 2 * (t.early.length/t.early.weight - layout.Lateness)
	if beyond <= 0 || each*beyond < fewest*t.tick() {
		return
	}
	maps.DeleteFunc(short.buckets, func(_ int, b *bucket) bool { return b.length > layout.Lateness*b.weight })
	length, weight := layout.Lateness+beyond, part*t.early.weight*t.tick()/beyond
	asleep := min(t.early.asleep/t.early.weight, length)
	queued := min(t.early.queued/t.early.weight, length-asleep)
	one := bucket{1, length, asleep, queued, length * length / t.early.weight}
	short.bucket(experiment.BucketOf(time.Duration(length))).add(one, weight)
	short.longest = max(short.longest, length)
	short.recount()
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
		var rest bucket
		rest.add(*b, 1-lost)
		*b = rest
	}
	t.bucket(experiment.BucketOf(time.Duration(pivot))).add(bucket{weight: 1, length: pivot}, moved)
	t.recount()
	return 1 - lost
}
