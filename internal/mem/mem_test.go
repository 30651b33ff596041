package mem

import (
	"math"
	"testing"
	"time"
	"unsafe"
)

func TestReleaseStorePublishesEarlierWrites(t *testing.T) {
	const rounds = 5000
	data, turn := New[Plain](), New[Uint64]()
	stale := make(chan int)
	for side := range uint64(2) {
		go func() {
			var thread Thread
			count := 0
			for i := side; i < rounds; i += 2 {
				for turn.Load() != i {
					thread.Pause()
				}
				if data.Load() != i {
					count++
				}
				data.Store(i + 1)
				turn.StoreRelease(i + 1)
			}
			stale <- count
		}()
	}
	if n := <-stale + <-stale; n != 0 {
		t.Errorf("%d stale reads", n)
	}
}

func TestReadModifyWriteGivesTheOldValue(t *testing.T) {
	var w Uint32
	got := [...]uint32{w.FetchAdd(5), w.FetchOr(2), w.FetchAnd(6), w.Swap(9), w.Load()}
	if want := [...]uint32{0, 5, 7, 6, 9}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func checkOwnLines[T any](t *testing.T) {
	t.Helper()
	owners := map[uintptr]*T{}
	for range 200 {
		p := New[T]()
		start, size := uintptr(unsafe.Pointer(p)), unsafe.Sizeof(*p)
		if size <= 512 && start%Line != 0 {
			t.Fatalf("%T starts %d bytes into a line", p, start%Line)
		}
		for line := start / Line; line <= (start+size-1)/Line; line++ {
			if owners[line] != nil {
				t.Fatalf("two of %T share a line", p)
			}
			owners[line] = p
		}
	}
}

func TestNewGivesLinesOfTheirOwn(t *testing.T) {
	checkOwnLines[Bool](t)
	checkOwnLines[Pointer[int]](t)
	checkOwnLines[[3]Pointer[int]](t)
	checkOwnLines[[28]Uint32](t)
	checkOwnLines[[16]Uint64](t)
	checkOwnLines[[17]Pointer[int]](t)
	checkOwnLines[[37]Uint64](t)
	checkOwnLines[[49]Pointer[int]](t)
	checkOwnLines[[81]Pointer[int]](t)
	checkOwnLines[Thread](t)
}

func TestNewArrayStartsALine(t *testing.T) {
	for n := 1; n < 100; n++ {
		flags := NewArray[Bool](n)
		if offset := uintptr(unsafe.Pointer(&flags[0])) % Line; len(flags) != n || offset != 0 {
			t.Fatalf("asked for %d flags, got %d at offset %d", n, len(flags), offset)
		}
	}
}

func TestTableReusesWhatWasGivenBack(t *testing.T) {
	var table Table[Bool]
	var thread Thread
	first, node := table.Add(&thread)
	second, _ := table.Add(&thread)
	table.Remove(first)
	if again, _ := table.Add(&thread); again != first || first == second {
		t.Errorf("refs %d, %d, then %d", first, second, again)
	}
	if table.At(first) != node || table.At(0) != nil {
		t.Error("At does not give the node that Add gave")
	}
}

func TestDeadline(t *testing.T) {
	var thread Thread
	for patience, want := range map[time.Duration]bool{
		-time.Second: true, 0: true, time.Hour: false, Forever - 1: false, Forever: false,
	} {
		deadline := thread.Deadline(patience)
		if first, second := deadline.Expired(), deadline.Expired(); first != want || second != want {
			t.Errorf("patience %v: expired is not %v", patience, want)
		}
	}
	start, deadline := Now(), thread.Deadline(time.Millisecond)
	deadline.Delay(time.Hour)
	if !deadline.Expired() || thread.MissedDeadline.Sub(start) < time.Millisecond {
		t.Error("a delay did not end at the deadline")
	}
}

func TestRandomIsSeededAndEven(t *testing.T) {
	a, b := Thread{Config: Config{Seed: 7}}, Thread{Config: Config{Seed: 7}}
	var counts [4]int
	for range 4000 {
		n := a.Random(4)
		if n != b.Random(4) {
			t.Fatal("one seed gave two sequences")
		}
		counts[n]++
	}
	for n, count := range counts {
		if count < 900 || count > 1100 {
			t.Errorf("%d was drawn %d times in 4000", n, count)
		}
	}
}

func TestBusyworkIsNotShort(t *testing.T) {
	clockCost, speed := Calibrate()
	const length, rounds = 50 * time.Microsecond, 100
	work := NewBusywork(length, clockCost, ClockStep(), speed)
	start := Now()
	for range rounds {
		work.Do(0)
	}
	if took := Now().Sub(start); took < rounds*length*95/100 {
		t.Errorf("%d × %v of busywork took %v", rounds, length, took)
	}
}

func TestWritesToPartsOfAWordLeaveTheRestAlone(t *testing.T) {
	word := New[Uint64]()
	word.Store(0x1111_2222_3333_4444)
	word.StoreReleasePart(0xffff, 0xaabb)
	word.StoreReleasePart(0xff00, 0)
	word.StoreReleasePart(0xff_0000, 0xcc_0000)
	if old := word.SwapHigh(7); old != 0x1111_2222 || word.Load() != 0x7_33cc_00bb {
		t.Errorf("the swap gave %#x, and left %#x", old, word.Load())
	}
}

func TestTheStepOfAClock(t *testing.T) {
	for _, c := range []struct{ step, cost, want time.Duration }{
		{1, 21, 0}, {42, 15, 42}, {10, 25, 10}, {100, 20, 100},
		{4 * time.Millisecond, time.Microsecond, 4 * time.Millisecond},
	} {
		var now, readings time.Duration
		got := stepOf(func() Instant {
			readings++
			now += c.cost + readings%3
			return Instant(now.Truncate(c.step))
		})
		if got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// onApplesClock returns what a clock of 24 MHz reads at a time.
func onApplesClock(now time.Duration) Instant { return Instant(now * 3 / 125 * 125 / 3) }

func TestAStepThatIsNoWholeNumberIsFoundHoweverLongAReadingTakes(t *testing.T) {
	for cost := 10 * time.Nanosecond; cost <= 150; cost++ {
		stepOn := func(clock func(time.Duration) Instant) time.Duration {
			var now, readings time.Duration
			return stepOf(func() Instant {
				readings++
				now += cost + readings%32
				return clock(now)
			})
		}
		coarse, fine := stepOn(onApplesClock), stepOn(func(now time.Duration) Instant { return Instant(now) })
		if coarse != 41 || fine != 0 {
			t.Errorf("with readings of %v, the steps are %v and %v, want 41ns and 0", cost, coarse, fine)
		}
	}
}

func TestSpeedIsMeasuredWellOnACoarseClock(t *testing.T) {
	const reading, tolerance = 20 * time.Nanosecond, 0.025
	for speed := 0.6; speed < 1.2; speed += 0.01 {
		for now := range 42 * time.Nanosecond {
			read := func() Instant {
				now += reading
				return onApplesClock(now)
			}
			got, ok := speedOf(read, func(steps int) { now += time.Duration(float64(steps) / speed) }, 41)
			if !ok || math.Abs(got/speed-1) > tolerance {
				t.Fatalf("a speed of %.2f was measured as %.3f, %v", speed, got, ok)
			}
		}
	}
}

func TestOneQuickReadingOfASlowClockIsNoStep(t *testing.T) {
	if step := fractionalStep([]time.Duration{400, 431, 433, 437, 440, 446}); step != 0 {
		t.Errorf("got a step of %v", step)
	}
}
