package time

import "locklab/machine"

const (
	Layout      = "01/02 03:04:05PM '06 -0700"
	DateOnly    = "2006-01-02"
	TimeOnly    = "15:04:05"
	DateTime    = DateOnly + " " + TimeOnly
	Kitchen     = "3:04PM"
	Stamp       = "Jan _2 " + TimeOnly
	StampMilli  = Stamp + ".000"
	StampMicro  = Stamp + ".000000"
	StampNano   = Stamp + ".000000000"
	ANSIC       = "Mon " + Stamp + " 2006"
	UnixDate    = "Mon " + Stamp + " MST 2006"
	RubyDate    = "Mon Jan 02 " + TimeOnly + " -0700 2006"
	RFC822      = "02 Jan 06 15:04 MST"
	RFC822Z     = "02 Jan 06 15:04 -0700"
	RFC850      = "Monday, 02-Jan-06 " + TimeOnly + " MST"
	RFC1123     = "Mon, 02 Jan 2006 " + TimeOnly + " MST"
	RFC1123Z    = "Mon, 02 Jan 2006 " + TimeOnly + " -0700"
	RFC3339     = DateOnly + "T" + TimeOnly + "Z07:00"
	RFC3339Nano = DateOnly + "T" + TimeOnly + ".999999999Z07:00"
)

func Parse(_, _ string) (Time, error) {
	machine.Refuse("time.Parse", "make the time with time.Date or time.Unix")
	return Time{}, nil
}

func (t Time) String() string                              { return t.Format(DateTime + ".999999999 -0700 MST") }
func (t Time) AppendFormat(b []byte, layout string) []byte { return append(b, t.Format(layout)...) }

func (t Time) Format(layout string) string {
	text := ""
	for layout != "" {
		element := firstElement(layout)
		text += t.element(element)
		layout = layout[len(element):]
	}
	return text
}

// firstElement returns what a layout starts with: a part of the reference time, or else one byte.
func firstElement(layout string) string {
	if digits, _ := span(layout[1:], true); (layout[0] == '.' || layout[0] == ',') && isFraction(digits) {
		return layout[:1+len(digits)]
	}
	if hasPrefix(layout, "_2006") {
		return "_"
	}
	// A longer element comes before any that it starts with.
	const elements = "2006 002 01 02 03 04 05 06 15 __2 _2 January Jan Monday Mon MST PM pm " +
		"-070000 -07:00:00 -0700 -07:00 -07 Z070000 Z07:00:00 Z0700 Z07:00 Z07 "
	start := 0
	for end := range len(elements) {
		if elements[end] != ' ' {
			continue
		}
		element := elements[start:end]
		if hasPrefix(layout, element) && !startsLongerWord(layout, element) {
			return element
		}
		start = end + 1
	}
	return layout[:1]
}

func startsLongerWord(layout, element string) bool {
	next := layout[len(element):]
	return (element == "Jan" || element == "Mon") && next != "" && 'a' <= next[0] && next[0] <= 'z'
}

// isFraction reports whether digits are all zeros or all nines.
func isFraction(digits string) bool {
	for i := range len(digits) {
		if digits[i] != digits[0] {
			return false
		}
	}
	return hasPrefix(digits, "0") || hasPrefix(digits, "9")
}

func (t Time) element(element string) string {
	switch element {
	case "2006":
		return number("%04d", t.Year())
	case "06":
		return number("%02d", t.Year()%100)
	case "January":
		return t.Month().String()
	case "Jan":
		return t.Month().String()[:3]
	case "Monday":
		return t.Weekday().String()
	case "Mon":
		return t.Weekday().String()[:3]
	case "1", "01":
		return like(element, int(t.Month()))
	case "2", "02", "_2":
		return like(element, t.Day())
	case "002", "__2":
		return like(element, t.YearDay())
	case "15":
		return number("%02d", t.Hour())
	case "3", "03":
		return like(element, (t.Hour()+11)%12+1)
	case "4", "04":
		return like(element, t.Minute())
	case "5", "05":
		return like(element, t.Second())
	case "PM":
		return word("AM PM ", t.Hour()/12)
	case "pm":
		return word("am pm ", t.Hour()/12)
	case "MST":
		return "UTC"
	}
	switch {
	case hasPrefix(element, "Z07"):
		return "Z"
	case hasPrefix(element, "-07"):
		return "+00" + element[len("-07"):]
	case len(element) == 1:
		return element
	}
	digits := number("%09d", t.Nanosecond())
	fraction := element[:1] + digits[:min(len(element)-1, len(digits))]
	if element[1] == '9' {
		return withoutZeros(fraction)
	}
	return fraction
}

func number(verb string, n int) string { return machine.FormatInt(verb, int64(n)) }

// like writes n as wide as an element, filled with zeros if that starts with one.
func like(element string, n int) string {
	if element[0] == '0' {
		return number(number("%%0%dd", len(element)), n)
	}
	return number(number("%%%dd", len(element)), n)
}
