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

// Three are missed. kubernetes58107 takes about 200,000 steps to reach, moby27782 starts too many goroutines to
// search, and moby7559 opens a socket.
//
// These bugs of public libraries are not part of the test, since they need the libraries' source. To repeat one, run
// locklab verify before and after the commit that fixed it.
//
//	library and commit          bug                              checked                before     after
//	marusama/semaphore 458c3ab  a lost wake-up                   the lock, --permits 1  deadlock   holds
//	marusama/semaphore 819c071  mixed weights                    the lock               deadlock   holds
//	moby/locker 2352cc5         a count that races               the lock               exclusion  holds
//	puzpuzpuz/xsync f53fbc1     TryLock ignores readers          the lock               exclusion  undecided
//	im7mortal/kmutex c802d42    a copied map                     the lock               panic      undecided
//	im7mortal/kmutex 52c58fc    wakes the wrong key's waiter     the fix's test         deadlock   undecided
//	golang/sync 43a5402         a cancelled waiter wakes nobody  the fix's test         deadlock   holds
//	golang/sync 14be23e         a context that has ended         the fix's test         failed     holds
//	golang/sync 3042136         singleflight hangs on a panic    the fix's test         deadlock   undecided
//	golang/sync 56d3577         it forgets the wrong call        a later test           failed     holds
//
// Checked as locks, 52c58fc and 43a5402 get holds even before the fix. Both need a holder that never releases.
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
