package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/locklab/locklab/internal/course/grading"
	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/preflight"
)

// family is all the processes that come from one command, whoever their parents are by now.
// They are known by a variable in their environment.
type family struct {
	*testing.T
	mark string
}

func newFamily(t *testing.T, cmd *exec.Cmd) family {
	f := family{t, "LOCKLAB_TEST_FAMILY=" + t.TempDir()}
	cmd.Env = append(cmd.Env, f.mark)
	t.Cleanup(func() {
		for pid := range f.members() {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	})
	return f
}

// members returns the command line of each process that is alive.
func (f family) members() map[int]string {
	found := map[int]string{}
	folders, _ := filepath.Glob("/proc/[0-9]*")
	for _, folder := range folders {
		environment, _ := os.ReadFile(folder + "/environ")
		if slices.Contains(strings.Split(string(environment), "\x00"), f.mark) {
			pid, _ := strconv.Atoi(filepath.Base(folder))
			args, _ := os.ReadFile(folder + "/cmdline")
			found[pid] = strings.ReplaceAll(string(args), "\x00", " ")
		}
	}
	return found
}

// await returns a process whose command line matches a pattern.
func (f family) await(pattern string) (found int) {
	f.Helper()
	if !clitest.Eventually(func() bool {
		for pid, args := range f.members() {
			if regexp.MustCompile(pattern).MatchString(args) {
				found = pid
			}
		}
		return found != 0
	}) {
		f.Fatalf("no process has %q: %v", pattern, f.members())
	}
	return found
}

func (f family) awaitEnd() {
	f.Helper()
	if !clitest.Eventually(func() bool { return len(f.members()) == 0 }) {
		f.Errorf("these are left: %v", f.members())
	}
}

// doubledTypes is a lock with a type of 2^50 parts, which no type checker can walk.
func doubledTypes() string {
	types := "type Part0 struct{ left, right bool }\n"
	for i := range 50 {
		types += fmt.Sprintf("type Part%d struct{ left, right Part%d }\n", i+1, i)
	}
	return spinLock(types, "var whole Part50\n_ = whole")
}

// slowToLoad is a lock whose types take for ever to compare. The copies hide that from the check of their size.
func slowToLoad() string {
	statements := "left0, right0 := 0, 0\n"
	for i := range 60 {
		statements += fmt.Sprintf("l%d, r%[1]d := twice(left%[1]d), twice(right%[1]d)\n", i)
		statements += fmt.Sprintf("left%d, right%[1]d := l%d, r%[2]d\n", i+1, i)
	}
	return spinLock("func twice[T any](T) func(T, T) { return nil }", statements+"left60 = right60\n_ = left60")
}

func TestNoExitOfAnExerciseWaitsForItsJudging(t *testing.T) {
	for _, exit := range labExits() {
		t.Run(exit.name, func(t *testing.T) {
			if exit.name == "SIGHUP" && signal.Ignored(syscall.SIGHUP) {
				t.Skip("the screen would inherit that SIGHUP is ignored")
			}
			exercise := clitest.Command(t, "preset", "write-tas")
			desk{t, exercise.Dir}.write("tas.go", slowToLoad())
			f := newFamily(t, exercise)
			term := clitest.Start(t, exercise, 100, 40)
			term.WaitFor("enter start")
			term.Send("\r")
			f.await(preflight.Argument)
			exit.end(term)
			if status := term.Wait(); status != exit.status {
				t.Errorf("the exit status is %d:\n%s", status, term.Screen())
			}
			f.awaitEnd()
		})
	}
}

func TestWatchGoesOnAfterSavesThatCannotBeLoaded(t *testing.T) {
	watch := clitest.Command(t, "preset", "write-tas", "--watch")
	s := student{T: t, folder: watch.Dir}
	s.write("tas.go", doubledTypes())
	f := newFamily(t, watch)
	term := clitest.Start(t, watch, 100, 40)
	term.WaitFor("tas.go:", "waiting for the next save")
	s.write("tas.go", slowToLoad())
	slow := f.await(preflight.Argument)
	s.write("tas.go", s.read(tasSolution))
	term.WaitFor("Passed.")
	if args, isLeft := f.members()[slow]; isLeft {
		t.Errorf("%s is still running", args)
	}
}

func TestTheLabGoesOnAfterASaveThatTakesLongToLoad(t *testing.T) {
	d := newDesk(t)
	lab := clitest.Command(t, d.path("mylock.go"), "--machine", "sim-bus", "--threads", "2")
	f := newFamily(t, lab)
	term := clitest.Start(t, lab, 80, 24)
	term.WaitFor("No violations")
	d.write("mylock.go", slowToLoad())
	slow := f.await(preflight.Argument)
	d.edit("nope()")
	term.WaitFor("undefined: nope")
	if args, isLeft := f.members()[slow]; isLeft {
		t.Errorf("%s is still running", args)
	}
	d.write("mylock.go", slowToLoad())
	f.await(preflight.Argument)
	term.Send("q")
	if status := term.Wait(); status != exitDone {
		t.Errorf("status %d", status)
	}
	f.awaitEnd()
}

func TestAJudgeEndsWithAGradeThatIsKilled(t *testing.T) {
	s := newStudent(t)
	s.run("", exitDone, "preset", "write-tas", "--hand-in", "a.json", "--name", "A")
	source, _ := json.Marshal(slowToLoad())
	handIn := regexp.MustCompile(`"source": ".*"`).ReplaceAllLiteralString(
		s.read(filepath.Join(s.folder, "a.json")), `"source": `+string(source))
	s.write("a.json", handIn)

	grade := clitest.Command(t, "grade", filepath.Join(s.folder, "a.json"), "--time-limit", "1h")
	f := newFamily(t, grade)
	term := clitest.Start(t, grade, 80, 24)
	// A judge that is stopped stands for one that is too busy to look after itself.
	_ = syscall.Kill(f.await(grading.JudgeCommand), syscall.SIGSTOP)
	_ = grade.Process.Kill()
	term.Wait()
	f.awaitEnd()
}

// standIn puts a script on the PATH of a command, under the name of a program.
func standIn(t *testing.T, cmd *exec.Cmd, name, script string) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	cmd.Env = append(cmd.Env, "PATH="+folder+":"+os.Getenv("PATH"))
}

func TestACompilerEndsWithLocklab(t *testing.T) {
	realGo, err := exec.LookPath("go")
	if err != nil {
		t.Skip(err)
	}
	for _, ending := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		compare := clitest.Command(t, "compare", newDesk(t).path("mylock.go"))
		compare.Env = append(compare.Env, "XDG_CACHE_HOME="+t.TempDir())
		standIn(t, compare, "go", `[ "$1" = build ] || exec '`+realGo+`' "$@"; sleep 987 & wait`)
		f := newFamily(t, compare)
		if err := compare.Start(); err != nil {
			t.Fatal(err)
		}
		f.await("sleep 987")
		_ = compare.Process.Signal(ending)
		_ = compare.Wait()
		f.awaitEnd()
	}
}

func TestALoginEndsWithLocklab(t *testing.T) {
	compare := clitest.Command(t, "compare", "mcs", "--ssh", "nowhere.invalid")
	standIn(t, compare, "ssh", `case "$*" in -G*) ;; *nowhere*) exec sleep 987; esac`)
	f := newFamily(t, compare)
	if err := compare.Start(); err != nil {
		t.Fatal(err)
	}
	f.await("sleep 987")
	_ = compare.Process.Kill()
	_ = compare.Wait()
	f.awaitEnd()
}

func TestLongAWorkerThatNeverStartsEndsWithLocklab(t *testing.T) {
	slowtest.Long(t)
	d := desk{t, t.TempDir()}
	const workerProgram = `^\S+/workers/\w+\.exe $`
	lock := d.write("lock.go", spinLock("func init() { for {} }", ""))
	for _, scheduler := range []string{"--threads", "--goroutines"} {
		compare := clitest.Command(t, "compare", lock, scheduler, "2")
		f := newFamily(t, compare)
		if err := compare.Start(); err != nil {
			t.Fatal(err)
		}
		f.await(workerProgram)
		_ = compare.Process.Kill()
		_ = compare.Wait()
		f.awaitEnd()
	}
	d.race(exitFailed, "did not return in time", "lock.go")
}
