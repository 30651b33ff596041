// Package units reads quantities as people type them, and writes them as people
// read them.
package units

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// A space may stand before a unit, but not inside a number.
	spaceBeforeUnit = regexp.MustCompile(`([0-9.])[\s\p{Zs}]+(\pL)`)
	bareNumber      = regexp.MustCompile(`^[0-9]*\.?[0-9]+$`)
	longUnit        = regexp.MustCompile(`secs?$|seconds?$`)
	decimalComma    = regexp.MustCompile(`(?i)(?:^|,)\s*([0-9]+),([0-9]+)\s*([uµμm]?s|[kmg])\s*(?:,|$)`)
	wholeNumber     = regexp.MustCompile(`^\+?([0-9]+)(\.0*)?$`)
)

// ParseTime reads a time such as 0, 229ns, 15 µs or 0.5ms.
func ParseTime(text string) (time.Duration, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	text = longUnit.ReplaceAllString(spaceBeforeUnit.ReplaceAllString(text, "$1$2"), "s")
	isZero := !strings.ContainsAny(text, "123456789")
	if bareNumber.MatchString(text) {
		if isZero {
			return 0, nil
		}
		return 0, errors.New("needs a unit, such as " + text + "ns, " + text + "us or " + text + "ms")
	}
	d, err := time.ParseDuration(text)
	switch {
	case err != nil && decimalComma.MatchString(text):
		return 0, errors.New("has a comma; write a fraction with a point, as in " + strings.Replace(text, ",", ".", 1))
	case err != nil:
		return 0, errors.New("is not a time")
	case d < 0:
		return 0, errors.New("is negative")
	case d == 0 && !isZero:
		return 0, errors.New("is shorter than a nanosecond")
	}
	return d, nil
}

// CommaInList explains a list such as 0,5us or 1,5M, which may be meant as one value with a
// decimal comma. It is empty for any other.
func CommaInList(list string) string {
	m := decimalComma.FindStringSubmatch(list)
	if m == nil || len(m[0]) > 30 {
		return ""
	}
	return fmt.Sprintf("a comma parts a list, so %[1]s,%[2]s%[3]s is %[1]s and %[2]s%[3]s; "+
		"write a fraction with a point, as in %[1]s.%[2]s%[3]s",
		m[1], m[2], m[3])
}

var size = regexp.MustCompile(`^(?i)([0-9]{1,9}(?:\.[0-9]+)?) ?([kmgt])(i?)b?$`)

// ParseSize reads a number of bytes with its unit, such as 500MB, 1.5g or 2GiB.
func ParseSize(text string) (int, error) {
	m := size.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		return 0, errors.New("is no size")
	}
	number, prefix, isBinary := m[1], strings.ToLower(m[2]), m[3] != ""
	kilo := 1000.0
	if isBinary {
		kilo = 1024
	}
	power := 1 + strings.Index("kmgt", prefix)
	n, _ := strconv.ParseFloat(number, 64) // the pattern lets only a number through
	n *= math.Pow(kilo, float64(power))
	if n < 1 || n >= math.MaxInt {
		return 0, errors.New("is out of range")
	}
	return int(n), nil
}

// ParseCount reads a whole number that is not negative.
func ParseCount(text string) (int64, error) {
	text = strings.TrimSpace(text)
	m := wholeNumber.FindStringSubmatch(text)
	if m == nil {
		if strings.HasPrefix(text, "-") && wholeNumber.MatchString(text[1:]) {
			return 0, errors.New("is negative")
		}
		return 0, errors.New("is not a whole number")
	}
	n, err := strconv.ParseInt(m[1], 10, 64)
	if err != nil {
		return 0, errors.New("is too large")
	}
	return n, nil
}

// ParseDecimal reads a number that is not negative, such as 1.2.
func ParseDecimal(text string) (float64, error) { return parseScaled(text, 0) }

// parseScaled returns the number times a power of ten, rounded only once.
func parseScaled(text string, exponent int) (float64, error) {
	digits := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(text), "+"), ".")
	switch {
	case bareNumber.MatchString(digits):
	case strings.HasPrefix(digits, "-") && bareNumber.MatchString(digits[1:]):
		return 0, errors.New("is negative")
	case bareNumber.MatchString(strings.Replace(digits, ",", ".", 1)):
		return 0, errors.New("has a comma; write a fraction with a point")
	default:
		return 0, errors.New("is not a number")
	}
	n, err := strconv.ParseFloat(digits+"e"+strconv.Itoa(exponent), 64)
	if err != nil {
		return 0, errors.New("is too large")
	}
	return n, nil
}

// ParsePercent reads a percentage such as 99.9, with or without its sign.
func ParsePercent(text string) (float64, error) {
	return ParseDecimal(strings.TrimSuffix(strings.TrimSpace(text), "%"))
}

// ParseShare reads a percentage with its sign, and returns it as a share of 1.
func ParseShare(text string) (float64, error) {
	digits, hasSign := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := parseScaled(digits, -2)
	if err == nil && !hasSign {
		return 0, errors.New("needs a % sign")
	}
	return share, err
}

var rateParts = regexp.MustCompile(`(?is)^(.*?)(?:e\+?0?([0-9]))?[\s\p{Zs}]*([kmg]?)(?:/s)?$`)

// ParseRate reads a whole number of events a second, such as 800, 500k, 1.5M/s or 2e6.
func ParseRate(text string) (int64, error) {
	m := rateParts.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		return 0, errors.New("is not a number")
	}
	exponent, _ := strconv.Atoi(m[2]) // 0 if there is none
	if prefix := strings.ToLower(m[3]); prefix != "" {
		exponent += 3 * (1 + strings.Index("kmg", prefix))
	}
	n, err := parseScaled(m[1], exponent)
	switch {
	case err != nil:
		return 0, err
	case n >= math.MaxInt64:
		return 0, errors.New("is too large")
	case n != math.Trunc(n):
		return 0, errors.New("is not a whole number")
	}
	return int64(n), nil
}

// ParseBasisPoints reads a percentage such as 12.5%, in hundredths of a percent.
func ParseBasisPoints(text string) (int64, error) {
	digits, hasSign := strings.CutSuffix(strings.TrimSpace(text), "%")
	digits = strings.TrimPrefix(strings.TrimSpace(digits), "+")
	percent, err := strconv.ParseFloat(digits, 64)
	switch {
	case err != nil || !bareNumber.MatchString(strings.TrimSuffix(digits, ".")):
		return 0, errors.New("is not a percentage, such as 12.5%")
	case !hasSign && percent > 0 && percent < 1:
		return 0, fmt.Errorf("could be %g%% or %.4g%%; write it with its sign", percent, 100*percent)
	}
	return int64(math.Round(100 * min(percent, 1e6))), nil
}
