package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// TestProfile builds the subject once for all its parts.
func TestProfile(t *testing.T) {
	slowtest.Serial(t) // the programs are built without the race detector in any case
	subject := buildIn(t, "subject", true)
	for name, test := range map[string]func(*testing.T, string){
		"every lock is counted under its name": testShapes,
		"a rare, long hold is found":           testBeside,
		"the program keeps its files":          testFiles,
		"a crash keeps the profile":            testCrash,
		"a hang is named":                      testHang,
		"a signal reaches the program":         testSignals,
		"mistakes say what to do":              testProfileMistakes,
		"the screen":                           testProgramScreen,
		"over SSH":                             testProfileOverSSH,
	} {
		t.Run(name, func(t *testing.T) { test(t, subject) })
	}
}

func testShapes(t *testing.T, subject string) {
	_, _, p := recordNumbers(t, subject, "shapes")
	checkShapes(t, p)
}

func checkShapes(t *testing.T, p profile.Profile) {
	t.Helper()
	var got []string
	for _, l := range p.Locks {
		got = append(got, fmt.Sprintf("%s %s ×%d: %d at %d sites, %g reads",
			l.Kind, l.Name, l.InUse(), l.Acquisitions, len(l.Sites), l.ReadShare))
	}
	slices.Sort(got)
	if wanted := []string{
		"mutex Accounts.from ×1: 1000 at 1 sites, 0 reads",
		"mutex Accounts.to ×1: 1000 at 1 sites, 0 reads",
		"mutex Baton.mu ×1: 10 at 1 sites, 0 reads",
		"mutex Box.mu ×2: 2000 at 1 sites, 0 reads",
		"mutex Queue.mu ×1: 30 at 3 sites, 0 reads",
		"mutex shard.mu ×16: 1600 at 1 sites, 0 reads",
		"rwmutex Table.RWMutex ×1: 4000 at 3 sites, 0.75 reads",
	}; !slices.Equal(got, wanted) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	if held := lockOf(t, p, "Baton.mu").Hold.P50; held < 5e6 {
		t.Errorf("a lock that another goroutine released after 5 ms was held for %g ns", held)
	}
	if held := lockOf(t, p, "Queue.mu").Hold.P50; held > 5e6 {
		t.Errorf("waiting on a Cond counted as a hold of %g ns", held)
	}
}

func testBeside(t *testing.T, subject string) {
	printed, _, p := recordNumbers(t, subject, "beside", "500ms")
	slow, spiky := lockOf(t, p, "Slow.mu"), lockOf(t, p, "Spiky.mu")
	if slow.Hold.P50 < 30e6 || !strings.Contains(slow.Sites[0].Source[0], "slow.mu.Lock()") {
		t.Errorf("got %+v", slow)
	}
	var sleeps float64
	for _, step := range spiky.Sites[0].Holds {
		if step.Asleep > 15e6 {
			sleeps += step.Share * float64(spiky.Acquisitions)
		}
	}
	if sleeps < printed[0]-0.1 || sleeps > printed[0]+0.1 {
		t.Errorf("%g long holds were seen among %d, and there were %g", sleeps, spiky.Acquisitions, printed[0])
	}
}

func testFiles(t *testing.T, subject string) {
	cmd := clitest.Command(t, "profile", "-o", "app.json", "--", subject, "echo", "3")
	cmd.Stdin = strings.NewReader("hello\n")
	wanted := clitest.Outcome{Stdout: "out: hello\n", Stderr: "err: hello\nlocklab: saved app.json\n", Status: 3}
	if got := clitest.Finish(t, cmd); got != wanted {
		t.Errorf("got %+v", got)
	}
	got := clitest.Run(t, "profile", "--format", "json", "--", subject, "echo", "0")
	var p profile.Profile
	if json.Unmarshal([]byte(got.Stdout), &p) != nil || lockOf(t, p, "main.mu").Acquisitions != 1000 ||
		got.Stderr != "out: err: " {
		t.Errorf("got %+v", got)
	}
	got = clitest.Run(t, "profile", "--", subject, "misuse")
	if !strings.Contains(got.Stdout, "recovered: runtime error") || got.Status != 2 ||
		!strings.Contains(got.Stderr, "fatal error: sync: unlock of unlocked mutex") {
		t.Errorf("got %+v", got)
	}
}

func savedBy(t *testing.T, cmd *exec.Cmd) profile.Profile {
	t.Helper()
	p, err := profile.Load(filepath.Join(cmd.Dir, "app.json"))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func testCrash(t *testing.T, subject string) {
	cmd := clitest.Command(t, "profile", "-o", "app.json", "--", subject, "crash")
	status := clitest.Finish(t, cmd).Status
	p := savedBy(t, cmd)
	if status != 128+9 || p.Ending != profile.Signalled || lockOf(t, p, "main.mu").Acquisitions != 1000 {
		t.Errorf("got the status %d and %+v", status, p)
	}
}

func testHang(t *testing.T, subject string) {
	term := clitest.Start(t, clitest.Command(t, "profile", "--", subject, "hang"), 200, 40)
	term.WaitFor("may be stuck", "Still waiting: 1 goroutine at main.go:", "Still holding it: 1 goroutine at main.go:")
	term.Send("\x03")
	if status := term.Wait(); status != 130 || !strings.Contains(term.Screen(), "may be stuck") {
		t.Errorf("got the status %d and\n%s", status, term.Screen())
	}
}

var pidLine = regexp.MustCompile(`pid (\d+)\s`)

func pidOn(term *clitest.Terminal) int {
	screen := term.WaitUntil("a pid", func(screen string) bool { return pidLine.MatchString(screen + "\n") })
	pid, _ := strconv.Atoi(pidLine.FindStringSubmatch(screen + "\n")[1])
	return pid
}

func testSignals(t *testing.T, subject string) {
	start := func() (*clitest.Terminal, int) {
		term := clitest.Start(t, clitest.Command(t, "profile", "-o", "app.json", "--", subject, "signals"), 80, 50)
		return term, pidOn(term)
	}
	for name, send := range map[string]func(*clitest.Terminal){
		"interrupt":  func(term *clitest.Terminal) { term.Send("\x03") },
		"terminated": func(term *clitest.Terminal) { _ = term.Cmd.Process.Signal(syscall.SIGTERM) },
	} {
		term, _ := start()
		send(term)
		if status := term.Wait(); status != 7 || !strings.Contains(term.Raw(), "got "+name) {
			t.Errorf("%s: got the status %d and\n%s", name, status, term.Screen())
		}
		lockOf(t, savedBy(t, term.Cmd), "main.mu")
	}
	term, pid := start()
	_ = term.Cmd.Process.Kill()
	if !clitest.Eventually(func() bool { return !isAlive(pid) }) {
		t.Error("the program outlived locklab")
	}
	cmd := clitest.Command(t, "profile", "-o", "app.json", "--for", "200ms", "--", subject, "signals")
	if got := clitest.Finish(t, cmd); got.Status != 0 || savedBy(t, cmd).Ending != profile.TimeUp {
		t.Errorf("with --for, got %+v", got)
	}
}

func testProfileMistakes(t *testing.T, subject string) {
	broken := filepath.Join(t.TempDir(), "broken.go")
	if err := os.WriteFile(broken, []byte("package main\nfunc main() { missing() }\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		command []string
		status  int
		wanted  string
	}{
		{[]string{"sh", "-c", "true"}, 2, "not a Go program"},
		{[]string{clitest.Binary(t), "list"}, 2, "locklab profile -- go build"},
		{[]string{"go", "vet"}, 2, "go run, go test"},
		{[]string{"go", "run", broken}, 1, "undefined: missing\nlocklab: nothing was recorded, because go failed"},
		{[]string{subject, "idle"}, 0, "took no sync.Mutex"},
		{nil, 2, "name the command"},
	} {
		got := clitest.Run(t, append([]string{"profile", "--"}, c.command...)...)
		if got.Status != c.status || !strings.Contains(got.Stderr, c.wanted) {
			t.Errorf("%v: got %+v, want %q", c.command, got, c.wanted)
		}
	}
}

func testProgramScreen(t *testing.T, subject string) {
	term := clitest.Start(t, clitest.Command(t, "profile", "--", subject, "signals"), 80, 24)
	term.WaitFor("LIVE", "▸ main.mu", "mu.Lock()")
	term.Send("o")
	pid := pidOn(term)
	isStopped := func() bool {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		return strings.Contains(string(stat), ") T ")
	}
	term.Send(" ")
	if !clitest.Eventually(isStopped) {
		t.Error("the pause did not stop the program")
	}
	term.Send("q")
	if status := term.Wait(); status != 0 || isAlive(pid) || !strings.Contains(term.Raw(), "got interrupt") {
		t.Errorf("got the status %d and\n%s", status, term.Screen())
	}
	term.WaitFor("it was interrupted")
}

func testProfileOverSSH(t *testing.T, subject string) {
	s := startSSHServer(t)
	cmd := s.command(t, s.program, "profile --ssh relayed -o app.json")
	cmd.Args = append(cmd.Args, "--", subject, "shapes")
	if got := clitest.Finish(t, cmd); got.Status != 0 {
		t.Fatalf("got %+v", got)
	}
	checkShapes(t, savedBy(t, cmd))

	cmd = s.command(t, s.program, "compare --ssh relayed --stripes 1,4 --goroutines 4 --duration 20ms --repeat 1")
	recorded, _ := filepath.Abs("../usercode/profile/testdata/format1.json")
	cmd.Args = append(cmd.Args, "--like", recorded)
	got := clitest.Finish(t, cmd)
	if got.Status != 0 || !strings.Contains(got.Stdout, "split the lock into 4 stripes") {
		t.Errorf("asking there what would help gave %+v", got)
	}
}

func TestWhatWouldHelpIsSavedAndShownAgain(t *testing.T) {
	slowtest.Serial(t)
	recorded, _ := filepath.Abs("../usercode/profile/testdata/format1.json")
	saved := filepath.Join(t.TempDir(), "answer.json")
	got := clitest.Run(t, "compare", "--like", recorded, "--machine", "sim-graviton", "--cpus", "0-7",
		"--goroutines", "8", "--duration", "500us", "--repeat", "1", "-o", saved)
	shown := clitest.Run(t, "report", saved)
	if got.Status != 0 || !strings.HasPrefix(shown.Stdout, "SIMULATED") ||
		!strings.Contains(shown.Stdout, "as recorded") {
		t.Errorf("got %+v, and then %+v", got, shown)
	}
}

// inSubject runs a command in the subject's module, under locklab.
func inSubject(t *testing.T, environment string, command string) (clitest.Outcome, profile.Profile) {
	t.Helper()
	saved := filepath.Join(t.TempDir(), "app.json")
	args := append([]string{"profile", "-o", saved, "--"}, strings.Split(command, "|")...)
	cmd := exec.CommandContext(t.Context(), clitest.Binary(t), args...)
	cmd.Dir, cmd.Env = "testdata/subject", append(os.Environ(), strings.Fields(environment)...)
	got := clitest.Finish(t, cmd)
	p, err := profile.Load(saved)
	if err != nil {
		t.Fatalf("%v, after %+v", err, got)
	}
	return got, p
}

func TestLongTestsEndAsTheyDoWithoutTheRecorder(t *testing.T) {
	slowtest.Long(t)
	for range 2 { // a second run must not come from go's cache
		if got, p := inSubject(t, "", "go|test|-cover"); got.Status != 0 || lockOf(t, p, "main.mu").Acquisitions == 0 {
			t.Errorf("got %+v", got)
		}
	}
	got, p := inSubject(t, "CGO_ENABLED=1", "go|test|-race|-v")
	if got.Status != 1 || !p.Race || strings.Count(got.Stdout, "--- PASS") != 2 ||
		!strings.Contains(got.Stdout, "--- FAIL: TestRacy") {
		t.Errorf("with -race, got %+v", got)
	}
}

func TestLongEveryKindOfBuildIsRecordedAlike(t *testing.T) {
	slowtest.Long(t)
	builds := map[string]string{"": "go|run|-trimpath|-gcflags=all=-N -l|.|shapes"}
	if _, err := exec.LookPath("qemu-aarch64"); err == nil {
		builds["GOARCH=arm64"] = "go|run|-exec|qemu-aarch64|.|shapes"
	}
	// Go fetches these by itself, into a folder where it refuses an overlay.
	for toolchain := range strings.FieldsSeq(os.Getenv("LOCKLAB_TOOLCHAINS")) {
		builds["GOTOOLCHAIN="+toolchain] = "go|run|.|shapes"
	}
	for environment, command := range builds {
		t.Run(environment, func(t *testing.T) {
			_, p := inSubject(t, environment, command)
			checkShapes(t, p)
		})
	}
}
