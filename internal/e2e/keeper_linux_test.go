package e2e

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/process"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/keeper"
	"github.com/locklab/locklab/runner"
)

// keptScript is a script that runs under a keeper at the far end of a link.
type keptScript struct {
	*keeper.Run
	host   *runner.Remote
	output strings.Builder
}

func keepScript(t *testing.T, route runner.SSH, script string) *keptScript {
	t.Helper()
	host, err := route.Connect(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(host.Close)
	stream, err := host.OpenKeeper()
	if err != nil {
		t.Fatal(err)
	}
	// Only the go tool may run without the recorder.
	request := keeper.Request{Path: "sh", Args: []string{"sh", "-c", script}, IsGo: true, Output: keeper.Captured}
	run, err := keeper.StartOver(stream, request)
	if err != nil {
		t.Fatal(err)
	}
	return &keptScript{Run: run, host: host}
}

// pid reads a first line of output.
func (k *keptScript) pid(t *testing.T) int {
	t.Helper()
	for m := range k.Messages() {
		if pid, err := strconv.Atoi(strings.TrimSpace(string(m.Output))); err == nil {
			return pid
		}
	}
	t.Fatal("the script ended too soon")
	return 0
}

func (k *keptScript) end() (end keeper.End) {
	for m := range k.Messages() {
		if k.output.Write(m.Output); m.End != nil {
			end = *m.End
		}
	}
	return end
}

func TestAKeeperBehindALink(t *testing.T) {
	t.Run("via", func(t *testing.T) {
		testKeeperBehind(t, runner.SSH{Via: []string{"env"}, Program: clitest.Binary(t)}, nil)
	})
	t.Run("ssh", func(t *testing.T) {
		s := startSSHServer(t)
		testKeeperBehind(t, runner.SSH{Host: "relayed", Config: s.path("ssh_config"), Program: s.program}, s.cutRelay)
		s.awaitProcesses(t, func(n int) bool { return n == 0 })
	})
}

func testKeeperBehind(t *testing.T, route runner.SSH, cut func()) {
	route.OutlastInterrupt = true
	run := keepScript(t, route, "head -c 4000000 /dev/zero; echo last; exit 3")
	if end := run.end(); end != (keeper.End{Ending: profile.Exited, Status: 3}) ||
		!strings.HasSuffix(run.output.String(), "last\n") {
		t.Errorf("got %+v after %d bytes", end, run.output.Len())
	}

	// Ctrl-C reaches the link's process as well as locklab.
	before := process.Descendants()
	run = keepScript(t, route, "echo $$; exec sleep 60")
	run.pid(t)
	for _, d := range process.Descendants() {
		if d.Parent == os.Getpid() && !slices.Contains(before, d) {
			d.Signal(syscall.SIGINT)
		}
	}
	run.Signal(syscall.SIGINT)
	if end := run.end(); end.Signal != "SIGINT" {
		t.Errorf("after Ctrl-C, got %+v", end)
	}
	if _, err := run.host.LineCosts(t.Context(), run.host.Topology().CPUs[:1]); errors.Is(err, runner.ErrLinkLost) {
		t.Error(err)
	}

	run = keepScript(t, route, "setsid sleep 60 & echo $!; wait")
	grandchild := run.pid(t)
	if cut == nil {
		cut = run.host.Close
	}
	cut()
	if end := run.end(); end.Ending != profile.Lost || end.Cause == "" {
		t.Errorf("after the link was cut, got %+v", end)
	}
	if !clitest.Eventually(func() bool { return process.HasEnded(grandchild) }) {
		t.Error("the command outlived the link")
	}
}
