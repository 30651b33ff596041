package explore

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/sim/explore/internal/accesses"
	"github.com/locklab/locklab/runner/sim/explore/internal/replay"
	"github.com/locklab/locklab/runner/sim/explore/internal/scenes"
)

// mutator stands between the locks and the machine. At one line, a load finds zero, a store
// is lost, a fenced store loses its fence, and an atomic operation becomes a load and a store.
const mutator = `package mem

import (
	"fmt"
	"os"
	"path"
	"runtime"
	"strings"
)

var mutant, mutated = strings.Fields(os.Getenv("MUTANT")), map[[8]uintptr]bool{}

var methods = map[Op]string{
	Load: "Load", StoreRelease: "StoreRelease StoreReleasePart Claim Free", Store: "Store", Swap: "Swap SwapHigh",
	CAS: "CAS", Add: "FetchAdd", Or: "FetchOr", And: "FetchAnd",
}

func isMutant() bool {
	var stack [8]uintptr
	runtime.Callers(3, stack[:])
	if _, known := mutated[stack]; !known {
		mutated[stack] = false
		for frames, more := runtime.CallersFrames(append([]uintptr{}, stack[:]...)), true; more; {
			var frame runtime.Frame
			if frame, more = frames.Next(); strings.Contains(frame.Function, "/locks.") {
				mutated[stack] = fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line) == mutant[0]
				break
			}
		}
	}
	return mutated[stack]
}

// mark loses the marks that go with a lost store.
func mark(m Mark, b *Block) {
	if m != MarkFree && m != MarkClaim || mutant[1] != "Free" && mutant[1] != "Claim" || !isMutant() {
		world.machine.Mark(m, b)
	}
}

func mutate(a Access) uint64 {
	if !strings.Contains(methods[a.Op]+" ", mutant[1]+" ") || !isMutant() {
		return world.machine.Access(a)
	}
	load := a
	load.Op, load.Value, load.Expected, load.Kept = Load, 0, 0, 0
	switch a.Op {
	case StoreRelease:
		return 0
	case Load:
		world.machine.Access(a)
		return 0
	case Store:
		a.Op = StoreRelease
		return world.machine.Access(a)
	}
	old := world.machine.Access(load)
	next := map[Op]uint64{Swap: a.Value, CAS: a.Value, Add: old + a.Value, Or: old | a.Value, And: old & a.Value}[a.Op]
	if !a.Wide {
		next = uint64(uint32(next))
	}
	if a.Op != CAS || old == a.Expected {
		a.Op, a.Value, a.Expected = Store, next, 0
		world.machine.Access(a)
	}
	return old
}
`

func buildMutator(t *testing.T) string {
	const dir = "runner/sim/internal/mem/"
	changed := map[string][]byte{dir + "mutate.go": []byte(mutator)}
	detours := strings.NewReplacer("world.machine.Access(", "mutate(", "world.machine.Mark(", "mark(")
	for _, name := range []string{"access.go", "words.go", "marks.go"} {
		changed[dir+name] = []byte(detours.Replace(string(must(os.ReadFile("../../../" + dir + name)))))
	}
	return buildWith(t, changed)
}

var trySurvivors = flag.Bool("survivors", false, "also try the mutants that are known to survive, which takes minutes")

func TestLongEachSharedAccessMatters(t *testing.T) {
	slowtest.Long(t)
	binary, users := buildMutator(t), map[accesses.Access][]string{}
	for _, entry := range locks.Catalog() {
		if entry.Broken() {
			continue
		}
		all := must(replay.NewSubject(context.Background(), scenes.SetupOf(entry.Name, 2, 2), nil)).Source()
		for _, access := range all {
			users[access] = append(users[access], entry.Name)
		}
	}
	known := strings.Split(string(must(os.ReadFile("testdata/survivors.txt"))), "\n")
	var survivors atomic.Int32
	t.Run("mutants", func(t *testing.T) {
		for access, names := range users {
			at := Position{File: "locks/" + access.File, Line: access.Line}
			line := access.File + " " + access.Method + " " + at.Code()
			t.Run(fmt.Sprint(at, ".", access.Method), func(t *testing.T) {
				t.Parallel()
				isKnown := slices.Contains(known, line)
				showsBug := func(lock string) bool { return findsBug(t, binary, lock, at, access.Method) }
				isTried := !isKnown || *trySurvivors
				if isTried && slices.ContainsFunc(slices.Compact(names), showsBug) {
					return
				}
				survivors.Add(1)
				if !isKnown {
					t.Errorf("it survives; widen the lock's searches, or say why in testdata/survivors.txt:\n%s", line)
				}
			})
		}
	})
	t.Logf("%d of %d mutants survive", survivors.Load(), len(users))
}

func findsBug(t *testing.T, binary, lock string, at Position, method string) bool {
	command := exec.Command(binary, "verify", lock, "--format", "json")
	command.Env = append(os.Environ(), "GOMAXPROCS=1", fmt.Sprint("MUTANT=", at, " ", method))
	output, _ := command.Output()
	var report struct{ Results []Result }
	if err := json.Unmarshal(output, &report); err != nil {
		t.Fatal(err)
	}
	return report.Results[0].Trace != nil
}
