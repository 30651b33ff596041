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

	minDuration Duration = -1 << 63
	maxDuration Duration = 1<<63 - 1
)

func (d Duration) Nanoseconds() int64  { return int64(d) }
func (d Duration) Microseconds() int64 { return int64(d / Microsecond) }
func (d Duration) Milliseconds() int64 { return int64(d / Millisecond) }
func (d Duration) Seconds() float64    { return d.in(Second) }
func (d Duration) Minutes() float64    { return d.in(Minute) }
func (d Duration) Hours() float64      { return d.in(Hour) }

// in converts the whole units apart from the rest, so that it rounds as Go does.
func (d Duration) in(unit Duration) float64 { return float64(d/unit) + float64(d%unit)/float64(unit) }

func (d Duration) Abs() Duration { return max(d, -max(d, -maxDuration)) }

func (d Duration) Truncate(m Duration) Duration {
	if m <= 0 {
		return d
	}
	return d / m * m
}

func (d Duration) Round(m Duration) Duration {
	if m <= 0 {
		return d
	}
	inward := d.Truncate(m)
	switch rest := (d - inward).Abs(); {
	case rest < m-rest:
		return inward
	case d < 0:
		return max(inward, minDuration+m) - m
	}
	return min(inward, maxDuration-m) + m
}

func (d Duration) String() string {
	sign, n := "", uint64(d)
	if d < 0 {
		sign, n = "-", -n
	}
	switch {
	case n == 0:
		return "0s"
	case n < uint64(Microsecond):
		return sign + decimal(n, Nanosecond) + "ns"
	case n < uint64(Millisecond):
		return sign + decimal(n, Microsecond) + "µs"
	case n < uint64(Second):
		return sign + decimal(n, Millisecond) + "ms"
	}
	text := decimal(n%uint64(Minute), Second) + "s"
	if n >= uint64(Minute) {
		text = machine.FormatUint("%dm", n%uint64(Hour)/uint64(Minute)) + text
	}
	if n >= uint64(Hour) {
		text = machine.FormatUint("%dh", n/uint64(Hour)) + text
	}
	return sign + text
}

// decimal writes nanoseconds in a unit that is a power of ten, with no more digits than it takes.
func decimal(nanoseconds uint64, unit Duration) string {
	one := uint64(unit)
	digits := machine.FormatUint("%d", one+nanoseconds%one)[1:]
	return machine.FormatUint("%d", nanoseconds/one) + withoutZeros("."+digits)
}

// withoutZeros shortens a fraction such as ".500". Nothing is left of ".000".
func withoutZeros(fraction string) string {
	end := len(fraction)
	for fraction[end-1] == '0' {
		end--
	}
	if end == len(".") {
		return ""
	}
	return fraction[:end]
}

// ParseDuration follows what is well formed and has no overflow, and refuses the rest.
func ParseDuration(s string) (Duration, error) {
	rest, sign := s, Duration(1)
	if hasPrefix(s, "-") {
		sign = -1
	}
	if hasPrefix(s, "-") || hasPrefix(s, "+") {
		rest = s[1:]
	}
	if rest == "0" {
		return 0, nil
	}
	var sum Duration
	for {
		term, after, ok := parseTerm(rest)
		if !ok || term > maxDuration-sum {
			machine.Refuse(machine.FormatString("time.ParseDuration(%q)", s), "write the duration as a constant")
		}
		sum += term
		rest = after
		if rest == "" {
			return sign * sum, nil
		}
	}
}

// parseTerm reads a number and its unit, such as 1.5s.
func parseTerm(s string) (term Duration, rest string, ok bool) {
	const mostDigits = 9
	whole, rest := span(s, true)
	fraction := ""
	if hasPrefix(rest, ".") {
		fraction, rest = span(rest[1:], true)
	}
	name, rest := span(rest, false)
	unit := unitNamed(name)
	if unit == 0 || whole+fraction == "" || len(whole) > mostDigits || len(fraction) > mostDigits {
		return 0, "", false
	}
	scale := 1.0
	for range len(fraction) {
		scale *= 10
	}
	part := Duration(float64(valueOf(fraction)) * (float64(unit) / scale))
	return valueOf(whole)*unit + part, rest, valueOf(whole) < maxDuration/unit
}

// span cuts off the digits that s starts with, or else all that comes before a number.
func span(s string, digits bool) (first, rest string) {
	end := 0
	for end < len(s) && s[end] != '.' && ('0' <= s[end] && s[end] <= '9') == digits {
		end++
	}
	return s[:end], s[end:]
}

func valueOf(digits string) (n Duration) {
	for _, digit := range digits {
		n = n*10 + Duration(digit-'0')
	}
	return n
}

func unitNamed(name string) Duration {
	switch name {
	case "ns":
		return Nanosecond
	case "us", "µs", "μs":
		return Microsecond
	case "ms":
		return Millisecond
	case "s":
		return Second
	case "m":
		return Minute
	case "h":
		return Hour
	}
	return 0
}

func hasPrefix(text, prefix string) bool {
	return len(text) >= len(prefix) && text[:len(prefix)] == prefix
}
