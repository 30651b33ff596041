package locks

import "time"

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

const longestDelay = time.Second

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

func (s Setup) time(knob string) time.Duration { return time.Duration(s.Knobs[knob]) }

func (s Setup) backoff(prefix string) BackoffLimits {
	return BackoffLimits{Min: s.time(prefix + "min"), Max: s.time(prefix + "max")}
}
