package keeper

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// The test binary also plays locklab, and a recorded program.
func TestMain(m *testing.M) {
	startRecorder = func(bool) (recorder, error) { return &fakeTap{folder: os.Getenv("FAKE_TAPS")}, nil }
	ServeIfAsked()
	switch os.Args[len(os.Args)-1] {
	case "play-program":
		playProgram()
	case "play-locklab":
		playLocklab(os.Args[1], os.Args[2], os.Args[3])
	}
	os.Exit(m.Run())
}

// fakeTap takes a process for recorded once that has put its PID in a folder. Each batch has one symbol.
type fakeTap struct {
	folder string
	first  time.Time
	taken  uint64
}

func (f *fakeTap) Environment() string { return "FAKE_TAP=" + f.folder }
func (f *fakeTap) Pause(bool)          {}
func (f *fakeTap) Close()              {}

func (f *fakeTap) Take() tap.Batch {
	f.taken++
	batch := tap.Batch{Now: time.Now().UnixNano(), Symbols: []tap.Symbol{{Site: f.taken}}}
	entries, _ := os.ReadDir(f.folder)
	for _, entry := range entries {
		pid, _ := strconv.Atoi(entry.Name())
		batch.Processes = append(batch.Processes, tap.Process{PID: pid, Ended: syscall.Kill(pid, 0) != nil})
	}
	if f.first.IsZero() && len(entries) > 0 {
		f.first = time.Now()
	} else if len(entries) > 0 {
		batch.Recorded = time.Since(f.first)
	}
	return batch
}

// playProgram is recorded, names each signal that it gets, and exits with status 7 at SIGUSR2.
func playProgram() {
	signals := make(chan os.Signal, 16)
	signal.Notify(signals, passedOn...)
	if folder := os.Getenv("FAKE_TAP"); folder != "" {
		_ = os.WriteFile(filepath.Join(folder, strconv.Itoa(os.Getpid())), nil, 0o600)
	}
	fmt.Printf("ready %d.\n", os.Getpid())
	for s := range signals {
		if s == syscall.SIGUSR2 {
			syscall.Exit(7)
		}
		fmt.Printf("got %s.\n", s)
	}
}

// playLocklab runs a script as the profile command would, and writes how that ended to stderr.
func playLocklab(route, output, script string) {
	signals := make(chan os.Signal, 16)
	signal.Notify(signals, passedOn...)
	request := shell(script)
	request.Output = map[string]Output{"inherited": Inherited, "stderr": ToStderr, "captured": Captured}[output]
	request.IsGo = route != "binary"
	start := Start
	if route == "remote" {
		start = startRemote
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	}
	run, err := start(request)
	for err == nil {
		select {
		case s := <-signals:
			run.Signal(s)
		case m := <-run.Messages():
			if _, err = os.Stdout.Write(m.Output); m.End != nil {
				fmt.Fprintf(os.Stderr, "ended %s.\n", m.End.Ending)
				syscall.Exit(m.End.Status)
			}
		}
	}
	panic(err)
}

func startRemote(r Request) (*Run, error) {
	stream, err := Open()
	if err != nil {
		return nil, err
	}
	return StartOver(stream, r)
}

var self, _ = os.Executable()

// program is a script's way to start playProgram.
var program = "'" + self + "' play-program"

func shell(script string) Request {
	return Request{Path: "sh", Args: []string{"sh", "-c", script}, Output: Captured}
}

const patience = 30 * time.Second

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for began := time.Now(); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > patience {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// heard is what a run has sent so far.
type heard struct {
	*Run
	t       *testing.T
	output  string
	batches []tap.Batch
	end     *End
}

func started(t *testing.T, start func(Request) (*Run, error), r Request) *heard {
	t.Helper()
	run, err := start(r)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		run.Kill()
		for range run.Messages() {
		}
	})
	return &heard{Run: run, t: t}
}

func (h *heard) until(done func() bool) {
	h.t.Helper()
	for overdue := time.After(patience); !done(); {
		select {
		case m, open := <-h.Messages():
			if !open {
				h.t.Fatalf("it ended too soon, as %+v, after %q", h.end, h.output)
			}
			h.output, h.end = h.output+string(m.Output), m.End
			if m.Batch != nil {
				h.batches = append(h.batches, *m.Batch)
			}
		case <-overdue:
			h.t.Fatalf("gave up waiting, after %.500q", h.output)
		}
	}
}

func (h *heard) untilSaid(text string) {
	h.t.Helper()
	h.until(func() bool { return strings.Contains(h.output, text) })
}

func (h *heard) untilEnd() End {
	h.t.Helper()
	h.until(func() bool { return h.end != nil })
	if _, open := <-h.Messages(); open {
		h.t.Error("a message came after the end")
	}
	return *h.end
}

// job is playLocklab in a process group of its own.
type job struct {
	*exec.Cmd
	t *testing.T
}

// newJob starts it through a script that ends in exec "$@".
func newJob(t *testing.T, before, route, output, script string) job {
	t.Helper()
	command := exec.Command("sh", "-c", before+` exec "$@"`, "sh", self, route, output, script, "play-locklab")
	command.Env = append(os.Environ(), "FAKE_TAPS="+t.TempDir())
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Stdout, command.Stderr = tempFile(t), tempFile(t)
	return job{command, t}
}

func tempFile(t *testing.T) *os.File {
	t.Helper()
	file, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}

func (j job) start() job {
	j.t.Helper()
	if err := j.Start(); err != nil {
		j.t.Fatal(err)
	}
	overdue := time.AfterFunc(2*patience, func() { _ = j.Process.Kill() })
	j.t.Cleanup(func() {
		overdue.Stop()
		_, _ = j.Process.Kill(), j.Wait()
	})
	return j
}

func (j job) status() int {
	_ = j.Wait()
	return j.ProcessState.ExitCode()
}

func text(of io.Writer) string {
	all, _ := os.ReadFile(of.(*os.File).Name())
	return string(all)
}

func (j job) untilSaid(want string, times int) {
	j.t.Helper()
	await(j.t, "it says "+want, func() bool { return strings.Count(text(j.Stdout), want) >= times })
}

// family lists all that is below the job. Whatever of it is left is killed after the test.
func (j job) family() (family []process.Descendant) {
	parents := []int{j.Process.Pid}
	for _, d := range process.Descendants() {
		if slices.Contains(parents, d.Parent) {
			family, parents = append(family, d), append(parents, d.PID)
		}
	}
	j.t.Cleanup(func() {
		for _, d := range family {
			d.Signal(os.Kill)
		}
	})
	return family
}

// pidsIn finds each "ready PID." in some output.
func pidsIn(output string) (pids []int) {
	for line := range strings.Lines(output) {
		var pid int
		if _, err := fmt.Sscanf(line, "ready %d.", &pid); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids
}

func isStopped(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return strings.Contains(string(stat), ") T ")
}
