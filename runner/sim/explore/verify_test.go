package explore

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/scenes"
)

func verified(t *testing.T, lock string, options Options) Result {
	t.Helper()
	result, err := Verify(t.Context(), experiment.LockChoice{Lock: lock}, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestSomeSoundLocksHoldForOneRoundOfTwo(t *testing.T) {
	slowtest.Serial(t)
	checkSoundLocksHold(t, 5)
}

func TestLongEverySoundLockHoldsForOneRoundOfTwo(t *testing.T) {
	slowtest.Long(t)
	checkSoundLocksHold(t, 1)
}

// checkSoundLocksHold takes one entry of the catalog in every so many.
func checkSoundLocksHold(t *testing.T, every int) {
	for i, entry := range locks.Catalog() {
		if entry.Broken() || i%every != 0 {
			continue
		}
		result := verified(t, entry.Name, Options{Threads: 2, Rounds: 1})
		if result.Verdict != Holds || !result.Complete {
			t.Errorf("%s: %s: %s", entry.Name, result.Verdict, result.Detail)
		}
	}
}

func TestTheOtherFormsOfALockHoldToo(t *testing.T) {
	for _, form := range []string{"hemlock:plain=1", "biased:cooperative=1"} {
		result, err := Verify(t.Context(), must(experiment.ParseLock(form)), Options{Threads: 2})
		if err != nil || result.Verdict != Holds {
			t.Errorf("%s: %s: %s %v", form, result.Verdict, result.Detail, err)
		}
	}
}

func TestEveryBrokenLockFailsByAShortScheduleThatReplays(t *testing.T) {
	for _, entry := range locks.Catalog() {
		if !entry.Broken() {
			continue
		}
		result := verified(t, entry.Name, Options{})
		if result.Verdict != Verdict(entry.Flaw) || result.Surprising() {
			t.Fatalf("%s: the verdict is %s, want %s", entry.Name, result.Verdict, entry.Flaw)
		}
		session := must(NewSession(scenes.SetupOf(entry.Name, 2, 2)))
		if err := session.Run(must(ParseSchedule(result.Trace.Schedule))); err != nil {
			t.Fatal(err)
		}
		if f := session.Finding(); f == nil || f.Verdict != result.Verdict || len(result.Trace.Steps) > 20 {
			t.Errorf("%s shows %v in %d steps", result.Trace.Command, f, len(result.Trace.Steps))
		}
	}
}

func TestUnfencedPetersonNeedsTheStoreBufferToFail(t *testing.T) {
	result := verified(t, "peterson-unfenced", Options{NoStoreBuffer: true})
	bounds := result.Bounds
	if result.Verdict != Holds || result.Surprising() || bounds.StoreBuffer != 0 || !bounds.Searches[0].Exhaustive {
		t.Errorf("without a store buffer: %+v", result)
	}
}

func TestLongOnlyTheNBLocksGiveUpWhileOthersAreFrozen(t *testing.T) {
	slowtest.Long(t)
	for lock, want := range map[string]Verdict{
		"clh-try": BlockingTimeout, "mcs-try": BlockingTimeout, "clh-nb": Holds,
	} {
		if result := verified(t, lock, Options{NonBlocking: true, Threads: 3, Rounds: 1}); result.Verdict != want {
			t.Errorf("%s: %s, want %s", lock, result.Verdict, want)
		}
	}
}

func TestRunningOutOfTimeIsNoVerdict(t *testing.T) {
	result := verified(t, "composite", Options{Threads: 4, TimeLimit: 20 * time.Millisecond})
	if result.Verdict != Undecided || result.Complete || result.Bounds.Searches[0].Exhaustive {
		t.Errorf("got %+v", result)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	mcs := experiment.LockChoice{Lock: "mcs"}
	if result, err := Verify(ctx, mcs, Options{}); err == nil || result.Verdict != Undecided {
		t.Errorf("after a cancel: %s, %v", result.Verdict, err)
	}
}

func TestSearchesAtOnceGiveWhatEachGivesAlone(t *testing.T) {
	options := Options{Threads: 2}
	alone := verified(t, "clh-nb", options)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			result, _ := Verify(t.Context(), experiment.LockChoice{Lock: "clh-nb"}, options)
			if !reflect.DeepEqual(result, alone) {
				t.Errorf("got %+v, and alone %+v", result, alone)
			}
		})
	}
	group.Wait()
}

func TestOnlyTheCuredProgramsHoldOverAllSchedules(t *testing.T) {
	for program, want := range map[string]Verdict{
		"cas-stack": WrongResult, "stamped-stack": Holds, "publish-then-fill": WrongResult, "fill-then-publish": Holds,
		"locked-set": WrongResult, "naive-timeout": Deadlock,
	} {
		if result := verified(t, program, Options{Exhaustive: true}); result.Verdict != want {
			t.Errorf("%s: %s (%s), want %s", program, result.Verdict, result.Detail, want)
		}
	}
}

func TestLongWholeCatalog(t *testing.T) {
	slowtest.Long(t)
	for _, entry := range locks.Catalog() {
		t.Run(entry.Name, func(t *testing.T) {
			t.Parallel()
			result := verified(t, entry.Name, Options{})
			t.Log(result.Verdict, result.Bounds)
			if result.Surprising() || !result.Complete || entry.Broken() == (result.Verdict == Holds) {
				t.Fatalf("%s: %s", result.Verdict, result.Detail)
			}
			promisesTurns := entry.FIFO || strings.Contains(entry.Guarantee, "nobody starves")
			starves := result.Starves
			if starves != nil && (*starves && promisesTurns || !*starves && strings.Contains(entry.Limit, "starve")) {
				t.Errorf("starves is %v, which is not what its page says", *starves)
			}
			if entry.FIFO && result.Overtakes != nil && *result.Overtakes > 2 {
				t.Errorf("%v of two others can enter during a wait", result.Overtakes)
			}
			// A line of mcs-tp needs a thread to be passed over several times in one release, and one of
			// parking-lot a second lock. That of fissile is cna's, whose own searches reach it.
			unreachable := map[string]int{"mcs-tp": 1, "parking-lot": 1, "fissile": 1}
			if result.Unreached != nil && len(*result.Unreached) > unreachable[entry.Name] {
				t.Errorf("no schedule ran %v; give the lock searches of its own", result.Unreached)
			}
			covers := func(threads, rounds, preemptions int) bool {
				return slices.ContainsFunc(result.Bounds.Searches, func(s Search) bool {
					isDeepEnough := s.Exhaustive || s.Preemptions != nil && *s.Preemptions >= preemptions
					return s.Threads == threads && s.Rounds >= rounds && !s.Cut && isDeepEnough
				})
			}
			if result.Verdict == Holds && (!covers(2, 2, 3) || entry.MaxThreads != 2 && !covers(3, 1, 2)) {
				t.Error("the default bounds were not covered")
			}
		})
	}
}
