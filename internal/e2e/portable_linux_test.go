package e2e

import (
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// macBook is a student at the portable build, which runs the code of macOS and takes this machine for a Mac.
type macBook struct {
	student
	environment []string
	// isBare stands for the last fallbacks: no futex call, no procPin, and Go's scheduler for yielding and sleeping.
	isBare bool
}

// newMacBook has so many performance cores, and as many efficiency cores. The real CPUs may be fewer, so these tests
// never ask what real cores measured.
func newMacBook(t *testing.T, cores int) macBook {
	slowtest.Long(t)
	sysctl := fmt.Sprintf("LOCKLAB_PORTABLE_SYSCTL=hw.ncpu=%d hw.physicalcpu=%[1]d hw.nperflevels=2 "+
		"hw.perflevel0.logicalcpu=%d hw.perflevel1.logicalcpu=%[2]d", 2*cores, cores)
	return macBook{student: newStudent(t), environment: []string{sysctl}}
}

// withAndWithoutSystemCalls runs a test on a Mac whose system calls work, and on a bare one.
func withAndWithoutSystemCalls(t *testing.T, cores int, test func(*testing.T, macBook)) {
	t.Run("with", func(t *testing.T) { test(t, newMacBook(t, cores)) })
	t.Run("without", func(t *testing.T) {
		m := newMacBook(t, cores)
		m.isBare, m.environment = true, append(m.environment, "LOCKLAB_PORTABLE_BARE=1")
		test(t, m)
	})
}

func (m macBook) command(line string) *exec.Cmd {
	cmd := clitest.CommandOf(m, clitest.Portable(m), strings.Fields(line)...)
	cmd.Dir, cmd.Env = m.folder, slices.Concat(cmd.Env, m.environment, []string{"XDG_STATE_HOME=" + m.state})
	return cmd
}

func (m macBook) output(line string) string {
	m.Helper()
	outcome := clitest.Finish(m, m.command(line))
	if outcome.Status != exitDone {
		m.Fatalf("%s: got %+v", line, outcome)
	}
	return outcome.Stdout
}

// wantCalm checks that nothing but a note speaks of what a Mac is like.
func (m macBook) wantCalm(result experiment.Result) {
	m.Helper()
	for _, code := range []experiment.WarningCode{
		experiment.WarnUnpinned, experiment.WarnMixedCores, experiment.WarnCoarseClock,
	} {
		if w := warningOf(result, code); w.Severity != experiment.SeverityNote {
			m.Errorf("%s should have a note on %s, and has %+v", result.Name, code, result.Warnings)
		}
	}
	if w := warningOf(result, experiment.WarnNoKernelWait); w.Code != "" && !m.isBare {
		m.Errorf("%s has %+v", result.Name, w)
	}
}

func TestLongTheTutorialOnAMacBook(t *testing.T) { withAndWithoutSystemCalls(t, 2, takeTheTutorial) }

func takeTheTutorial(t *testing.T, m macBook) {
	const right, down = "\x1b[C", "\x1b[B"
	type turn struct{ keys, shows string }
	visit := func(line string, turns ...turn) {
		term := clitest.Start(t, m.command(line), 80, 60) // with room for the warnings of a busy machine
		for _, turn := range turns {
			term.Send(turn.keys)
			if screen := term.WaitFor(turn.shows); strings.Contains(screen, "warning (unpinned)") {
				t.Errorf("%s is not calm:\n%s", line, screen)
			}
		}
		term.Send("q")
		if status := term.Wait(); status != exitDone {
			t.Errorf("%s ended with status %d", line, status)
		}
	}
	visit("none mcs", turn{"", "threads ◂ 2 ▸"}, turn{"", "VIOLATED"}, turn{"\x1b[Z", "Only pinned threads"})
	visit("ttas mcs mutex",
		turn{"", "No violations"}, turn{"w", "note (unpinned)"}, turn{"\x1b", "y explain"},
		turn{strings.Repeat(right, 6), "threads ◂ 8 ▸"}, turn{"w", "8 threads share 4 CPUs"},
		turn{"\x1b", "y explain"}, turn{down, "▸ mcs"}, turn{"", "off its CPU"}, turn{"g", " waited "},
		turn{"y", "esc close"}, turn{"\x1b", "y explain"}, turn{"i", "Mellor-Crummey"}, turn{"\x1b", "y explain"},
		turn{"?", "esc close"})
	visit("tas ttas mcs --machine sim-bus", turn{"", "SIMULATED"}, turn{"", "the speed of mcs"})

	report := clitest.Start(t, m.command("compare ttas mcs mutex --hold 1us --details --output run.json"), 120, 200)
	if status, text := report.Wait(), report.Screen(); status != exitDone || strings.Count(text, "note (") != 1 {
		t.Errorf("want one note, and got status %d after\n%s", status, text)
	}
	for _, result := range decodeOutput[experiment.Record](t, m.read(filepath.Join(m.folder, "run.json"))).Results {
		m.wantCalm(result)
		if result.Threads != 2 || result.OpsPerSec == nil {
			t.Errorf("got %+v", result)
		}
	}

	visit("trace mcs --step", turn{"", "step 0"}, turn{right, "step 1"})
	wantTexts(t, m.output("verify mcs peterson-unfenced"), "holds", "exclusion")
}

// lessonRecord is the part of a preset's JSON that these tests read.
type lessonRecord struct {
	experiment.Record
	Steps []struct {
		Done bool
		Task *struct{ Mark, Detail, File string }
	}
	Lessons []struct {
		Claim, Verdict     string
		Simulated, Decides bool
	}
}

func TestLongTheCourseOnAMacBook(t *testing.T) { withAndWithoutSystemCalls(t, 4, takeTheCourse) }

func takeTheCourse(t *testing.T, m macBook) {
	// These want threads to share CPUs, which only a simulated machine can arrange here.
	crowded := []string{"preemption", "spin-or-park", "what-a-futex-saves", "surviving-preemption", "bounded-buffer"}
	solutions, _ := filepath.Glob("../../presets/testdata/solutions/*.go") // the pattern is well formed
	for _, path := range solutions {
		m.write(filepath.Base(path), m.read(path))
	}
	type preset struct {
		Name  string
		Kinds []string
	}
	course := decodeOutput[struct{ Presets []preset }](t, m.output("preset --format json")).Presets
	if len(course) < len(solutions) {
		t.Fatalf("the course has %d exercises", len(course))
	}
	for _, p := range course {
		t.Run(p.Name, func(t *testing.T) {
			m := m
			m.T = t
			line, isCrowded := "preset --format json "+p.Name, slices.Contains(crowded, p.Name)
			switch {
			case isCrowded:
				line += " --duration 2ms" // on real cores
			case slices.Contains(p.Kinds, "measure"):
				line += " --duration 200us --repeat 1" // TestLongCourse judges their lessons at full length
			}
			m.wantUsable(decodeOutput[lessonRecord](t, m.output(line)), isCrowded)
		})
	}
}

func (m macBook) wantUsable(record lessonRecord, mustShowLessons bool) {
	for i, step := range record.Steps {
		if !step.Done || step.Task != nil && step.Task.File != "" && step.Task.Mark != "passed" {
			m.Errorf("step %d: done is %v, and the task is %+v", i+1, step.Done, step.Task)
		}
	}
	for _, result := range record.Results {
		if !result.Simulated && len(result.Rounds) > 0 && !result.OnGoroutines() {
			m.wantCalm(result)
		}
	}
	for _, lesson := range record.Lessons {
		if mustShowLessons && lesson.Simulated && lesson.Verdict != "shown" {
			m.Errorf("got %+v", lesson)
		}
	}
}

func TestLongSleepingAndYieldingOnAMacBook(t *testing.T) {
	const brief = " --duration 20ms --repeat 1 --format json"
	withAndWithoutSystemCalls(t, 2, func(t *testing.T, m macBook) {
		for _, line := range []string{
			"futex parking-lot mcs", "futex parking-lot mcs-tp ttas --threads 12 --wait yield",
			"futex mutex --goroutines 100", "futex ttas --threads 6 --rate 20k",
		} {
			for _, result := range decodeOutput[experiment.Record](t, m.output("compare "+line+brief)).Results {
				standsIn := warningOf(result, experiment.WarnNoKernelWait).Code != ""
				if len(result.Rounds) != 1 || standsIn != (m.isBare && result.Entry().SleepsInKernel) {
					t.Errorf("%s gave %+v", line, result)
				}
			}
		}
	})
}

func TestLongAMacBookNoticesOtherPrograms(t *testing.T) {
	m := newMacBook(t, 4)
	taskset, err := exec.LookPath("taskset")
	if err != nil {
		t.Skip(err)
	}
	// Four threads on one real CPU are to each other what other programs would be.
	machine, err := topology.Discover()
	if err != nil {
		t.Fatal(err)
	}
	cmd := m.command("compare ttas --duration 100ms --repeat 3 --format json")
	cmd.Path, cmd.Args = taskset, append([]string{taskset, "-c", machine.CPUs[:1].String()}, cmd.Args...)
	result := wantMeasured(t, clitest.Finish(t, cmd)).Results[0]
	if w := warningOf(result, experiment.WarnBusyMachine); w.Extent < 0.5 || strings.Contains(w.Fix, "--cpus") {
		t.Errorf("got %+v", result.Warnings)
	}
}

func TestLongAUsersLockIsCompiledAsOnAMacBook(t *testing.T) {
	m, cache := newMacBook(t, 2), t.TempDir()
	goCache := strings.TrimSpace(sh(t, "go env GOCACHE"))
	m.environment = append(m.environment, "XDG_CACHE_HOME="+cache, "GOCACHE="+goCache)
	m.write("tas.go", m.read(tasSolution))
	m.wantCalm(decodeOutput[experiment.Record](t, m.output("compare tas.go --repeat 1 --format json")).Results[0])
	workers, err := os.ReadDir(filepath.Join(cache, "locklab", "workers"))
	if err != nil || len(workers) != 1 {
		t.Fatalf("the workers are %v: %v", workers, err)
	}
	worker, err := buildinfo.ReadFile(filepath.Join(cache, "locklab", "workers", workers[0].Name()))
	isPortable := func(s debug.BuildSetting) bool { return s.Key == "-tags" && strings.Contains(s.Value, "portable") }
	if err != nil || !slices.ContainsFunc(worker.Settings, isPortable) {
		t.Errorf("the worker was built with %v: %v", worker, err)
	}
}
