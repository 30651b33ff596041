package profiles

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	pprof "github.com/google/pprof/profile"

	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/usercode/profile"
)

func sample(t *testing.T) Saved {
	t.Helper()
	p, err := profile.Load("../../usercode/profile/testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	return Saved{p, "app.json"}
}

func written(t *testing.T, format report.Format, details bool, p Saved) string {
	t.Helper()
	data, err := Write(format, report.View{Width: 80, Details: details}, p)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestTheShortReportFitsAScreenAndAnswersFirst(t *testing.T) {
	text := written(t, report.Table, false, sample(t))
	if !strings.HasPrefix(text, "Goroutines waited most for Cache.mu. It was held 25% of the time") ||
		strings.Count(text, "\n") > 23 {
		t.Error(text)
	}
	for _, wanted := range []string{"157 of its 200", "28  c.mu.Lock()", "Recording added", "compare --like app.json"} {
		if !strings.Contains(text, wanted) {
			t.Errorf("it lacks %q:\n%s", wanted, text)
		}
	}
}

func TestTheAnswerSuitsTheLock(t *testing.T) {
	for wanted, change := range map[string]func(*profile.Profile){
		"took no sync.Mutex":        func(p *profile.Profile) { p.Locks = nil },
		"No lock is much contended": func(p *profile.Profile) { p.Locks[0].WaitSeconds = 0.3 },
		"Even for Cache.mu, ":       func(p *profile.Profile) { p.Locks[0].Wait.Mean = 3 },
		"held 99.0% of the 250ms":   func(p *profile.Profile) { p.Locks[0].BusySeconds = 0.25 },
		"and 3 more places.": func(p *profile.Profile) {
			p.Locks[0].Stuck = slices.Repeat([]profile.Stuck{{Site: "a.go:1", Goroutines: 1}}, 5)
		},
		"Still holding it: 1 goroutine at a.go:1 for 2": func(p *profile.Profile) {
			p.Locks[0].Stuck = []profile.Stuck{{Site: "a.go:1", Holding: true, Goroutines: 1, Longest: 2 * time.Second}}
		},
	} {
		p := sample(t).Profile
		change(&p)
		if got := Answer(p); !strings.Contains(got, wanted) {
			t.Errorf("got %q, want %q", got, wanted)
		}
	}
}

func TestAProgramsTextStaysTextInEveryFormat(t *testing.T) {
	const hostile = "=<script>\x1b[2J"
	p := sample(t)
	l := &p.Locks[0]
	p.Command, p.Doubts = []string{hostile}, []string{hostile}
	p.Host.Name, l.Name, l.Timeline.Lock = hostile, hostile, hostile
	l.Sites[0].Site, l.Sites[0].Function, l.Sites[0].Source = hostile, hostile, []string{hostile}
	for format, forbidden := range map[report.Format]string{
		report.Table: "\x1b", report.Markdown: "\x1b", report.HTML: "<script>", report.CSV: ",=", report.JSON: "\x1b",
	} {
		for _, details := range []bool{false, true} {
			if text := written(t, format, details, p); strings.Contains(text, forbidden) {
				t.Errorf("%s has %q", format, forbidden)
			}
		}
	}
}

func TestPprofHasTheProfilesTotals(t *testing.T) {
	p := sample(t)
	parsed, err := pprof.Parse(bytes.NewReader([]byte(written(t, report.Pprof, false, p))))
	if err != nil {
		t.Fatal(err)
	}
	totals := map[string]float64{}
	for _, s := range parsed.Sample {
		for i, value := range s.Value {
			totals[parsed.SampleType[i].Type] += float64(value)
		}
	}
	l, n := p.Locks[0], float64(p.Locks[0].Acquisitions)
	for name, wanted := range map[string]float64{"acquisitions": n, "hold": n * l.Hold.Mean, "wait": n * l.Wait.Mean} {
		if math.Abs(totals[name]/wanted-1) > 0.001 {
			t.Errorf("%s is %g, want %g", name, totals[name], wanted)
		}
	}
}

func TestTwoProfilesPairARenamedLock(t *testing.T) {
	before, after := sample(t), sample(t)
	l := &after.Locks[0]
	l.Name, l.Instances, l.OpsPerSec, after.Processors = "shard.mu", 16, 2*l.OpsPerSec, 8
	data, _ := WriteBoth(report.Table, report.View{Width: 200}, before, after)
	for _, wanted := range []string{"seems to replace Cache.mu, has 2.00× the throughput", "different machines"} {
		if !strings.Contains(string(data), wanted) {
			t.Errorf("it lacks %q:\n%s", wanted, data)
		}
	}
	// A lock that is in both is not the replacement.
	before.Locks = append(before.Locks, *l)
	if changes := Changes(before.Profile, after.Profile); changes[0].After != nil || *changes[1].Ratio != 1 {
		t.Errorf("got %+v", changes)
	}
}
