package report

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/internal/results/resulttest"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

var wide = View{Width: 200}

var made, ranked = resulttest.Made, resulttest.Ranked

func findingsOf(results []experiment.Result) []string {
	return plain(verdict.CommandLine.Findings(arrange.Results(results)))
}

func notesOf(results []experiment.Result) []string {
	return plain(Notes(wide, arrange.Results(results)))
}

func tableOf(results []experiment.Result) []string {
	return wide.Draw(Tables(View{Details: true}, arrange.Results(results)))
}

func plain(notes doc.Notes) (lines []string) {
	for _, note := range notes {
		lines = append(lines, note.String())
	}
	return lines
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("%q is missing from:\n%s", want, text)
		}
	}
}

func TestFindingsComeOnlyFromSoundRankedResults(t *testing.T) {
	violated, stalled := made("cas", 90, 1, 1), made("clh", 80, 1, 1)
	violated.Status, stalled.StalledRounds = experiment.StatusViolated, new(4)
	results := ranked(violated, stalled, made("lock-two", 70, 1, 1),
		made("backoff", 10, 0.4, 9000), made("mcs", 5, 1, 500), made("ticket", 5.01, 1, 2000))
	want := []string{
		"Use backoff: 10.0 M/s with 4 threads. It is the fastest; ticket is next, at 0.50×.",
		"backoff is unfair (index 0.40); ticket is fair, at 0.50× the speed.",
		"Long waits: the p99.9 wait of backoff is 9.00µs; ticket has 2.00µs, at 0.50× the speed.",
		"What could change the answer: settings other than threads 4, hold 100ns, think 200ns.",
		"For a Go program: these figures are of threads, and do not carry over to goroutines. " +
			"Measure again with --goroutines N.",
	}
	if got := findingsOf(results); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestNoWinnerFromNoise(t *testing.T) {
	a, b := made("tas", 9, 1, 1), made("mcs", 1, 1, 1)
	b.Rounds[0], b.Rounds[1] = 20e6, 21e6
	wantAll(t, text.Join(findingsOf(ranked(a, b))), "too noisy to rule out mcs", "--repeat 28")
	wantAll(t, text.Join(tableOf(ranked(a, b))), "1? mcs", "unresolved")
	a.Rounds, b.Rounds = a.Rounds[:3], b.Rounds[4:]
	if got := findingsOf(ranked(a, b)); len(got) != 2 || !strings.Contains(got[0], "too few rounds") {
		t.Errorf("got %q", got)
	}
}

func TestAWarningIsSaidOnceWithItsWorstFigure(t *testing.T) {
	results := []experiment.Result{made("tas", 1, 1, 1), made("mcs", 1, 1, 1), made("clh", 1, 1, 1)}
	results[0].Warnings = []experiment.Warning{
		{Code: "steal", Text: "took 9%", Severity: experiment.SeveritySerious, Extent: 0.09},
	}
	results[1].Warnings = []experiment.Warning{
		{Code: "steal", Text: "took 30%", Severity: experiment.SeveritySerious, Extent: 0.3},
	}
	if got := notesOf(results); !slices.Equal(got, []string{"warning (steal): mcs: took 30% (similar for tas)"}) {
		t.Errorf("got %q", got)
	}
}

func TestTablesShowWhatApplies(t *testing.T) {
	for name, wanted := range map[string][]string{
		"mixed":     {"1? tas 5.57 M", "0.76× 0.69–0.85 slower", "±7% 88%", "clh-nb 4 2 0", "qspinlock 64% 36%"},
		"timeouts":  {"overshoot p50", "composite-fast 19% 111ns 598µs 27.0ms 2.86µs <0", "cross-cluster"},
		"readers":   {"rw-reader 1.85 M 952ns 10.7ms 207 k 2.27µs 7.79ms"},
		"primes":    {"ops are candidates", "ttas 6 0 75% 100%", "none BROKEN 2 2"},
		"simulated": {"tas 44.7 3 4 23.8 0 1.19µs"},
		"sweep": {
			"ttas *3.83 M ±1% *5.23 M ±2%", "mcs 3.82 M ±2% 4.63 M ±3% 643 ±5%",
			"● ttas", "▲ clh-nb", "Use ttas: of the locks that suit",
		},
	} {
		wantAll(t, string(must(WriteAll(Table, View{Width: 80, Details: true}, sample(name)))), wanted...)
	}
}

func TestTextFitsItsWidthAndStyle(t *testing.T) {
	for _, view := range []View{
		{Width: 80},
		{Width: 80, Style: chart.Style{ASCII: true}, Details: true},
		{Width: 40, Style: chart.Style{Color: true}},
	} {
		var all []Source
		drawn := text.Join(view.Draw(pages.Catalog(locks.Catalog())))
		for _, path := range samples(t) {
			all = append(all, must(Load(path))...)
			drawn += string(must(WriteAll(Table, view, must(Load(path)))))
		}
		drawn += string(must(WriteAll(Table, view, all)))
		for _, entry := range locks.Catalog() {
			drawn += text.Join(view.Draw(pages.Lock(entry, pages.Space{})))
		}
		for line := range strings.SplitSeq(drawn, "\n") {
			isColoured := strings.Contains(line, "\x1b")
			needsSpelling := theme.Terminal(view.Style).Spell(line) != line
			if text.Width(line) > view.Width || needsSpelling || !view.Color && isColoured {
				t.Errorf("%+v: %q", view, line)
			}
		}
	}
}

func TestDoubtfulResultsAreMarkedInEveryFormat(t *testing.T) {
	for _, format := range Formats() {
		for name, marks := range map[string][]string{
			"mixed":     {"broken", "violated", "stalled"},
			"simulated": {"simulated", "skipped"},
			"sweep":     {"skipped", "oversubscribed"},
		} {
			for _, sources := range [][]Source{sample(name), append(sample("readers"), sample(name)...)} {
				wantAll(t, strings.ToLower(string(must(WriteAll(format, wide, sources)))), marks...)
			}
		}
	}
}

func TestSideBySideMarksOnlySignificantDifferences(t *testing.T) {
	before := []experiment.Result{made("tas", 4, 1, 1), made("mcs", 4, 1, 1), made("clh", 4, 1, 1)}
	after := []experiment.Result{made("mcs", 4.02, 1, 1), made("tas", 5, 1, 1)}
	after[0].Threads, after[1].Threads = 64, 64
	sources := []Source{
		{Label: "before", Record: experiment.Record{Results: before}},
		{Label: "after", Record: experiment.Record{Results: after}},
	}
	wantAll(t, string(must(WriteAll(Table, wide, sources))),
		"tas 4.00 M 5.00 M +25% mcs 4.00 M 4.02 M ~ clh 4.00 M - -", "different settings of threads")
	wantAll(t, string(must(WriteAll(JSON, wide, sources))),
		`"base": 0, "result": 4, "change": 0.25, "significant": true`)
	if strings.Contains(string(must(WriteAll(Table, wide, sources))), "versions") {
		t.Error("one version is taken for two")
	}
	sources[1].Host.Locklab = "v2"
	wantAll(t, string(must(WriteAll(Table, wide, sources))), "different versions of locklab")
}

func TestUsersTextStaysText(t *testing.T) {
	const nasty = "=1+1|<b>&\"\x1b[2J\nBenchmarkFake 1 1 ns/op"
	record := sample("mixed")[0].Record
	record.Host.Name, record.Host.Model, record.Results[0].Name = nasty, nasty, nasty

	rows := must(csv.NewReader(bytes.NewReader(must(Write(CSV, wide, record)))).ReadAll())
	for _, title := range []string{"name", "host", "model"} {
		if got := rows[1][slices.Index(rows[0], title)]; !strings.HasPrefix(got, "'=1+1") {
			t.Errorf("CSV has %q", got)
		}
	}
	wantAll(t, string(must(Write(Markdown, wide, record))), `| =1+1\|\<b\>\&"?\[2J Bench`)

	svg := must(Write(SVG, wide, record))
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
	}
	wantAll(t, string(svg), `width="800"`, "&lt;b&gt;&amp;")

	rounds := 0
	for reader := benchfmt.NewReader(bytes.NewReader(must(Write(Benchstat, wide, record))), "out"); reader.Scan(); {
		switch line := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			t.Error(line)
		case *benchfmt.Result:
			if got, _ := line.Value("ops/s"); int(got-record.Results[rounds/7].Rounds[rounds%7]) != 0 {
				t.Errorf("%s has %v ops/s", line.Name, got)
			}
			rounds++
		}
	}
	if rounds != 7*len(record.Results) {
		t.Errorf("benchstat's reader finds %d rounds", rounds)
	}
}

func TestCommandLine(t *testing.T) {
	plan := experiment.NewPlan(must(experiment.ParseLock("backoff:max=1µs")))
	if plan.Set(experiment.SettingThreads, "1-3") != nil ||
		plan.Set(experiment.SettingMachine, "my machine.toml") != nil {
		t.Fatal("cannot set up")
	}
	got := CommandLine(plan, "compare")
	want := "locklab compare backoff:max=1us --threads 1,2,3 --machine 'my machine.toml'"
	if got != want {
		t.Errorf("got %s", got)
	}
}

func TestHeldUpTimeIsShown(t *testing.T) {
	r := made("clh-try", 1, 1, 1)
	r.HeldUp = &experiment.HeldUp{Rate: 0.32, TimeShare: 0.02}
	record := experiment.Record{Results: []experiment.Result{r}}
	wantAll(t, string(must(Write(Table, View{Width: 200, Details: true}, record))), "lock held up clh-try 2.0%")
	wantAll(t, string(must(Write(CSV, wide, record))), "held_up_time_share", ",0.32,0.02,")
}

func TestCSVKeepsItsReleasedColumnsAndHasEveryFigure(t *testing.T) {
	filled := csvRowOf(Source{}, experiment.Result{}).names
	for _, name := range releasedColumns {
		if !slices.Contains(filled, name) {
			t.Errorf("nothing fills the column %s", name)
		}
	}
	wantAll(t, string(must(WriteAll(CSV, wide, sample("simulated")))), "locklab_version,time,", "traffic_quiescence_ns")
}

func TestThePageHasEverythingAndNeedsNothingElse(t *testing.T) {
	record := sample("mixed")[0].Record
	record.Results[0].Name = `<script src="//x">`
	page := string(must(Write(HTML, View{}, record)))
	const escaped = "&lt;script src=&#34;//x&#34;&gt;"
	wantAll(t, page, "Use ttas:", "<svg ", "<table>", "VIOLATED:", "<pre>locklab compare ", escaped)
	if outside := regexp.MustCompile(`<(script|link|img|iframe)|(src|href)="|url\(`).FindString(page); outside != "" {
		t.Errorf("the page has %s", outside)
	}
}

func TestAChartShowsAnyFigureAndLabelsWhatItDraws(t *testing.T) {
	record := experiment.Record{Results: ranked(made("tas", 4, 1, 9000), made("mcs", 2, 1, 500))}
	record.Results[0].Interval = &experiment.Interval{Low: 2.08e6, High: 4.84e6}
	wantAll(t, string(must(Write(SVG, wide, record))), "4.00 M (2.08 M to 4.84 M), rank 1")
	tails := Charting(wide, metric.TailWait)
	wantAll(t, string(must(Write(SVG, tails, record))), "<title>p99.9 wait</title>", ">9.00µs<")
	wantAll(t, string(must(Write(Table, tails, record))), "p99.9 wait tas 9.00µs ▆▆▆")
}

func TestALockThatNeverRanIsNotOnTheChart(t *testing.T) {
	var results []experiment.Result
	for threads := 3; threads < 5; threads++ {
		ran, skipped := made("mcs", 1, 1, 1), made("peterson", 1, 1, 1)
		skipped.Status, skipped.Rounds, skipped.Figures = experiment.StatusSkipped, nil, experiment.Figures{}
		ran.Threads, skipped.Threads = threads, threads
		results = append(results, ran, skipped)
	}
	if plot := arrange.Results(results).Sweeps()[0].Plot(metric.Throughput.Figure()); len(plot.Series) != 1 {
		t.Errorf("the chart has %+v", plot.Series)
	}
}
