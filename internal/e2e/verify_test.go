package e2e

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/e2e/clitest"
)

func TestVerifyAndTraceSayWhatHappenedAndExitAccordingly(t *testing.T) {
	for _, c := range []struct {
		command string
		status  int
		want    string
	}{
		{"verify tas mutex", 0, "every schedule of 2 threads, and of"},
		{"verify lock-two", 0, "broken on purpose"},
		{"verify peterson-unfenced --no-store-buffer", 0, "buffering was off."},
		{"verify clh-try --non-blocking --threads 3 --rounds 1", 1, "cannot give up until"},
		{"verify composite --threads 4 --time 10ms", 0, "undecided"},
		{"verify sharded", 2, "nothing could be checked"},
		{"verify mcs --threads 0", 2, "it takes 1 to 6"},
		{"verify mcs --time soon", 2, "no length of time"},
		{"verify mcs --exhaustive --preemptions 2", 2, "exhaustive"},
		{"trace mcs", 0, "swap tail = n2, was n1"},
		{"trace --list", 0, "luchangco"},
		{"trace aba", 0, "n3 is lost"},
		{"trace luchango", 2, "luchangco"},
		{"trace mcs --schedule A,Bx", 2, "entry 2"},
		{"trace mcs --schedule Ag,Bg,Bt", 2, "mcs has no timeout"},
		{"trace peterson --threads 3", 2, "at most 2 threads"},
		{"trace mutex", 0, "held+1 asleep"},
		{"trace ttas --caches --threads 6", 0, "M modified, S shared"},
		{"trace tas-bounces", 0, `B sends "read for ownership"`},
		{"trace tas --caches --format json", 0, `"state": "modified"`},
		{"trace mcs --step", 2, "needs a terminal"},
	} {
		got := clitest.Run(t, strings.Fields(c.command)...)
		if got.Status != c.status || !strings.Contains(got.Stdout+got.Stderr, c.want) {
			t.Errorf("%s: got %+v, want status %d and %q", c.command, got, c.status, c.want)
		}
		if got.Status == 0 && c.command != "trace --list" && !strings.Contains(got.Stdout, "simulated") {
			t.Errorf("%s does not say that it is simulated", c.command)
		}
		for line := range strings.Lines(got.Stdout) {
			if text.Width(strings.TrimSuffix(line, "\n")) > 80 && !strings.Contains(line, "locklab trace") {
				t.Errorf("%s: %q is too wide", c.command, line)
			}
		}
	}
}

func TestThePrintedCommandReplaysTheFailure(t *testing.T) {
	report := strings.ReplaceAll(clitest.Run(t, "verify", "peterson-unfenced").Stdout, "\\\n", "")
	command := regexp.MustCompile(`locklab (trace .*)`).FindStringSubmatch(report)
	if command == nil {
		t.Fatal("verify printed no command")
	}
	if got := clitest.Run(t, strings.Fields(command[1])...); !strings.Contains(got.Stdout, "exclusion: ") {
		t.Errorf("%s gave %+v", command[0], got)
	}
}

func TestVerifyWritesEveryFieldOfItsJSON(t *testing.T) {
	var report struct{ Results []map[string]json.RawMessage }
	if err := json.Unmarshal([]byte(clitest.Run(t, "verify", "tas", "--format", "json").Stdout), &report); err != nil {
		t.Fatal(err)
	}
	for field, want := range map[string]string{
		"lock": `"tas"`, "verdict": `"holds"`, "complete": "true", "trace": "null", "bounds": "{", "schedules": "",
	} {
		if got, found := report.Results[0][field]; !found || !strings.HasPrefix(string(got), want) {
			t.Errorf("%s is %s, want %s", field, got, want)
		}
	}
}

func TestAUserSteersTheStepScreen(t *testing.T) {
	term := clitest.Start(t, clitest.Command(t, "trace", "tolock-skip", "--step"), 80, 24)
	term.WaitFor("SIMULATED", "step 0 of")
	term.Send("]")
	term.WaitFor("A holds", "E spins on d1.prev", "pred.prev.Load()")
	term.Send("ktg")
	term.WaitFor("D gave up", "You have left the scene")
	term.Send("\x1b[D")
	term.WaitFor("D giving up")
	term.Send("oticket\r")
	term.WaitFor("ticket, 3 threads", "serving")
	term.Send(" ")
	term.WaitFor("holds the lock")
	term.Send("q")
	status := term.Wait()
	if status != 0 || !strings.Contains(term.Raw(), "locklab trace ticket --threads 3 --schedule A") {
		t.Errorf("it ended with %d and\n%s", status, term.Screen())
	}
}
