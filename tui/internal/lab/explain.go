package lab

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/tui/internal/session"
)

// Explain speaks of the chosen lock, and starts with the part of the screen that is enlarged.
func (l *Lab) Explain(width int) []string {
	t, e := l.focused(), l.point().Entries[l.focus]
	figures := metric.Figures([]metric.Name{
		metric.Throughput, metric.VsBest, metric.Fairness, medianWait, longWait, metric.TailWait, metric.Longest,
	})
	if t.job.HasRate() {
		figures = append(metric.Select(metric.Column, metric.Responses), figures...)
	}
	if t.job.GivesUp() {
		figures = append(figures, success.Figure())
	}
	for _, f := range t.gauged[1:] {
		if metric.Tells(f.Group, &t.result) && f.Group != metric.Responses {
			figures = append(figures, f)
		}
	}
	var values doc.Block = report.Explain(l.point(), e, figures...)
	if !t.measured() {
		values = doc.Paragraph{Text: t.nothingYet()}
	}
	heading := "The figures of " + e.Shown()
	if t.job.Machine.Simulated() {
		heading += " (SIMULATED)"
	}
	page := doc.Page{
		doc.Tight{doc.Heading{Level: 3, Text: heading}, values},
		doc.Tight{doc.Heading{Level: 3, Text: "The charts"}, l.explainCharts(t)},
	}
	if l.enlarged == timelineOnly {
		slices.Reverse(page)
	}
	glossary := session.Glossary(l.terms()...)
	return l.DocView(width).Draw(l.explainFailures(), page, session.ExplainRows(l.rows()), glossary)
}

// explainFailures comes first, since such a word is the main thing on the screen.
func (l *Lab) explainFailures() doc.Block {
	var terms []metric.Term
	for _, e := range l.point().Entries {
		termFor := map[verdict.Outcome]metric.Term{verdict.Violated: metric.Violation, verdict.Stalled: metric.Stall}
		term := termFor[verdict.OutcomeOf(e.Result)]
		if term != "" && !slices.Contains(terms, term) {
			terms = append(terms, term)
		}
	}
	return report.Terms(terms...)
}

func (l *Lab) explainCharts(t *lockRun) doc.Block {
	table := doc.Definitions()
	add := func(name, text string) { table.Add(doc.Cell{Text: name, Role: theme.Strong}, doc.Cell{Text: text}) }
	if s := l.viewer.stillOf(t); s != nil && l.viewer.shown != nil {
		add("Timeline", s.Story()+" ("+metric.Timeline.Meaning()+")")
	}
	const overTime = " over the last seconds, with the newest at the right. ┊ marks a change of the setup."
	if t.job.HasRate() {
		add("p99 response", "Each lock's p99 response, on a log scale,"+overTime)
		add("Response", "A histogram of the response times. "+metric.Response.Meaning())
	} else {
		add("throughput", "Each lock's throughput"+overTime)
		add("Fairness", metric.EvenShare.Meaning())
	}
	add("Wait", "A histogram of how long attempts waited for the lock. "+
		"Each mark on the axis is at least ten times the one before.")
	add("colours", "Each lock has its own colour, in every chart.")
	return table
}

func (l *Lab) terms() []metric.Term {
	job := l.focused().job
	terms := []metric.Term{
		metric.Acquisition, metric.CriticalSection, metric.Violation, metric.Hold, metric.Think, metric.Patience,
		metric.Round, metric.Percentile, metric.Handoff, metric.Starvation,
		metric.Cluster, metric.CacheLine, metric.Preemption,
	}
	if job.Entry().Nodes {
		terms = append(terms, metric.QueueNode)
	}
	if job.Entry().Knobs != nil {
		terms = append(terms, metric.Knob)
	}
	if job.IsStriped() {
		terms = append(terms, metric.Stripe, metric.Skew)
	}
	if job.OnGoroutines() {
		terms = append(terms, metric.Goroutine)
	}
	if job.Like != "" {
		terms = append(terms, metric.Replay)
	}
	if job.HasRate() {
		terms = append(terms, metric.ArrivalRate, metric.Overloaded)
	}
	if job.Machine.Simulated() {
		return append(terms, metric.Simulated)
	}
	return append(terms, metric.Pinning, metric.Disturbed)
}
