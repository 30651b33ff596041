package worker

import (
	"testing"
	"time"
)

func TestALateReporterLeavesAWholeSecondHalf(t *testing.T) {
	const ms = time.Millisecond
	for middle, want := range map[time.Duration]time.Duration{
		61 * ms: 120 * ms, 110 * ms: 170 * ms, 300 * ms: 360 * ms,
	} {
		if got := endOfRound(120*ms, middle); got != want {
			t.Errorf("with its middle read at %v, the round ends at %v, want %v", middle, got, want)
		}
	}
}
