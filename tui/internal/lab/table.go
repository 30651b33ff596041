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

const rateWidth = len("9.12 M/s")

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
	const locksHead, rateHead = "Locks", "throughput"
	// The head of the rates reaches back over the names, and must not meet the panel's title.
	nameWidth := max(text.Widest(names), len(locksHead+"   "+rateHead)-rateWidth-3)
	labelWidth := 2 + nameWidth + 1 + rateWidth
	columns := l.columns(w - labelWidth - 2)
	p := widget.Panel{Heads: []widget.Head{
		{Text: theme.Strong.Paint(locksHead)}, {At: labelWidth - len(rateHead), Text: rateHead},
	}}
	at := labelWidth + 2
	for _, c := range columns {
		if i := slices.IndexFunc(c.heads, func(head string) bool { return text.Width(head) <= c.width() }); i >= 0 {
			p.Heads = append(p.Heads, widget.Head{At: at, Text: c.heads[i]})
		}
		at += c.width() + text.Width(divider)
	}
	var body []string
	for i, t := range l.runs {
		marker := "  "
		if i == l.focus {
			marker = theme.Selected.Paint("▸ ")
		}
		rate := text.Right(t.rate(l.point().Entries[i]), rateWidth)
		lines := []string{marker + text.Fit(names[i], nameWidth) + " " + rate}
		for _, side := range t.stacked(labelWidth-4, "read_side.ops_per_sec", metric.Writes) {
			lines = append(lines, "    "+side)
		}
		body = append(body, l.fillRow(i, text.Fill(lines, rows), labelWidth, columns, w)...)
	}
	var change []string
	p.Under, change = l.changeLines(width)
	change = change[:min(len(change), max(h-rows*min(len(l.runs), 6), 0))]
	body = l.table.Around(body, l.focus*rows+rows/2, h-len(change))
	p.Foot = l.table.More()
	return p.Draw(slices.Concat(body, change), width, height)
}

// fillRow puts a lock's cells after its label. A second click on a row enlarges the detail.
func (l *Lab) fillRow(i int, lines []string, labelWidth int, columns []column, width int) []string {
	t := l.runs[i]
	for y := range lines {
		lines[y] = text.Fit(lines[y], labelWidth)
	}
	for n, c := range columns {
		if !t.runs() || n > 0 && !t.measured() {
			break
		}
		gap := theme.Faint.Paint(divider)
		if n == 0 {
			gap = "  " // the sparkline belongs to the rate
		}
		for y, line := range c.cell(t, len(lines)) {
			lines[y] += gap + text.Fit(line, c.width())
		}
	}
	if !t.runs() {
		lines[0] += "  " + theme.Faint.Paint(t.nothingYet())
	}
	spot := widget.OnClick(func() {
		if l.focus == i {
			l.toggle(detailOnly)
		}
		l.follow(i)
	})
	spot.Wheel = func(by int) { l.follow(max(min(l.focus+by, len(l.runs)-1), 0)) }
	for y, line := range lines {
		lines[y] = l.Zones.Mark(text.Fit(line, width), spot)
	}
	return lines
}
