package presets

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/chart"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
)

func theCourse(t *testing.T) (course []*Preset) {
	t.Helper()
	all, _ := entries()
	for _, e := range all {
		if e.builtIn {
			course = append(course, must(e.load()))
		}
	}
	if len(course) < 20 {
		t.Fatalf("the course has %d exercises", len(course))
	}
	return course
}

func TestEveryExerciseIsCompleteAndSuitsAnyMachine(t *testing.T) {
	page := string(must(os.ReadFile("../docs/course.md")))
	for _, p := range theCourse(t) {
		asks := slices.ContainsFunc(p.steps, func(s *stepPlan) bool { return s.question != "" })
		teaches := slices.ContainsFunc(p.steps, func(s *stepPlan) bool { return s.lessons != nil })
		if !asks || !teaches || p.Topic == "" || p.Teaches == "" || p.intro == nil || p.try.text == nil || p.takes == 0 || p.takes >= time.Minute {
			t.Errorf("%s lacks a question, a lesson, a topic, an introduction, something to try or a time under a minute", p.Name)
		}
		wantAll(t, page, "`"+p.Name+"`")
		for _, cpus := range []int{1, 2, 128} {
			host := fakeHost{cpus: cpus}
			e, err := p.Start(host, nil)
			if err != nil {
				t.Fatalf("with %d CPUs: %v", cpus, err)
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

func TestTheDocsNameEveryKeyAndFigureAndTheirExampleLoads(t *testing.T) {
	page := string(must(os.ReadFile("../docs/preset-files.md")))
	for _, key := range slices.Concat(presetKeys, storyKeys, setupKeys()) {
		if !regexp.MustCompile("`\\[*" + key + "\\]*`").MatchString(page) {
			t.Errorf("the key %s is not documented", key)
		}
	}
	for _, f := range figures() {
		if group, _, _ := strings.Cut(f.name, "."); !strings.Contains(page, "`"+group) {
			t.Errorf("the figure %s is not documented", f.name)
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
	if os.Getenv("LOCKLAB_LONG") != "1" {
		t.Skip("set LOCKLAB_LONG=1 to run it")
	}
	host := must(runner.Local())
	for _, p := range theCourse(t) {
		t.Run(p.Name, func(t *testing.T) {
			for _, step := range p.steps {
				if step.standIns != nil {
					step.needs.cpus = experiment.MaxThreads // so that it runs on any computer
				}
			}
			e := must(p.Start(host, nil))
			runAll(t, e)
			all := e.record()
			for _, l := range all.Lessons {
				if (l.Simulated || l.Machines == nil) && (l.Verdict != shown || strings.Contains(orZero(l.Explanation), "(no figure)")) {
					t.Errorf("step %d, %q: %s\n%+v\n%s", l.Step, l.Claim, l.Verdict, l.Checks, orZero(l.Explanation))
				}
			}
			if e.Failed() {
				t.Error("a sound lock failed")
			}
			for line := range strings.Lines(e.Text(View{Width: 80})) {
				if chart.Width(line) > 80 {
					t.Errorf("this line is too wide: %s", line)
				}
			}
		})
	}
}
