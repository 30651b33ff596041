package lab

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/locklab/locklab/internal/arrange"
	"github.com/locklab/locklab/internal/doc"
	"github.com/locklab/locklab/internal/text"
	"github.com/locklab/locklab/internal/text/units"
	"github.com/locklab/locklab/internal/text/words"
	"github.com/locklab/locklab/internal/theme"
	"github.com/locklab/locklab/internal/verdict"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// glance is the line that tells what to look at. It changes seldom enough to be read.
type glance struct {
	verdict.Glance
	at time.Time
}

func (g *glance) refresh(p arrange.Point) {
	const steady = 1500 * time.Millisecond
	next := verdict.GlanceAt(p)
	if g.Sentence == "" || time.Since(g.at) >= steady || next.Trouble.Result != nil && next.Trouble.Violated() {
		*g = glance{next, time.Now()}
	}
}

// nextKey returns the key that would show most now, and what it does.
func (l *Lab) nextKey() (key, does string) {
	job, cpus := l.focused().job, len(l.Host.Topology().CPUs)
	trouble := slices.IndexFunc(l.point().Entries, func(e arrange.Entry) bool { return e.ID == l.glance.Trouble.ID })
	hasTimelines := !job.IsStriped() && job.Workload.UsesLock()
	if !hasTimelines {
		trouble = -1
	}
	switch {
	case l.paused:
		return "space", "go on"
	case trouble >= 0 && !slices.Contains(l.viewer.shown, trouble) && l.enlarged != detailOnly:
		return "↑↓", "its timeline"
	case trouble >= 0 && l.enlarged != timelineOnly && (job.Threads == 1 || l.runs[trouble].breach != nil || trouble != l.focus):
		return "t", "see it happen"
	case trouble == l.focus && l.viewer.remark == "":
		return "g", "its longest wait"
	case len(l.runs) == 1:
		return "l", "add a rival"
	case !job.Machine.Simulated() && cpus <= 4 && l.Setup.Base.Threads == 0:
		return "x", "try 64 simulated CPUs"
	case hasTimelines && (job.Oversubscribed() || l.form.Current(l.rows()) > 0):
		return "t", "compare their timelines"
	}
	return "→", "more threads"
}

func (l *Lab) glanceLine(width int) string {
	key, does := l.nextKey()
	sentence := cmp.Or(theme.Strong.Paint(l.glance.Sentence), theme.Faint.Paint("A ranking takes five rounds of each lock…"))
	if l.glance.Sentence == "" && l.blocks >= judgedBlocks/2 {
		sentence = "These figures give no ranking."
	}
	return text.Spread(" "+sentence, " "+theme.Selected.Paint(key)+" "+theme.Accent.Paint(does)+" ", width)
}

// findings come gravest first. All but the failures of workers are the notes that compare
// gives on the same rounds.
func (l *Lab) findings() (failed doc.Notes) {
	for _, t := range l.runs {
		switch {
		case errors.Is(t.failure, runner.ErrLinkLost):
			failed = doc.Notes{doc.Noted("LINK LOST", theme.Bad, t.failure.Error()+"; s saves what there is")}
		case t.failure != nil:
			failed = append(failed, doc.Noted("FAILED", theme.Bad, t.failure.Error()+"; trying again"))
		}
	}
	return append(failed, l.notes...)
}

// checked claims only what the workload has checked, and nothing after a violation.
func (l *Lab) checked() string {
	var done, checks uint64
	for _, t := range l.runs {
		if t.breach != nil {
			return ""
		}
		if !t.job.IsLockFree() {
			done, checks = done+t.acquisitions, checks+t.checks
		}
	}
	switch workload := l.Setup.Base.Workload; {
	case checks > 0 && workload != experiment.WorkloadCounter:
		return theme.Good.Paint("✓") + " the answer was right " + words.Times(checks)
	case done > 0 && workload.Guards():
		return theme.Good.Paint("✓") + " exclusion held for " + units.Count(done)
	}
	return ""
}

// Status draws the findings in exactly so many rows, and says so if some do not fit.
func (l *Lab) Status(width, rows int) []string {
	all, lines := l.findings(), make([]string, rows)
	if checked := l.checked(); checked != "" && (len(all) == 0 || all[0].Role != theme.Bad) {
		lines[0] = " " + checked + " "
	}
	for i, note := range all[:min(len(all), rows)] {
		lines[i] += " " + note.Line()
		if hidden := len(all) - rows; hidden > 0 && i == rows-1 {
			lines[i] = text.Spread(lines[i], theme.Strong.Paint(fmt.Sprintf(" w: %d more ", hidden)), width)
		} else if text.Width(lines[i]) > width {
			lines[i] = text.Spread(lines[i], theme.Strong.Paint(" w "), width)
		}
		lines[i] = l.Zones.Mark(lines[i], widget.OnClick(l.showFindings))
	}
	return lines
}

// FindingsKey shows them in full.
func (l *Lab) FindingsKey() widget.Binding {
	return widget.Bind("w", "all findings and warnings, in full", l.showFindings)
}

func (l *Lab) showFindings() { l.Read("Findings and warnings", l.findingsInFull) }

func (l *Lab) findingsInFull(width int) []string {
	lines := l.DocView(width).Draw(append(l.findings(), verdict.Findings(l.set)...))
	if checked := l.checked(); checked != "" {
		return append(lines, checked)
	}
	return lines
}
