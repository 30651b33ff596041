package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// badUsage marks an error as one of usage or input, for exit status 2. Of the
// other errors, context.Canceled gives 130 and the rest give 1. It keeps nil.
func badUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func exitStatus(err error) int {
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case errors.As(err, new(usageError)):
		return exitUsage
	}
	return exitFailed
}

// isSilent reports whether the user caused err, and needs no message.
func isSilent(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, syscall.EPIPE)
}

// doubleTap is the time in which a second Ctrl-C is taken for part of the first.
const doubleTap = time.Second

// signalContext returns a context that ends on Ctrl-C, SIGTERM or a hang-up, so
// that a command can keep what it has. A later Ctrl-C ends the program at once.
func signalContext() (context.Context, context.CancelFunc) {
	// Asking for SIGPIPE turns a closed stdout into an error that can be handled.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-signals
		cancel()
		first := time.Now()
		for next := range signals {
			if next != syscall.SIGHUP && time.Since(first) > doubleTap {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx, cancel
}
