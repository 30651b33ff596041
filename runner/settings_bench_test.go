package runner

import (
	"fmt"
	"testing"
)

// BenchmarkSettings gives what each setting adds to one thread's operation, in
// nanoseconds, from real rounds in alternation. Give it -benchtime 61x.
//
// The target is 5 ns beyond the work that a setting asks for. A rate misses it, since each request reads the clock.
// Short work can add less than its length, because the CPU runs some of the lock's instructions beside it.
func BenchmarkSettings(b *testing.B) {
	host, release := forManyRounds(local(b))
	defer release()
	locks := []string{"ttas", "mcs", "tas-b-try", "clh-nb", "seqlock"}
	settings := []string{
		"hold=1ns", "hold=2ns", "think=3ns", "lines=3", "patience=70us",
		"reads=100", "reads=99.9", "stripes=4", "stripes=64 skew=1.2", "spike=1ns@0.2%", "rate=1G",
		"hold=20ns think=20ns vary=exp", "hold=1ns vary=exp", "hold=20ns think=20ns", "hold=100ns think=200ns",
	}
	nanoseconds := func(line string) float64 {
		round, err := host.Run(b.Context(), jobsFor(b, host, "threads=1 hold=0 think=0 duration=8ms "+line)[0], nil)
		if err != nil {
			b.Fatal(err)
		}
		return 1e9 / round.Rate()
	}
	measured := map[string][]float64{}
	for b.Loop() {
		for _, lock := range locks {
			for _, setting := range settings {
				bare := nanoseconds(lock)
				measured[lock] = append(measured[lock], bare)
				measured[lock+setting] = append(measured[lock+setting], nanoseconds(lock+" "+setting)-bare)
			}
		}
	}
	fmt.Printf("\n%-24s%10s\n", "", locks)
	for _, setting := range append([]string{""}, settings...) {
		fmt.Printf("%-24s", setting)
		for _, lock := range locks {
			fmt.Printf("%11.1f", median(measured[lock+setting]))
		}
		fmt.Println()
	}
	b.ReportMetric(0, "ns/op")
}
