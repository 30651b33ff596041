package explore

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/scenes"
)

func sessionsOfSoundLocks(rounds int) (sessions []*Session) {
	for _, entry := range locks.Catalog() {
		if !entry.Broken() {
			threads := UsualThreads(experiment.LockChoice{Lock: entry.Name})
			sessions = append(sessions, must(NewSession(scenes.SetupOf(entry.Name, threads, rounds))))
		}
	}
	return sessions
}

func TestTheTourOfEveryLockEndsWellAndPointsAtItsRealSource(t *testing.T) {
	for _, s := range sessionsOfSoundLocks(1) {
		s.Tour()
		picture := s.Picture()
		isUnfinished := func(t Thread) bool { return t.Activity != Done && t.Activity != GaveUp }
		if s.Finding() != nil || len(picture.Words) == 0 ||
			slices.ContainsFunc(picture.Threads, isUnfinished) {
			t.Errorf("%s ends with %v and %+v", s.Label(), s.Finding(), picture)
		}
		for _, e := range s.Events() {
			if e.Cache == "" || e.At.File == "" && s.Setup().Lock.Entry().Optimistic { // the data is the explorer's own
				continue
			}
			lines := strings.Split(string(must(os.ReadFile(filepath.Join("../../..", e.At.File)))), "\n")
			if code := strings.TrimSpace(lines[e.At.Line-1]); code != e.At.Code() || !strings.Contains(code, "(") {
				t.Errorf("%s: %q is at %v, which is %q, shown as %q", s.Label(), e.Text, e.At, code, e.At.Code())
			}
		}
	}
}

func TestRandomSchedulesBreakNothingAndReplay(t *testing.T) {
	slowtest.Serial(t)
	checkRandomSchedules(t, 40)
}

func TestLongRandomSchedulesBreakNothingAndReplay(t *testing.T) {
	slowtest.Long(t)
	checkRandomSchedules(t, 150)
}

func checkRandomSchedules(t *testing.T, steps int) {
	actions := []Action{Next, Next, Next, Next, Buffer, Buffer, Flush, Timeout, Go, Read, Nest, Lock}
	random := rand.New(rand.NewPCG(1, 2))
	for _, s := range sessionsOfSoundLocks(0) {
		for range steps {
			before, _ := s.Position()
			err := s.Do(Step{Thread: random.IntN(3), Action: actions[random.IntN(len(actions))]})
			if after, _ := s.Position(); (err == nil) != (after > before) {
				t.Fatalf("%s went from step %d to %d, with the error %v", s.Label(), before, after, err)
			}
			mayBlock := s.Setup().Lock.Entry().Timeout != locks.NonBlockingTimeout
			if f := s.Finding(); f != nil && (f.Verdict != BlockingTimeout || !mayBlock) {
				t.Fatalf("%s: %v", s.Command(), f)
			}
			if random.IntN(20) == 0 {
				s.GoTo(before - 2)
			}
		}
		again := must(NewSession(s.Setup()))
		if err := again.Run(must(ParseSchedule(s.Schedule().String()))); err != nil {
			t.Fatalf("%s: %v", s.Command(), err)
		}
		if !reflect.DeepEqual(again.Picture(), s.Picture()) || !reflect.DeepEqual(again.Events(), s.Events()) {
			t.Errorf("%s replays differently:\n%+v\n%+v", s.Command(), s.Picture(), again.Picture())
		}
	}
}

func TestAnImpossibleStepSaysWhy(t *testing.T) {
	for schedule, want := range map[string]string{
		"C": "no thread C", "Af": "buffer is empty", "Ab": "no store",
		"Ag,Bg,Bt": "no timeout", "Ar": "no attempt of that kind",
		"Ag,Ag,A": "is done", "Ad1": "not about to draw",
	} {
		err := must(NewSession(scenes.SetupOf("mcs", 2, 1))).Run(must(ParseSchedule(schedule)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", schedule, err, want)
		}
	}
}

func FuzzSchedule(f *testing.F) {
	for _, seed := range []string{
		"", "A3,Bg Bt,,Cd1", "A0", "A99999999999999999999", "a", "G", "Ad", "A,Ab,Ab,Af", "A5000,B", "\x1b[2J",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		schedule, err := ParseSchedule(text)
		if err != nil {
			if strings.ContainsRune(err.Error(), '\x1b') {
				t.Errorf("the error passes an escape code on: %q", err)
			}
			return
		}
		if again, err := ParseSchedule(schedule.String()); err != nil || !slices.Equal(again, schedule) {
			t.Fatalf("%q is written as %q, which reads as %v, %v", text, schedule, again, err)
		}
		s := must(NewSession(scenes.SetupOf("composite-fast", 3, 2)))
		_ = s.Run(schedule[:min(len(schedule), 200)]) // most are impossible at some point
		s.Picture()
		if s.Finding() != nil {
			t.Errorf("%s: %v", s.Command(), s.Finding())
		}
	})
}
