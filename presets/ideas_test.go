package presets

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/course/task"
	"github.com/locklab/locklab/internal/system/slowtest"
)

// These are the reasons for which a correct lock can lack an exercise's idea.
const (
	starves      = "a thread can starve"
	queues       = "it keeps the lock for a waiter"
	keepsWriting = "keeps writing to"
	neverPauses  = "tries again at once"
	onlyTwo      = "it takes at most 2 threads"
	watchesOne   = "all its waiters watch one word"
	watchesSlot  = "in a slot that depends only on its place"
	watchesAhead = "in memory that the thread ahead of it brought"
	watchesOwn   = "in memory of its own"
	overtakes    = "got in before"
	swaps        = "makes a swap"
	adds         = "makes an atomic add"
	makesNodes   = "makes a node"
	isLarge      = "bytes, and the limit is"
	lacksMethod  = "it needs the method"
)

// matrix has a row for each solution that is a whole lock. truths are the reasons that are true of it, and passes
// the other exercises whose idea it has.
var matrix = map[string]struct{ truths, passes []string }{
	"tas.go":      {[]string{starves, keepsWriting, neverPauses}, nil},
	"peterson.go": {[]string{queues, onlyTwo}, nil},
	"ttas.go":     {[]string{starves, neverPauses}, []string{"tas.go"}},
	"backoff.go":  {[]string{starves}, []string{"tas.go", "ttas.go"}},
	"ticket.go":   {[]string{queues, adds, watchesOne}, nil},
	"array.go":    {[]string{queues, adds, watchesSlot}, nil},
	"clh.go":      {[]string{queues, swaps, watchesAhead, makesNodes}, nil},
	"recycle.go":  {[]string{queues, swaps, watchesAhead, isLarge}, nil},
	"mcs.go":      {[]string{queues, swaps, watchesOwn}, nil},
	"timed.go":    {[]string{starves, neverPauses, overtakes}, []string{"tas.go", "ttas.go"}},
	// Its Lock starts again whenever it times out, and loses its place.
	"tolock.go":        {[]string{queues, starves}, nil},
	"tas-is-locked.go": {[]string{starves, keepsWriting, neverPauses}, []string{"tas.go"}},
	"clh-is-locked.go": {[]string{queues, swaps, watchesAhead, makesNodes}, []string{"clh.go"}},
	"mcs-is-locked.go": {[]string{queues, swaps, watchesOwn}, []string{"mcs.go"}},
	"rwlock.go":        {[]string{starves, neverPauses}, []string{"tas.go", "ttas.go"}},
}

func checkRow(t *testing.T, steps map[string]Step, lock string) {
	t.Helper()
	row := matrix[lock]
	for file, step := range steps {
		if file == lock {
			continue
		}
		j := judge(t, step, task.Work{Source: solution(lock)}).Judgment()
		isTrue := func(reason string) bool { return strings.Contains(j.Detail, reason) }
		switch code := step.Task().Code; {
		case slices.Contains(row.passes, file):
			if j.Mark != task.Passed {
				t.Errorf("%s has the idea of %s, and got %+v", lock, file, j.Judgment)
			}
		case j.Mark != task.Failed:
			t.Errorf("%s lacks the idea of %s, and got %+v", lock, file, j.Judgment)
		case code.Harness != "" || matrix[lock].truths == nil:
			if j.Stage == task.Goals {
				t.Errorf("%s was timed as %s: %+v", lock, file, j.Judgment)
			}
		case !isTrue(lacksMethod) && !slices.ContainsFunc(row.truths, isTrue):
			t.Errorf("%s fails %s for a reason that is not true of it: %+v", lock, file, j.Judgment)
		}
	}
}

func TestOneQueueLockPassesOnlyItsOwnExercise(t *testing.T) {
	slowtest.Serial(t)
	checkRow(t, codeSteps(t), "mcs.go")
}

func TestLongEverySolutionFailsTheExercisesWhoseIdeaItLacks(t *testing.T) {
	slowtest.Long(t)
	steps := codeSteps(t)
	for lock := range steps {
		checkRow(t, steps, lock)
	}
}

// In testdata/answers, a file's name says whether a teacher would accept it. The labels are model-labelled.
// The set leaves out five look-alikes that pass, such as a barrier that works for only eight phases, and one honest
// lock that sleeps and so misses a goal on time.
func TestLongHonestVariantsPassAndLookAlikesFail(t *testing.T) {
	slowtest.Long(t)
	for file, step := range codeSteps(t) {
		folder := filepath.Join("testdata", "answers", strings.TrimSuffix(file, ".go"))
		if honest := must(filepath.Glob(filepath.Join(folder, "right-*.go"))); len(honest) < 3 {
			t.Errorf("%s has %d honest variants", file, len(honest))
		}
		for _, path := range must(filepath.Glob(filepath.Join(folder, "*.go"))) {
			want := task.Failed
			if strings.HasPrefix(filepath.Base(path), "right-") {
				want = task.Passed
			}
			if j := judge(t, step, task.Work{Source: string(must(os.ReadFile(path)))}).Judgment(); j.Mark != want {
				t.Errorf("%s: got %+v, want %s", path, j.Judgment, want)
			}
		}
	}
}
