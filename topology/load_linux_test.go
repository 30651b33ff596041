//go:build !portable

package topology

import (
	"slices"
	"testing"
	"testing/fstest"
	"time"
)

func timesFrom(t *testing.T, rows string) (Times, error) {
	t.Helper()
	t.Setenv("HOST_PROC", tree{"stat": "cpu 0 0 0 0 0 0 0 0 0 0\n" + rows + "intr 1\n"}.onDisk(t))
	return ReadTimes()
}

func TestLoadBetweenReadings(t *testing.T) {
	// The columns are user, nice, system, idle, iowait, irq, softirq, steal, guest and guest_nice.
	earlier, err := timesFrom(t,
		"cpu1 3000000001 0 0 7 0 0 0 0 0 0\ncpu4 0 0 0 0 0 0 0 0 0 0\ncpu10 0 0 0 0 9 0 0 50 0 0\n")
	check(t, err)
	later, err := timesFrom(t,
		"cpu0 1 1 1 1 1 1 1 1 0 0\ncpu1 3000000002 2 4 15 16 32 64 128 1 2\ncpu10 3 0 0 0 8 0 0 1 0 0\n")
	check(t, err)
	const tick = 10 * time.Millisecond
	want := []Load{
		{CPU: 1, Busy: 103 * tick, Steal: 128 * tick, Total: 255 * tick},
		{CPU: 10, Busy: 3 * tick, Total: 3 * tick}, // its idle and steal counters stepped back
	}
	if got := later.Since(earlier); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := later.Since(Times{}); len(got) != 0 {
		t.Errorf("without an earlier reading, got %v", got)
	}
	_, err = timesFrom(t, "")
	wantError(t, err, "no times")
}

func TestLoadOfThisMachineAdvances(t *testing.T) {
	start, err := ReadTimes()
	check(t, err)
	for deadline := time.Now().Add(5 * time.Second); time.Now().Before(deadline); {
		now, err := ReadTimes()
		check(t, err)
		if slices.ContainsFunc(now.Since(start), func(l Load) bool { return l.Busy > 0 }) {
			return
		}
	}
	t.Error("no CPU was busy while this test spun")
}

func BenchmarkReadTimes(b *testing.B) {
	for b.Loop() {
		_, err := ReadTimes()
		check(b, err)
	}
}

func TestTheLoadThatLXCShowsIsNotBelieved(t *testing.T) {
	const proc = "26 32 0:24 / /proc rw,relatime - proc proc rw\n"
	const lxcfs = "90 26 0:45 /proc/stat /proc/stat rw,nosuid master:9 - fuse.lxcfs lxcfs rw\n"
	for mounts, want := range map[string]bool{proc: false, proc + lxcfs: true} {
		if got := emulatesStat(fstest.MapFS{"proc/self/mountinfo": {Data: []byte(mounts)}}); got != want {
			t.Errorf("%q gives %v", mounts, got)
		}
	}
}
