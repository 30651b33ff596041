package tui

import (
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/session"
)

func TestAComparisonFillsInAndSurvivesAVisitElsewhere(t *testing.T) {
	d := drive(t, setupOf(t, "mcs ttas"))
	d.goTo(session.Compare)
	d.WaitFor("threads  1,2,4,8", "point 2 of 4")
	d.goTo(session.Lab)
	d.goTo(session.Compare)
	d.Lacks("point 1 of 4") // a finished point is not measured again
	d.WaitFor("8 results from 192 rounds", "● mcs", "■ ttas")

	d.Hit("right")
	d.Shows("space measures 10 results in about", "earlier setup", "Results at threads 8")
	d.Hit("s enter")
	sources, err := report.Load("locklab.json")
	if err != nil {
		t.Fatal(err)
	}
	if results := sources[0].Results; len(results) != 8 ||
		slices.ContainsFunc(results, func(r experiment.Result) bool { return len(r.Rounds) != 24 || r.Rank == nil }) {
		t.Errorf("saved %+v", results)
	}
	d.Hit("N o")
	d.Shows("[Lab]", "◂ 4 ▸")
}

func TestAComparisonFlagsAViolation(t *testing.T) {
	d := drive(t, setupOf(t, "none"))
	d.goTo(session.Compare)
	d.WaitFor("4 results from", "VIOLATED  w")
	d.Hit("w")
	d.Shows("Findings and warnings", "exclusion")
}

func TestAHugeComparisonIsRefused(t *testing.T) {
	d := drive(t, Options{})
	d.goTo(session.Compare)
	d.Hit("down enter 1-4096 enter")
	d.Shows("16384 results", "'locklab compare'")
}

func TestTheMachineScreenShowsNoLocalLoadForARemoteHost(t *testing.T) {
	options := setupOf(t, "mcs")
	options.Remote, options.RemoteFlags = "far", []string{"--ssh", "far"}
	d := drive(t, options)
	d.goTo(session.Machine)
	d.Hit("h")
	d.Shows("PAUSED")
	d.WaitFor("far · 8 CPUs", "2 sockets", "137", "t7 B", "load is not read over SSH", "No violations")
	d.Lacks("Load")
	d.goTo(session.Lab)
	d.Hit("c")
	d.Shows("locklab --ssh far mcs", "locklab compare --ssh far mcs")
}

func TestSimulatedFiguresAreLabelled(t *testing.T) {
	d := drive(t, setupOf(t, "mcs machine=sim-bus"))
	d.Hit("enter")
	d.WaitFor("Traffic", "misses", "No violations")
	summary := strings.Join(d.visible().Summary(80), "\n")
	for _, name := range []session.Name{session.Compare, session.Machine, session.Lab} {
		d.goTo(name)
		d.Shows("SIMULATED  sim-bus")
	}
	if !strings.Contains(summary, "SIMULATED") {
		t.Errorf("the summary is\n%s", summary)
	}
}

func TestEveryScreenExplainsItself(t *testing.T) {
	d := drive(t, setupOf(t, "mcs threads=2"))
	for _, term := range []string{
		"All threads together", "measures each lock", "An exercise or a saved setup", "one memory access", "Topology",
	} {
		d.Shows("y explain")
		d.Hit("y")
		d.WaitFor("Explained", term)
		d.Hit("y tab")
	}
}
