package e2e

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
)

func TestAMatrixBecomesAMachineThatRuns(t *testing.T) {
	dir := t.TempDir()
	matrix, machine := filepath.Join(dir, "m.csv"), filepath.Join(dir, "m.toml")
	if err := os.WriteFile(matrix, []byte(",,,,\n20,,,,\n90,90,,,\n90,90,20,,\n90,90,20,20,\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	overInput := clitest.Run(t, "topology", "--latencies", matrix, "--save-machine", matrix)
	if overInput.Status != 2 || !strings.Contains(overInput.Stderr, "write over") {
		t.Errorf("%+v", overInput)
	}
	got := clitest.Run(t, "topology", "--latencies", matrix, "--save-machine", machine)
	skippedTrials := strings.Contains(got.Stdout, "Not tried")
	if got.Status != 0 || skippedTrials == (runtime.NumCPU() == 5) || !strings.Contains(got.Stdout, "5 CPUs") {
		t.Fatalf("%+v", got)
	}
	if got := clitest.Run(t, "compare", "mcs", "--machine", machine, "--duration", "50us"); got.Status != 0 {
		t.Errorf("%+v", got)
	}
}

func TestLongThisMachineIsSavedAndTried(t *testing.T) {
	slowtest.Long(t)
	if runtime.GOOS != "linux" || runtime.NumCPU() < 2 {
		t.Skip("it needs two CPUs that threads can be pinned to")
	}
	got := clitest.Run(t, "topology", "--save-machine", filepath.Join(t.TempDir(), "mine.toml"))
	if strings.Contains(got.Stderr, "too busy") {
		t.Skip(got.Stderr)
	}
	if got.Status != 0 || !strings.Contains(got.Stdout, "simulated / real") || !strings.Contains(got.Stdout, "\nmcs ") {
		t.Errorf("%+v", got)
	}
}
