package profile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
)

// In this file, a conversion of a product to float64 keeps CPUs with a fused multiply-add from rounding
// otherwise. A simulated replay so gives the same figures everywhere.

// acquisition is one step of one site. Its Share is of all the lock's acquisitions.
type acquisition struct {
	Step
	before   Step // was moved out of the hold; it has no share
	site     *Site
	isReader bool
}

// Replay makes the table from which a worker draws under the given settings.
func (r Recorded) Replay(s experiment.Settings) (*usercode.Replay, error) {
	steps := r.steps()
	scale := scaleTo(s.Hold, meanOf(steps))
	if err := r.moveOutside(steps, s.Outside); err != nil {
		return nil, err
	}
	thinks := r.thinks()
	if s.Vary != experiment.VaryRecorded {
		steps, thinks = reshaped(steps, shapeOf(s.Vary)), shapeOf(s.Vary)
	}
	replay := &usercode.Replay{Notes: r.notes()}
	for _, a := range splitReads(steps, r.readShare(steps, s)) {
		replay.Steps = append(replay.Steps, usercode.Step{
			Share: a.Share * (1 - s.Spike.Share), Reads: a.isReader,
			Hold: workOf(a.Step, scale), Before: workOf(a.before, scale),
		})
	}
	if s.Spike.Share > 0 {
		spike := usercode.Step{Share: s.Spike.Share, Hold: usercode.Work{Busy: s.Spike.Hold}, IsSpike: true}
		replay.Steps = append(replay.Steps, spike)
	}
	for _, think := range thinks {
		length := asTime(think.Length * float64(s.Think) / thinks.Mean())
		replay.Thinks = append(replay.Thinks, usercode.Think{Share: think.Share, Length: length})
	}
	// With a rate, the arrivals decide when a goroutine is idle.
	const negligibleSleep = 0.02
	sleep := asTime(r.Lock.Between.Sleep)
	if !s.HasRate() && float64(sleep) >= negligibleSleep*float64(s.Hold+s.Think+sleep) {
		replay.Sleep = sleep
	}
	return replay, nil
}

// scaleTo is 1 for the setting that Adopt makes of the mean, although that is rounded.
func scaleTo(setting time.Duration, mean float64) float64 {
	if setting == asSetting(mean) && setting > 0 && setting < longestMean {
		return 1
	}
	return float64(setting) / mean
}

// longestStep keeps the sums of a damaged profile's times from overflowing.
const longestStep = float64(time.Hour)

func asTime(nanoseconds float64) time.Duration {
	return time.Duration(math.Round(min(max(nanoseconds, 0), longestStep)))
}

// shortestSleep is about what it takes to park a goroutine and wake it again. A shorter one is spun.
const shortestSleep = 10 * time.Microsecond

func workOf(step Step, scale float64) usercode.Work {
	length, asleep := asTime(step.Length*scale), asTime(step.Asleep*scale)
	if asleep < shortestSleep {
		asleep = 0
	}
	return usercode.Work{Busy: length - asleep, Asleep: asleep}
}

func meanOf(steps []acquisition) (nanoseconds float64) {
	for _, a := range steps {
		nanoseconds += float64(a.Length * a.Share)
	}
	return nanoseconds
}

// steps returns all the lock's acquisitions, with those first that are the likeliest only to read.
// Their mean is above 0.
func (r Recorded) steps() (steps []acquisition) {
	sites := r.sites()
	var all float64
	for i := range sites {
		sites[i].Holds = tidied(sites[i].Holds)
		if sites[i].Holds == nil {
			sites[i].Holds = fromQuantiles(cmp.Or(sites[i].Hold, r.Lock.Hold))
		}
		all += sites[i].OpsPerSec
	}
	rank := func(s Site) int {
		order := []Access{Shared, OnlyReads, Unknown, Writes}
		if !slices.Contains(order, s.Access) {
			s.Access = Unknown
		}
		return slices.Index(order, s.Access)
	}
	slices.SortStableFunc(sites, func(a, b Site) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(a.Holds.Mean(), b.Holds.Mean()))
	})
	for i, site := range sites {
		for _, step := range site.Holds {
			step.Share *= site.OpsPerSec / all
			steps = append(steps, acquisition{Step: step, site: &sites[i]})
		}
	}
	return steps
}

// sites returns a copy of those that were used. If they leave out much, one with no name stands for the rest.
func (r Recorded) sites() []Site {
	const mostOps, much = 1e15, 0.05
	sites := slices.DeleteFunc(slices.Clone(r.Lock.Sites), func(s Site) bool {
		return !(s.OpsPerSec > 0 && s.OpsPerSec < mostOps)
	})
	if len(sites) == 0 {
		return []Site{{OpsPerSec: 1, Hold: r.Lock.Hold}}
	}
	rest := Site{OpsPerSec: min(r.Lock.OpsPerSec, mostOps), Hold: r.Lock.Hold}
	held := float64(rest.OpsPerSec * rest.Hold.Mean)
	for _, site := range sites {
		rest.OpsPerSec -= site.OpsPerSec
		held -= float64(site.OpsPerSec * cmp.Or(site.Hold.Mean, site.Holds.Mean()))
	}
	if rest.OpsPerSec <= much*r.Lock.OpsPerSec {
		return sites
	}
	rest.Hold.Mean = max(held/rest.OpsPerSec, rest.Hold.P50/2) // as half the holds are at least the median
	return append(sites, rest)
}

// tidied returns a copy in order, whose shares add up to 1 and whose mean is above 0. It is nil if nothing is left.
func tidied(d Distribution) (tidy Distribution) {
	// A time that was too short to measure must still scale to a given mean.
	const shortest = 1e-3
	var all float64
	for _, step := range d {
		if step.Share > 0 && !math.IsNaN(step.Length+step.Asleep) {
			step.Share = min(step.Share, math.MaxUint64)
			step.Length = min(max(step.Length, shortest), longestStep)
			step.Asleep = min(max(step.Asleep, 0), step.Length)
			tidy, all = append(tidy, step), all+step.Share
		}
	}
	for i := range tidy {
		tidy[i].Share /= all
	}
	slices.SortStableFunc(tidy, func(a, b Step) int { return cmp.Compare(a.Length, b.Length) })
	return tidy
}

// fromQuantiles makes up a distribution that has the given mean. What the quantiles leave unexplained
// goes to rare, long holds.
func fromQuantiles(t Times) Distribution {
	const topShare = 0.01
	mean := cmp.Or(t.Mean, t.P50)
	if t.P50 <= 0 || t.P99 < t.P50 {
		return tidied(Distribution{{Length: mean, Share: 1}})
	}
	d := Distribution{
		{Length: t.P50, Share: 0.6},
		{Length: math.Sqrt(t.P50) * math.Sqrt(t.P99), Share: 0.4 - 2*topShare},
		{Length: t.P99, Share: 2 * topShare},
	}
	unexplained := mean - d.Mean()
	for _, long := range []float64{t.P999, t.Max} {
		if share := unexplained / (long - t.P99); long > t.P99 && share > 0 && share <= topShare {
			d[2].Share -= share
			return tidied(append(d, Step{Length: long, Share: share}))
		}
	}
	scale := mean / d.Mean()
	for i := range d {
		d[i].Length *= scale
	}
	return tidied(d)
}

// think returns the mean.
func (r Recorded) think() (nanoseconds float64) {
	lock := r.Lock
	if r.hasBetween() {
		return max(cmp.Or(lock.Between.Think, tidied(lock.Between.Thinks).Mean()), 0)
	}
	if lock.OpsPerSec <= 0 {
		return 0
	}
	// It is the rest of a goroutine's cycle, as far as the CPUs had time for that.
	each, hold := 1e9/lock.OpsPerSec, meanOf(r.steps())
	cpus := cmp.Or(r.Profile.Processors, r.Profile.Host.CPUs, r.Goroutines())
	rest := float64(each*float64(r.Goroutines())) - hold - lock.Wait.Mean
	return max(min(rest, float64(each*float64(cpus))-hold), 0)
}

func (r Recorded) hasBetween() bool {
	between := r.Lock.Between
	return between.Think != 0 || between.Sleep != 0 || len(between.Thinks) > 0
}

// thinks has the shape of the thinks. Its mean is above 0.
func (r Recorded) thinks() Distribution {
	if thinks := tidied(r.Lock.Between.Thinks); thinks != nil {
		return thinks
	}
	return shapeOf(experiment.VaryExp)
}

func (r Recorded) notes() (notes []string) {
	if !r.hasBetween() {
		notes = append(notes, "the profile has no think time, so the recorded one is a guess from the lock's rate")
	}
	if r.Profile.Race {
		notes = append(notes, "the profile was recorded with the race detector on, so its times are far too long")
	}
	return notes
}

// shapeOf returns a distribution with the mean 1.
func shapeOf(vary experiment.Vary) Distribution {
	if vary != experiment.VaryExp {
		return Distribution{{Length: 1, Share: 1}}
	}
	// Each step is an eighth of the mean wide, and so has this much of the share of the one before.
	const steps, width, decay = 96, 0.125, 0.8824969025845955
	d, share := make(Distribution, steps), 1.0
	for i := range d {
		d[i] = Step{Length: (float64(i) + 0.5) * width, Share: share}
		share *= decay
	}
	d = tidied(d)
	mean := d.Mean()
	for i := range d {
		d[i].Length /= mean
	}
	return d
}

// reshaped keeps only the means of the steps. They then belong to no site.
func reshaped(steps []acquisition, shape Distribution) (all []acquisition) {
	var hold, before Step
	for _, a := range steps {
		hold = Step{Length: hold.Length + float64(a.Share*a.Length), Asleep: hold.Asleep + float64(a.Share*a.Asleep)}
		before.Length += float64(a.Share * a.before.Length)
		before.Asleep += float64(a.Share * a.before.Asleep)
	}
	for _, factor := range shape {
		all = append(all, acquisition{
			Step:   Step{Length: hold.Length * factor.Length, Asleep: hold.Asleep * factor.Length, Share: factor.Share},
			before: Step{Length: before.Length * factor.Length, Asleep: before.Asleep * factor.Length},
		})
	}
	return all
}

// moveOutside leaves each hold of a site the time that it takes to put a result in place.
func (r Recorded) moveOutside(steps []acquisition, outside experiment.Outside) error {
	if outside == "" {
		return nil
	}
	name, share, err := outside.Split()
	if err != nil {
		return fmt.Errorf("%s: %s %w", experiment.SettingOutside, words.Quote(string(outside)), err)
	}
	if err := r.checkSite(name); err != nil {
		return err
	}
	floor := r.Remainder()
	for i := range steps {
		if a := &steps[i]; a.site.Site == name {
			rest := max(a.Length-floor, 0)
			a.before = Step{Length: float64(share * rest), Asleep: float64(share * min(a.Asleep, rest))}
			a.Length, a.Asleep = a.Length-a.before.Length, a.Asleep-a.before.Asleep
		}
	}
	return nil
}

// Remainder is the nanoseconds of a hold that stay inside the lock when its work is moved out.
func (r Recorded) Remainder() float64 {
	const most = 100
	return min(max(cmp.Or(r.Lock.Hold.P50, medianOf(r.steps())), 0), most)
}

func (r Recorded) checkSite(name string) error {
	var names []string
	for _, site := range r.Lock.Sites {
		if site.Site == name {
			return nil
		}
		names = append(names, site.Site)
	}
	others := "; the profile has none for it"
	if names != nil {
		others = offer(name, names)
	}
	return fmt.Errorf("%s: %s has no call site %s%s",
		experiment.SettingOutside, words.Line(r.Lock.Name), words.Quote(name), others)
}

func medianOf(steps []acquisition) (nanoseconds float64) {
	byLength := func(a, b acquisition) int { return cmp.Compare(a.Length, b.Length) }
	var below float64
	for _, a := range slices.SortedFunc(slices.Values(steps), byLength) {
		if below < 0.5 {
			nanoseconds = a.Length
		}
		below += a.Share
	}
	return nanoseconds
}

// readShare is the setting reads, moved to the end of a site if it is close to one. Otherwise rounding alone
// would turn that site's longest holds into writes.
func (r Recorded) readShare(steps []acquisition, s experiment.Settings) float64 {
	const closeEnough = 0.01 // of the rarer side
	asked := s.ReadPercent() / 100
	isAsRecorded := s.ReadPercent() == r.readPercent()
	share, distance := asked, closeEnough*min(asked, 1-asked)
	var sum float64
	for i, a := range steps[:len(steps)-1] {
		sum += a.Share
		switch next := steps[i+1].site; {
		case next == a.site:
		case isAsRecorded && asked > 0 && a.site.Access == Shared && next.Access != Shared:
			return sum
		case math.Abs(sum-asked) < distance:
			share, distance = sum, math.Abs(sum-asked)
		}
	}
	return share
}

// splitReads makes readers of the first steps. Steps that belong to no site have no order, so each is split.
func splitReads(steps []acquisition, share float64) (split []acquisition) {
	var sum float64
	for _, a := range steps {
		reader := a
		reader.isReader = true
		switch end := sum + a.Share; {
		case a.site == nil:
			reader.Share = float64(a.Share * share)
		case end > share && share < 1:
			reader.Share = max(share-sum, 0)
		}
		sum += a.Share
		a.Share -= reader.Share
		split = append(split, reader, a)
	}
	return slices.DeleteFunc(split, func(a acquisition) bool { return a.Share <= 0 })
}
