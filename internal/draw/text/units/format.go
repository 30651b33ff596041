package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// ExactTime writes d in ASCII so that ParseTime gives it back: 0, 229ns, 1.5us.
func ExactTime(d time.Duration) string {
	if d == 0 {
		return "0"
	}
	return strings.Replace(d.String(), "µ", "u", 1)
}

// ExactDecimal writes n so that ParseDecimal gives it back.
func ExactDecimal(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

// ExactShare writes a share of 1 so that ParseShare gives it back: 0.2%.
func ExactShare(share float64) string {
	// Multiplying by 100 would round, so the exponent is moved instead.
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(share, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	percent, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(power+2), 64)
	return ExactDecimal(percent) + "%"
}

// ExactRate writes a number per second so that ParseRate gives it back: 800, 500k, 1.5M.
func ExactRate(perSecond int64) string {
	unit, prefixes := 1.0, []string{"", "k", "M", "G"}
	for len(prefixes) > 1 && float64(perSecond) >= 1000*unit {
		unit, prefixes = 1000*unit, prefixes[1:]
	}
	return ExactDecimal(float64(perSecond)/unit) + prefixes[0]
}

// Time writes d to three figures at most: 610ns, 2.14µs, 120ms.
func Time(d time.Duration) string {
	if d.Abs() < time.Microsecond {
		return strconv.FormatInt(int64(d), 10) + "ns"
	}
	number, unit := scale(float64(d), "ns", "µs", "ms", "s")
	return number + unit
}

// Rate writes a number per second to three figures: 9.12 M/s, 845 k/s, 12 /s.
func Rate(perSecond float64) string {
	number, prefix := scale(perSecond, "", "k", "M", "G")
	return number + " " + prefix + "/s"
}

// Count writes n to three figures: 845, 1.20 k, 142 M.
func Count(n uint64) string {
	if n < 1000 {
		return strconv.FormatUint(n, 10)
	}
	number, prefix := scale(float64(n), "", "k", "M", "G", "T")
	return number + " " + prefix
}

// Percent writes a share from 0 to 1. It says 0% and 100% only when that is exact.
func Percent(share float64) string {
	switch p := 100 * share; {
	case p > 0 && p < 0.05:
		return "<0.1%"
	case p < 100 && p >= 99.95:
		return ">99.9%"
	case p > 0 && p < 9.95, p >= 99 && p < 100:
		return fmt.Sprintf("%.1f%%", p)
	default:
		return fmt.Sprintf("%.0f%%", p)
	}
}

// scale picks among units a thousand apart, and writes v to three figures.
func scale(v float64, units ...string) (number, unit string) {
	for len(units) > 1 && math.Abs(v) >= 999.5 {
		v, units = v/1000, units[1:]
	}
	decimals := 0
	switch size := math.Abs(v); {
	case size == 0:
	case size < 9.995:
		decimals = 2
	case size < 99.95:
		decimals = 1
	}
	return strconv.FormatFloat(v, 'f', decimals, 64), units[0]
}

// Roughly writes a time as a person would say it.
func Roughly(d time.Duration) string {
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", max(d.Seconds(), 1))
	case d < 100*time.Minute:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 48*time.Hour:
		return fmt.Sprintf("%.1f h", d.Hours())
	}
	return fmt.Sprintf("%.0f days", d.Hours()/24)
}
