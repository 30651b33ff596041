package keeper

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode/profile"
)

func TestEndings(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]End{
		"exit 0":        {Ending: profile.Exited},
		"exit 42":       {Ending: profile.Exited, Status: 42},
		"kill -TERM $$": {Ending: profile.Signalled, Status: 143, Signal: "SIGTERM"},
	} {
		run := started(t, Start, shell("echo out; echo err >&2; cat; "+script))
		if got := run.untilEnd(); got != want || run.output != "out\nerr\n" || len(run.batches) == 0 {
			t.Errorf("%s: got %+v after %q and %d batches", script, got, run.output, len(run.batches))
		}
	}
}

func TestACommandThatCannotStart(t *testing.T) {
	t.Parallel()
	plain := filepath.Join(t.TempDir(), "plain")
	if err := os.WriteFile(plain, []byte("text"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"no-such": "not found", "./gone": "not found", plain: "chmod +x"} {
		if _, err := Start(Request{Path: path, Args: []string{path}}); err == nil ||
			!strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestTheCommandSeesNoTraceOfUs(t *testing.T) {
	t.Parallel()
	const look = `grep -E '^Sig(Ign|Blk)' /proc/self/status; ls /proc/self/fd; ulimit -n; env | sort; cat; cat <&3`
	for _, before := range []string{"exec 3<&0;", "trap '' HUP INT; ulimit -Sn 100; exec 3<&0 4<&0 7<&0;"} {
		j := newJob(t, before, "binary", "inherited", look)
		alone := exec.Command("sh", "-c", before+` exec sh -c "$0"`, look)
		alone.Env = slices.Concat(j.Env, []string{strings.Replace(j.Env[len(j.Env)-1], "TAPS", "TAP", 1)})
		j.Stdin, alone.Stdin = strings.NewReader("input"), strings.NewReader("input")
		want, err := alone.Output()
		if status := j.start().status(); err != nil || status != 0 {
			t.Fatal(err, status, text(j.Stderr))
		}
		// Only the lines that differ are shown, since the environment may hold secrets.
		got, wanted := strings.Split(text(j.Stdout), "\n"), strings.Split(string(want), "\n")
		for i := range max(len(got), len(wanted)) {
			if i >= min(len(got), len(wanted)) || got[i] != wanted[i] {
				t.Fatalf("after %s line %d differs: %.30q, not %.30q", before, i, got[min(i, len(got)-1)],
					wanted[min(i, len(wanted)-1)])
			}
		}
	}
}

func TestWhereOutputGoes(t *testing.T) {
	t.Parallel()
	for _, route := range []string{"binary", "remote"} {
		for output, want := range map[string][2]string{
			"inherited": {"in\n", "err\nended exited.\n"},
			"stderr":    {"", "in\nerr\nended exited.\n"},
			"captured":  {"err\n", "ended exited.\n"},
		} {
			j := newJob(t, "", route, output, "cat; echo err >&2")
			j.Stdin = strings.NewReader("in\n")
			j.start().status()
			if got := [2]string{text(j.Stdout), text(j.Stderr)}; got != want {
				t.Errorf("%s, %s: got %q", route, output, got)
			}
		}
	}
}

func TestRemoteFilesAreWhole(t *testing.T) {
	t.Parallel()
	input := strings.Repeat("0123456789abcde\n", 3*mostOutput/16)
	j := newJob(t, "", "remote", "inherited", "cat")
	j.Stdin = strings.NewReader(input)
	if status := j.start().status(); status != 0 || text(j.Stdout) != input {
		t.Errorf("%d bytes of %d came back, and status %d", len(text(j.Stdout)), len(input), status)
	}
}

func TestARemoteCommandLearnsThatItsReaderIsGone(t *testing.T) {
	t.Parallel()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	j := newJob(t, "", "remote", "inherited", "exec yes")
	j.Stdout = writer
	if status := j.start().status(); status != 128+int(syscall.SIGPIPE) {
		t.Errorf("got status %d and %q", status, text(j.Stderr))
	}
}

func TestASlowReaderHoldsNothingUp(t *testing.T) {
	t.Parallel()
	done := filepath.Join(t.TempDir(), "done")
	run := started(t, Start, shell("yes | head -c 20000000; sleep 0.3; echo last; touch "+done))
	await(t, "the command is done", func() bool { _, err := os.Stat(done); return err == nil })
	run.untilEnd()
	if len(run.output) > 5*mostOutput || !strings.Contains(run.output, "left out") ||
		!strings.HasSuffix(run.output, "last\n") {
		t.Errorf("got %d bytes", len(run.output))
	}
	var taken uint64
	for _, batch := range run.batches {
		for _, symbol := range batch.Symbols {
			if taken++; symbol.Site != taken {
				t.Fatalf("symbol %d was lost", taken)
			}
		}
	}
}

func TestADaemonIsLeftAlone(t *testing.T) {
	t.Parallel()
	run := started(t, Start, shell(`sleep 100 & echo "ready $!."`))
	end := run.untilEnd()
	daemon := pidsIn(run.output)[0]
	if process.HasEnded(daemon) || end != (End{Ending: profile.Exited}) {
		t.Fatalf("the daemon is gone, or the end is wrong: %+v", end)
	}
	_ = syscall.Kill(daemon, syscall.SIGKILL)
}

// stubborn starts a child, and an orphan in another session, which both outlive SIGINT.
var stubborn = "(setsid " + program + " &); " + program

func (h *heard) wantAllGone() {
	h.t.Helper()
	for _, pid := range pidsIn(h.output) {
		if !process.HasEnded(pid) {
			h.t.Errorf("process %d is left", pid)
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}

func TestStopInterruptsAndThenKills(t *testing.T) {
	t.Parallel()
	run := started(t, Start, shell(stubborn))
	run.until(func() bool { return len(pidsIn(run.output)) == 2 })
	began := time.Now()
	run.Stop()
	run.untilSaid("got interrupt.")
	interrupted := time.Now().UnixNano()
	if end := run.untilEnd(); end.Ending != profile.Interrupted || time.Since(began) < grace {
		t.Errorf("got %+v after %s", end, time.Since(began))
	}
	if last := run.batches[len(run.batches)-1].Now; last < began.UnixNano() || last > interrupted {
		t.Error("the last batch is not that of Stop")
	}
	run.wantAllGone()
}

func TestKillGivesNoGrace(t *testing.T) {
	t.Parallel()
	run := started(t, Start, shell(stubborn))
	run.until(func() bool { return len(pidsIn(run.output)) == 2 })
	run.Kill()
	if end := run.untilEnd(); end != (End{Ending: profile.Interrupted, Status: 137, Signal: "SIGKILL"}) ||
		strings.Contains(run.output, "got") {
		t.Errorf("got %+v after %q", end, run.output)
	}
	run.wantAllGone()
}

func TestTheTimeCountsFromTheFirstRecordedProcess(t *testing.T) {
	t.Setenv("FAKE_TAPS", t.TempDir())
	request := shell(`sleep 0.3; echo built; touch $FAKE_TAP/$$; exec sleep 100`)
	request.For = 150 * time.Millisecond
	run := started(t, Start, request)
	if end := run.untilEnd(); end != (End{Ending: profile.TimeUp}) || run.output != "built\n" ||
		run.batches[len(run.batches)-1].Recorded < request.For {
		t.Errorf("got %+v after %q", end, run.output)
	}
}

func TestNothingOutlivesAKill(t *testing.T) {
	t.Parallel()
	// The family begins with the guard and the keeper.
	for victim, kill := range map[string]func(locklab int, family []process.Descendant){
		"locklab":   func(locklab int, _ []process.Descendant) { _ = syscall.Kill(locklab, syscall.SIGKILL) },
		"its group": func(locklab int, _ []process.Descendant) { _ = syscall.Kill(-locklab, syscall.SIGKILL) },
		"guard":     func(_ int, family []process.Descendant) { family[0].Signal(os.Kill) },
		"keeper":    func(_ int, family []process.Descendant) { family[1].Signal(os.Kill) },
		"locklab, with the keeper stopped": func(locklab int, family []process.Descendant) {
			family[1].Signal(syscall.SIGSTOP)
			_ = syscall.Kill(locklab, syscall.SIGKILL)
		},
	} {
		for _, output := range []string{"inherited", "captured"} {
			j := newJob(t, "", "binary", output, stubborn).start()
			j.untilSaid("ready", 2)
			family := j.family()
			kill(j.Process.Pid, family)
			if j.status() >= 0 && text(j.Stderr) != "ended lost.\n" {
				t.Errorf("%s, %s: got %q", victim, output, text(j.Stderr))
			}
			await(t, "all is gone with "+victim+", "+output, func() bool {
				return !slices.ContainsFunc(family, func(d process.Descendant) bool { return !process.HasEnded(d.PID) })
			})
		}
	}
}

func TestWhichFileRunsOnAHost(t *testing.T) {
	here, home := t.TempDir(), t.TempDir()
	t.Chdir(here)
	t.Setenv("HOME", home)
	t.Setenv("TMPDIR", t.TempDir())
	fit, script := withRecorder(t), []byte("#!/bin/sh\n")
	for _, file := range []struct {
		name        string
		here, there []byte
		runs, fails string
	}{
		{name: "sent", here: fit, runs: "/memfd:sent (deleted)"},
		{name: "both", here: fit, there: script, runs: "/memfd:both (deleted)"},
		{name: "theirs", here: script, there: fit, runs: filepath.Join(home, "theirs")},
		{name: "unfit-here", here: script, fails: "./unfit-here is not a Go program"},
		{name: "unfit-there", there: script, fails: "on the host, ./unfit-there is not a Go program"},
		{name: "nowhere", fails: "both here and in the home folder on the host, ./nowhere was not found"},
	} {
		for dir, contents := range map[string][]byte{here: file.here, home: file.there} {
			if contents != nil {
				writeProgram(t, filepath.Join(dir, file.name), contents)
			}
		}
		request := Request{Path: "./" + file.name, Args: []string{file.name, "play-program"}, Output: Captured}
		if file.fails != "" {
			if _, err := startRemote(request); err == nil || !strings.HasPrefix(err.Error(), file.fails) {
				t.Errorf("%s: got %v", file.name, err)
			}
			continue
		}
		run := started(t, startRemote, request)
		run.untilSaid("ready")
		inProc := "/proc/" + strconv.Itoa(pidsIn(run.output)[0])
		runs, _ := os.Readlink(inProc + "/exe")
		if dir, _ := os.Readlink(inProc + "/cwd"); runs != file.runs || dir != home {
			t.Errorf("%s: %s runs in %s", file.name, runs, dir)
		}
		left, _ := os.ReadDir(os.TempDir())
		if called, _ := os.ReadFile(inProc + "/comm"); string(called) != file.name+"\n" || len(left) > 0 {
			t.Errorf("%s: it is called %q, and has left %v", file.name, called, left)
		}
	}
}
