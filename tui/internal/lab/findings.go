package lab

import (
	"errors"
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/report"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/runner"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// medium words advice for this screen.
var medium = verdict.Medium{Screen: true, Keys: "the , and . keys choose a setting, and ← → change it"}

// nextKey returns the key that would show most now, and what it does.
func (l *Lab) nextKey(glance verdict.Glance) (key, does string) {
	job, cpus := l.focused().job, len(l.Host.Topology().CPUs)
	trouble := slices.IndexFunc(l.point().Entries, func(e arrange.Entry) bool { return e.ID == glance.Trouble.ID })
	hasTimelines := !job.IsStriped() && job.Workload.UsesLock()
	onRate := job.HasRate() && l.rows()[l.form.Current(l.rows())].Name == string(experiment.SettingRate)
	if !hasTimelines {
		trouble = -1
	}
	switch {
	case l.paused:
		return "space", "resume"
	case glance.Trouble.Result != nil && verdict.OutcomeOf(glance.Trouble.Result) == verdict.Failed:
		return "w", "why it failed"
	case trouble >= 0 && !slices.Contains(l.viewer.shown, trouble) && l.enlarged != detailOnly:
		return "↑↓", "its timeline"
	case trouble >= 0 && l.enlarged != timelineOnly &&
		(job.Threads == 1 || l.runs[trouble].breach != nil || trouble != l.focus):
		return "t", "see it happen"
	case trouble == l.focus && l.viewer.remark == "":
		return "g", "its longest wait"
	case onRate && len(l.point().Entries.Where(arrange.Entry.IsOverloaded)) == len(l.runs):
		return "←", "a lower rate"
	case onRate:
		return "→", "a higher rate"
	case len(l.runs) == 1:
		return "l", "add a lock"
	case !job.Machine.Simulated() && cpus <= 4 && l.Setup.Base.Threads == 0:
		return "x", "try 64 simulated CPUs"
	case hasTimelines && (job.Oversubscribed() || l.form.Current(l.rows()) > 0):
		return "t", "compare their timelines"
	}
	return "→", "more " + job.Contender() + "s"
}

// glanceLine tells what to look at. The key gives way to the sentence.
func (l *Lab) glanceLine(width int) string {
	glance := verdict.GlanceAt(l.point())
	sentence := " " + theme.Strong.Paint(glance.Sentence)
	switch {
	case glance.Sentence != "":
	case l.blocks >= judgedBlocks/2:
		sentence = " These figures give no ranking."
	default:
		sentence = " " + theme.Faint.Paint("A ranking takes five rounds of each lock…")
	}
	key, does := l.nextKey(glance)
	hint := " " + theme.Selected.Paint(key) + " " + theme.Accent.Paint(does) + " "
	if text.Width(sentence+hint) > width {
		hint = ""
	}
	return text.Spread(sentence, hint, width)
}

// findings come gravest first. All but a lost link are what compare says of the same rounds.
func (l *Lab) findings() verdict.Remarks {
	for _, t := range l.runs {
		if errors.Is(t.failure, runner.ErrLinkLost) {
			note := doc.Noted("LINK LOST", theme.Bad, t.failure.Error()+"; s saves what there is")
			return append(verdict.Remarks{{Note: note, Brief: "LINK LOST: " + outlookOf(t.failure)}}, l.remarks...)
		}
	}
	return l.remarks
}

// outlookOf says whether a lost link will come back, once the host knows.
func outlookOf(lost error) string {
	var known interface{ Outlook() string }
	if errors.As(lost, &known) {
		return known.Outlook()
	}
	return "s saves what there is"
}

// checked claims only what the workload has checked, and nothing after a violation. It returns
// the claim in full and in short.
func (l *Lab) checked() (full, short string) {
	var done, checks uint64
	for _, t := range l.runs {
		if t.breach != nil {
			return "", ""
		}
		if t.job.Kind().IsLock {
			done, checks = done+t.acquisitions, checks+t.checks
		}
	}
	tick := theme.Good.Paint("✓")
	switch workload := l.Setup.Base.Workload; {
	case checks > 0 && workload != experiment.WorkloadCounter:
		return tick + " The answer was right " + words.Times(checks), tick + " Right answers"
	case done > 0 && workload.Guards():
		return tick + " No violations in " + units.Count(done) + " acquisitions", tick + " No violations"
	}
	return "", ""
}

// warningLine has a remark in brief, and the key that shows all of them in full.
func warningLine(remark verdict.Remark, hidden, width int) (line, key string) {
	key = theme.Strong.Paint(" w") + theme.Faint.Paint(" details ")
	if hidden > 0 {
		key = theme.Strong.Paint(" w") + theme.Faint.Paint(fmt.Sprintf(" %d more ", hidden))
	}
	brief := words.Line(remark.Headline())
	if text.Width(" ! "+brief+key) > width {
		brief = remark.Lead
	}
	if remark.Role == theme.Plain { // it is no alarm
		return " " + theme.Faint.Paint("· "+brief), key
	}
	return " " + remark.Role.Paint("! "+brief), key
}

// Status draws the findings in exactly so many rows. None is cut off: the key has the rest.
func (l *Lab) Status(width, rows int) []string {
	all, lines := l.findings(), make([]string, rows)
	full, short := l.checked()
	if len(all) > 0 && all[0].Role == theme.Bad {
		full, short = "", ""
	}
	for i, remark := range all[:min(len(all), rows)] {
		hidden := 0
		if i == rows-1 {
			hidden = len(all) - rows
		}
		line, key := warningLine(remark, hidden, width)
		for _, claim := range []string{full, short} {
			if i == 0 && claim != "" && text.Width(" "+claim+" "+line+key) <= width {
				line = " " + claim + " " + line
				break
			}
		}
		lines[i] = l.Zones.Mark(text.Spread(line, key, width), widget.OnClick(l.showFindings))
	}
	if len(all) == 0 {
		lines[0] = " " + full
	}
	if again := l.measuredAgain(); len(all) == 0 && text.Width(lines[0]+again) <= width {
		lines[0] = text.Spread(lines[0], again, width)
	} else if max(len(all), 1) < rows {
		lines[rows-1] = again
	}
	return lines
}

// measuredAgain counts the disturbed rounds among those that the figures are from.
func (l *Lab) measuredAgain() string {
	discarded := 0
	for _, r := range l.results {
		discarded += r.DiscardedRounds
	}
	if discarded == 0 {
		return ""
	}
	return theme.Faint.Paint(" " + words.Plural(discarded, "disturbed round") + " measured again ")
}

// FindingsKey shows the findings in full.
func (l *Lab) FindingsKey() widget.Binding {
	return widget.Bind("w", "all findings and warnings, in full", l.showFindings)
}

func (l *Lab) showFindings() { l.Read("Findings and warnings", l.findingsInFull) }

func (l *Lab) findingsInFull(width int) []string {
	notes := slices.Concat(medium.Answer(l.set), l.findings().Notes(), medium.Further(l.set), report.Discarded(l.set))
	lines := l.DocView(width).Draw(notes)
	if checked, _ := l.checked(); checked != "" {
		return append(lines, checked)
	}
	return lines
}
