package locks

import (
	"cmp"
	"time"
)

// Knob is a constant of one lock that is worth tuning.
type Knob struct {
	Name    string
	Summary string
	// IsTime says that the values are nanoseconds. Otherwise they are counts.
	IsTime            bool
	Default, Min, Max int64
	// AtMost names another knob of the lock that this one must not exceed.
	AtMost string
}

const (
	longestDelay = time.Second
	largestCount = 1 << 20
)

// backoffKnobs returns the two knobs of one BackoffLimits.
func backoffKnobs(prefix, of string, defaultMin, defaultMax time.Duration) []Knob {
	return []Knob{
		{
			Name: prefix + "min", Summary: "first limit of " + of, AtMost: prefix + "max",
			IsTime: true, Default: int64(defaultMin), Min: 1, Max: int64(longestDelay),
		},
		{
			Name: prefix + "max", Summary: "highest limit of " + of,
			IsTime: true, Default: int64(defaultMax), Min: 1, Max: int64(longestDelay),
		},
	}
}

func timeKnob(name, summary string, value, least time.Duration) Knob {
	return Knob{
		Name: name, Summary: summary,
		IsTime: true, Default: int64(value), Min: int64(least), Max: int64(longestDelay),
	}
}

func countKnob(name, summary string, value, least, most int) Knob {
	return Knob{Name: name, Summary: summary, Default: int64(value), Min: int64(least), Max: int64(most)}
}

// orDefault reads a constructor's argument, in which zero stands for the default
// and anything below it for zero.
func orDefault[T int | time.Duration](argument, byDefault T) T {
	return max(cmp.Or(argument, byDefault), 0)
}

// count and time return a knob's value as such an argument.
func (s Setup) count(knob string) int { return int(cmp.Or(s.Knobs[knob], -1)) }

func (s Setup) time(knob string) time.Duration { return time.Duration(cmp.Or(s.Knobs[knob], -1)) }

func (s Setup) backoff(prefix string) BackoffLimits {
	return BackoffLimits{Min: s.time(prefix + "min"), Max: s.time(prefix + "max")}
}
