package report

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/locklab/locklab/internal/words"
	"github.com/locklab/locklab/runner/experiment"
)

// writeBenchstat writes Go's benchmark format, with a line for each round.
//
// benchstat sets results with different "key: value" lines apart, so what differs
// between a run before and one after, such as the time, goes into comments.
func writeBenchstat(sources []Source) []byte {
	text := []byte("Unit ops/s better=higher\n")
	for _, source := range sources {
		a := arrange(source.Results)
		for _, r := range append(introduction(source.Host, a), notesOf(a)...) {
			text = fmt.Appendf(text, "# %s\n", words.Line(r.String()))
		}
		if len(sources) > 1 {
			text = fmt.Appendf(text, "source: %s\n", words.Line(source.Label))
		}
		host := source.Host
		text = fmt.Appendf(text, "goos: %s\ngoarch: %s\npkg: locklab\ncpu: %s\n", words.Line(host.OS), words.Line(host.Arch), words.Line(host.Model))
		for _, e := range a.entries() {
			name := benchmarkName(a, e)
			for _, round := range e.Rounds {
				text = fmt.Appendf(text, "%s\t%.0f\t%.2f ops/s", name, min(max(math.Round(round*e.Duration.Seconds()), 1), 1e18), round)
				if round > 0 {
					text = fmt.Appendf(text, "\t%.3f ns/op", 1e9/round)
				}
				text = append(text, '\n')
			}
		}
	}
	return text
}

func benchmarkName(a arrangement, e entry) string {
	name := "BenchmarkLock"
	add := func(key, value string) {
		name += "/" + key + "=" + strings.Map(func(r rune) rune {
			if r == '/' || unicode.IsSpace(r) {
				return '_'
			}
			return r
		}, words.Line(value))
	}
	add("lock", strings.ReplaceAll(e.id, " #", "#"))
	if e.Broken {
		add("broken", "BROKEN")
	}
	if e.violated() || e.Status == experiment.StatusStalled {
		add("status", e.statusCell().text)
	}
	if e.Simulated {
		add("simulated", string(e.Machine))
	}
	for _, setting := range experiment.Table() {
		if setting.Name != experiment.SettingThreads && (isNotable(setting, e.Settings) || a.varies(setting.Name)) {
			add(string(setting.Name), setting.Get(e.Settings))
		}
	}
	// Last, since benchstat takes an ending such as the -7 of a CPU list for GOMAXPROCS.
	add(string(experiment.SettingThreads), fmt.Sprint(e.Threads))
	return name
}
