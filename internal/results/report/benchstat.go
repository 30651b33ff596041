package report

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner/experiment"
)

// writeBenchstat writes Go's benchmark format, with a line for each round.
//
// benchstat sets results with different "key: value" lines apart, so what differs
// between a run before and one after, such as the time, goes into comments.
func writeBenchstat(sources []Source) []byte {
	text := []byte("Unit ops/s better=higher\n")
	for _, source := range sources {
		a := arrange.Results(source.Results)
		for _, r := range append(introduction(source.Host, a), verdict.CommandLine.Remarks(a).Notes()...) {
			text = fmt.Appendf(text, "# %s\n", words.Line(r.String()))
		}
		if len(sources) > 1 {
			text = fmt.Appendf(text, "source: %s\n", words.Line(source.Label))
		}
		host := source.Host
		text = fmt.Appendf(text, "goos: %s\ngoarch: %s\npkg: locklab\ncpu: %s\n",
			words.Line(host.OS), words.Line(host.Arch), words.Line(host.Model))
		for _, e := range a.Entries() {
			name := benchmarkName(host, e)
			for place, round := range e.Rounds {
				// An empty round counts as one operation, so that benchstat does not pass over it.
				each := float64(e.Duration)
				if round > 0 {
					each = 1e9 / round
				}
				operations := min(max(math.Round(round*e.Duration.Seconds()), 1), 1e18)
				text = fmt.Appendf(text, "%s\t%.0f\t%.2f ops/s\t%.3f ns/op", name, operations, round, each)
				if place < len(e.RoundTails) {
					text = fmt.Appendf(text, "\t%.0f p99-response-ns", e.RoundTails[place])
				}
				if e.Violated() {
					text = append(text, "\t1 VIOLATED"...)
				}
				text = append(text, '\n')
			}
		}
	}
	return text
}

// benchmarkName depends on the experiment alone: not on how it went, nor on what else
// was measured. Otherwise benchstat could not match it between two runs.
func benchmarkName(host experiment.Host, e arrange.Entry) string {
	name := "BenchmarkLock"
	add := func(key, value string) {
		name += "/" + key + "=" + strings.Map(func(r rune) rune {
			if r == '/' || unicode.IsSpace(r) {
				return '_'
			}
			return r
		}, words.Line(value))
	}
	add("lock", strings.ReplaceAll(e.ID, " #", "#"))
	if e.Broken {
		add("broken", "BROKEN")
	}
	if e.Simulated {
		add("simulated", string(e.Machine))
	}
	shown := arrange.Notable(e.Settings)
	if usesSomeCPUs(host, e.Settings) {
		shown = append(shown, arrange.Setting(experiment.SettingCPUs))
	}
	for _, setting := range shown {
		if setting.Name != experiment.SettingThreads {
			add(string(setting.Name), setting.Get(e.Settings))
		}
	}
	// Last, since benchstat takes an ending such as the -7 of a CPU list for GOMAXPROCS.
	add(string(experiment.SettingThreads), fmt.Sprint(e.Threads))
	return name
}
