package presets

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/locklab/locklab/presets/internal/expr"
	"github.com/locklab/locklab/runner/experiment"
)

func raceOf(check, more string) string {
	return fmt.Sprintf(`locks = ["mcs", "tas", "peterson"]
threads = 3
question = "Which?"
choices = ["mcs", "tas"]
answer = "a"
%s
[[lesson]]
claim = "mcs is faster."
check = %q
shown = "BORNE OUT by {ops_per_sec(mcs) / ops_per_sec(tas)}"
otherwise = "NOT SO at {ops_per_sec(mcs)}"
`, more, check)
}

const faster = "ops_per_sec(mcs) > 1.2 * ops_per_sec(tas)"

func TestALessonSaysOnlyWhatTheDataShow(t *testing.T) {
	twice := speeds(map[string]uint64{"mcs": 6000, "tas": 3000})
	noisy := fakeHost{cpus: 2, acquisitions: func(job experiment.Job) uint64 {
		acquisitions := map[string][]uint64{
			"mcs": {900, 9000, 6000, 600, 6300, 7200, 300},
			"tas": {3000, 9900, 900, 600, 3300, 8100, 1200},
		}
		return acquisitions[job.Lock][job.Round]
	}}
	for name, c := range map[string]struct {
		host        fakeHost
		check, more string
		want        expr.Verdict
		says        string
	}{
		"true": {twice, faster, "", expr.Shown, "BORNE OUT by 2.00×"},
		"true as a ratio": {
			twice, "ns_per_op(tas) / ns_per_op(mcs) > 1.9", "", expr.Shown, "What happened on this machine: a) mcs",
		},
		"false": {
			speeds(map[string]uint64{"mcs": 3000, "tas": 6000}), faster, "", expr.NotShown, "NOT SO at 3.01 k/s",
		},
		"short of margin": {
			twice, "ops_per_sec(mcs) > 3 * ops_per_sec(tas)", "", expr.NotShown, "the claim needs more than ",
		},
		"noise":          {noisy, faster, "", expr.Undecided, "too noisy"},
		"too few rounds": {twice, faster, "repeat = 3", expr.Undecided, "too few rounds"},
		"stalled":        {speeds(map[string]uint64{"mcs": 6000}), faster, "", expr.Undecided, "tas stalled"},
		"skipped":        {twice, "ops_per_sec(mcs) > ops_per_sec(peterson)", "", expr.Undecided, "at most 2 threads"},
		"null":           {twice, "wait_ns.max(mcs) < 1ms", "", expr.Undecided, "mcs has no figure"},
		"with itself":    {twice, "jain(mcs) >= jain(mcs, threads=most)", "", expr.Undecided, "the same result"},
	} {
		t.Run(name, func(t *testing.T) {
			e := take(t, c.host, raceOf(c.check, c.more))
			if got := e.record().Lessons[0].Verdict; got != c.want {
				t.Errorf("the verdict is %s, want %s", got, c.want)
			}
			for _, text := range []string{told(e), string(e.Markdown()), string(must(e.JSON()))} {
				saysShown := strings.Contains(text, "BORNE OUT")
				saysNotShown := strings.Contains(text, "NOT SO")
				if saysShown != (c.want == expr.Shown) || saysNotShown != (c.want == expr.NotShown) {
					t.Errorf("the wrong explanation is in:\n%s", text)
				}
			}
			wantAll(t, told(e), c.says)
			if c.want != expr.Shown {
				wantNone(t, told(e), "What happened", "Shown on")
			}
		})
	}
}

func TestEveryRelation(t *testing.T) {
	for relation, want := range map[string]string{
		">": "--+", ">=": "-++", "<": "+--", "≤": "++-", "=": "-+-", "==": "-+-", "!=": "+-+",
	} {
		for i, count := range []uint64{2, 3, 4} {
			text := "locks = 'mcs'\nthreads = 1\nrepeat = 1\n" +
				"lesson = { claim = 'c', check = 'acquisitions " + relation + " 3' }"
			got := take(t, speeds(map[string]uint64{"mcs": count}), text).record().Lessons[0].Verdict
			if (got == expr.Shown) != (want[i] == '+') {
				t.Errorf("%d %s 3 is %s", count, relation, got)
			}
		}
	}
}

func TestAStallCountsOnlyWhereTheLessonExpectsIt(t *testing.T) {
	e := take(t, speeds(map[string]uint64{"mcs": 6000}), raceOf(faster, "")+"may-stall = true")
	wantAll(t, told(e), "Shown on this machine", "BORNE OUT by (no figure)")
}

func TestAnInterruptedStepKeepsItsFiguresAndConcludesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	mcsWins := speeds(map[string]uint64{"mcs": 6000, "tas": 3000})
	e := must(must(parse("t.toml", []byte(raceOf(faster, "explain = 'IN GENERAL'")))).Start(mcsWins, nil))
	var err error
	e.Steps[0], err = e.Steps[0].Run(ctx, func(soFar Step, share float64) {
		wantNone(t, strings.Join(soFar.Explanation(View{Width: 80}), " "), "BORNE", "NOT SO", "IN GENERAL")
		if share > 0.8 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || e.record().Lessons[0].Verdict != expr.Undecided {
		t.Errorf("it ends with %v and %+v", err, e.record().Lessons)
	}
	wantAll(t, told(e), "mcs 6.0", "Unfinished")
	wantNone(t, told(e)+string(must(e.JSON())), "BORNE", "NOT SO", "IN GENERAL")
}

func TestAStandInRunsOnlyWhereRealCoresFallShort(t *testing.T) {
	const text = "locks = 'mcs'\nthreads = [1, 4, 16]\nfit-threads = true\nduration = '50ms'\nneeds.cpus = 8\n" +
		"simulate = 'sim-bus'"
	for cpus, want := range map[int]string{
		2: "real 1, real 2, sim-bus 1, sim-bus 4, sim-bus 16",
		8: "real 1, real 4, real 8",
	} {
		host := speeds(map[string]uint64{"mcs": 6400})
		host.cpus = cpus
		e := take(t, host, text)
		got := expr.Distinct(e.record().Results, func(r experiment.Result) string {
			if r.Simulated == (r.Duration.Milliseconds() == 50) {
				t.Errorf("a round on %s takes %v", r.Machine, r.Duration)
			}
			return fmt.Sprint(r.Machine, " ", r.Threads)
		})
		if strings.Join(got, ", ") != want || strings.Contains(told(e), "SIMULATED") != (cpus == 2) {
			t.Errorf("with %d CPUs it ran %v:\n%s", cpus, got, told(e))
		}
	}
	wantAll(t, told(take(t, speeds(nil), "locks = 'mcs'\nneeds = { clusters = 2, plain-stores = true }")),
		"needs 2 clusters and the plain stores", "has 1 cluster", "cannot")
}

func TestOverrides(t *testing.T) {
	host := speeds(nil)
	host.cpus = 8
	e := must(must(Find("preemption")).Start(host, Overrides{"duration": "5ms", "repeat": "2", "cpus": "4-7"}))
	onCores, simulated := e.Steps[0].runs[0].jobs[0], e.Steps[1].runs[0].jobs[0]
	if onCores.Duration.Milliseconds() != 5 || onCores.CPUs != "4-5" ||
		simulated.Duration == onCores.Duration || simulated.CPUs != "0-7" || simulated.Repeat != 2 {
		t.Errorf("real cores get %+v, and the simulator %+v", onCores.Settings, simulated.Settings)
	}
	for name, refused := range map[string]Overrides{
		"preemption": {"threads": "2"},
		"aba":        {"repeat": "2"},
		"patience":   {"machine": "real"},
	} {
		if _, err := must(Find(name)).Start(host, refused); err == nil {
			t.Errorf("%s takes %v", name, refused)
		}
	}
	overridden := must(must(parse("t.toml", []byte(fourLines))).Start(host, Overrides{"threads": "3,5"}))
	if len(overridden.record().Results) != 4 {
		t.Error("a plain setup does not take a list of threads")
	}
}

func TestPredictions(t *testing.T) {
	e := take(t, speeds(map[string]uint64{"mcs": 6000, "tas": 3000}), raceOf(faster, ""))
	for text, want := range map[string]string{
		"A": "a) mcs Right", "2": "b) tas What happened", "b)": "b) tas", "TAS.": "b) tas What happened",
	} {
		if err := e.Steps[0].Predict(text); err != nil {
			t.Fatal(err)
		}
		wantAll(t, told(e), "Your prediction: "+want)
	}
	wantAll(t, fmt.Sprint(e.Steps[0].Predict("z")), "a letter from a to b")
}

func TestTheReportKeepsATeachersTextAsText(t *testing.T) {
	const hostile = `\u001b[2J<script>![x](http://h) | \u202e`
	folder := t.TempDir()
	write(t, filepath.Join(folder, "a<b>&.toml"), "cpus = 2")
	text := strings.ReplaceAll(`title = "@"
intro = "@\n\n1. # @\n\n    `+"```"+`"
question = "@"
locks = "mcs"
machine = "a<b>&.toml"
also = { machine = "sim-bus" }
lesson = { claim = "@", check = "jain(machine=sim-bus) > 0", shown = "@" }`, "@", hostile)
	preset := must(parse(filepath.Join(folder, "t.toml"), []byte(text)))
	e := must(preset.Start(speeds(map[string]uint64{"mcs": 6400}), nil))
	if err := e.Steps[0].Predict("\x1b]0;<b>"); err != nil {
		t.Fatal(err)
	}
	runAll(t, e)
	page := string(must(e.SaveCharts(filepath.Join(folder, "my (1).md"))))
	wantNone(t, page+told(e), "\x1b", "\u202e")
	wantNone(t, page, "<script>", "![x]", "\n1. ")
	wantAll(t, page, "testbox", "Abacus", `Your prediction:** ?\]0;\<b\>`,
		"(my%20%281%29-chart-1.svg)", "``````\n```\n``````")
	chart := must(os.ReadFile(filepath.Join(folder, "my (1)-chart-1.svg")))
	var drawing struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(chart, &drawing); err != nil || !slices.Contains(drawing.Texts, "Throughput (simulated)") {
		t.Errorf("%v in %s", err, chart)
	}
	wantAll(t, string(e.Markdown()), "](data:image/svg+xml;base64,")
}

func TestAPresetShowsAnyFigureOfTheJSON(t *testing.T) {
	e := take(t, speeds(map[string]uint64{"clh-nb": 6000}),
		"locks = 'clh-nb'\npatience = '1us'\nshow = ['round_jain', 'held_up.time_share']")
	wantAll(t, told(e), "fairness in a round time held up clh-nb 1.00")
}
