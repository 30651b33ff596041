//go:build unix

package cli

import (
	"os"
	"syscall"
)

// programSignals are passed on to a recorded program.
var programSignals = []os.Signal{
	syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2,
}
