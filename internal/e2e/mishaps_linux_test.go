package e2e

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/runner/experiment"
)

// script is a shell command in which $LAB is the program.
func script(t *testing.T, text string) *exec.Cmd {
	t.Helper()
	cmd := clitest.Command(t)
	cmd.Env = append(cmd.Env, "LAB="+cmd.Path)
	cmd.Path, cmd.Args = "/bin/sh", []string{"sh", "-c", text}
	return cmd
}

func outputOf(t *testing.T, text string) string {
	t.Helper()
	out, _ := script(t, text).CombinedOutput()
	return string(out)
}

func TestAnInterruptedSweepSavesLittleAndOpensAgain(t *testing.T) {
	cmd := clitest.Command(t, "compare", "--threads", "1-2048", "--duration", "1ms", "--repeat", "1", "-o", "big.json")
	term := clitest.Start(t, cmd, 80, 24)
	term.WaitFor(" left ")
	term.Send("\x03")
	if status := term.Wait(); status != exitInterrupted {
		t.Fatalf("status %d:\n%s", status, term.Screen())
	}
	path := filepath.Join(cmd.Dir, "big.json")
	data, _ := os.ReadFile(path)
	var record struct {
		experiment.Record
		Ceilings []experiment.Result
	}
	err := json.Unmarshal(data, &record)
	if err != nil || len(data) > 4<<20 || len(record.Results)+len(record.Ceilings)+record.LeftOut != 8*2048 {
		t.Errorf("%d bytes with %d results and %d left out (%v)", len(data), len(record.Results), record.LeftOut, err)
	}
	out := clitest.Run(t, "report", path)
	if out.Status != exitDone || !strings.Contains(out.Stdout, "never began") || strings.Count(out.Stdout, "\n") > 200 {
		t.Errorf("%.2000v", out)
	}
}

func TestCtrlCEndsACommandThatWaitsForItsInput(t *testing.T) {
	for _, args := range []string{"preset", "report", "topology --machine", "compare mcs --machine"} {
		cmd := clitest.Command(t, append(strings.Fields(args), "./pipe.toml")...)
		pipe := filepath.Join(cmd.Dir, "pipe.toml")
		if err := syscall.Mkfifo(pipe, 0o600); err != nil {
			t.Fatal(err)
		}
		term := clitest.Start(t, cmd, 80, 24)
		writer, _ := os.OpenFile(pipe, os.O_WRONLY, 0) // it returns once the program reads
		term.Send("\x03")
		if status := term.Wait(); status != exitInterrupted {
			t.Errorf("%s: status %d", args, status)
		}
		writer.Close()
	}
}

func TestOutputToAnOpenFileGoesOnWhereTheShellIs(t *testing.T) {
	const run = `"$LAB" compare mcs --machine sim-bus --threads 2 --repeat 1 -f csv`
	for _, redirected := range []string{"-o /dev/stdout; echo last; } >>log", "-o /dev/fd/3; echo last >&3; } 3>>log"} {
		out := outputOf(t, "echo first >log; { "+run+" "+redirected+" 2>/dev/null; cat log")
		if !strings.HasPrefix(out, "first\nlock,name") || !strings.HasSuffix(out, "\nlast\n") {
			t.Errorf("%s: %.80q", redirected, out)
		}
	}
}

func TestAnIgnoredCtrlCStaysIgnored(t *testing.T) {
	out := outputOf(t, `"$LAB" compare mcs --threads 1 --repeat 1 --duration 300ms &
		for i in 1 2 3 4; do sleep 0.05; kill -INT $!; done; wait $!; echo status $?`)
	if !strings.Contains(out, "status 0") {
		t.Error(out)
	}
}

func TestWorkersStartFromTheRunningProgram(t *testing.T) {
	// The program reads its machine from a pipe, and so starts no worker until it has been replaced.
	out := outputOf(t, `cp "$LAB" copy; mkfifo m.toml; ./copy preset m.toml &
		{ rm copy; echo "exit 9" >copy; chmod +x copy; echo "locks = 'mcs'"; echo "repeat = 1"; } >m.toml
		wait $!; echo status $?`)
	if !strings.Contains(out, "status 0") || !strings.Contains(out, "throughput") {
		t.Error(out)
	}
}

func TestALimitOfTheSystemIsNamed(t *testing.T) {
	cases := map[string]string{
		`ulimit -n 10; "$LAB" compare mcs`: "ulimit -n is 10",
		`ulimit -v 1048576; GOMAXPROCS=2 "$LAB" compare mcs --threads 2 --repeat 1 --duration 1ms`: "ops/s",
	}
	if os.Getuid() != 0 { // who is free of it
		const fewProcesses = `prlimit --nproc=$(($(ps -L -u "$(id -u)" | wc -l) + 500))`
		cases[fewProcesses+` "$LAB" compare mcs --threads 4096`] = "--threads fewer than 4096"
	}
	for text, want := range cases {
		if out := outputOf(t, text); !strings.Contains(out, want) && !strings.Contains(out, "not found") {
			t.Errorf("%s: %s", text, out)
		}
	}
}

func TestARealTimePolicyIsLeft(t *testing.T) {
	if exec.Command("chrt", "-f", "1", "true").Run() != nil {
		t.Skip("real-time policies are not allowed here")
	}
	// Nothing spins, so a failure cannot take the machine with it.
	out := outputOf(t, `mkfifo p; chrt -f 1 "$LAB" report p & exec 3>p
		for task in /proc/$!/task/*; do chrt -p "${task##*/}"; done; exec 3>&-; wait`)
	if !strings.Contains(out, "SCHED_OTHER") || strings.Contains(out, "SCHED_FIFO") {
		t.Error(out)
	}
}

func TestACPUOutOfReachMentionsTaskset(t *testing.T) {
	if out := clitest.Run(t, "compare", "--cpus", "4000"); !strings.Contains(out.Stderr, "taskset -c 4000") {
		t.Errorf("%v", out)
	}
}

func TestADecimalCommaIsPointedOut(t *testing.T) {
	for args, want := range map[string]int{
		"compare mcs --machine sim-bus --threads 2 --repeat 1 --hold 0,5us": exitDone,
		"compare mcs --hold 1,5us":    exitUsage,
		"timeline mcs --hold 0,5us":   exitUsage,
		"compare mcs --duration 0,5s": exitUsage,
	} {
		out := clitest.Run(t, strings.Fields(args)...)
		if out.Status != want || !strings.Contains(out.Stderr, "with a point, as in") {
			t.Errorf("%s: %+v", args, out)
		}
	}
}

func TestNoCommandAsksATerminalOfNoType(t *testing.T) {
	term := clitest.StartSilent(t, script(t, `unset TERM CI; "$LAB" --version`), 80, 24)
	term.Wait()
	if strings.Contains(term.Raw(), "\x1b") {
		t.Errorf("it wrote %q", term.Raw())
	}
}

func TestADumbTerminalGetsNoEscapeCodes(t *testing.T) {
	for args, want := range map[string]int{"": exitUsage, "trace mcs --step": exitUsage, "preset": exitDone} {
		term := clitest.Start(t, script(t, `TERM=dumb exec "$LAB" `+args), 80, 24)
		if status := term.Wait(); status != want || strings.Contains(term.Raw(), "\x1b") {
			t.Errorf("%s: status %d, output %.200q", args, status, term.Raw())
		}
	}
}

func TestCtrlLRepaints(t *testing.T) {
	term := clitest.Start(t, clitest.Command(t, "trace", "mcs", "--step"), 80, 24)
	term.WaitFor("Threads", "q quit")
	err := os.WriteFile("/proc/"+strconv.Itoa(term.Cmd.Process.Pid)+"/fd/1", []byte("\x1b[2J\x1b[5;5HWALL"), 0)
	if err != nil {
		t.Fatal(err)
	}
	term.WaitFor("WALL")
	term.Send("\x0c")
	term.WaitUntil("a clean screen", func(screen string) bool {
		return !strings.Contains(screen, "WALL") && strings.Contains(screen, "q quit")
	})
}

func TestWideFramesLeaveTheScreenWhole(t *testing.T) {
	term := clitest.Start(t, script(t, `RUNEWIDTH_EASTASIAN=1 exec "$LAB" mcs`), 80, 24)
	screen := term.WaitFor("No violations", "# holds", "q quit")
	for lines := bufio.NewScanner(strings.NewReader(screen)); lines.Scan(); {
		if line := lines.Text(); strings.HasPrefix(line, "+") && (len(line) != 80 || line[79] != '+') {
			t.Errorf("%q is cut in\n%s", line, screen)
		}
	}
}

func TestEndInItsOtherFormAndALoneCtrl(t *testing.T) {
	term := clitest.Start(t, clitest.Command(t, "mcs", "--hold", "150ns"), 80, 24)
	term.WaitFor("q quit")
	term.Send(".=")
	term.WaitFor("150ns▏")
	term.Send("\x00\x1bOH")
	term.WaitFor("▏150ns")
	term.Send("\x1bOF")
	term.WaitFor("150ns▏")
}

// labInAShell starts the lab under a shell that has job control.
func labInAShell(t *testing.T) (term *clitest.Terminal, pid int) {
	t.Helper()
	shell := script(t, "")
	shell.Args, shell.Env = []string{"sh", "-i"}, append(shell.Env, "ENV=")
	term = clitest.Start(t, shell, 80, 24)
	term.Send(`sh -c 'echo $$ >pid; exec "$LAB" mcs'` + "\r")
	term.WaitFor("No violations")
	data, _ := os.ReadFile(filepath.Join(shell.Dir, "pid"))
	if err := json.Unmarshal(data, &pid); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if isAlive(pid) {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	})
	return term, pid
}

func isAlive(pid int) bool {
	stat := labProcessStat(strconv.Itoa(pid))
	return len(stat) > 0 && stat[0] != "Z"
}

func TestAStopFromTheKeyOrFromOutsideGivesTheShellItsTerminal(t *testing.T) {
	for name, stop := range map[string]func(*clitest.Terminal, int){
		"key":     func(term *clitest.Terminal, _ int) { term.Send("\x1a") },
		"outside": func(_ *clitest.Terminal, pid int) { _ = syscall.Kill(pid, syscall.SIGTSTP) },
	} {
		term, pid := labInAShell(t)
		stop(term, pid)
		term.WaitFor("Stopped")
		if workers := labWorkers(term); workers != nil || term.OnAltScreen() {
			t.Errorf("%s: workers %v are left, or the screen is:\n%s", name, workers, term.Screen())
		}
		term.Send("fg\r")
		term.WaitFor("Fairness")
		waitForLabWorkers(t, term, true)
		term.Send("q")
		term.WaitFor("Again: locklab mcs")
	}
}

func TestAStoppedLabCanBeKilled(t *testing.T) {
	term, pid := labInAShell(t)
	term.Send("\x1a")
	term.WaitFor("Stopped")
	// As a shell's kill does. On a busy machine the first may come too late to be noticed.
	_ = syscall.Kill(pid, syscall.SIGTERM)
	if !clitest.Eventually(func() bool {
		_ = syscall.Kill(pid, syscall.SIGCONT)
		time.Sleep(200 * time.Millisecond)
		return !isAlive(pid)
	}) || term.OnAltScreen() {
		t.Errorf("it stays:\n%s", term.Screen())
	}
}

func TestATerminalThatClosesWithNoSignalEndsTheWorkAndKeepsIt(t *testing.T) {
	for args, running := range map[string]string{"compare mcs --repeat 1000": " left ", "mcs": "No violations"} {
		// In a session of its own, the program gets no signal from this terminal.
		cmd := script(t, `setsid sh -c 'echo $$ >pid; exec "$LAB" `+args+`'; sleep 60`)
		term := clitest.Start(t, cmd, 80, 24)
		term.WaitFor(running)
		if args == "mcs" {
			term.Send(" ")
			term.WaitFor("PAUSED")
		}
		var pid int
		data, _ := os.ReadFile(filepath.Join(cmd.Dir, "pid"))
		_ = json.Unmarshal(data, &pid)
		term.PTY.Close()
		if !clitest.Eventually(func() bool { return !isAlive(pid) }) {
			_ = syscall.Kill(pid, syscall.SIGKILL)
			t.Fatalf("%s goes on", args)
		}
		kept, _ := filepath.Glob(filepath.Join(cmd.Dir, "locklab-*.json"))
		if len(kept) != 1 || clitest.Run(t, "report", kept[0]).Status != exitDone {
			t.Errorf("%s kept %v", args, kept)
		}
	}
}
