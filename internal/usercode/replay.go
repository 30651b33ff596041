package usercode

import (
	"cmp"
	"slices"
	"time"
)

// Replay is a recorded lock of a user's program, as a worker needs it. The settings of one job are
// already in it: its times are scaled, and a spike is one of its steps.
type Replay struct {
	Steps  []Step
	Thinks []Think
	// Sleep is the mean time asleep between two acquisitions of one goroutine.
	Sleep time.Duration
	// Goroutines, CPUs and Stripes are those of the job, and 1 at the least.
	Goroutines, CPUs, Stripes int
	// Notes say, in sentences, where the replay departs from the recording.
	Notes []string
}

// Step is one kind of acquisition. The shares of a replay's steps add up to 1.
type Step struct {
	Share   float64
	Hold    Work
	Before  Work // what was moved out of the hold
	Reads   bool
	IsSpike bool
}

// Work is a time on a CPU, and a time off it.
type Work struct{ Busy, Asleep time.Duration }

// Length returns the sum of the two.
func (w Work) Length() time.Duration { return w.Busy + w.Asleep }

// Think is one length of the work between two acquisitions.
type Think struct {
	Share  float64
	Length time.Duration
}

// Means are the nanoseconds that an acquisition of a replay takes, on average.
type Means struct {
	Hold      float64 // asleep or not
	WriteHold float64 // the part of Hold that the writers have
	// Busy and Asleep cover a whole cycle: the hold, and all that lies between two holds.
	Busy, Asleep float64
}

// Means sums the replay up.
func (r *Replay) Means() Means {
	// The conversions keep CPUs with a fused multiply-add from rounding otherwise.
	part := func(share float64, length time.Duration) float64 { return float64(share * float64(length)) }
	m := Means{Asleep: float64(r.Sleep)}
	for _, step := range r.Steps {
		m.Hold += part(step.Share, step.Hold.Length())
		if !step.Reads {
			m.WriteHold += part(step.Share, step.Hold.Length())
		}
		m.Busy += part(step.Share, step.Hold.Busy+step.Before.Busy)
		m.Asleep += part(step.Share, step.Hold.Asleep+step.Before.Asleep)
	}
	for _, think := range r.Thinks {
		m.Busy += part(think.Share, think.Length)
	}
	return m
}

// Sleeps reports whether a goroutine ever sleeps. It is false for nil.
func (r *Replay) Sleeps() bool { return r != nil && r.Means().Asleep > 0 }

// TimeEach is about the least that can pass from one acquisition to the next, under the best of locks.
func (r *Replay) TimeEach() time.Duration {
	m := r.Means()
	inLocks, onCPUs := m.WriteHold/float64(r.Stripes), m.Busy/float64(min(r.Goroutines, r.CPUs))
	return time.Duration(max(inLocks, onCPUs, (m.Busy+m.Asleep)/float64(r.Goroutines), 1))
}

// LongPause returns the length of the holds, thinks or sleeps that make one round unlike another. Since they
// are rare, the median round meets too few of them, and its throughput is too high by about a sixth of
// LongPause over the round's length. That is the third moment of the pauses over the second.
// It is 0 for nil.
func (r *Replay) LongPause() time.Duration {
	if r == nil {
		return 0
	}
	type pause struct{ share, length float64 }
	// A hold can stop every goroutine. Any other pause stops one of several.
	running, all := float64(min(r.Goroutines, r.CPUs)), float64(r.Goroutines)
	pauses := []pause{{1, float64(r.Sleep) / all}}
	for _, step := range r.Steps {
		before := float64(step.Before.Busy)/running + float64(step.Before.Asleep)/all
		pauses = append(pauses, pause{step.Share, float64(step.Hold.Length()) + before})
	}
	for _, think := range r.Thinks {
		pauses = append(pauses, pause{think.Share, float64(think.Length) / running})
	}
	slices.SortStableFunc(pauses, func(a, b pause) int { return cmp.Compare(b.length, a.length) })

	// The very longest are left out, for as long as missing them altogether would not matter.
	const negligible = 0.02
	allowance := negligible * float64(r.TimeEach())
	var second, third float64
	for _, p := range pauses {
		each := float64(p.share * p.length)
		allowance -= each
		if allowance < 0 {
			second += float64(each * p.length)
			third += float64(each * p.length * p.length)
		}
	}
	if second == 0 {
		return 0
	}
	return time.Duration(third / second)
}
