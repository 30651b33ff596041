package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/e2e/clitest"
)

func TestAReplayReachesAnotherHostAndItsResultsNeedNoProfile(t *testing.T) {
	text, err := os.ReadFile("../../presets/testdata/profile.json")
	if err != nil {
		t.Fatal(err)
	}
	d := desk{t, t.TempDir()}
	app, saved := d.write("app.json", string(text)), d.path("results.json")
	succeed(t, "compare mutex --think 200ns --like "+app+" --outside none,cache.go:57 --duration 20ms --repeat 1 "+
		"--via env --remote-path "+clitest.Binary(t)+" -o "+saved)
	d.expect(exitUsage, "is an input", "compare", "mutex", "--like", app+":Cache.mu", "-o", app)
	d.expect(exitUsage, "it has cache.go:57 and cache.go:40", "compare", "mutex", "--like", app, "--outside", "x.go:1")
	d.expect(exitUsage, "needs the setting like", "compare", "mutex", "--outside", "cache.go:57")
	if err := os.Remove(app); err != nil {
		t.Fatal(err)
	}

	results := decodeOutput[struct{ Results []jsonObject }](t, succeed(t, "report -f json "+saved)).Results
	for i, want := range []string{"200 140 200 null 140", `200 140 200 "cache.go:57" 40`} {
		r := results[i]
		got := []string{
			string(r["threads"]), string(r["hold"]), string(r["think"]), string(r["outside"]),
			string(decodeOutput[jsonObject](t, string(r["replay"]))["hold"]),
		}
		if strings.Join(got, " ") != want {
			t.Errorf("result %d has %v, want %s", i, got, want)
		}
	}
	// That think is the default, and would be lost to the recorded one if the command left it out.
	d.expect(exitDone, "--think 200ns", "report", "-f", "html", saved)
}
