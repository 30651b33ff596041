package cli

import (
	"context"
	"errors"
	"fmt"
	"syscall"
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

// programStatus is the exit status of a user's program, which locklab takes for its own.
type programStatus int

func (s programStatus) Error() string {
	return fmt.Sprintf("the program exited with status %d", int(s))
}

func exitStatus(err error) int {
	if status, isTheProgram := errors.AsType[programStatus](err); isTheProgram {
		return int(status)
	}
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
	return errors.Is(err, context.Canceled) || errors.Is(err, syscall.EPIPE) || errors.As(err, new(programStatus))
}
