// Package time reads the simulated clock.
package time

import "locklab/machine"

type Duration int64

const (
	Nanosecond  Duration = 1
	Microsecond          = 1000 * Nanosecond
	Millisecond          = 1000 * Microsecond
	Second               = 1000 * Millisecond
	Minute               = 60 * Second
	Hour                 = 60 * Minute
)

func (d Duration) Nanoseconds() int64  { return int64(d) }
func (d Duration) Microseconds() int64 { return int64(d / Microsecond) }
func (d Duration) Milliseconds() int64 { return int64(d / Millisecond) }
func (d Duration) Seconds() float64    { return float64(d) / float64(Second) }
func (d Duration) Minutes() float64    { return float64(d) / float64(Minute) }
func (d Duration) Hours() float64      { return float64(d) / float64(Hour) }
func (d Duration) String() string      { return "a time" }

type Time struct {
	nanoseconds int64
	_           [16]byte
}

func Now() Time             { return Time{nanoseconds: machine.Now()} }
func Since(t Time) Duration { return Now().Sub(t) }
func Until(t Time) Duration { return t.Sub(Now()) }
func Sleep(d Duration)      { machine.Sleep(int64(d)) }

func (t Time) Add(d Duration) Time { return Time{nanoseconds: t.nanoseconds + int64(min(d, 1<<61))} }
func (t Time) Sub(u Time) Duration { return Duration(t.nanoseconds - u.nanoseconds) }
func (t Time) After(u Time) bool   { return t.nanoseconds > u.nanoseconds }
func (t Time) Before(u Time) bool  { return t.nanoseconds < u.nanoseconds }
func (t Time) Equal(u Time) bool   { return t.nanoseconds == u.nanoseconds }
func (t Time) IsZero() bool        { return t.nanoseconds == 0 }
func (t Time) UnixNano() int64     { return t.nanoseconds }
