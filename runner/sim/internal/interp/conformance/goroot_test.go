package conformance

import (
	"context"
	"errors"
	"go/build"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
)

// goPrograms returns the programs in Go's test folder that are run with no arguments, and build on this computer.
func goPrograms(t *testing.T, root string, folders []string) (names []string) {
	for _, folder := range folders {
		entries, err := os.ReadDir(filepath.Join(root, folder))
		if err != nil {
			t.Skipf("this installation of Go has no tests: %v", err)
		}
		for _, entry := range entries {
			name := filepath.Join(folder, entry.Name())
			builds, _ := build.Default.MatchFile(filepath.Join(root, folder), entry.Name())
			if builds && strings.HasPrefix(read(t, filepath.Join(root, name)), "// run\n") {
				names = append(names, name)
			}
		}
	}
	return names
}

// whyNotAccepted returns "" if the interpreter followed a program to its end, good or bad.
func whyNotAccepted(err error) string {
	var refusal load.Refusal
	switch {
	case errors.As(err, &refusal):
		return "refused: " + refusal.What
	case errors.As(err, new(notLoaded)):
		return "not loaded"
	case errors.Is(err, context.DeadlineExceeded):
		return "too slow"
	}
	return ""
}

// Each of Go's programs must end normally, and print what is in the .out file beside it, or nothing.
// Set LOCKLAB_GO_TESTS to try other folders, such as "typeparam fixedbugs".
func TestLongGoTestPrograms(t *testing.T) {
	slowtest.Long(t)
	folders, fewestAccepted := []string{".", "chan", "ken"}, 138
	if others := os.Getenv("LOCKLAB_GO_TESTS"); others != "" {
		folders, fewestAccepted = strings.Fields(others), 0
	}
	root := filepath.Join(build.Default.GOROOT, "test")
	byReason, tried := map[string][]string{}, 0
	names := goPrograms(t, root, folders)
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			tried++
			path := filepath.Join(root, name)
			got, err := interpret(t, read(t, path), 5*time.Second)
			reason := whyNotAccepted(err)
			byReason[reason] = append(byReason[reason], name)
			want, _ := os.ReadFile(strings.TrimSuffix(path, ".go") + ".out") // most have none
			switch {
			case reason != "" && !strings.HasPrefix(string(want), got): // it may have been refused for a complaint
				t.Errorf("%v, after printing %.300q", err, got)
			case reason != "":
				t.Skip(err)
			case err != nil:
				t.Errorf("%v, after printing %.300q", err, got)
			case got != string(want):
				t.Error(difference(got, string(want)))
			}
		})
	}
	accepted := len(byReason[""])
	delete(byReason, "")
	t.Logf("accepted %d of %d programs", accepted, tried)
	for _, reason := range slices.Sorted(maps.Keys(byReason)) {
		t.Logf("%3d %s: %s", len(byReason[reason]), reason, strings.Join(byReason[reason], " "))
	}
	if tried == len(names) && accepted < fewestAccepted {
		t.Errorf("accepted %d programs, and should accept at least %d", accepted, fewestAccepted)
	}
}
