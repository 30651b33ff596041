package presets

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/runner"
)

// codeSteps returns those of the course, by the name of the student's file.
func codeSteps(t *testing.T) map[string]Step {
	t.Helper()
	steps, host := map[string]Step{}, must(runner.Local())
	for _, p := range theCourse(t) {
		if !slices.Contains(p.Kinds(), "code") {
			continue
		}
		for _, step := range must(p.Start(host, nil)).Steps {
			if step.Task() == nil || step.Task().Code == nil {
				continue
			}
			if code := step.Task().Code; steps[code.File].plan == nil {
				steps[code.File] = step
			} else {
				t.Errorf("two exercises would share the file %s", code.File)
			}
		}
	}
	if len(steps) < 8 {
		t.Fatalf("the course has %d locks to write", len(steps))
	}
	return steps
}

func judge(t *testing.T, step Step, work task.Work) Step {
	t.Helper()
	if err := step.Give(work); err != nil {
		t.Fatal(err)
	}
	return must(step.Run(t.Context(), nil))
}

func solution(file string) string { return string(must(os.ReadFile("testdata/solutions/" + file))) }

func shownOf(step Step) string {
	view := View{Width: 200}
	lines := slices.Concat(step.Results(view, 10), step.Explanation(view))
	return strings.Join(strings.Fields(strings.Join(lines, " ")), " ")
}

func TestEveryStarterCompilesAndFailsAndHasHints(t *testing.T) {
	slowtest.Serial(t)
	for file, step := range codeSteps(t) {
		judged := judge(t, step, task.Work{Source: step.Task().Code.Starter})
		j := judged.Judgment()
		if j.Mark != task.Failed || j.Stage == task.Compiling || step.Task().Hints == nil {
			t.Errorf("%s: %+v, with the hints %q", file, j.Judgment, step.Task().Hints)
		}
		if judged.Explanation(View{Width: 80}) != nil {
			t.Errorf("%s tells its explanation before it is solved", file)
		}
	}
}

func TestLongEverySolutionPasses(t *testing.T) {
	slowtest.Long(t)
	for file, step := range codeSteps(t) {
		judged := judge(t, step, task.Work{Source: solution(file)})
		if !judged.IsComplete() {
			t.Errorf("%s: %+v", file, judged.Judgment().Judgment)
		}
		wantNone(t, shownOf(judged), "(no figure)")
	}
}

func TestCheatsFailEveryExercise(t *testing.T) {
	const (
		empty = "package lock\ntype Lock struct{}\nfunc (l *Lock) Lock() {}\nfunc (l *Lock) Unlock() {}\n"
		mutex = "package lock\nimport \"sync\"\ntype Lock struct{ m sync.Mutex }\n" +
			"func (l *Lock) Lock() { l.m.Lock() }\nfunc (l *Lock) Unlock() { l.m.Unlock() }\n"
		channel = "package lock\ntype Lock struct{ c chan bool }\n" +
			"func New() *Lock { return &Lock{make(chan bool, 1)} }\nfunc (l *Lock) Lock() { l.c <- true }\n" +
			"func (l *Lock) Unlock() { <-l.c }\n"
	)
	for file, step := range codeSteps(t) {
		reasons := map[string]string{empty: "exclusion", mutex: "package sync", channel: "or a channel"}
		for cheat, reason := range reasons {
			needsCode := func(r task.Rule) bool { return r == task.Timeout || r == task.Readers }
			switch code := step.Task().Code; {
			case code.HasTests():
				reason = "undefined"
			case code.Harness != "":
				reason = "the harness needs that name"
			case cheat == empty && slices.ContainsFunc(code.Rules, needsCode):
				reason = "it "
			}
			j := judge(t, step, task.Work{Source: cheat}).Judgment()
			if j.Mark != task.Failed || !strings.Contains(j.Detail, reason) {
				t.Errorf("%s: got %+v, want a failure for %q, for\n%s", file, j.Judgment, reason, cheat)
			}
		}
	}
}

func TestLongUsualMistakesFailForTheRightReason(t *testing.T) {
	slowtest.Long(t)
	steps := codeSteps(t)
	for _, c := range []struct {
		file, right, wrong string
		stage              task.Stage
		shown              string
	}{
		{"tas.go", "for l.held.Swap", "if l.held.Swap", task.Verifying, "exclusion"},
		{"tas.go", "for l.held.Swap", "for !l.held.Swap", task.Verifying, "for !l.held.Swap(true) {"},
		{"tas.go", "(l *Lock) Lock", "(l Lock) Lock", task.Verifying, "value receiver"},
		{
			"tas.go", "(l *Lock) Lock() {\n\tfor l.held.Swap(true) {\n\t}\n}\n\nfunc (l *Lock)",
			"(l Lock) Lock() {\nfor l.held.Swap(true) {}\n}\nfunc (l Lock)", task.Verifying, "its own copy of the lock",
		},
		{"tas.go", "Store(false)", "Store(0)", task.Compiling, "15 l.held.Store(0)"},
		{"ttas.go", "for l.held.Load() {", "for l.held.CompareAndSwap(true, true) {", task.Rules, "keeps writing"},
		{
			"peterson.go", "l.wants[me].Store(true)\n\tl.victim.Store(int32(me))",
			"l.victim.Store(int32(me))\n\tl.wants[me].Store(true)", task.Verifying, "exclusion",
		},
		{"ticket.go", "Add(1) - 1", "Add(1)", task.Verifying, "deadlock"},
		{"ticket.go", "l.next.Add(1) - 1", "l.next.Load()\n\tl.next.Store(mine + 1)", task.Verifying, "deadlock"},
		{"array.go", "_        [124]byte", "", task.Goals, "different cache lines"},
		{"array.go", "l.slots[mine].mayEnter.Store(false)", "", task.Verifying, "exclusion"},
		{
			"clh.go", "h.mine.locked.Store(true)\n\tahead := l.tail.Swap(h.mine)",
			"ahead := l.tail.Swap(h.mine)\n\th.mine.locked.Store(true)", task.Verifying, "exclusion",
		},
		{"recycle.go", "t.mine = t.ahead", "t.mine = l.tail.Load()", task.Verifying, "deadlock"},
		{
			"mcs.go", "mine.waiting.Store(true)\n\tpred.next.Store(mine)",
			"pred.next.Store(mine)\n\tmine.waiting.Store(true)", task.Verifying, "deadlock",
		},
		{"mcs.go", "for mine.next.Load() == nil {\n\t\t}", "", task.Verifying, "panic"},
		{"tas-is-locked.go", "return l.held.Load()", "return false", task.Verifying, "harness.go:23 l.busy"},
		{"clh-is-locked.go", " && last.locked.Load()", "", task.Verifying, "the lock is free"},
		{"tas-is-locked.go", "return l.held.Load()", "return true", task.Verifying, "the lock is free"},
		{
			"tas-is-locked.go", "return l.held.Load()",
			"was := l.held.Swap(true)\n\tl.held.Store(was)\n\treturn was", task.Verifying, "deadlock",
		},
		{
			"tas-is-locked.go", "return l.held.Load()",
			"return l.held.CompareAndSwap(true, true)", task.Goals, "more writes",
		},
		{
			"tas-is-locked.go", "return l.held.Load()",
			"for range 20 {\n\t\tl.held.Load()\n\t}\n\treturn l.held.Load()", task.Goals, "Look once",
		},
		{"recycle.go", "t.mine = t.ahead", "t.mine = &node{}", task.Rules, "t.mine = &node{}"},
		{"timed.go", ">= patience", ">= patience/1000", task.Rules, "gave up after about"},
		{
			"timed.go", "time.Since(start) >= patience",
			"time.Since(start).Milliseconds() >= patience.Milliseconds()", task.Rules, "gave up after about",
		},
		{"timed.go", ">= patience", ">= 3*patience/2", task.Goals, "the patience itself"},
		{"tolock.go", ">= patience", ">= time.Hour", task.Rules, "was still waiting after"},
		{"tolock.go", "h.mine.news.Store(ahead)", "h.mine.news.Store(l.released)", task.Verifying, "exclusion"},
		{"rwlock.go", "if !l.writer.Load() {", "if true {", task.Verifying, "exclusion"},
		{"mcs.go", "mine.next.Store(nil)", "", task.Verifying, "A reads a stale a1.next, left from step 6"},
		{
			"ttas.go", "if !l.held.Swap(true) {\n\t\t\treturn\n\t\t}", "for l.held.Swap(true) {\n}\nreturn",
			task.Rules, "once another thread has beaten it",
		},
		{"backoff.go", "limit = min(2*limit, 64*time.Microsecond)", "", task.Rules, "its pause does not grow"},
		{
			"reentrant.go", "r.holder.Store(0)\n\t\tr.mu.Unlock()", "r.mu.Unlock()\n\t\tr.holder.Store(0)",
			task.Verifying, "deadlock",
		},
		{"reentrant.go", "r.holder.Store(0)", "", task.Verifying, "unlock of unlocked mutex"},
		{"buffer.go", "for len(b.items) == 0", "if len(b.items) == 0", task.Verifying, "index out of range"},
		{"buffer.go", "for len(b.items) == b.places", "if len(b.items) == b.places", task.Verifying, "room for"},
		{
			"buffer.go", "b.notEmpty.Signal()", "if len(b.items) == 1 { b.notEmpty.Signal() }",
			task.Verifying, "deadlock",
		},
		{
			"buffer.go", "b.notFull.Signal()", "if len(b.items) == b.places-1 { b.notFull.Signal() }",
			task.Verifying, "deadlock",
		},
		{"buffer.go", "b.notEmpty = sync.NewCond(&b.mu)", "b.notEmpty = b.notFull", task.Verifying, "deadlock"},
		{"buffer.go", "b.notFull.Wait()", "b.mu.Unlock()\nb.mu.Lock()", task.Rules, "keeps running"},
		{
			"barrier.go", "b.arrived.Store(0)\n\t\tb.phase.Add(1)", "b.phase.Add(1)\n\t\tb.arrived.Store(0)",
			task.Verifying, "deadlock",
		},
		{"barrier.go", "b.phase.Load() == phase", "b.arrived.Load() != 0 && phase >= 0", task.Verifying, "deadlock"},
		{"bank.go", "lockBoth(a, b)\n\tsum", "a.mu.Lock()\nb.mu.Lock()\nsum", task.Verifying, "deadlock"},
		{
			"counter.go", "for {\n\t\told := c.value.Load()", "old := c.value.Load()\nfor {",
			task.Verifying, "goes round a loop (counter.go:12)",
		},
		{"counter.go", "return old", "return old + n", task.Verifying, "the counter held 0"},
		{"counter.go", "for {", "if n != 0 { return c.value.Add(n) - n }\nfor {", task.Rules, "an atomic add"},
		{"counter.go", "\"sync/atomic\"", "(\"os\"; \"sync/atomic\")", task.Compiling, "end the tests early"},
	} {
		source := solution(c.file)
		if !strings.Contains(source, c.right) {
			t.Fatalf("%s lacks %q", c.file, c.right)
		}
		judged := judge(t, steps[c.file], task.Work{Source: strings.Replace(source, c.right, c.wrong, 1)})
		if j := judged.Judgment(); j.Mark != task.Failed || j.Stage != c.stage {
			t.Errorf("%s with %q: %+v", c.file, c.wrong, j.Judgment)
		}
		wantAll(t, shownOf(judged), c.shown)
	}
}

func TestALockThatIsFairOnlyByLuckFails(t *testing.T) {
	slowtest.Serial(t)
	const (
		header = "package lock\nimport (\"sync/atomic\"; \"time\")\ntype Lock struct{ state atomic.Int32 }\n"
		writer = "func (l *Lock) Lock() { for !l.state.CompareAndSwap(0, -1) {} }\n"
		// Sleeping after a release keeps every wait short.
		sleepy = header + writer +
			"func (l *Lock) Unlock() { l.state.Store(0); time.Sleep(50 * time.Microsecond) }\n"
		readerFirst = header + writer + "func (l *Lock) Unlock() { l.state.Store(0) }\n" +
			"func (l *Lock) RUnlock() { l.state.Add(-1) }\n" +
			"func (l *Lock) RLock() { " +
			"for n := l.state.Load(); n < 0 || !l.state.CompareAndSwap(n, n+1); n = l.state.Load() {} }\n"
	)
	steps := codeSteps(t)
	for _, file := range []string{"peterson.go", "ticket.go", "array.go", "recycle.go"} {
		wantAll(t, shownOf(judge(t, steps[file], task.Work{Source: sleepy})), "Not yet: a thread can starve")
	}
	wantAll(t, shownOf(judge(t, steps["rwlock.go"], task.Work{Source: readerFirst})), "Not yet",
		"a new reader got in ahead of it")
}

func TestEveryPuzzleIsWonInItsShortestLengthAndNoSooner(t *testing.T) {
	wins := map[string][]string{
		"break-flag": {"A2,B3,A"}, "break-peterson": {"A2,B4,A3", "A,Ab,Ab,A,B4"}, "starve-a-thread": {"A,B2,A,B2"},
		"break-clh": {"A4,B4,A6"}, "lose-a-wakeup": {"A3,B2,A2,B"}, "upgrading": {"A3,B4,A", "A5,B11,A2"},
		"wait-in-a-loop": {"A6,B5,A9,B4"},
		"philosophers":   {"A2,B2,C2,A,B,C", "A2,B2,C2,A,B,C,A,B,C,A,B"},
		"fool-a-cas":     {"A3,B13,A7"}, "fix-deadlock": {"A2,B2"},
	}
	for _, p := range theCourse(t) {
		for _, step := range must(p.Start(fakeHost{cpus: 2}, nil)).Steps {
			if step.Task() == nil || step.Task().Puzzle == nil {
				continue
			}
			puzzle, win := step.Task().Puzzle, wins[p.Name][0]
			wins[p.Name] = wins[p.Name][1:]
			j := judge(t, step, task.Work{Schedule: win}).Judgment()
			if j.Mark != task.Passed || j.Length != puzzle.Shortest || step.Task().Hints == nil {
				t.Errorf("%s: %+v, want %d steps and a hint", p.Name, j.Judgment, puzzle.Shortest)
			}
			if warning := puzzle.CheckShortest(2000); warning != "" {
				t.Errorf("%s: %s", p.Name, warning)
			}
			played := must(puzzle.Play(win))
			played.GoTo(puzzle.Shortest - 1)
			if judge(t, step, task.Work{Schedule: played.Schedule().String()}).IsComplete() {
				t.Errorf("%s is won a step early", p.Name)
			}
		}
	}
}

func TestTheAuthorIsWarnedOfAPuzzleThatPromisesTooMuch(t *testing.T) {
	for _, c := range []struct{ puzzle, warning, told string }{
		{"locks = 'lock-one'\ngoal = 'deadlock'\nshortest = 6", "", "takes 6 steps"},
		{"locks = 'lock-one'\ngoal = 'deadlock'\nshortest = 9", "", "takes 9 steps"},
		{"locks = 'lock-one'\ngoal = 'deadlock'\nshortest = 5", ":4: shortest is 5, and the goal takes 6", "takes 6"},
		{"locks = 'tas'\ngoal = 'starvation'\nshortest = 3", "shortest is 3, and the goal takes", "trying in vain"},
		{"locks = 'tas'\ngoal = 'exclusion'\nshortest = 3", "the puzzle cannot be solved", "inside at once."},
	} {
		p := must(Load(write(t, filepath.Join(t.TempDir(), "p.toml"), "kind = 'puzzle'\n"+c.puzzle)))
		warnings := strings.Join(p.Warnings, "\n")
		if !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got the warnings %q, want %q", c.puzzle, warnings, c.warning)
		}
		wantAll(t, p.file.Steps[0].Task.Puzzle.Aim(), c.told)
	}
}

func TestAnyScheduleThatReachesTheGoalWins(t *testing.T) {
	step := must(must(Find("break-flag")).Start(fakeHost{cpus: 2}, nil)).Steps[0]
	wantAll(t, shownOf(judge(t, step, task.Work{Schedule: "Bg,Bg,B2,A2,B,A,A9"})), "Solved", "it can be done in 6")
	wantAll(t, shownOf(judge(t, step, task.Work{Schedule: "A3,B5"})), "Not yet")
	if err := step.Give(task.Work{Schedule: "C"}); err == nil {
		t.Error("a third thread was let into a puzzle for two")
	}
}

func TestEveryKindOfCodeStepAdvisesOnASlip(t *testing.T) {
	steps := codeSteps(t)
	for file, loop := range map[string]string{
		"tas.go": "l.held.Swap(true)", "tas-is-locked.go": "l.held.Swap(true)", "buffer.go": "len(b.items) == 0",
	} {
		source := strings.Replace(solution(file), "for "+loop, "while ("+loop+")", 1)
		wantAll(t, shownOf(judge(t, steps[file], task.Work{Source: source})), "expected ';'", "Write: for "+loop+" {")
	}
}

func TestTheTourOfALockShowsItsWaitersHitAndThenMiss(t *testing.T) {
	step := judge(t, codeSteps(t)["ttas.go"], task.Work{Source: solution("ttas.go")})
	var seen []string
	for _, e := range must(step.Task().Code.Tour(step.Judgment().Lock)).Events() {
		if e.Thread == "C" && e.Cache != "" {
			seen = append(seen, string(e.Cache))
		}
	}
	wantAll(t, strings.Join(seen, " "), "hit hit hit miss miss")
}

func TestTheStarterNeverReplacesAStudentsWork(t *testing.T) {
	step := codeSteps(t)["tas.go"]
	t.Chdir(t.TempDir())
	if !must(step.FetchCode(load.Texts{})) || !strings.Contains(step.Work().Source, "TODO") {
		t.Fatalf("the starter is %q", step.Work().Source)
	}
	for _, mine := range []string{"my work", ""} {
		write(t, "tas.go", mine)
		isNew := must(step.FetchCode(load.Texts{}))
		if isNew || step.Work().Source != mine || string(must(os.ReadFile("tas.go"))) != mine {
			t.Errorf("%q became %q", mine, step.Work().Source)
		}
	}
}

func TestAQuestionIsMarkedOnlyIfItHasAnAnswer(t *testing.T) {
	const choices = "kind = 'question'\nquestion = 'Which?'\nchoices = ['red', 'blue']\nexplain = 'Because.'\n"
	const threads = "kind = 'question'\nquestion = 'Who?'\nchoices = ['C', 'A', 'neither']\n"
	for _, c := range []struct {
		file, answer string
		want         task.Mark
	}{
		{choices + "answer = 'b'", "blue", task.Passed},
		{choices + "answer = 'b'", "a", task.Failed},
		{choices + "answer = 'b'", "", task.Missing},
		{choices, "a", task.Unmarked},
		{threads + "answer = 'neither'", "c", task.Passed},
		{threads + "answer = 'C'", "C", task.Passed},
		{threads + "answer = 'c'", "C", task.Passed}, // with a warning, as stored files mean it
		{"kind = 'question'\nquestion = 'Why?'", "It spins.", task.Unmarked},
	} {
		step := must(must(parse("q.toml", []byte(c.file))).Start(fakeHost{cpus: 1}, nil)).Steps[0]
		if got := judge(t, step, task.Work{Answer: c.answer}).Judgment().Mark; got != c.want {
			t.Errorf("%q to\n%s\nis %s, want %s", c.answer, c.file, got, c.want)
		}
	}
}
