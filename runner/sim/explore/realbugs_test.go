package explore

import (
	"go/build"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/load"
)

// Go ships the blocking bugs of GoBench (Yuan and others, CGO 2021) to test its profile of leaked goroutines.
const realDeadlocks = "src/runtime/testdata/testgoroutineleakprofile/goker"

var (
	registered = regexp.MustCompile(`register\("\w+", (\w+)\)`)
	profiling  = regexp.MustCompile(`.*(register\(|pprof\.Lookup|prof\.WriteTo|"runtime/pprof").*`)
)

func TestLongRealDeadlocksAreFound(t *testing.T) {
	slowtest.Long(t)
	const mostMissed = 3
	paths, _ := filepath.Glob(filepath.Join(build.Default.GOROOT, realDeadlocks, "*[0-9].go"))
	if len(paths) == 0 {
		t.Skip("this installation of Go does not have them")
	}
	var missed []string
	for _, original := range paths {
		source, name := string(must(os.ReadFile(original))), filepath.Base(original)
		path := filepath.Join(t.TempDir(), name)
		alone := profiling.ReplaceAllString(source, "") + "\nconst yieldCount = 10\n"
		if err := os.WriteFile(path, []byte(alone), 0o600); err != nil {
			t.Fatal(err)
		}
		function := registered.FindStringSubmatch(source)[1]
		choice := must(load.ReadChoice(t.Context(), path+":"+function, load.Options{}, false))
		switch r := must(Verify(t.Context(), choice, Options{})); r.Verdict {
		case Holds:
			t.Errorf("%s is said to hold", name)
		case Deadlock:
			checkReplayOfAnyLength(t, choice, r)
		default:
			missed = append(missed, name+": "+string(r.Verdict))
		}
	}
	if len(missed) > mostMissed {
		t.Errorf("of %d, these were missed: %q", len(paths), missed)
	}
}
