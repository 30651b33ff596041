package lab

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// rate is the throughput, or else what became of the lock.
func (t *lockRun) rate(e arrange.Entry) string {
	switch outcome := verdict.OutcomeOf(&t.result); {
	case outcome.Role() == theme.Bad:
		return (theme.Bad | theme.Strong | theme.Marked).Paint(string(outcome))
	case t.failure != nil:
		return (theme.Bad | theme.Strong).Paint("FAILED")
	case outcome == verdict.Skipped:
		return theme.Faint.Paint(string(outcome))
	case !t.measured():
		return theme.Faint.Paint("…")
	case e.IsOverloaded():
		return (theme.Caution | theme.Strong).Paint(t.figure(metric.Throughput))
	}
	return theme.Strong.Paint(t.figure(metric.Throughput))
}

// name shortens the lock's name, and never the word that it is broken.
func (l *Lab) name(i, width int) string {
	t, role := l.runs[i], l.runs[i].colour
	if i == l.focus {
		role |= theme.Strong
	}
	tag := session.Tag(t.job.LockChoice)
	return text.Cut(role.Paint(l.point().Entries[i].ID), max(width-text.Width(tag), 4)) + tag
}

// changeLines returns the latest change, for the panel's foot, or for its body if it is too long.
func (l *Lab) changeLines(width int) (foot string, body []string) {
	const roomToScroll = 12
	switch {
	case l.change == nil:
		return "", nil
	case text.Width(l.change.String()) <= width-6:
		return l.change.String(), nil
	}
	edit := text.Cut(l.change.edit.String(), width-roomToScroll)
	return "┊ " + theme.Strong.Paint(edit), text.Flow(l.change.effects, width-4)
}

func (l *Lab) tableHeight(rowsEach, width int) int {
	_, change := l.changeLines(width)
	return len(l.runs)*rowsEach + len(change) + 2
}

// locksPanel has a row for each lock, of so many lines.
func (l *Lab) locksPanel(rows, width, height int) []string {
	w, h := widget.Inside(width, height)
	names := make([]string, len(l.runs))
	for i := range names {
		share := 5
		if !l.runs[i].job.Kind().IsLock {
			share = 3 // its tag is long
		}
		names[i] = l.name(i, max(w/share, 12))
	}
	table := widget.Locks[*lockRun]{
		Zones: &l.Zones, Focus: l.focus, Follow: l.follow, Open: func() { l.toggle(detailOnly) },
	}
	for i, t := range l.runs {
		row := widget.LockRow[*lockRun]{Lock: t, Name: names[i], Rate: t.rate(l.point().Entries[i])}
		row.Below = func(width int) []string { return t.stacked(width, "read_side.ops_per_sec", metric.Writes) }
		if !t.runs() {
			row.Remark = t.nothingYet()
		}
		row.IsUnmeasured = !t.measured()
		table.Rows = append(table.Rows, row)
	}
	p, body := table.Lay(l.columns, rows, w)
	var change []string
	p.Under, change = l.changeLines(width)
	change = change[:min(len(change), max(h-rows*min(len(l.runs), 6), 0))]
	body = l.table.Around(body, l.focus*rows+rows/2, h-len(change))
	p.Foot = l.table.More()
	return p.Draw(slices.Concat(body, change), width, height)
}
