package arrange

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/resulttest"
	"github.com/locklab/locklab/runner/experiment"
)

func at(threads int, lock string, millions float64) experiment.Result {
	return resulttest.WithThreads(threads, resulttest.Fair(lock, millions))
}

func violated(r experiment.Result) experiment.Result {
	r.Status = experiment.StatusViolated
	return r
}

func wantIDs(t *testing.T, entries Entries, want ...string) {
	t.Helper()
	var got []string
	for _, e := range entries {
		got = append(got, e.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALockHasOneNameAndOneColourAtEveryPoint(t *testing.T) {
	set := Results([]experiment.Result{
		at(2, "mcs", 1), at(4, "tas", 1), at(2, "tas", 1), at(4, "mcs", 1), at(2, "mcs", 1), at(4, "mcs", 1),
	})
	if len(set.Points) != 2 {
		t.Fatalf("there are %d points", len(set.Points))
	}
	wantIDs(t, set.Points[0].Entries, "mcs", "tas", "mcs #2")
	wantIDs(t, set.Points[1].Entries, "tas", "mcs", "mcs #2")
	locks := set.Entries().ByLock()
	for i, lock := range locks {
		if lock[0].Colour != lock[1].Colour || lock[0].Colour == locks[(i+1)%len(locks)][0].Colour {
			t.Errorf("%s does not have one colour of its own", lock[0].ID)
		}
	}
	if got := set.Locate(set.Points[1].Entries[2]); got != "mcs #2 at threads 4" {
		t.Errorf("the last entry is %q", got)
	}
}

func TestAFailureMarksTheLockAtEveryPoint(t *testing.T) {
	set := Results([]experiment.Result{at(2, "mcs", 1), at(2, "tas", 1), violated(at(4, "tas", 1)), at(8, "tas", 1)})
	wantIDs(t, set.Entries().Where(func(e Entry) bool { return e.EverFailed }), "tas", "tas", "tas")
}

func TestByRankPutsWhatFailedOrNeverRanLast(t *testing.T) {
	skipped := at(4, "peterson", 0)
	skipped.Status, skipped.OpsPerSec, skipped.Rounds = experiment.StatusSkipped, nil, nil
	set := Results(resulttest.Ranked(
		skipped, violated(at(4, "cas", 90)), at(4, "lock-two", 70), at(4, "mcs", 5), at(4, "tas", 10)))
	wantIDs(t, set.Entries().ByRank(Entry.Deciding), "tas", "mcs", "lock-two", "cas", "peterson")
}

func TestTheLengthOfRoundsVariesOnlyIfNothingElseDoes(t *testing.T) {
	base := experiment.Defaults()
	longer := base
	longer.Duration = time.Second
	crowded := longer
	crowded.Threads = 9
	for want, all := range map[string][]experiment.Settings{
		"":            nil,
		"duration 1s": {base, longer},
		"threads 9":   {base, crowded},
	} {
		if got := Describe(crowded, Varying(all)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSweepsRunInOrderAlongTheFirstSettingThatVaries(t *testing.T) {
	var results []experiment.Result
	for _, threads := range []int{16, 2, 4} {
		for _, hold := range []time.Duration{0, time.Microsecond} {
			r := at(threads, "mcs", 1)
			r.Hold = hold
			results = append(results, r)
		}
	}
	sweeps := Results(results).Sweeps()
	if len(sweeps) != 2 || sweeps[0].Axis.Name != experiment.SettingThreads || sweeps[1].Fixed != "hold 1us" {
		t.Fatalf("got %+v", sweeps)
	}
	for i, want := range []int{2, 4, 16} {
		if p := sweeps[1].Points[i]; p.Threads != want || p.Hold != time.Microsecond {
			t.Errorf("point %d has %d threads and a hold of %v", i, p.Threads, p.Hold)
		}
	}
}

func TestAPlotLeavesAGapForAViolationOrAMissingResult(t *testing.T) {
	set := Results([]experiment.Result{at(2, "tas", 3), violated(at(4, "tas", 90)), at(4, "mcs", 2)})
	curves := set.Sweeps()[0].Plot(metric.Throughput.Figure()).Series
	tas, mcs := curves[0], curves[1]
	if tas.Name != "tas (VIOLATED)" || tas.Values[0] != 3e6 || !math.IsNaN(tas.Values[1]) {
		t.Errorf("got %+v", tas)
	}
	if mcs.Name != "mcs" || !math.IsNaN(mcs.Values[0]) || mcs.Values[1] != 2e6 {
		t.Errorf("got %+v", mcs)
	}
}

func TestALongListOfNamesIsCut(t *testing.T) {
	var all Entries
	for _, id := range []string{"a", "b", "a", "c", "d", "e", "f", "g", "h"} {
		all = append(all, Entry{ID: id})
	}
	for length, want := range map[int]string{
		3: "a and b",
		8: "a, b, c, d, e, f and g",
		9: "a, b, c, d, e, f and 2 more",
	} {
		if got := all[:length].Names(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
