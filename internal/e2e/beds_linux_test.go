package e2e

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
)

// needBed skips a test that is long, unless those are asked for and its programs are installed.
// In .ci/run, which installs them, a missing one is a failure.
func needBed(t *testing.T, programs ...string) {
	t.Helper()
	slowtest.Long(t)
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("LOCKLAB_KERNEL") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skip(program + " is not installed")
		}
	}
}

// isolated runs the test again with mounts, processes and a network of its own, which has
// only loopback. It reports whether this is that second run.
func isolated(t *testing.T) bool {
	t.Helper()
	const marker = "LOCKLAB_ISOLATED"
	if os.Getenv(marker) != "" {
		return true
	}
	if os.Geteuid() != 0 {
		t.Skip("this test bed needs root")
	}
	const setUp = `hostname localhost && ip link set lo up && ip address add 127.0.0.2/8 dev lo &&
		mount -t tmpfs none /var/tmp && mount -t tmpfs none /dev/shm && "$@"; exit $?`
	again := exec.CommandContext(t.Context(), "unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child",
		"sh", "-c", setUp, "sh", os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
	again.Env = append(os.Environ(), marker+"=1")
	output, err := again.CombinedOutput()
	t.Logf("%s", output)
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()+" ") {
		t.Error("the isolated run did not pass:", err)
	}
	return false
}

// sh runs a script that has to succeed.
func sh(t *testing.T, script string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	output, err := exec.CommandContext(ctx, "sh", append([]string{"-ec", script, "sh"}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return strings.TrimSpace(string(output))
}

// writeScript writes a program, and returns its path.
func writeScript(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+text+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func warningOf(result experiment.Result, code experiment.WarningCode) (found experiment.Warning) {
	for _, warning := range result.Warnings {
		if warning.Code == code {
			found = warning
		}
	}
	return found
}
