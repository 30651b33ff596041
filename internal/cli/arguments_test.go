package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/runner/experiment"
)

func TestValuesThatTheShellSplit(t *testing.T) {
	for typed, want := range map[string]string{
		"--threads 1, 2 ,4 , 8 mcs":             "--threads 1,2,4,8 mcs",
		"--hold=1 us, 2 µs tas":                 "--hold=1us,2µs tas",
		"--threads 1, mcs":                      "--threads 1, mcs",
		"--patience 0, none none":               "--patience 0,none none",
		"--reads 90 % backoff:min=1 us, max=2s": "--reads 90% backoff:min=1us,max=2s",
		"--output 1 s":                          "--output 1 s",
	} {
		if got := strings.Join(rejoin(strings.Fields(typed)), " "); got != want {
			t.Errorf("%s: got %s", typed, got)
		}
	}
}

func FuzzArguments(f *testing.F) {
	for _, seed := range []string{"--threads 1, 2", "mcs,backoff:min=1us,max=2us,clh", ", --hold , -- ,", ":=,"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		args := strings.Split(line, " ")
		joined := rejoin(args)
		if strings.Join(joined, "") != strings.Join(args, "") {
			t.Fatalf("%q became %q", args, joined)
		}
		choices, _ := new(reading).parseLocks(joined)
		for _, choice := range choices {
			again, err := new(reading).parseLocks([]string{choice.Label()})
			sameLabel := func(a, b experiment.LockChoice) bool { return a.Label() == b.Label() }
			if err != nil || !slices.EqualFunc(again, []experiment.LockChoice{choice}, sameLabel) {
				t.Fatalf("%s reads back as %v (%v)", choice.Label(), again, err)
			}
		}
	})
}
