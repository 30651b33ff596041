package locks

import (
	"errors"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
)

// A check holds a lock to one promise of its catalog entry.
type check struct {
	name    string
	applies func(Entry) bool
	run     func(*subject) error
}

func always(Entry) bool         { return true }
func sound(e Entry) bool        { return !e.Broken() }
func timed(e Entry) bool        { return e.Timeout != NoTimeout }
func clustered(e Entry) bool    { return e.Clusters }
func hasKnobs(e Entry) bool     { return len(e.Knobs) > 0 }
func promisesFIFO(e Entry) bool { return e.FIFO }

func checks() []check {
	return []check{
		{"texts", always, checkTexts},
		{"knobs", always, checkKnobs},
		{"interfaces", always, checkInterfaces},
		{"alignment", always, checkAlignment},
		{"too-many-handles", always, checkTooManyHandles},
		{"is-locked", sound, checkIsLocked},
		{"one-thread", sound, crowd{threads: 1}.checkExclusion},
		{"two-threads", sound, crowd{threads: 2}.checkExclusion},
		{"many-threads", sound, crowd{threads: manyThreads()}.checkExclusion},
		{"several-locks", sound, crowd{threads: 5, locks: 3}.checkExclusion},
		{"even-clusters", clustered, crowd{threads: 6, clusters: []int{0, 1, 2}}.checkExclusion},
		{
			"uneven-clusters", clustered,
			crowd{threads: 7, locks: 2, clusters: []int{3, 0, 0, 0, 0, 0, 1}}.checkExclusion,
		},
		{"extreme-knobs", hasKnobs, checkExtremeKnobs},
		{"events", sound, checkEvents},
		{"fifo", promisesFIFO, checkFIFO},
		{"zero-patience", timed, checkZeroPatience},
		{"gives-up", timed, checkGivesUp},
		{"delay-ends-at-deadline", timed, checkDelayEndsAtDeadline},
		{"storm", timed, checkStorm},
		{"nodes", sound, checkNodes},
		{"readers", func(e Entry) bool { return e.Readers }, checkReaders},
		{"reentrant", func(e Entry) bool { return e.Reentrant }, checkReentrant},
		{"cond", sound, checkCond},
		{"close", sound, checkClose},
		{"misuse", always, checkMisuse},
		{"measuring-loop", sound, checkMeasuringLoop},
		{"zero-value", exported, checkZeroValue},
		{"space", always, checkSpace},
		{"no-growth", sound, checkNoGrowth},
		{"allocation", sound, checkAllocation},
	}
}

func TestConformance(t *testing.T) { conform(t, shortStretch) }

func TestLongConformance(t *testing.T) {
	slowtest.Long(t)
	conform(t, 100*time.Millisecond)
}

// conform takes one lock at a time, because the count of allocations is that of
// the whole process.
func conform(t *testing.T, stretch time.Duration) {
	for _, entry := range Catalog() {
		t.Run(entry.Name, func(t *testing.T) {
			for _, check := range checks() {
				if !check.applies(entry) {
					continue
				}
				err := check.run(&subject{Entry: entry, stretch: stretch})
				if errors.Is(err, errStuck) {
					t.Fatalf("%s: %v", check.name, err)
				} else if err != nil {
					t.Errorf("%s: %v", check.name, err)
				}
			}
		})
	}
}
