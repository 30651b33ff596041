package locks

import (
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
)

// checkBarrier has each party note its round before it waits, and look at the
// others' notes after.
func checkBarrier(parties int, wait func(party int)) error {
	const rounds = 12
	reached := make([]atomic.Int64, parties)
	return new(subject).together(parties, func(party int) (err error) {
		for round := int64(1); round <= rounds; round++ {
			reached[party].Store(round)
			wait(party)
			for other := range reached {
				if at := reached[other].Load(); at != round && at != round+1 {
					err = fmt.Errorf("party %d passed round %d with party %d in round %d", party, round, other, at)
				}
			}
		}
		return err
	})
}

func TestBarrierCheckCanFail(t *testing.T) {
	for range 1000 {
		if checkBarrier(3, func(int) {}) != nil {
			return
		}
	}
	t.Error("no barrier at all passed for one")
}

func TestCounterBarrierOverEveryLock(t *testing.T) {
	subjects := []*subject{named("biased").with("cooperative", 1)}
	for _, entry := range Catalog() {
		if sound(entry) {
			subjects = append(subjects, &subject{Entry: entry})
		}
	}
	for _, s := range subjects {
		for _, parties := range []int{1, 5} {
			_, handles := s.open(parties)
			barrier := NewCounterBarrier(len(handles))
			if err := checkBarrier(len(handles), func(party int) { barrier.Wait(handles[party]) }); err != nil {
				t.Errorf("%s: %v", s.Name, err)
			}
		}
	}
}

func TestFlagBarrier(t *testing.T) {
	for _, parties := range []int{1, 2, manyThreads()} {
		barrier := NewFlagBarrier(parties)
		handles := make([]BarrierHandle, parties)
		for i := range handles {
			handles[i] = must(barrier.NewHandle())
		}
		if _, err := barrier.NewHandle(); !errors.Is(err, ErrTooManyHandles) {
			t.Errorf("one handle too many gave %v", err)
		}
		for range 2 {
			if err := checkBarrier(parties, func(party int) { handles[party].Wait() }); err != nil {
				t.Errorf("%d parties: %v", parties, err)
			}
			handles[0].Close()
			handles[0] = must(barrier.NewHandle())
		}
	}
}
