package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode/program"
)

const (
	// idleGrace is how long a command that has nothing to keep may take to notice Ctrl-C.
	idleGrace = 300 * time.Millisecond
	// doubleTap is the time in which a second Ctrl-C is taken for part of the first.
	doubleTap = 2 * time.Second
)

// keepFromHere says that the command has begun something that it must end in order: a
// measurement, a file, or a screen. From here on it heeds its context.
func (a *app) keepFromHere() { a.keeping.Store(true) }

// signalContext returns a context that ends on Ctrl-C, SIGTERM or the loss of the terminal,
// so that a command can keep what it has. A later Ctrl-C ends the program at once.
func (a *app) signalContext() (context.Context, context.CancelFunc) {
	// Asking for SIGPIPE turns a closed stdout into an error that can be handled.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup, or in the background of a script
			signal.Notify(signals, s)
		}
	}
	if !signal.Ignored(syscall.SIGHUP) {
		go process.AwaitHangUp(func() { signals <- syscall.SIGHUP }, a.stdin, a.stdout, a.stderr)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-signals
		cancel()
		first := time.Now()
		time.AfterFunc(idleGrace, func() {
			if !a.keeping.Load() {
				os.Exit(exitInterrupted)
			}
		})
		for next := range signals {
			if next != syscall.SIGHUP && time.Since(first) > doubleTap && !a.passesSignals.Load() {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx, cancel
}

// passSignalsTo leaves signals to a program, as if it ran alone. One that ignores Ctrl-C is ended by a
// later one, with its profile kept.
func (a *app) passSignalsTo(recording *program.Recording) (release func()) {
	a.passesSignals.Store(true)
	signals := make(chan os.Signal, len(programSignals))
	for _, s := range programSignals {
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	go func() {
		var first time.Time
		for next := range signals {
			recording.Signal(next)
			switch {
			case next != os.Interrupt:
			case first.IsZero():
				first = time.Now()
			case time.Since(first) > doubleTap:
				recording.Stop()
			}
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}
