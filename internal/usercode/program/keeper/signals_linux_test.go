package keeper

import (
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/locklab/locklab/internal/usercode/profile"
)

func TestEachSignalArrivesOnce(t *testing.T) {
	t.Parallel()
	// Like go run, this outlasts the signals, and passes none on.
	likeGo := "trap : INT TERM HUP QUIT USR1; " + program + "; exit $?"
	for _, c := range []struct{ route, output, script string }{
		{"binary", "inherited", "exec " + program},
		{"binary", "captured", "exec " + program},
		{"go", "inherited", likeGo},
		{"remote", "inherited", likeGo},
	} {
		j := newJob(t, "", c.route, c.output, c.script).start()
		j.untilSaid("ready", 1)
		locklab, group := j.Process.Pid, -j.Process.Pid
		want := text(j.Stdout)
		for _, sent := range []struct {
			to     int
			signal syscall.Signal
		}{
			{group, syscall.SIGINT}, {locklab, syscall.SIGTERM}, {locklab, syscall.SIGINT},
			{group, syscall.SIGQUIT}, {locklab, syscall.SIGHUP}, {locklab, syscall.SIGUSR1},
		} {
			_ = syscall.Kill(sent.to, sent.signal)
			line := "got " + sent.signal.String() + ".\n"
			want += line
			j.untilSaid(line, strings.Count(want, line))
		}
		_ = syscall.Kill(locklab, syscall.SIGUSR2)
		if status := j.status(); status != 7 || text(j.Stdout) != want {
			t.Errorf("%s, %s: got status %d after %q", c.route, c.output, status, text(j.Stdout))
		}
	}
}

func TestOneKeypressInterruptsOnce(t *testing.T) {
	t.Parallel()
	run := started(t, Start, shell("exec "+program))
	run.untilSaid("ready")
	began := time.Now()
	run.Signal(syscall.SIGINT)
	run.untilSaid("got interrupt.")
	run.Stop()
	if time.Since(began) > sameKeypress/2 {
		t.Skip("the machine is too busy for the two to count as one keypress")
	}
	if end := run.untilEnd(); end.Ending != profile.Interrupted || strings.Count(run.output, "got") != 1 {
		t.Errorf("got %+v after %q", end, run.output)
	}
}

func TestASignalDuringTheBuildReachesGoAndItsChildren(t *testing.T) {
	t.Parallel()
	request := shell("trap 'echo go too' USR2; FAKE_TAP= " + program + "; exit $?")
	request.IsGo = true
	run := started(t, Start, request)
	run.untilSaid("ready")
	run.Signal(syscall.SIGUSR2)
	if end := run.untilEnd(); end.Status != 7 || !strings.Contains(run.output, "go too") {
		t.Errorf("got %+v after %q", end, run.output)
	}
}

func TestStoppingTheJob(t *testing.T) {
	t.Parallel()
	for output, stopsAll := range map[string]bool{"inherited": true, "captured": false} {
		j := newJob(t, "", "binary", output, "exec "+program).start()
		j.untilSaid("ready", 1)
		family := j.family()
		keeper, command := family[1].PID, family[2].PID
		_ = syscall.Kill(-j.Process.Pid, syscall.SIGTSTP)
		await(t, "the job stops", func() bool {
			return isStopped(j.Process.Pid) && (!stopsAll || isStopped(keeper) && isStopped(command))
		})
		time.Sleep(batchInterval)
		if !stopsAll && (isStopped(keeper) || isStopped(command)) {
			t.Error("the recording stopped with the screen")
		}
		_ = syscall.Kill(-j.Process.Pid, syscall.SIGCONT)
		_ = syscall.Kill(j.Process.Pid, syscall.SIGUSR2)
		if status := j.status(); status != 7 {
			t.Errorf("%s: got status %d and %q", output, status, text(j.Stderr))
		}
	}
}

func TestOnATerminal(t *testing.T) {
	t.Parallel()
	for output, script := range map[string]string{
		"inherited": `test -t 0 && test -t 1 && read line </dev/tty && test "$line" = typed &&`,
		"captured":  `! test -t 0 && ! test -t 1 && ! (: </dev/tty) 2>/dev/null &&`,
	} {
		j := newJob(t, "", "binary", output, script+" exec "+program)
		screen := j.Stdout
		j.Stdout, j.Stderr = nil, nil
		terminal, err := pty.StartWithAttrs(j.Cmd, nil, &syscall.SysProcAttr{Setsid: true, Setctty: true})
		if err != nil {
			t.Skip("there is no terminal to be had:", err)
		}
		t.Cleanup(func() { _, _, _ = j.Process.Signal(os.Kill), j.Wait(), terminal.Close() })
		go io.Copy(screen, terminal) //nolint:errcheck // it ends with the terminal
		shows := func(want string) { await(t, want, func() bool { return strings.Contains(text(screen), want) }) }
		_, _ = terminal.WriteString("typed\n")
		shows("ready")
		_, _ = terminal.WriteString("\x03")
		shows("got interrupt.")
		_ = j.Process.Signal(syscall.SIGUSR1)
		shows("got user defined signal 1.")
		_ = j.Process.Signal(syscall.SIGUSR2)
		shows("ended exited.")
		if strings.Count(text(screen), "got interrupt.") != 1 {
			t.Errorf("%s: got %q", output, text(screen))
		}
	}
}
