package topology

import (
	"strings"
	"testing"
)

// eachFixture runs test on every real machine, with its expected counts.
func eachFixture(t *testing.T, test func(t *testing.T, m Machine, wantCounts string)) {
	t.Helper()
	rows := strings.Split(strings.TrimSpace(fixtureFile(t, "expected.tsv")), "\n")[1:]
	if len(rows) < 12 {
		t.Fatalf("expected.tsv has %d machines, want at least 12", len(rows))
	}
	for _, row := range rows {
		fields := strings.Fields(row)
		t.Run(fields[0], func(t *testing.T) {
			test(t, fixtureTree(t, fields[0]).machine(t), strings.Join(fields[1:], " "))
		})
	}
}

func TestFixtureCounts(t *testing.T) {
	eachFixture(t, func(t *testing.T, m Machine, want string) {
		if got := counts(m); got != want {
			t.Errorf("CPUs, cores, sockets, nodes, LLCs = %s, want %s", got, want)
		}
	})
}
