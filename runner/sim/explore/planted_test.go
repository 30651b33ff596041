package explore

import (
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/locklab/locklab/internal/gen/copies"
	"github.com/locklab/locklab/internal/system/slowtest"
)

// plantedBug is a change to a lock's real source. They all go into one build, so
// each has a lock to itself.
type plantedBug struct {
	lock, what string
	want       Verdict
	edits      []edit
}

type edit struct{ file, old, new string }

var plantedBugs = []plantedBug{
	{"peterson", "the fence comes too early", Exclusion, []edit{
		{"peterson.go", "l.flag[me].StoreRelease(true)", "l.flag[me].Store(true)"},
		{"peterson.go", "l.victim.Store(me)", "l.victim.StoreRelease(me)"},
	}},
	{
		"biased", "the favourite has no fence", Exclusion,
		[]edit{{"biased.go", "l.inside.Store(true)", "l.inside.StoreRelease(true)"}},
	},
	{"hclh", "a waiter reads its two bits with two loads", NodeReuse, []edit{{"hclh.go",
		"state := h.pred.state.Load()\n\tfor ; state == hclhMustWait; state = h.pred.state.Load() {",
		"look := func() hclhState { return h.pred.state.Load()&hclhSpliced | h.pred.state.Load()&hclhMustWait }\n" +
			"\tstate := look()\n\tfor ; state == hclhMustWait; state = look() {"}}},
	{"futex", "a woken thread takes the lock as uncontended", Deadlock, []edit{{"futex.go",
		"mem.FutexWait(&l.sleepers, &l.state, futexContended)",
		"mem.FutexWait(&l.sleepers, &l.state, futexContended)\n\t\tif l.state.CAS(futexFree, futexHeld) {\n" +
			"\t\t\tbreak\n\t\t}"}}},
	{"mutex", "an arrival takes a mutex that is being handed over", Exclusion, []edit{{"mutex.go",
		"return !s.has(mutexHeld | mutexStarvation)", "return !s.has(mutexHeld)"}}},
	{"chan", "a leaver does not look whether it was served", ZeroPatience, []edit{{"chan.go",
		"if me.queued.Load() {", "if me.queued.Load() || true {"}}},
	{
		"parking-lot", "a waiter parks without a last look", Deadlock,
		[]edit{{"parkinglot.go", "h.lock.state.Load() != bitHeld|bitParked", "false"}},
	},
	{"seqlock", "a reader starts during a write", WrongResult, []edit{{"seqlock.go",
		"h.seen%2 == 1; h.seen", "false; h.seen"}}},
	{
		"brlock", "a writer leaves out the first lock", Exclusion,
		[]edit{{"brlock.go", "\t\th.take(i)", "\t\tif i > 0 {\n\t\t\th.take(i)\n\t\t}"}},
	},
	{"fissile", "an arrival leaves the word open to the head", Exclusion, []edit{{"fissile.go",
		"h.whole.outer.CAS(fissileFree, fissileHeld)", "(h.whole.outer.Swap(fissileForHead) == fissileFree)"}}},
	{
		"rw-reader", "the first reader to leave frees the room", Exclusion,
		[]edit{{"rwreader.go", "if readers == 0 {", "if readers <= 1 {"}},
	},
	{"mcs", "the node is linked before it is locked", Deadlock, []edit{{"mcs.go",
		"h.node.locked.StoreRelease(true)\n\th.lock.nodes.At(pred).next.StoreRelease(h.mine)",
		"h.lock.nodes.At(pred).next.StoreRelease(h.mine)\n\th.node.locked.StoreRelease(true)"}}},
	{"mcs-park", "a wake-up is lost", Deadlock, []edit{{"spinthenpark.go",
		"if b.status.Swap(statusGranted) == statusParked {",
		"was := b.status.Load()\n\tb.status.Store(statusGranted)\n\tif was == statusParked {"}}},
	{
		"rw-phase-fair", "a reader waits for zero, not for a change", Deadlock,
		[]edit{{"rwphasefair.go", "&writerBits == writer {", "&writerBits != 0 {"}},
	},
	{"composite", "a slot is drawn only once", Deadlock, []edit{{"composite.go",
		"limits := h.lock.limits; !h.claim(h.Random(len(h.lock.slots)));",
		"limits, slot := h.lock.limits, h.Random(len(h.lock.slots)); !h.claim(slot);"}}},
	{"tas-b", "a release writes for ever, with no Pause", Deadlock, []edit{{"tasb.go",
		"h.lock.held.StoreRelease(false)", "for {\n\t\th.lock.held.Store(false)\n\t\th.lock.held.Store(true)\n\t}"}}},
	{"reciprocating", "a stack claims to be a queue", FIFO, []edit{
		{"reciprocating.go", "h.Enqueued()", "h.Doorway()\n\th.Enqueued()"},
		{
			"catalog.go", "entries[i].Family = family",
			"entries[i].Family = family\n\t\tentries[i].FIFO = entries[i].FIFO || entries[i].Name == \"reciprocating\"",
		},
	}},
	{"ticket-backoff", "the doorway is not marked", FIFO, []edit{{"ticketbackoff.go", "\th.Doorway()\n", ""}}},
	{"clh-try", "prev is loaded after the node is given back", NodeReuse, []edit{{"clhtry.go",
		"h.pred = leaving.prev.Load()\n\tleaving.status.StoreRelease(clhTryRecycled)",
		"leaving.status.StoreRelease(clhTryRecycled)\n\th.pred = leaving.prev.Load()"}}},
	{
		"mcs-nb", "a transient node is freed at once", NodeReuse,
		[]edit{{"mcsnb.go", "if mark == mcsNBLeaving || gone", "if mark != mcsNBWaiting || gone"}},
	},
	{
		"clh-nb", "a skipped node is not freed", NodeLeak,
		[]edit{{"clhnb.go", "pred.inUse.Free()\n\t\t\tpred = prev", "pred = prev"}},
	},
	{
		"tolock", "the clock is read before a node is skipped", ZeroPatience,
		[]edit{{"tolock.go", "case prev != nil:", "case prev != nil && !deadline.Expired():"}},
	},
	{"mcs-abort", "a leaver waits for the queue to empty", BlockingTimeout, []edit{{"mcsabort.go",
		"mcsAbortAborted) {\n\t\th.mine = nil",
		"mcsAbortAborted) {\n\t\tfor h.lock.tail.Load() != nil {\n\t\t\th.Pause()\n\t\t}\n\t\th.mine = nil"}}},
	{
		"qspinlock", "a release stores both bytes", Exclusion,
		[]edit{{"qspinlock.go", "(qspinLockedByte, 0)", "(qspinBothBytes, 0)"}},
	},
	{"hemlock", "nil is followed", Panic, []edit{{"hemlock.go", "if pred == 0 {", "if pred == 99 {"}}},
	{"ticket", "a shared field bypasses mem", Unchecked, []edit{
		{"ticket.go", "serving mem.Uint32\n", "serving mem.Uint32\n\tdrawers int\n"},
		{"ticket.go", "h.Doorway()", "h.Doorway()\n\th.lock.drawers++"},
	}},
	{"students-own", "a new, sound lock", Holds, []edit{
		{
			"catalog.go", "inFamily(FamilyGo, goLocks()),",
			"inFamily(FamilyGo, goLocks()),\n\t\tinFamily(FamilyOneWord, studentsLocks()),",
		},
		{"students.go", "", studentsLock},
	}},
}

// subtleBugs need a build of their own, and most need more than the usual bounds.
var subtleBugs = []plantedBug{
	{"composite", "an aborted predecessor is taken for a released one", Exclusion, []edit{{"composite.go",
		"case state == slotReleased:", "case state == slotReleased || state == slotAborted:"}}},
	{"cna", "the side list is overwritten", Deadlock, []edit{{"cna.go", "before == 0 {", "before == 0 || true {"}}},
	{
		"mcscr", "the side list is overwritten", Deadlock,
		[]edit{{"mcscr.go", "h.adjoin(h.lock.newest.Load(), node)", "h.adjoin(0, node)"}},
	},
	{"thin", "a waiter's link is not reset", Deadlock, []edit{{"fatlock.go", "\t\tme.next.StoreRelease(nil)\n", ""}}},
	{"filter", "a release wakes a sleeper that is not there", Deadlock, []edit{{"filter.go",
		"h.checkUnlock()", "h.checkUnlock()\n\tstray := mem.NewParker()\n\tstray.Unpark()\n\tstray.Unpark()"}}},
	{"ticket", "the doorway comes after the wait", FIFO, []edit{{"ticket.go", "h.Doorway()", "defer h.Doorway()"}}},
	{"alock", "a waiter enters after 100 rounds", FIFO, []edit{{"handle.go",
		"for t.Pause(); flag.Load() != wanted; {", "for n := 0; flag.Load() != wanted && n < 100; n++ {"}}},
	{"cas", "zero patience enters regardless", Exclusion, []edit{{"cas.go",
		"deadline := h.Deadline(patience)",
		"if patience == 0 {\n\t\treturn true\n\t}\n\tdeadline := h.Deadline(patience)"}}},
	{
		"mcs-try", "it never gives up", BlockingTimeout,
		[]edit{{"mcstry.go", "h.Deadline(patience)", "h.Deadline(mem.Forever)"}},
	},
	{"tas", "it gives up at once", ZeroPatience, []edit{{"tas.go", "h.Deadline(patience)", "h.Deadline(0)"}}},
	{"lock-one", "threads give way to each other", Livelock, []edit{{"lockone.go", "\t\th.Pause()",
		"\t\th.lock.flag[me].Store(false)\n\t\th.Pause()\n\t\th.lock.flag[me].Store(true)"}}},
	{"tas-b-try", "a sound lock uses one deadline after another", Holds, []edit{{"tasbtry.go", "h.checkUnlock()",
		"h.checkUnlock()\n\tfor range 2 {\n\t\tfor wait := h.Deadline(time.Microsecond); !wait.Expired(); {\n" +
			"\t\t\th.Pause()\n\t\t}\n\t}"}}},
	{
		"qspinlock", "a node's link is not reset", Deadlock,
		[]edit{{"qspinlock.go", "\th.node.next.StoreRelease(0)\n", ""}},
	},
}

// studentsLock spins without Pause, as a first try well might.
const studentsLock = `package locks

import (
	"github.com/locklab/locklab/internal/mem"
)

type students struct{ held mem.Bool }

func (l *students) IsLocked() bool { return l.held.Load() }

type studentsHandle struct {
	thread
	lock *students
}

func (l *students) NewHandle(options ...Option) Handle {
	h := newHandle[studentsHandle](options)
	h.lock = l
	return h
}

func (h *studentsHandle) Lock() {
	for !h.lock.held.CAS(false, true) {
	}
}

func (h *studentsHandle) Unlock() { h.lock.held.StoreRelease(false) }

func studentsLocks() []Entry {
	return []Entry{{Name: "students-own", build: func(Setup) Instance { return anySize(mem.New[students]()) }}}
}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// buildWithBugs builds locklab as it would be after the edits and go generate.
func buildWithBugs(t *testing.T, bugs []plantedBug) (binary string) {
	root := must(filepath.Abs("../../.."))
	tree, changed := fstest.MapFS{}, map[string][]byte{}
	for _, pattern := range []string{"locks/*.go", "runner/workload/*.go", "internal/loop/*.go", "internal/mem/*.go"} {
		for _, name := range must(fs.Glob(os.DirFS(root), pattern)) {
			tree[name] = &fstest.MapFile{Data: must(os.ReadFile(filepath.Join(root, name)))}
		}
	}
	for _, bug := range bugs {
		for _, e := range bug.edits {
			name := "locks/" + e.file
			source, _ := tree.ReadFile(name) // a new file starts empty
			if !strings.Contains(string(source), e.old) {
				t.Fatalf("%s no longer has %q; plant the bug anew", name, e.old)
			}
			changed[name] = []byte(strings.Replace(string(source), e.old, e.new, 1))
			tree[name] = &fstest.MapFile{Data: changed[name]}
		}
	}
	maps.Copy(changed, must(copies.Generate(tree)))
	return buildWith(t, changed)
}

// buildWith builds locklab with some files replaced.
func buildWith(t *testing.T, changed map[string][]byte) (binary string) {
	root, dir := must(filepath.Abs("../../..")), t.TempDir()
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	write := func(name string, content []byte) string {
		name = filepath.Join(dir, strings.ReplaceAll(name, "/", "_"))
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return name
	}
	for name, content := range changed {
		overlay.Replace[filepath.Join(root, name)] = write(name, content)
	}
	binary = filepath.Join(dir, "locklab.exe")
	overlayFile := write("overlay.json", must(json.Marshal(overlay)))
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w",
		"-overlay", overlayFile, "-o", binary, ".")
	build.Dir = root
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return binary
}

func TestLongPlantedBugsAreCaught(t *testing.T) {
	slowtest.Long(t)
	checkBugs(t, plantedBugs)
	checkBugs(t, subtleBugs)
}

// The edit is to alock.go, and the commands name other locks, which may well call into that file.
func TestLongAStaleBuildSaysSoInEveryResult(t *testing.T) {
	slowtest.Long(t)
	const edited = "locks/alock.go"
	source := must(os.ReadFile("../../../" + edited))
	binary := buildWith(t, map[string][]byte{edited: append(source, "\n// An edit.\n"...)})
	const brief = " --threads 1 --duration 1ms --repeat 1"
	for line, succeeds := range map[string]bool{
		"compare mcs" + brief:                        true,
		"compare mcs --format json" + brief:          true,
		"compare mcs --format csv" + brief:           true,
		"compare mcs --machine sim-bus" + brief:      true,
		"timeline mcs --machine sim-bus --threads 2": true,
		"verify alock-unpadded":                      false,
		"trace mcs":                                  false,
		"trace clh-handoff":                          false,
	} {
		output, err := exec.Command(binary, strings.Fields(line)...).CombinedOutput()
		said := strings.Join(strings.Fields(string(output)), " ")
		if (err == nil) != succeeds || !strings.Contains(said, edited) || !strings.Contains(said, "go generate") {
			t.Errorf("%s ended with %v:\n%s", line, err, output)
		}
	}
}

func checkBugs(t *testing.T, bugs []plantedBug) {
	binary := buildWithBugs(t, bugs)
	for _, bug := range bugs {
		t.Run(bug.lock, func(t *testing.T) {
			t.Parallel()
			output, err := exec.Command(binary, "verify", bug.lock, "--format", "json").Output()
			exit, failed := errors.AsType[*exec.ExitError](err)
			if failed != (bug.want != Holds) || failed && exit.ExitCode() != 1 {
				t.Errorf("verify ended with %v", err)
			}
			var report struct{ Results []Result }
			if err := json.Unmarshal(output, &report); err != nil {
				t.Fatal(err)
			}
			result := report.Results[0]
			if result.Verdict != bug.want {
				t.Fatalf("%s: the verdict is %s (%s), want %s", bug.what, result.Verdict, result.Detail, bug.want)
			}
			if bug.want == Holds {
				return
			}
			t.Logf("%s: %s: %s, in %d steps", bug.what, result.Verdict, result.Detail, len(result.Trace.Steps))
			var replayed struct{ Finding Finding }
			arguments := strings.Fields(result.Trace.Command + " --format json")[1:]
			if err := json.Unmarshal(must(exec.Command(binary, arguments...).Output()), &replayed); err != nil {
				t.Fatal(err)
			}
			if want := (Finding{Verdict: result.Verdict, Text: result.Detail}); replayed.Finding != want {
				t.Errorf("%s shows %v, want %v", result.Trace.Command, replayed.Finding, want)
			}
		})
	}
}
