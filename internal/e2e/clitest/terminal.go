package clitest

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// Terminal is a program on a real pseudo-terminal, with an emulator for a screen.
type Terminal struct {
	Cmd *exec.Cmd
	// PTY is the terminal's side. Closing it hangs up, as a dropped connection does.
	PTY *os.File

	t               testing.TB
	exited, drained chan struct{}

	mu     sync.Mutex
	screen *vt.Emulator
	raw    []byte
}

// Start runs cmd on a terminal of the given size. Streams of cmd that are already
// set stay as they are.
func Start(t testing.TB, cmd *exec.Cmd, columns, rows int) *Terminal {
	t.Helper()
	return start(t, cmd, columns, rows, true)
}

// StartSilent is Start with a terminal that never answers a query.
func StartSilent(t testing.TB, cmd *exec.Cmd, columns, rows int) *Terminal {
	t.Helper()
	return start(t, cmd, columns, rows, false)
}

func start(t testing.TB, cmd *exec.Cmd, columns, rows int, answers bool) *Terminal {
	t.Helper()
	file, err := pty.StartWithSize(cmd, sizeOf(columns, rows))
	if errors.Is(err, pty.ErrUnsupported) {
		t.Skip("this system has no pseudo-terminals")
	}
	if err == nil {
		file, err = pollable(file)
	}
	if err != nil {
		t.Fatal(err)
	}
	term := &Terminal{
		Cmd: cmd, PTY: file, t: t, screen: vt.NewEmulator(max(columns, 1), max(rows, 1)),
		exited: make(chan struct{}), drained: make(chan struct{}),
	}
	go func() {
		_ = cmd.Wait()
		close(term.exited)
	}()
	go term.display()
	go func() {
		// The emulator blocks until its answers are taken.
		if answers {
			_, _ = io.Copy(file, term.screen)
		}
		_, _ = io.Copy(io.Discard, term.screen)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGKILL)
		file.Close()
		<-term.exited
		<-term.drained
		if pipe, is := term.screen.InputPipe().(io.Closer); is {
			pipe.Close()
		}
	})
	return term
}

func sizeOf(columns, rows int) *pty.Winsize {
	return &pty.Winsize{Cols: uint16(columns), Rows: uint16(rows)}
}

func (term *Terminal) display() {
	defer close(term.drained)
	for chunk := make([]byte, 1<<16); ; {
		n, err := term.PTY.Read(chunk)
		term.mu.Lock()
		term.raw = append(term.raw, chunk[:n]...)
		_, _ = term.screen.Write(chunk[:n])
		term.mu.Unlock()
		if err != nil {
			return
		}
	}
}

// Screen returns the text that the terminal shows now.
func (term *Terminal) Screen() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.screen.String()
}

// OnAltScreen reports whether the alternate screen is showing.
func (term *Terminal) OnAltScreen() bool {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.screen.IsAltScreen()
}

// Raw returns all that the program has written, with its escape codes.
func (term *Terminal) Raw() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return string(term.raw)
}

// Send types keys, such as "q", "\r", "\x03" or "\x1b[A".
func (term *Terminal) Send(keys string) {
	term.t.Helper()
	if _, err := term.PTY.WriteString(keys); err != nil {
		term.t.Fatal(err)
	}
}

// Resize changes the size of the terminal.
func (term *Terminal) Resize(columns, rows int) {
	term.t.Helper()
	term.mu.Lock()
	defer term.mu.Unlock()
	term.screen.Resize(max(columns, 1), max(rows, 1))
	if err := resize(term.PTY, columns, rows); err != nil {
		term.t.Fatal(err)
	}
}

// WaitFor waits until the screen shows all the texts at once, and returns it.
func (term *Terminal) WaitFor(texts ...string) string {
	term.t.Helper()
	return term.WaitUntil(strings.Join(texts, " and "), func(screen string) bool {
		for _, text := range texts {
			if !strings.Contains(screen, text) {
				return false
			}
		}
		return true
	})
}

// WaitUntil waits for a screen that satisfies wanted, and returns it.
func (term *Terminal) WaitUntil(what string, wanted func(screen string) bool) (screen string) {
	term.t.Helper()
	if !Eventually(func() bool { screen = term.Screen(); return wanted(screen) }) {
		term.t.Fatalf("the screen never showed %s:\n%s", what, screen)
	}
	return screen
}

// HasExited reports whether the program has ended.
func (term *Terminal) HasExited() bool {
	select {
	case <-term.exited:
		return true
	default:
		return false
	}
}

// Wait waits for the program to end and its output to arrive, and returns the exit status.
func (term *Terminal) Wait() int {
	term.t.Helper()
	for _, event := range []chan struct{}{term.exited, term.drained} {
		select {
		case <-event:
		case <-time.After(Patience):
			term.t.Fatalf("the program, or one that it started, did not end:\n%s", term.Screen())
		}
	}
	return term.Cmd.ProcessState.ExitCode()
}
