package main

import (
	"fmt"
	"math"
	"time"
)

func main() {
	durations := []time.Duration{
		0, 1, -1, 999, 1500, 2500 * time.Microsecond, time.Second, -90 * time.Second, 700 * time.Millisecond,
		time.Hour + 1, 36 * time.Hour, math.MaxInt64, math.MinInt64,
	}
	for _, d := range durations {
		fmt.Println(d, d.Abs(), d.Seconds(), d.Minutes(), d.Hours(), d.Milliseconds())
		for _, m := range durations {
			fmt.Println(d.Round(m), d.Truncate(m))
		}
	}
	for _, text := range []string{"0", "-1.5h", "+3m2s", ".25ms", "1.s", "7µs", "100ns"} {
		fmt.Println(time.ParseDuration(text))
	}
	times := []time.Time{
		{}, time.Time{}.Add(time.Hour), time.Unix(0, 0), time.Unix(-1, 5), time.UnixMilli(951782400123),
		time.Date(2024, 14, 31, 23, 59, 60, 500, time.UTC), time.Date(2100, 2, 29, 12, 0, 0, 0, time.UTC),
	}
	for _, t := range times {
		fmt.Println(t, t.IsZero(), t.Unix(), t.UnixMilli(), t.UnixMicro(), t.UnixNano(), t.Weekday(), t.YearDay())
		for _, layout := range []string{
			time.Layout, time.ANSIC, time.RFC850, time.RFC1123Z, time.RFC3339Nano, time.Kitchen, time.StampMicro,
			"January Janet Month 002 __2 _2006 1 2 3 4 5 pm ,999 .01 -07:00:00 é",
		} {
			fmt.Println(t.Format(layout))
		}
		for _, u := range times {
			fmt.Println(t.Sub(u), t.Compare(u), t.Equal(u))
		}
		for _, d := range []time.Duration{0, time.Millisecond, 700 * time.Millisecond, 7 * time.Hour} {
			fmt.Println(t.Round(d), t.Truncate(d))
		}
	}
	fmt.Println(times[4].AddDate(1, -13, 40), time.Month(13), time.Weekday(7))

	start := time.Now()
	time.Sleep(time.Millisecond)
	fmt.Println(time.Since(start) >= time.Millisecond, time.Since(time.Time{}))
	fmt.Println(time.Unix(0, start.UnixNano()).Equal(start))
}
