// Package time reads the simulated clock, on a machine whose zone is UTC.
package time

import "locklab/machine"

// Time is a reading of the machine's clock. Only the methods whose names start with Unix let it out as a number.
//
// The zero Time is 0, and 1970 begins at unixEpoch. A reading below ancient was made from the zero Time, and so
// stands for a time around the year 1. The centuries between those two cannot be held, and are refused.
type Time struct {
	nanoseconds int64
	_           [16]byte
}

const (
	ancient   = 1 << 55
	unixEpoch = 1 << 56

	// farthest limits what Add adds, so that a deadline which means "never" does not overflow. It is 146 years.
	farthest = 1 << 62

	secondsFromYearOneTo1970 = 719162 * 24 * 60 * 60
)

func Now() Time             { return Time{nanoseconds: machine.Now()} }
func Since(t Time) Duration { return Now().Sub(t) }
func Until(t Time) Duration { return t.Sub(Now()) }
func Sleep(d Duration)      { machine.Sleep(int64(d)) }

func (t Time) After(u Time) bool  { return t.nanoseconds > u.nanoseconds }
func (t Time) Before(u Time) bool { return t.nanoseconds < u.nanoseconds }
func (t Time) Equal(u Time) bool  { return t.nanoseconds == u.nanoseconds }
func (t Time) IsZero() bool       { return t.nanoseconds == 0 }

func (t Time) Add(d Duration) Time {
	sum := Time{nanoseconds: t.nanoseconds + int64(min(d, farthest))}
	if sum.isAncient() != t.isAncient() {
		refuseYear()
	}
	return sum
}

func refuseYear() {
	machine.Refuse("a time before 1969 or after 2259", "keep to times between those years, and the zero Time")
}

func (t Time) Sub(u Time) Duration {
	switch {
	case t.isAncient() == u.isAncient():
		return Duration(t.nanoseconds - u.nanoseconds)
	case t.isAncient():
		return minDuration
	}
	return maxDuration
}

func (t Time) isAncient() bool { return t.nanoseconds < ancient }

func (t Time) Compare(u Time) int {
	switch {
	case t.Before(u):
		return -1
	case t.After(u):
		return 1
	}
	return 0
}

func Unix(sec int64, nsec int64) Time {
	const lastSecond = (1<<63 - 1 - unixEpoch) / int64(Second)
	whole := sec + nsec/int64(Second)
	if whole <= (ancient-unixEpoch)/int64(Second) || whole >= lastSecond {
		refuseYear()
	}
	return Time{nanoseconds: unixEpoch + sec*int64(Second) + nsec}
}

func UnixMilli(msec int64) Time { return Unix(msec/1e3, msec%1e3*1e6) }
func UnixMicro(usec int64) Time { return Unix(usec/1e6, usec%1e6*1e3) }

func (t Time) Unix() int64      { return t.unixIn(Second) }
func (t Time) UnixMilli() int64 { return t.unixIn(Millisecond) }
func (t Time) UnixMicro() int64 { return t.unixIn(Microsecond) }

func (t Time) UnixNano() int64 {
	if t.isAncient() {
		return t.unixIn(Nanosecond)
	}
	return t.nanoseconds - unixEpoch
}

// unixIn counts whole units since 1970. For nanoseconds around the year 1 it overflows, as Go's UnixNano does.
func (t Time) unixIn(unit Duration) int64 {
	if t.isAncient() {
		return floorDivide(t.nanoseconds, int64(unit)) - secondsFromYearOneTo1970*int64(Second/unit)
	}
	return floorDivide(t.nanoseconds-unixEpoch, int64(unit))
}

func floorDivide(n, by int64) int64 { return n/by + n%by>>63 }

func (t Time) Truncate(d Duration) Time {
	if d <= 0 {
		return t
	}
	return t.Add(-t.pastMultiple(d))
}

func (t Time) Round(d Duration) Time {
	if d <= 0 {
		return t
	}
	past := t.pastMultiple(d)
	if past < d-past {
		return t.Add(-past)
	}
	return t.Add(d - past)
}

// pastMultiple returns how long ago a multiple of d was, counted from the zero Time.
func (t Time) pastMultiple(d Duration) Duration {
	seconds := Duration(t.Unix() + secondsFromYearOneTo1970)
	switch {
	case Second%d == 0:
		return Duration(t.Nanosecond()) % d
	case d%Second == 0:
		return seconds%(d/Second)*Second + Duration(t.Nanosecond())
	case d < Second:
		return (seconds%d*(Second%d) + Duration(t.Nanosecond())) % d
	}
	machine.Refuse("rounding a time to "+d.String(), "round it to whole seconds, or to less than a second")
	return 0
}
