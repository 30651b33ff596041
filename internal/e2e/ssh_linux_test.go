package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/e2e/clitest"
	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
)

func TestLongASuspendedCompareFreesTheRemoteCoresAndGoesOn(t *testing.T) {
	slowtest.Long(t)
	s := startSSHServer(t)
	cmd := s.command(t, s.program, "compare ttas --threads 1 --duration 9s --repeat 1 --output a.json --ssh direct")
	term := clitest.Start(t, cmd, 80, 24)
	s.awaitProcesses(t, func(n int) bool { return n == 2 })
	_ = cmd.Process.Signal(syscall.SIGSTOP)
	s.awaitProcesses(t, func(n int) bool { return n == 1 })
	_ = cmd.Process.Signal(syscall.SIGCONT)
	// A second worker shows that the first was stopped, and had not just finished.
	s.awaitProcesses(t, func(n int) bool { return n == 2 })
	if status := term.Wait(); status != exitDone || loadOnly(t, cmd.Dir)[0].Results[0].Status != experiment.StatusOK {
		t.Errorf("status %d:\n%s", status, term.Screen())
	}
}

func TestLongEachUsersLockGoesOverSSHWithItsOwnCode(t *testing.T) {
	slowtest.Long(t)
	s := startSSHServer(t)
	for _, version := range []string{"old", "new"} {
		// The Go files are alike, and so are their hashes.
		desk{t, s.path(version)}.writeTree(tree{
			"go.mod":       shopModule,
			"lock.go":      telling("package shop\nimport \"example.com/shop/lib\"", "lib.Word"),
			"lib/lib.go":   "package lib\nimport _ \"embed\"\n//go:embed word.txt\nvar Word string",
			"lib/word.txt": version,
		})
	}
	locks := s.path("old/lock.go") + " " + s.path("new/lock.go")
	got := clitest.Finish(t, s.command(t, s.program, "compare "+locks+" --threads 1 --repeat 1 --ssh direct"))
	wantTexts(t, strings.Join(strings.Fields(got.Stdout), " "), "saw old", "saw new")
}

func TestLongAJumpHostLeavesTimeToAnswer(t *testing.T) {
	slowtest.Long(t)
	s := startSSHServer(t)
	term := clitest.Start(t, s.command(t, s.program, "ttas --threads 1 --ssh behind"), 160, 40)
	term.WaitFor("Enter passphrase")
	time.Sleep(22 * time.Second) // the ConnectTimeout of a direct login would have passed
	term.Send(passphrase + "\r")
	term.WaitFor("No violations")

	// To try the jump host again and again, with no answer to its prompt, could get the account locked.
	s.cutRelay()
	term.WaitFor("LINK LOST", "logging in takes a password")
	term.Send("q")
	if status := term.Wait(); status != exitDone {
		t.Errorf("status %d", status)
	}

	s.write("ssh_config", "Host behind\n  ConnectTimeout 1\nHost *\n"+s.read(s.path("ssh_config")))
	impatient := clitest.Start(t, s.command(t, s.program, briefCompare+"--ssh behind"), 160, 40)
	impatient.WaitFor("ssh could not connect", "timed out")
}

func TestSSH(t *testing.T) {
	s := startSSHServer(t)
	none := func(n int) bool { return n == 0 }
	const brief = "compare ttas --threads 1 --duration 2ms --repeat 2 --format json "

	t.Run("one host behind a chatty shell", func(t *testing.T) {
		s.write("chatty",
			"#!/bin/sh\nprintf 'Welcome!\\n\\377no line end'\necho oops >&2\nexec "+shell.Quote(s.program)+` "$@"`)
		got := clitest.Finish(t, s.command(t, "~/chatty", brief+"--ssh direct"))
		record := decodeOutput[experiment.Record](t, got.Stdout)
		listsHosts := strings.Contains(got.Stdout, `"hosts"`)
		if got.Status != 0 || len(record.Results[0].Rounds) != 2 || record.Host.CPUs == 0 || listsHosts {
			t.Errorf("got %+v", got)
		}
		s.awaitProcesses(t, none)
	})

	t.Run("every setting of the load", func(t *testing.T) {
		got := clitest.Finish(t, s.command(t, s.program, everyLoad+"--ssh direct"))
		wantResponsesAndReads(t, got.Stdout)
		s.awaitProcesses(t, none)
	})

	t.Run("a missing or mismatched binary", func(t *testing.T) {
		for program, want := range map[string]string{
			s.path("absent"): "was not found there",
			s.write("newer", "#!/bin/sh\necho locklab-agent v99.0.0 0\n"):            "is version v99.0.0",
			s.write("other", "#!/bin/sh\necho unknown flag >&2\nexit 2\n"):           "(unknown flag)",
			s.write("tcsh", "#!/bin/sh\necho 'l: Command not found.' >&2\nexit 1\n"): "was not found there",
			s.write("foreign", "\x7fELF\x00\x00\x00"):                                "cannot run there",
		} {
			got := clitest.Finish(t, s.command(t, program, brief+"--ssh direct"))
			if got.Status != exitFailed || !strings.Contains(got.Stderr, want) {
				t.Errorf("want %q, got %+v", want, got)
			}
		}
	})

	t.Run("a refused login and a lost link lose no other host", func(t *testing.T) {
		cmd := s.command(t, s.program,
			"compare ttas --threads 1 --duration 20ms --repeat 30 --output a.json --ssh stranger,relayed --ssh direct")
		term := clitest.Start(t, cmd, 200, 80)
		term.WaitFor("left  ttas")
		s.cutRelay()
		if status := term.Wait(); status != exitFailed {
			t.Errorf("status %d", status)
		}
		wantTexts(t, term.Raw(), "stranger: ssh could not connect", "Permission denied", "relayed: the link was lost")
		sources := loadOnly(t, cmd.Dir)
		if len(sources) != 2 || sources[0].Results[0].Status != experiment.StatusInterrupted ||
			sources[1].Label != "direct" || len(sources[1].Results[0].Rounds) != 30 {
			t.Errorf("got %+v", sources)
		}
		s.awaitProcesses(t, none)
	})

	t.Run("nothing is left spinning", func(t *testing.T) {
		for want, end := range map[int]func(*clitest.Terminal){
			exitInterrupted: func(term *clitest.Terminal) { term.Send("\x03") },
			exitFailed:      func(*clitest.Terminal) { s.cutRelay() },
			-1:              func(term *clitest.Terminal) { _ = term.Cmd.Process.Kill() },
		} {
			const stuck = "compare lock-two --threads 1 --duration 2m --ssh relayed"
			term := clitest.Start(t, s.command(t, s.program, stuck), 80, 24)
			s.awaitProcesses(t, func(n int) bool { return n == 2 })
			end(term)
			if status := term.Wait(); status != want {
				t.Errorf("status %d, want %d:\n%s", status, want, term.Screen())
			}
			s.awaitProcesses(t, none)
		}
	})

	t.Run("the lab asks for a passphrase before it takes the screen", func(t *testing.T) {
		term := clitest.Start(t, s.command(t, s.program, "ttas --threads 1 --ssh locked"), 80, 24)
		term.WaitFor("Enter passphrase")
		if term.OnAltScreen() {
			t.Error("the prompt is on the lab's screen")
		}
		term.Send(passphrase + "\r")
		term.WaitFor("No violations", "/s")
		term.Send("q")
		if status := term.Wait(); status != exitDone {
			t.Errorf("status %d", status)
		}
		s.awaitProcesses(t, none)
	})

	t.Run("the lab reconnects, and keeps its history", func(t *testing.T) {
		term := clitest.Start(t, s.command(t, s.program, "ttas --threads 1 --ssh relayed"), 120, 30)
		overAMillion := regexp.MustCompile(`No violations in [\d.]+ M`).MatchString
		term.WaitUntil("a million acquisitions", overAMillion)
		s.cutRelay()
		term.WaitFor("LINK LOST", "reconnecting")
		screen := term.WaitUntil("figures again", func(screen string) bool {
			return strings.Contains(screen, "No violations") && !strings.Contains(screen, "LINK LOST")
		})
		if !overAMillion(screen) {
			t.Errorf("the count began again:\n%s", screen)
		}
		term.Send("q")
		if status := term.Wait(); status != exitDone {
			t.Errorf("status %d", status)
		}
		s.awaitProcesses(t, none)
	})

	t.Run("topology", func(t *testing.T) {
		got := clitest.Finish(t, s.command(t, s.program, "topology --line-costs --ssh direct"))
		if !strings.Contains(got.Stderr, "needs two CPUs") {
			wantTexts(t, got.Stdout+got.Stderr, "Placement", "ns a pass")
		}
		got = clitest.Finish(t, s.command(t, s.program,
			"topology --ssh direct --save-machine "+filepath.Join(t.TempDir(), "theirs.toml")))
		if !strings.Contains(got.Stderr, "takes 2 to") && !strings.Contains(got.Stderr, "too busy") {
			wantTexts(t, got.Stdout+got.Stderr, "saved", "simulated / real")
		}
	})

	t.Run("settings for other sessions do not apply", func(t *testing.T) {
		usual, socket := s.read(s.path("ssh_config")), filepath.Join(s.dir, "m")
		const meddling = "StdinNull yes\nForkAfterAuthentication yes\nSessionType none\nControlMaster auto\n" +
			"ControlPath "
		s.write("ssh_config", meddling+socket+"\n"+usual)
		defer s.write("ssh_config", usual)
		term := clitest.Start(t, s.command(t, s.program, "compare ttas --threads 1 --duration 2m --ssh direct"), 80, 24)
		s.awaitProcesses(t, func(n int) bool { return n == 2 })
		if _, err := os.Stat(socket); err == nil {
			t.Error("our ssh is the master of the user's sessions")
		}
		term.Send("\x03")
		term.Wait()
		s.awaitProcesses(t, none)
	})

	t.Run("a host name is never an option", func(t *testing.T) {
		got := clitest.Finish(t, s.command(t, s.program, "compare --ssh=-V"))
		if got.Status != exitUsage || !strings.Contains(got.Stderr, "is not a host name") {
			t.Errorf("got %+v", got)
		}
	})
}
