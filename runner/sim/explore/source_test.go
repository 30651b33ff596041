package explore

import (
	"go/parser"
	"go/token"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

var plumbing = regexp.MustCompile(`\.check[A-Z]|\.Count\(|Doorway|[nN]queued\(|Outcome|fmt\.|\bmem\.|h\.slot\.id|` +
	`\.At\(|Thread\b|\bl :?= l\b`)

// checkListings holds the code around each thread, at each step, to being Go with no plumbing in it.
func checkListings(t *testing.T, s *Session, seen map[string]bool) {
	t.Helper()
	_, known := s.Position()
	for step := range known + 1 {
		s.GoTo(step)
		for _, thread := range s.Picture().Threads {
			at := thread.At
			if at.File == "" || at.Function == "Close" || seen[at.String()] {
				continue
			}
			seen[at.String()] = true
			code := "package p\n"
			for _, line := range s.Listing(at) {
				before, _, _ := strings.Cut(line.Text, "//")
				code += before + "\n"
			}
			if found := plumbing.FindString(code); found != "" {
				t.Errorf("%s shows %q around %v", s.Label(), found, at)
			}
			if _, err := parser.ParseFile(token.NewFileSet(), at.File, code, 0); err != nil {
				t.Errorf("%s: %v", s.Label(), err)
			}
		}
	}
}

func TestListingsHaveEveryLineThatRunsAndNoPlumbing(t *testing.T) {
	seen, random := map[string]bool{}, rand.New(rand.NewPCG(2, 7))
	for _, scene := range Scenes() {
		checkListings(t, must(scene.Run()), seen)
	}
	for _, s := range sessionsOfSoundLocks(0) {
		for range 30 {
			_ = s.Do(s.UsualStep(random.IntN(s.Setup().Threads))) // if it can
		}
		checkListings(t, s, seen)
	}
}

func TestATimeoutIsShownOnlyOnceAnAttemptHasOne(t *testing.T) {
	for _, name := range []string{"ttas", "backoff"} {
		s := must(NewSession(Setup{Lock: experiment.LockChoice{Lock: name}, Threads: 2}))
		showsDeadline := func() bool {
			return slices.ContainsFunc(s.Listing(s.Picture().Threads[0].At), func(line SourceLine) bool {
				return strings.Contains(line.Text, "deadline.")
			})
		}
		if err := s.Do(s.UsualStep(0)); err != nil || showsDeadline() || s.Events()[0].Text != "calls Lock" {
			t.Errorf("%s begins with %v: %v", name, s.Events(), err)
		}
		if err := s.Do(Step{Thread: 1}); err != nil || !showsDeadline() || s.Events()[1].Text != "calls TryLockFor" {
			t.Errorf("%s goes on with %v: %v", name, s.Events(), err)
		}
	}
}

// variablesAlong returns the variables of the thread that moved, after each step of a schedule.
func variablesAlong(s *Session, schedule string) (all []string) {
	for _, step := range must(ParseSchedule(schedule)) {
		if err := s.Do(step); err != nil {
			return append(all, err.Error())
		}
		all = append(all, strings.Join(s.Picture().Threads[step.Thread].Variables, ", "))
	}
	return all
}

func TestThreadsShowTheirVariables(t *testing.T) {
	for _, c := range []struct {
		name, code, schedule string
		want                 []string // after the last steps
	}{
		{"cas-stack", "", "A3,Bg,A2", []string{"first = n1, second = n2", ""}},
		{"cas-stack", "", "A3", []string{"", "first = n1", "first = n1, second = n2"}},
		{"peterson-unfenced", "", "A,B", []string{"me = 0, other = 1", "me = 1, other = 0"}},
		{"mcs", "", "Ag,B3", []string{"mine = n2", "mine = n2, pred = n1"}},
		{"", mcsLock, "Ag,B4", []string{"me = b1", "me = b1", "me = b1, ahead = a1", "me = b1"}},
		{"", `type L struct{ next, serving atomic.Int32 }
			func (l *L) Lock() { ticket := l.next.Add(-1) + 1; l.await(ticket) }
			func (l *L) await(mine int32) { for l.serving.Load() != mine {} }
			func (l *L) Unlock() { l.serving.Add(-1) }`, "Ag,B2", []string{"", "ticket = -1, mine = -1"}},
		// The two change places in each round, and the third is set to a constant on one way only.
		{"", tas(`a, b, first := int32(1), int32(2), true
			for l.held.Swap(true) { if first { l.n.Store(a) }; l.n.Store(b); a, b, first = b, a, false }`),
			"Ag,B5", []string{"a = 1, b = 2", "a = 2, b = 1, first = false", "a = 2, b = 1"}},
		// A variable in memory can change unseen, and so is left to the picture of the memory.
		{"", tas(`n := l.n.Load(); bump := func() { n++ }; if n > 5 { n = 0 }; bump(); ` + spins + `; l.n.Store(n)`),
			"A2", []string{""}},
		// The checker lets this counter go round, so that it would show a wrong number.
		{"", tas(`for i := 0; l.held.Swap(true); i++ { if i%2 == 0 { l.n.Load() } }`), "Ag,B9", []string{"", "", ""}},
	} {
		lock := experiment.LockChoice{Lock: c.name}
		if c.code != "" {
			lock = userLock(t, c.code)
		}
		got := variablesAlong(must(NewSession(Setup{Lock: lock, Threads: 2})), c.schedule)
		if !slices.Equal(got[max(len(got)-len(c.want), 0):], c.want) {
			t.Errorf("%s%s\nafter %s: got %q, want it to end with %q", c.name, c.code, c.schedule, got, c.want)
		}
	}
}
