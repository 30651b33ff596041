package time

import "locklab/machine"

const secondsInDay = 24 * 60 * 60

type Month int

const (
	January Month = iota + 1
	February
	March
	April
	May
	June
	July
	August
	September
	October
	November
	December
)

func (m Month) String() string {
	if m < January || m > December {
		return machine.FormatUint("%%!Month(%d)", uint64(m))
	}
	const names = "January February March April May June July August September October November December "
	return word(names, int(m-January))
}

type Weekday int

const (
	Sunday Weekday = iota
	Monday
	Tuesday
	Wednesday
	Thursday
	Friday
	Saturday
)

func (d Weekday) String() string {
	if d < Sunday || d > Saturday {
		return machine.FormatUint("%%!Weekday(%d)", uint64(d))
	}
	return word("Sunday Monday Tuesday Wednesday Thursday Friday Saturday ", int(d))
}

// word returns word number n of a text in which a space follows each. Unlike a table, a string takes no memory.
func word(words string, n int) string {
	start := 0
	for end := 0; ; end++ {
		if words[end] != ' ' {
			continue
		}
		if n == 0 {
			return words[start:end]
		}
		n--
		start = end + 1
	}
}

// Location is UTC, under one of two names.
type Location struct{ name string }

var (
	UTC   = &Location{"UTC"}
	Local = &Location{"Local"}
)

func (l *Location) String() string {
	if l == nil {
		return "UTC"
	}
	return l.name
}

func FixedZone(string, int) *Location        { return refuseZone("time.FixedZone") }
func LoadLocation(string) (*Location, error) { return refuseZone("time.LoadLocation"), nil }

func refuseZone(what string) *Location {
	machine.Refuse(what, "keep to UTC")
	return nil
}

func (t Time) UTC() Time                       { return t }
func (t Time) Local() Time                     { return t }
func (t Time) In(*Location) Time               { return t }
func (t Time) Location() *Location             { return UTC }
func (t Time) Zone() (name string, offset int) { return "UTC", 0 }
func (t Time) IsDST() bool                     { return false }

// daysBefore returns the number of days from 1970 to the start of a month, which may be outside 1 to 12.
func daysBefore(year int, month Month) int64 {
	// In a year that starts with March, the leap day comes last, and each five months have 153 days.
	const daysTo1970 = 719468
	months := int64(year)*12 + int64(month-March)
	years := floorDivide(months, 12)
	leapDays := floorDivide(years, 4) - floorDivide(years, 100) + floorDivide(years, 400)
	return years*365 + leapDays + ((months-years*12)*153+2)/5 - daysTo1970
}

func Date(year int, month Month, day, hour, min, sec, nsec int, _ *Location) Time {
	days := daysBefore(year, month) + int64(day-1)
	seconds := days*secondsInDay + int64((hour*60+min)*60+sec)
	if seconds == -secondsFromYearOneTo1970 && nsec == 0 {
		return Time{}
	}
	return Unix(seconds, int64(nsec))
}

func (t Time) days() int64 { return floorDivide(t.Unix(), secondsInDay) }

func (t Time) Date() (year int, month Month, day int) {
	days := t.days()
	year = 1970 + int(days/365) + 2
	for daysBefore(year, January) > days {
		year--
	}
	month = December
	for daysBefore(year, month) > days {
		month--
	}
	return year, month, int(days-daysBefore(year, month)) + 1
}

func (t Time) AddDate(years int, months int, days int) Time {
	year, month, day := t.Date()
	return Date(year+years, month+Month(months), day+days, 0, 0, t.secondOfDay(), t.Nanosecond(), UTC)
}

func (t Time) Year() int {
	year, _, _ := t.Date()
	return year
}

func (t Time) Month() Month {
	_, month, _ := t.Date()
	return month
}

func (t Time) Day() int {
	_, _, day := t.Date()
	return day
}

func (t Time) YearDay() int     { return int(t.days()-daysBefore(t.Year(), January)) + 1 }
func (t Time) Weekday() Weekday { return (Weekday(t.days()%7) + 7 + Thursday) % 7 }

func (t Time) secondOfDay() int            { return int(t.Unix() - t.days()*secondsInDay) }
func (t Time) Clock() (hour, min, sec int) { return t.Hour(), t.Minute(), t.Second() }
func (t Time) Hour() int                   { return t.secondOfDay() / (60 * 60) }
func (t Time) Minute() int                 { return t.secondOfDay() / 60 % 60 }
func (t Time) Second() int                 { return t.secondOfDay() % 60 }
func (t Time) Nanosecond() int             { return int(t.UnixNano() - t.Unix()*int64(Second)) }
