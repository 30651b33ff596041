package units

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "0.0": 0, "0ns": 0, "229ns": 229, "15us": 15000, "15µs": 15000, "15μs": 15000, " 1 us ": 1000,
		"1\u00a0µs": 1000, "0.5ms": 500000, ".5MS": 500000,
		"2 sec": 2 * time.Second, "3 usec": 3000, "1m30s": 90 * time.Second,
	} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("%q gave %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"100": "needs a unit", "1.5": "needs a unit", "": "not a time", "fast": "not a time", "1 0ns": "not a time",
		"-1us": "negative", "0.1ns": "shorter", "9999999999h": "not a time",
	} {
		if _, err := ParseTime(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", text, err, want)
		}
	}
}

func TestExactTimeRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		d := time.Duration(random.Int64() >> random.IntN(63))
		if got, err := ParseTime(ExactTime(d)); got != d || err != nil {
			t.Fatalf("%d became %q and then %d, %v", d, ExactTime(d), got, err)
		}
	}
}

func TestParseCountAndPercent(t *testing.T) {
	for text, want := range map[string]float64{"99.9": 99.9, "90%": 90, "90 %": 90, "+4": 4, "4.0": 4, "010": 10} {
		if got, err := ParsePercent(text); got != want || err != nil {
			t.Errorf("%q gave %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "0.9", "-1", "1e3", "0x10", "4%", "99999999999999999999"} {
		if got, err := ParseCount(text); err == nil {
			t.Errorf("%q was read as %d", text, got)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Time(0), "0ns"}, {Time(999), "999ns"}, {Time(2140), "2.14µs"},
		{Time(999_600), "1.00ms"}, {Time(-1500), "-1.50µs"},
		{Rate(0), "0 /s"}, {Rate(999_499), "999 k/s"}, {Rate(9.996e6), "10.0 M/s"},
		{Count(845), "845"}, {Count(142e6), "142 M"},
		{Percent(0), "0%"}, {Percent(1e-5), "<0.1%"}, {Percent(0.021), "2.1%"}, {Percent(0.5), "50%"},
		{Percent(0.996), "99.6%"}, {Percent(0.99999), ">99.9%"}, {Percent(1), "100%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func FuzzParseTime(f *testing.F) {
	for _, seed := range []string{"0", "15 µs", "0.5ms", "100", "1m30s"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, err := ParseTime(text)
		if err != nil {
			return
		}
		if again, err := ParseTime(ExactTime(d)); d < 0 || again != d || err != nil {
			t.Errorf("%q gave %d, and then %d, %v", text, d, again, err)
		}
	})
}

func TestAPercentageMayHaveAFraction(t *testing.T) {
	for text, want := range map[string]int64{
		"12.5%": 1250, "25": 2500, "0.5 %": 50, "0": 0, "0.25": -1, "1e1": -1, "-3%": -1, "12,5%": -1,
	} {
		if got, err := ParseBasisPoints(text); err == nil && got != want || (err != nil) != (want < 0) {
			t.Errorf("%q gives %d (%v)", text, got, err)
		}
	}
}

func TestRatesAndSharesRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		rate := (1 + random.Int64N(2000)) * int64(math.Pow10(random.IntN(7)))
		if got, err := ParseRate(ExactRate(rate)); got != rate || err != nil {
			t.Fatalf("%d became %q and then %d, %v", rate, ExactRate(rate), got, err)
		}
		typed := fmt.Sprintf("%d.%04d%%", random.IntN(100), random.IntN(10_000))
		share, err := ParseShare(typed)
		written := ExactShare(share)
		if again, _ := ParseShare(written); again != share || err != nil || len(written) > len(typed) {
			t.Fatalf("%s became %v and then %s, %v", typed, share, written, err)
		}
	}
}

func TestParseRate(t *testing.T) {
	for text, want := range map[string]int64{"800": 800, "500K": 500_000, "1.5 M/s": 1_500_000, "2e+06": 2_000_000} {
		if got, err := ParseRate(text); got != want || err != nil {
			t.Errorf("%q gave %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "k", "-1k", "0.5", "1.0005k", "Inf", "1e99", "5us"} {
		if got, err := ParseRate(text); err == nil {
			t.Errorf("%q gave %d", text, got)
		}
	}
}
