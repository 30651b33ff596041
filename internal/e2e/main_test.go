package e2e

import (
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

// The exit statuses that the manual promises.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func TestMain(m *testing.M) { clitest.Main(m) }

// The wait that this guards against follows a query, so no clock is needed.
func TestASilentTerminalIsAskedNothing(t *testing.T) {
	term := clitest.StartSilent(t, clitest.Command(t, "--version"), 80, 24)
	status := term.Wait()
	if status != 0 || !strings.HasPrefix(term.Raw(), "locklab ") || strings.Contains(term.Raw(), "\x1b") {
		t.Errorf("status %d, output %q", status, term.Raw())
	}
}
