package presets

import (
	"cmp"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/presets/internal/load"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

func theCourse(t *testing.T) (course []*Preset) {
	t.Helper()
	all, _ := entries()
	for _, e := range all {
		if e.builtIn {
			course = append(course, must(e.read()))
		}
	}
	if len(course) < 20 {
		t.Fatalf("the course has %d exercises", len(course))
	}
	return course
}

func TestEveryExerciseIsCompleteAndSuitsAnyMachine(t *testing.T) {
	page := string(must(os.ReadFile("../docs/guides/course.md")))
	for _, p := range theCourse(t) {
		asks := slices.ContainsFunc(p.file.Steps, func(s *load.Step) bool { return s.Question != "" })
		teaches := slices.ContainsFunc(p.file.Steps, func(s *load.Step) bool { return s.Lessons != nil })
		setsATask := slices.ContainsFunc(p.file.Steps, func(s *load.Step) bool { return s.Task != nil })
		if p.Topic == "" || p.Teaches == "" || p.file.Intro == nil {
			t.Errorf("%s lacks a topic or an introduction", p.Name)
		}
		isBrief := p.file.Takes != 0 && p.file.Takes < time.Minute
		if !setsATask && (!asks || !teaches || p.file.Try.Text == nil || !isBrief) {
			t.Errorf("%s lacks a question, a lesson, something to try or a time under a minute", p.Name)
		}
		wantAll(t, page, "`"+p.Name+"`")
		for _, cpus := range []int{1, 2, 128} {
			host := fakeHost{cpus: cpus}
			e, err := p.Start(host, nil)
			if err != nil {
				t.Fatalf("with %d CPUs: %v", cpus, err)
			}
			if setsATask {
				continue // it runs only in the simulator
			}
			if jobs, err := runner.Prepare(host, must(e.Try().Specs())...); err != nil || jobs[0].Skip != "" {
				t.Errorf("%s suggests a setup that cannot run on %d CPUs: %v", p.Name, cpus, err)
			}
			var onRealCores time.Duration
			for _, step := range e.Steps {
				onRealCores += runner.Estimate(step.runs[0].jobs)
			}
			if onRealCores > 45*time.Second {
				t.Errorf("%s takes %v on %d CPUs", p.Name, onRealCores, cpus)
			}
		}
	}
}

func TestWithoutPinningNoExerciseCountsOnSharedCPUs(t *testing.T) {
	for _, p := range theCourse(t) {
		for i, step := range must(p.Start(fakeHost{cpus: 8, pinFailure: "no such call"}, nil)).Steps {
			isCrowded := func(job experiment.Job) bool { return job.Threads > step.plan.MostCPUs }
			if step.plan.MostCPUs > 0 && step.plan.UsesRealCores() &&
				slices.ContainsFunc(step.runs[0].jobs, isCrowded) &&
				(step.shortfall == "" || step.plan.StandIns != nil && !step.runs[0].simulated()) {
				t.Errorf("step %d of %s would run on all 8 CPUs as if on %d", i+1, p.Name, step.plan.MostCPUs)
			}
		}
	}
}

func TestTheDocsNameEveryKeyAndFigureAndTheirExampleLoads(t *testing.T) {
	page := string(must(os.ReadFile("../docs/reference/preset-files.md")))
	for _, key := range load.Keys() {
		if !regexp.MustCompile("`\\[*" + key + "\\]*`").MatchString(page) {
			t.Errorf("docs/reference/preset-files.md lacks the key %s", key)
		}
	}
	for _, f := range expr.Figures() {
		if f.Group == nil && !strings.Contains(page, "`"+string(f.Name)) { // the others' page is generated
			t.Errorf("docs/reference/preset-files.md does not say that a text can quote %s", string(f.Name))
		}
	}
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(page, -1)
	for _, example := range examples {
		if _, err := parse("example.toml", []byte(example[1])); err != nil {
			t.Error(err)
		}
	}
	if len(examples) < 2 {
		t.Error("the examples are gone")
	}
}

// TestLongCourse takes every exercise. Real cores may show what they will; a lesson
// that a simulated machine, the explorer or the allocator decides must be shown.
func TestLongCourse(t *testing.T) {
	slowtest.Long(t)
	host := must(runner.Local())
	for _, p := range theCourse(t) {
		t.Run(p.Name, func(t *testing.T) {
			for _, step := range p.file.Steps {
				if step.StandIns != nil {
					step.Needs.CPUs = experiment.MaxThreads // so that it runs on any computer
				}
			}
			e := must(p.Start(host, nil))
			runAll(t, e)
			all := e.record()
			for _, l := range all.Lessons {
				isSimulated := l.Simulated || l.Machines == nil
				lacksFigure := strings.Contains(*cmp.Or(l.Explanation, new(string)), "(no figure)")
				if e.Steps[l.Step-1].Task() == nil && isSimulated && (l.Verdict != expr.Shown || lacksFigure) {
					t.Errorf("step %d, %q: %s\n%+v\n%s",
						l.Step, l.Claim, l.Verdict, l.Checks, *cmp.Or(l.Explanation, new(string)))
				}
			}
			if e.Failed() {
				t.Error("a sound lock failed")
			}
			for line := range strings.Lines(e.Text(View{Width: 80})) {
				if text.Width(line) > 80 {
					t.Errorf("this line is too wide: %s", line)
				}
			}
		})
	}
}

func TestTheExercisesOnCachesDrawThem(t *testing.T) {
	for name, want := range map[string]string{
		"tas-vs-ttas":   `B sends "read for ownership" for the line of held`,
		"quiescence":    "The stampede begins",
		"false-sharing": "That is false sharing",
		"queue-locks":   "A release disturbs one waiter",
	} {
		e := must(must(Find(name)).Start(fakeHost{cpus: 2}, nil))
		scenes := must(e.Steps[len(e.Steps)-1].Run(t.Context(), nil))
		wantAll(t, shownOf(scenes), want, "modified", "shared", "invalid", "memory")
	}
}

func TestOnAMacEveryStepFitsTheFastCoresOrIsSimulated(t *testing.T) {
	m1 := fakeHost{cpus: 8, pinFailure: "it is a Mac", speeds: []topology.CPUSet{{4, 5, 6, 7}, {0, 1, 2, 3}}}
	for _, p := range theCourse(t) {
		for i, step := range must(p.Start(m1, nil)).Steps {
			for _, job := range step.deciding().jobs {
				// A step about the stores of x86 has no stand-in. It says so, and another step teaches the same.
				fallsShort := step.shortfall != "" && !step.plan.Needs.PlainStores
				if !job.Machine.Simulated() && (job.Threads > 4 && !job.OnGoroutines() || fallsShort) {
					t.Errorf("step %d of %s rests on %d real threads. %s", i+1, p.Name, job.Threads, step.shortfall)
				}
			}
		}
	}
	start := func(name string) *Exercise { return must(must(Find(name)).Start(m1, nil)) }
	wantAll(t, start("tas-vs-ttas").Steps[0].shortfall, "needs 8 fast cores, and this machine has 4 fast cores")
	if steps := start("spin-or-park").Steps; steps[0].deciding().simulated() || !steps[1].runs[0].simulated() {
		t.Error("only the step whose threads share CPUs should be simulated")
	}
	for name, want := range map[string]int{"spin-or-park": 32, "what-a-futex-saves": 2, "bounded-buffer": 3} {
		if got := start(name).Try().Base.Threads; got != want {
			t.Errorf("%s suggests %d threads, want %d", name, got, want)
		}
	}
}
