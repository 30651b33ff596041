// The name of each test starts with its verdict.
package stubs

import (
	"errors"
	"fmt"
	"log"
	"math/rand"
	"runtime"
	"sort"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func both(f func(int)) {
	var wg sync.WaitGroup
	for i := range 2 {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

func TestHoldsWithSyncMap(t *testing.T) {
	var m sync.Map
	var wins atomic.Int32
	both(func(i int) {
		if _, l := m.LoadOrStore("k", i); !l {
			wins.Add(1)
		}
		m.Store(i, i)
		m.Range(func(k, v any) bool { return true })
		m.Delete(i)
	})
	if wins.Load() != 1 {
		t.Fatalf("wins %d", wins.Load())
	}
}

func TestFailedByLoadThenStore(t *testing.T) {
	var m sync.Map
	var wins atomic.Int32
	both(func(i int) {
		if _, l := m.Load("k"); !l {
			m.Store("k", i)
			wins.Add(1)
		}
	})
	if wins.Load() != 1 {
		t.Errorf("wins %d", wins.Load())
	}
}

func TestHoldsWithAtomicValue(t *testing.T) {
	var v atomic.Value
	both(func(i int) {
		v.Store([]int{i})
		_ = v.Load().([]int)[0]
	})
}

func TestHoldsForIndexesOfArray(t *testing.T) {
	s := new(struct{ a [2]atomic.Int32 })
	both(func(int) {
		for i := range s.a {
			s.a[i].Add(1)
		}
	})
}

func TestHoldsWithParallelSubtests(t *testing.T) {
	var n atomic.Int32
	t.Cleanup(func() {
		if n.Load() != 2 {
			t.Error("early")
		}
	})
	ctx := t.Context()
	go func() { <-ctx.Done() }()
	for range 2 {
		t.Run("a b", func(t *testing.T) {
			t.Parallel()
			t.Log(t.Name())
			n.Add(1)
			t.Skip("no")
			t.Error("after skip")
		})
	}
}

func TestRaceOfParallelSubtests(t *testing.T) {
	n := 0
	for range 2 {
		t.Run("a", func(t *testing.T) {
			t.Parallel()
			n++
		})
	}
}

func TestHoldsAfterSkip(t *testing.T) {
	t.Run("", func(t *testing.T) {
		t.Skip()
		t.Fail()
	})
}

type locked struct{ mu sync.Mutex }

func (l *locked) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return "locked"
}

func TestDeadlockInStringMethod(t *testing.T) {
	l := new(locked)
	l.mu.Lock()
	t.Logf("%v", l)
}

func TestRaceWithPrinting(t *testing.T) {
	p := &struct{ N int }{}
	both(func(i int) {
		if i == 0 {
			p.N++
		} else {
			fmt.Println(p)
		}
	})
}

func TestHoldsWithFormattedKeys(t *testing.T) {
	var mu sync.Mutex
	m := map[string]int{}
	both(func(i int) {
		k := fmt.Sprintf("k%d", i)
		log.Println("x", k, errors.New("e"))
		mu.Lock()
		m[k]++
		mu.Unlock()
	})
	if len(m) != 2 {
		t.Fatal(m)
	}
}

func TestRaceOnGenerator(t *testing.T) {
	r := rand.New(rand.NewSource(time.Now().UnixNano()))
	both(func(int) { r.Intn(3) })
}

func TestHoldsWithOnceValue(t *testing.T) {
	n := 0
	f := sync.OnceValue(func() int {
		n++
		return n
	})
	both(func(int) {
		if f() != 1 {
			t.Error("called twice")
		}
	})
}

func TestHoldsWithGoroutineNumbers(t *testing.T) {
	var ids [2]string
	both(func(i int) {
		var b [64]byte
		ids[i] = strings.Fields(string(b[:runtime.Stack(b[:], false)]))[1]
	})
	if ids[0] == ids[1] {
		t.Error("same")
	}
}

type coded struct{ n int }

func (e *coded) Error() string { return "e" }

func TestHoldsWithWrappedError(t *testing.T) {
	base := fmt.Errorf("a: %w", &coded{1})
	both(func(int) {
		var e *coded
		if !errors.As(base, &e) || e.n != 1 {
			t.Error("not found")
		}
		s := []int{2, 1}
		sort.Slice(s, func(i, j int) bool { return s[i] < s[j] })
	})
}

func TestRaceOnTime(t *testing.T) {
	var last time.Time
	both(func(int) { last = time.Now() })
	_ = last
}

func TestRaceWithOnceFunc(t *testing.T) {
	n := 0
	f := sync.OnceFunc(func() { n++ })
	both(func(i int) {
		if i == 0 {
			f()
		} else {
			n++
		}
	})
}
func (l *locked) Write(p []byte) (int, error) { return len(l.String()), nil }

func TestDeadlockInWriterOfLog(*testing.T) {
	l := new(locked)
	log.SetFlags(0)
	log.SetOutput(l)
	l.mu.Lock()
	log.Print("plain text")
}
