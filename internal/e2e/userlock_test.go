package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
)

// desk is a folder in which a user works on mylock.go.
type desk struct {
	*testing.T
	dir string
}

func newDesk(t *testing.T) desk {
	d := desk{t, t.TempDir()}
	d.expect(exitDone, "Wrote", "new", d.path("mylock"))
	return d
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name, text string) string {
	if err := os.WriteFile(d.path(name), []byte(text), 0o600); err != nil {
		d.Fatal(err)
	}
	return d.path(name)
}

// starter is what 'locklab new' writes.
func (d desk) starter() string {
	text, err := os.ReadFile(starterFile)
	if err != nil {
		d.Fatal(err)
	}
	return string(text)
}

// The path is made absolute before a test changes its folder.
var starterFile, _ = filepath.Abs("../cli/starter.go.txt")

// edit gives the starter another loop.
func (d desk) edit(loop string) string {
	return d.write("mylock.go", strings.Replace(d.starter(), "\tfor l.held.Swap(true) {\n\t}", loop, 1))
}

const lookThenSet = "for l.held.Load() {\n}\nl.held.Store(true)"

func (d desk) expect(status int, text string, args ...string) string {
	d.Helper()
	got := clitest.Run(d.T, args...)
	if got.Status != status || !strings.Contains(strings.Join(strings.Fields(got.Stdout+got.Stderr), " "), text) {
		d.Errorf("%v: got %+v, want status %d and %q", args, got, status, text)
	}
	return got.Stdout
}

func TestSimulatedStripesNeverCopyAPackageVariable(t *testing.T) {
	d := newDesk(t)
	striped := []string{
		"compare", d.path("mylock.go"), "--machine", "sim-bus", "--threads", "2",
		"--stripes", "2", "--duration", "20us",
	}
	d.expect(exitDone, "stripes 2", striped...)
	d.write("mylock.go", strings.ReplaceAll(d.starter(), "l.held", "shared")+"\nvar shared atomic.Bool\n")
	d.expect(exitUsage, "would share its package variable shared", striped...)
}

func TestANewLockIsCheckedAndSimulatedWithNoGo(t *testing.T) {
	d := newDesk(t)
	lock := d.path("mylock.go")
	d.expect(exitUsage, "your own work", "new", lock)
	t.Setenv("PATH", "")
	var report struct{ Results []map[string]json.RawMessage }
	_ = json.Unmarshal([]byte(d.expect(exitDone, "holds", "verify", lock, "-f", "json")), &report)
	for field, want := range map[string]string{
		"lock": `"mylock.go"`, "starves": "true", "overtakes": `"unbounded"`, "unreached": "[]",
	} {
		if got := string(report.Results[0][field]); got != want {
			t.Errorf("%s is %s, want %s", field, got, want)
		}
	}
	d.expect(exitDone, "mylock.go", "compare", lock, "mcs", "--machine", "sim-bus", "--threads", "4")
	d.expect(exitDone, "holds", "timeline", lock, "--machine", "sim-bus", "--threads", "4")
	d.expect(exitDone, "Made by New(threads)", "list", lock)
	d.expect(exitUsage, "real cores need Go", "compare", lock)
	d.expect(exitUsage, "write "+lock, "verify", d.path("mylock"))

	out := d.expect(exitFailed, "holds the lock.", "verify", d.edit(lookThenSet))
	_, command, _ := strings.Cut(strings.ReplaceAll(out, "\\\n", ""), "locklab trace")
	d.expect(exitDone, "exclusion: ", strings.Fields("trace"+command)...)
	d.expect(exitFailed, "starts C: Unlock", "verify", d.edit("go l.Unlock()"))
	d.expect(exitFailed, "mylock.go:21 starts a goroutine", "compare", lock, "--machine", "sim-bus")
	d.expect(exitUsage, "mylock.go:21:1: undefined: nope", "verify", d.edit("nope()"))
}

func TestAScheduleWithNoSourceNamesNoLine(t *testing.T) {
	out := newDesk(t).expect(exitDone, "calls Lock; holds the lock", "verify", "none")
	if strings.Contains(out, " 0\n") {
		t.Error(out)
	}
}

func TestAMeasurementTakesTheReadingInWhichALockWorks(t *testing.T) {
	d := desk{t, t.TempDir()}
	striped := d.write("striped.go", `package p
		import "sync"
		type L struct{ stripes [8]sync.Mutex }
		func (l *L) Lock(key int)   { l.stripes[key%8].Lock() }
		func (l *L) Unlock(key int) { l.stripes[key%8].Unlock() }`)
	d.expect(exitDone, "striped.go", "compare", striped, "--machine", "sim-bus", "--threads", "4", "--duration", "1ms")
	d.expect(exitDone, "Every holder leaves", "verify", striped, "--keys", "2", "--threads", "2")
}

func TestAPresetRunsAFileOnRealCoresOnlyIfAllowed(t *testing.T) {
	d := newDesk(t)
	preset := d.write("p.toml",
		`title = "x"`+"\nlocks = [\"mylock.go\", \"tas\"]\nthreads = 1\nrepeat = 1\nduration = \"1ms\"")
	t.Setenv("PATH", "") // so that trying to run it shows
	d.expect(exitDone, "add --allow", "preset", preset)
	d.expect(exitDone, "mylock.go", "preset", preset, "--machine", "sim-bus")
	d.expect(exitUsage, "need Go", "preset", preset, "--allow", d.path("mylock.go"))
	d.expect(exitUsage, "has no lock from", "preset", preset, "--allow", preset)
}

func TestWatchFollowsEachSave(t *testing.T) {
	d := newDesk(t)
	term := clitest.Start(t, clitest.Command(t, "verify", d.path("mylock.go"), "--watch"), 80, 24)
	term.WaitFor("holds", "waiting for the next save")
	d.edit("nope()")
	term.WaitFor("undefined: nope")
	d.edit(lookThenSet)
	term.WaitFor("exclusion", "l.held.Store(true)")
	term.Send("\x03")
	if status := term.Wait(); status != exitInterrupted {
		t.Errorf("status %d", status)
	}
}

func TestTheLabFollowsEachSaveAndOutlivesAMistake(t *testing.T) {
	d := newDesk(t)
	lab := clitest.Command(t, d.path("mylock.go"), "mcs", "--machine", "sim-bus", "--threads", "4")
	term := clitest.Start(t, lab, 80, 24)
	term.WaitFor("mylock.go", "No violations")
	d.edit("nope()")
	term.WaitFor("undefined: nope", "/s")
	d.edit(lookThenSet)
	term.WaitFor("VIOLATED")
	d.edit("for !l.held.CompareAndSwap(false, true) {\n}")
	term.WaitFor("mylock.go saved", "No violations")
	term.Send("\t\t\tomylock\r")
	term.WaitFor("mylock.go, 3 threads")
	term.Send("AA")
	term.WaitFor("CAS held = true")
	term.Send("q")
	if status := term.Wait(); status != exitDone {
		t.Errorf("status %d", status)
	}
}

func TestLongAUsersLockRunsOnRealCores(t *testing.T) {
	slowtest.Long(t)
	d := newDesk(t)
	t.Setenv("GOMODCACHE", t.TempDir())
	race := func(status int, text, lock string, more ...string) {
		t.Helper()
		d.expect(status, text, append([]string{"compare", lock, "--repeat", "2", "--duration", "50ms"}, more...)...)
	}
	race(exitDone, `"status": "ok"`, d.path("mylock.go"), "-f", "json")
	race(exitDone, "/s", d.path("mylock.go"), "--workload", "buffer")
	race(exitFailed, "broke mutual exclusion", d.edit(""), "--threads", "4", "--hold", "1ms")
	race(exitDone, "STALLED", d.edit("for {\n}"))
	race(exitFailed, "mylock.go:22 panics: nil pointer", d.edit("l = nil\nl.held.Load()\nl.held.Store(true)"))
	race(exitFailed, "mylock.go:21 panics: no", d.edit(`panic("no")`), "--threads", "1")
	race(exitDone, "runs on goroutines", d.write("a_test.go", `package main
		import ("fmt"; "runtime"; "sync/atomic"; "time"; _ "unsafe")
		type L struct{ n atomic.Int32 }
		//go:linkname procyield runtime.procyield
		func procyield(uint32)
		func pause()
		func (l *L) TryLockFor(time.Duration) bool { return l.n.Swap(1) == 0 }
		func (l *L) Lock() { for !l.TryLockFor(0) { procyield(3); pause(); runtime.Gosched() } }
		func (l *L) Unlock() { fmt.Println("out"); l.n.Store(0) }
		func main() { panic(1) }`), "--patience", "1us")
}
