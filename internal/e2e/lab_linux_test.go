package e2e

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

// labProcessStat returns the fields of /proc/PID/stat from the state on.
func labProcessStat(pid string) []string {
	stat, _ := os.ReadFile(filepath.Join("/proc", pid, "stat"))
	return strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
}

// labWorkers returns the workers in the terminal's session, whoever their parent is
// by now. A killed one counts until its last thread is gone.
func labWorkers(term *clitest.Terminal) (pids []int) {
	const state, session, threads = 0, 3, 17
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil || pid == term.Cmd.Process.Pid {
			continue
		}
		stat := labProcessStat(entry.Name())
		if len(stat) <= threads || stat[session] != strconv.Itoa(term.Cmd.Process.Pid) {
			continue
		}
		if stat[state] == "Z" && stat[threads] == "1" {
			continue
		}
		args, _ := os.ReadFile(filepath.Join("/proc", entry.Name(), "cmdline"))
		if len(args) == 0 || strings.Contains(string(args), "worker") {
			pids = append(pids, pid)
		}
	}
	return pids
}

func waitForLabWorkers(t testing.TB, term *clitest.Terminal, wanted bool) (pids []int) {
	t.Helper()
	if !clitest.Eventually(func() bool { pids = labWorkers(term); return pids != nil == wanted }) {
		t.Fatalf("the workers are %v:\n%s", pids, term.Screen())
	}
	return pids
}

func checkLabTerminalRestored(t *testing.T, term *clitest.Terminal) {
	t.Helper()
	var mode *unix.Termios
	raw, err := term.PTY.SyscallConn()
	if err == nil {
		_ = raw.Control(func(fd uintptr) { mode, err = unix.IoctlGetTermios(int(fd), unix.TCGETS) })
	}
	if err != nil {
		t.Fatal(err)
	}
	const cooked = unix.ICANON | unix.ECHO | unix.ISIG
	hidden := strings.LastIndex(term.Raw(), "\x1b[?25l") > strings.LastIndex(term.Raw(), "\x1b[?25h")
	hidden = hidden || strings.LastIndex(term.Raw(), "\x1b[?1002h") > strings.LastIndex(term.Raw(), "\x1b[?1002l")
	if mode.Lflag&cooked != cooked || term.OnAltScreen() || hidden {
		t.Errorf("the terminal is left with mode %#x, alternate screen %v, cursor hidden or mouse held %v",
			mode.Lflag, term.OnAltScreen(), hidden)
	}
}

type labExit struct {
	name     string
	end      func(*clitest.Terminal)
	status   int
	restores bool
}

func labExits() []labExit {
	send := func(s syscall.Signal) func(*clitest.Terminal) {
		return func(term *clitest.Terminal) { _ = term.Cmd.Process.Signal(s) }
	}
	return []labExit{
		{"q", func(term *clitest.Terminal) { term.Send("q") }, exitDone, true},
		{"ctrl-c", func(term *clitest.Terminal) { term.Send("l\x03") }, exitInterrupted, true},
		{"SIGTERM", send(syscall.SIGTERM), exitInterrupted, true},
		{"SIGHUP", send(syscall.SIGHUP), exitInterrupted, true},
		{"dropped", func(term *clitest.Terminal) { term.PTY.Close() }, exitInterrupted, false},
		{"SIGKILL", send(syscall.SIGKILL), -1, false},
	}
}

// hardLabs are setups whose threads would never stop if they were asked to.
var hardLabs = []struct{ args, running string }{
	{"mcs --threads 200", " ! "},
	{"lock-one --threads 2 --think 0", "STALLED"},
}

// BenchmarkLabExit gives the time that this takes.
func TestNoExitOfTheLabLeavesAWorker(t *testing.T) {
	for _, lab := range hardLabs {
		for _, exit := range labExits() {
			t.Run(lab.args+" "+exit.name, func(t *testing.T) {
				if exit.name == "SIGHUP" && signal.Ignored(syscall.SIGHUP) {
					t.Skip("the lab would inherit that SIGHUP is ignored")
				}
				term := clitest.Start(t, clitest.Command(t, strings.Fields(lab.args)...), 80, 24)
				term.WaitFor(lab.running)
				waitForLabWorkers(t, term, true)
				exit.end(term)
				if status := term.Wait(); status != exit.status {
					t.Errorf("the exit status is %d:\n%s", status, term.Screen())
				}
				waitForLabWorkers(t, term, false)
				if exit.restores {
					checkLabTerminalRestored(t, term)
					term.WaitFor("Again: locklab " + lab.args)
				}
			})
		}
	}
}

func TestCtrlZWithNoShellGoesOn(t *testing.T) {
	term := clitest.Start(t, clitest.Command(t, "mcs"), 80, 24)
	term.WaitFor("No violations")
	term.Send("\x1a")
	term.WaitUntil("the screen again", func(string) bool { return strings.Count(term.Raw(), "\x1b[?1049h") == 2 })
	waitForLabWorkers(t, term, true)
}

func TestTheLabTakesTheTerminalBackAfterAStopThatItCouldNotCatch(t *testing.T) {
	term := clitest.Start(t, script(t, `stty sane; "$LAB" mcs; echo "status $?"`), 80, 24)
	term.WaitFor("Fairness")
	children, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", term.Cmd.Process.Pid))
	lab, err := strconv.Atoi(strings.TrimSpace(string(children)))
	if err != nil {
		t.Skip("this kernel does not list a process's children")
	}
	// A shell puts the terminal into line mode when its job stops.
	lineMode := exec.Command("stty", "sane")
	lineMode.Stdin = term.PTY
	err = errors.Join(syscall.Kill(lab, syscall.SIGSTOP), lineMode.Run(), syscall.Kill(lab, syscall.SIGCONT))
	if err != nil {
		t.Fatal(err)
	}
	term.WaitUntil("the screen again", func(string) bool { return strings.Count(term.Raw(), "\x1b[?1049h") == 2 })
	term.WaitFor("Fairness")
	term.Send("q")
	term.WaitFor("status 0")
}

func TestTheLabOutlivesItsWorkerAndPauses(t *testing.T) {
	term := clitest.Start(t, clitest.Command(t, "mcs"), 80, 24)
	term.WaitFor("No violations")
	if err := syscall.Kill(waitForLabWorkers(t, term, true)[0], syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	term.WaitFor("FAILED", "the worker crashed")
	term.WaitUntil("a new worker's figures", func(screen string) bool { return !strings.Contains(screen, "FAILED") })
	term.Send(" ")
	term.WaitFor("PAUSED")
	waitForLabWorkers(t, term, false)
}

func TestTheLabOnAPlainSilentTerminal(t *testing.T) {
	cmd := clitest.Command(t)
	cmd.Env = append(cmd.Env, "LC_ALL=C", "NO_COLOR=1")
	term := clitest.StartSilent(t, cmd, 80, 24)
	term.WaitFor("Locks", "Fairness", "Queue nodes", "Wait", "Timeline", "# holds", "> mcs", "No violations", "q quit")
	term.Send("q")
	term.Wait()
	if found := regexp.MustCompile(`[^\x00-\x7f]|\x1b\[[0-9;]+m`).FindString(term.Raw()); found != "" {
		t.Errorf("it wrote %q", found)
	}
}

func TestTheLabRefusesWhatCannotRun(t *testing.T) {
	for args, message := range map[string]string{
		"peterson --threads 3": "at most 2 threads",
		"--machine nowhere":    "machine",
		"--cpus 60000":         "cpus",
	} {
		term := clitest.Start(t, clitest.Command(t, strings.Fields(args)...), 80, 24)
		status := term.Wait()
		if status != exitUsage || !strings.Contains(term.Raw(), message) || strings.Contains(term.Raw(), "Fairness") {
			t.Errorf("%s: status %d, output %q", args, status, term.Raw())
		}
	}
}

func TestTheLabOverSSHSurvivesALostLink(t *testing.T) {
	s := startSSHServer(t)
	term := clitest.Start(t, s.command(t, s.program, "mcs ttas --ssh relayed"), 80, 24)
	term.WaitFor("relayed ·", "No violations", "█ holds")
	term.Send("\x1b[Z")
	term.WaitFor("Topology", "load is not read over SSH")
	s.cutRelay()
	term.WaitFor("LINK LOST")
	s.awaitProcesses(t, func(n int) bool { return n == 0 })
	term.Send("q")
	status := term.Wait()
	if status != exitDone || !strings.Contains(term.Raw(), "locklab --ssh relayed --ssh-config") {
		t.Errorf("status %d:\n%s", status, term.Screen())
	}
}

func TestRandomKeysLeaveTheLabNoWorker(t *testing.T) {
	cmd := clitest.Command(t)
	cmd.Env = append(cmd.Env, "HOME="+cmd.Dir, "XDG_CONFIG_HOME="+cmd.Dir)
	term, random := clitest.Start(t, cmd, 80, 24), rand.New(rand.NewPCG(1, 2))
	term.WaitFor("No violations")
	keys := []string{"\t", "\t", " ", "\r", "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D", "n", "e", "r", "h", "2"}
	for range 120 {
		term.Send(keys[random.IntN(len(keys))])
		if random.IntN(8) == 0 {
			term.Resize(random.IntN(120), random.IntN(40))
		}
		time.Sleep(10 * time.Millisecond)
	}
	term.Send("\x03")
	if status := term.Wait(); status != exitInterrupted || labWorkers(term) != nil {
		t.Errorf("status %d, workers %v:\n%s", status, labWorkers(term), term.Screen())
	}
	checkLabTerminalRestored(t, term)
}

// labCPUTime returns the CPU time of a process, without that of its children.
func labCPUTime(b *testing.B, pid int) time.Duration {
	var spent unix.Timespec
	const processClock = 2
	if err := unix.ClockGettime(int32(^pid<<3|processClock), &spent); err != nil {
		b.Fatal(err)
	}
	return time.Duration(spent.Nano())
}

// BenchmarkLabScreen gives what the screen process costs at 80x24. An operation
// is one second.
func BenchmarkLabScreen(b *testing.B) {
	for _, args := range []string{"", "mcs", "--threads 40", "--threads 400"} {
		b.Run("locklab "+args, func(b *testing.B) {
			term := clitest.Start(b, clitest.Command(b, strings.Fields(args)...), 80, 24)
			term.WaitFor("Fairness")
			time.Sleep(4 * time.Second)
			pid := term.Cmd.Process.Pid
			cpu, written := labCPUTime(b, pid), len(term.Raw())
			for b.Loop() {
				time.Sleep(time.Second)
			}
			b.ReportMetric(100*float64(labCPUTime(b, pid)-cpu)/float64(b.Elapsed()), "%core")
			b.ReportMetric(float64(len(term.Raw())-written)/1000/b.Elapsed().Seconds(), "kB/s")
			const residentPages = 21
			pages, _ := strconv.Atoi(labProcessStat(strconv.Itoa(pid))[residentPages])
			b.ReportMetric(float64(pages*os.Getpagesize())/1e6, "MB")
		})
	}
}

// BenchmarkLabKey gives the time from a key that changes a setting until the panels
// show figures measured under the new value.
func BenchmarkLabKey(b *testing.B) {
	term := clitest.Start(b, clitest.Command(b), 80, 24)
	term.Send(".")
	term.WaitFor("▸hold", "No violations")
	var worst time.Duration
	effect := regexp.MustCompile(`[a-z] ([-+][0-9.]+%|[0-9.]+×)\?`)
	for i := 0; b.Loop(); i++ {
		b.StopTimer()
		time.Sleep(time.Second)
		b.StartTimer()
		began := time.Now()
		term.Send([]string{"\x1b[C", "\x1b[D"}[i%2])
		term.WaitFor([]string{"→200ns", "→100ns"}[i%2], "No violations")
		term.WaitUntil("every lock's effect", func(screen string) bool {
			return len(effect.FindAllString(screen, -1)) == 4
		})
		worst = max(worst, time.Since(began))
	}
	b.ReportMetric(float64(worst.Milliseconds()), "worst-ms")
}

// BenchmarkLabStart gives the time from the start of the program to its first figure, and
// the columns that a wide sparkline has after five seconds.
func BenchmarkLabStart(b *testing.B) {
	for _, args := range []string{"", "--threads 4", "mcs ttas tas clh --machine sim-bus"} {
		b.Run("locklab "+args, func(b *testing.B) {
			worst, fewest := time.Duration(0), math.MaxInt
			for b.Loop() {
				cmd := clitest.Command(b, strings.Fields(args)...)
				began := time.Now()
				term := clitest.Start(b, cmd, 200, 24)
				term.WaitFor("/s")
				worst = max(worst, time.Since(began))
				time.Sleep(time.Until(began.Add(5 * time.Second)))
				history := regexp.MustCompile(`/s +([.▁-█]+)`).FindStringSubmatch(term.Screen())[1]
				fewest = min(fewest, len([]rune(history)))
				term.Send("q")
				term.Wait()
			}
			b.ReportMetric(float64(worst.Milliseconds()), "worst-ms")
			b.ReportMetric(float64(fewest), "columns")
		})
	}
}

// BenchmarkLabExit gives the longest time from any way of ending the lab until no
// worker is left.
func BenchmarkLabExit(b *testing.B) {
	for _, lab := range hardLabs {
		b.Run(lab.args, func(b *testing.B) {
			var worst time.Duration
			for b.Loop() {
				for _, exit := range labExits() {
					term := clitest.Start(b, clitest.Command(b, strings.Fields(lab.args)...), 80, 24)
					term.WaitFor(lab.running)
					began := time.Now()
					exit.end(term)
					waitForLabWorkers(b, term, false)
					worst = max(worst, time.Since(began))
				}
			}
			b.ReportMetric(float64(worst.Milliseconds()), "worst-ms")
		})
	}
}

// BenchmarkLabThroughput sets one lock's rate in the lab beside its rate in compare,
// in alternating runs. The ratio is of the sums.
func BenchmarkLabThroughput(b *testing.B) {
	rate := func(text, pattern string) (millions float64) {
		match := regexp.MustCompile(pattern).FindStringSubmatch(text)
		if match == nil {
			b.Fatalf("no rate in %s", text)
		}
		_, _ = fmt.Sscan(match[1], &millions)
		return millions
	}
	var onScreen, headless float64
	for b.Loop() {
		cmd := clitest.Command(b, "ttas")
		cmd.Env = append(cmd.Env, "NO_COLOR=1")
		term := clitest.Start(b, cmd, 80, 24)
		time.Sleep(time.Second)
		term.Send("q")
		term.Wait()
		onScreen += rate(term.Screen(), `ttas +([0-9.]+) M`)
		out := clitest.Run(b, "compare", "ttas", "--duration", "1s", "--repeat", "1", "--format", "json")
		headless += rate(out.Stdout, `"ops_per_sec": ([0-9.]+)`) / 1e6
	}
	b.ReportMetric(onScreen/headless, "lab/compare")
}
