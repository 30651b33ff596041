package explore

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/sim/explore/internal/scenes"
)

// holdersOf returns the threads whose copies of a line are in a state.
func holdersOf(line CacheLine, state CopyState) (threads []string) {
	for _, held := range line.Copies {
		if held.State == state {
			threads = append(threads, held.Thread)
		}
	}
	return threads
}

// trueValues has the words of a picture, which knows nothing of caches, by their full names.
func trueValues(picture Picture) map[string]string {
	values := map[string]string{}
	for _, word := range picture.Words {
		values[word.Name] = word.Value
	}
	for _, node := range picture.Nodes {
		for _, word := range node.Words {
			values[node.Name+"."+word.Name] = word.Value
		}
	}
	return values
}

// incoherence says what is wrong with the lines at one moment, or is "".
func incoherence(lines []CacheLine, truth map[string]string) string {
	for _, line := range lines {
		modified, shared := holdersOf(line, Modified), holdersOf(line, Shared)
		if len(modified) > 1 || len(modified) == 1 && len(shared) > 0 || line.Stale != (len(modified) == 1) {
			return fmt.Sprintf("the states do not go together in %+v", line)
		}
		var valid [][]string
		if !line.Stale {
			valid = append(valid, line.Memory)
		}
		for _, held := range line.Copies {
			if held.State != Invalid {
				valid = append(valid, held.Values)
			}
		}
		for _, values := range valid {
			for i, word := range line.Words {
				if want, isKnown := truth[word]; isKnown && values[i] != want {
					return fmt.Sprintf("%s is %s, but not in %+v", word, want, line)
				}
			}
		}
	}
	return ""
}

// unexplained plays a step's accesses on the lines as they were, by the textbook's rules. It says where the step's
// messages, or the lines after it, differ from that.
func unexplained(before, after Caches) string {
	for i, line := range after.Lines {
		was := slices.IndexFunc(before.Lines, func(l CacheLine) bool { return slices.Equal(l.Words, line.Words) })
		if was < 0 || strings.HasPrefix(line.Words[0], "a value") {
			continue // new memory starts in a cache, and the records inside a channel have no names of their own
		}
		owners := holdersOf(before.Lines[was], Modified)
		holders := append(holdersOf(before.Lines[was], Shared), owners...)
		for _, got := range after.Accesses {
			if got.Line != i || got.Cache == Buffered {
				continue
			}
			want := CacheAccess{Thread: got.Thread, Word: got.Word, Writes: got.Writes, Cache: Miss, Line: i}
			others := slices.DeleteFunc(slices.Clone(holders), func(t string) bool { return t == got.Thread })
			source := append(owners, FromMemory)[0]
			switch hasCopy := len(others) < len(holders); {
			case hasCopy && (!got.Writes || len(others) == 0):
				want.Cache = Hit
			case hasCopy:
				want.Message, want.Invalidated = BusInvalidate, others
			case got.Writes:
				want.Message, want.Supplier, want.Invalidated = BusReadForOwnership, source, others
			default:
				want.Message, want.Supplier, want.WrittenBack = BusRead, source, owners != nil
				holders, owners = slices.Sorted(slices.Values(append(others, got.Thread))), nil
			}
			if got.Writes {
				holders, owners = []string{got.Thread}, []string{got.Thread}
			}
			if fmt.Sprint(got) != fmt.Sprint(want) {
				return fmt.Sprintf("the access is %+v, want %+v", got, want)
			}
		}
		if !slices.Equal(owners, holdersOf(line, Modified)) ||
			!slices.Equal(holders, append(holdersOf(line, Shared), owners...)) {
			return fmt.Sprintf("%v should hold %+v, and %v have modified it", holders, line, owners)
		}
	}
	return ""
}

var locksWithSharedLines = []string{
	mcsLock,
	tas("for l.held.Load() || l.held.Swap(true) { l.n.Add(1) }; l.plain++"),
	`type L struct{ mu sync.Mutex; c sync.Cond; held bool }
	func New() *L { l := &L{}; l.c.L = &l.mu; return l }
	func (l *L) Lock() { l.mu.Lock(); for l.held { l.c.Wait() }; l.held = true; l.mu.Unlock() }
	func (l *L) Unlock() { l.mu.Lock(); l.held = false; l.mu.Unlock(); l.c.Signal() }`,
	`type L struct{ c chan int; n atomic.Int32 }
	func New() *L { return &L{c: make(chan int, 1)} }
	func (l *L) Lock() { l.c <- 1; go func() { l.n.Add(1) }() }
	func (l *L) Unlock() { <-l.c }`,
}

func TestCachesStayCoherentAndAgreeWithTheTrace(t *testing.T) {
	const steps = 120
	var sessions []*Session
	for _, name := range []string{"tas", "peterson", "filter", "alock-unpadded", "clh", "mcs", "tolock", "clh-nb",
		"composite", "mutex"} {
		setup := scenes.SetupOf(name, 0, 0)
		setup.Threads = UsualThreads(setup.Lock)
		sessions = append(sessions, must(NewSession(setup)))
	}
	for _, code := range locksWithSharedLines {
		sessions = append(sessions, must(NewSession(Setup{Lock: userLock(t, code), Threads: 4})))
	}
	actions := []Action{Next, Next, Next, Buffer, Buffer, Flush, Timeout, Go}
	random, seen := rand.New(rand.NewPCG(27, 1)), map[string]bool{}
	for _, s := range sessions {
		for range steps {
			threads := len(s.Picture().Threads)
			_ = s.Do(Step{Thread: random.IntN(threads), Action: actions[random.IntN(len(actions))]}) // if possible
		}
		for _, e := range s.Events() {
			s.GoTo(e.Number - 1)
			before := s.Caches()
			s.GoTo(e.Number)
			after, last := s.Caches(), Cache("")
			for _, access := range after.Accesses {
				last, seen[string(access.Message)+string(access.Cache)] = access.Cache, true
			}
			seen[fmt.Sprint("several: ", len(after.Accesses) > 1)] = true
			fault := incoherence(after.Lines, trueValues(s.Picture())) + unexplained(before, after)
			if fault != "" || last != e.Cache {
				t.Fatalf("%s: %s; the trace counts %q, and the caches %q", s.Command(), fault, e.Cache, last)
			}
		}
	}
	if len(seen) != len([]BusMessage{BusRead, BusReadForOwnership, BusInvalidate})+len([]Cache{Hit, Buffered})+2 {
		t.Errorf("the schedules show only %v", seen)
	}
}

func TestAUsersLockHasTheLinesThatGoLaysOut(t *testing.T) {
	for fields, want := range map[string]string{
		"a, b atomic.Bool":                               "a b",
		"a atomic.Bool; _ [56]byte; b atomic.Bool":       "a b",
		"a atomic.Bool; _ [60]byte; b atomic.Bool":       "a | b",
		"a atomic.Bool; pad [7]int64; b atomic.Bool":     "a | b",
		"a atomic.Bool; _ [57]byte; b atomic.Bool":       "a | b",
		"_ [60]byte; a, b atomic.Bool":                   "a | b",
		"_ [64]byte; a, b atomic.Bool; _ [1 << 12]int64": "a b",
	} {
		lock := userLock(t, "type L struct{"+fields+`}
			func (l *L) Lock() { for l.a.Swap(true) {}; l.b.Store(true) }
			func (l *L) Unlock() { l.a.Store(false) }`)
		s := must(NewSession(Setup{Threads: 2, Lock: lock}))
		s.Tour()
		var lines []string
		for _, line := range s.Caches().Lines {
			lines = append(lines, strings.Join(line.Words, " "))
		}
		if got := strings.Join(lines, " | "); got != want {
			t.Errorf("%s: the lines are %q, want %q", fields, got, want)
		}
	}
}

// sends checks what the last steps of a scene put on the bus, such as "B read" or "A invalidate BC".
func (v viewing) sends(want ...string) {
	v.Helper()
	var got []string
	for _, e := range v.Events() {
		v.GoTo(e.Number)
		for _, a := range v.Caches().Accesses {
			sent := fmt.Sprintf("%s %s %s", a.Thread, a.Message, strings.Join(a.Invalidated, ""))
			got = append(got, strings.TrimSpace(sent))
		}
	}
	if got = got[max(len(got)-len(want), 0):]; !slices.Equal(got, want) {
		v.Errorf("the scene ends with %q, want %q", got, want)
	}
}
