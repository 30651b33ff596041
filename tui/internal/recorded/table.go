package recorded

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/tui/internal/widget"
)

type column = widget.Column[profile.Lock]

// colour stays with a lock when the order changes.
func colour(l profile.Lock) theme.Role { return profiles.Colours([]profile.Lock{l})[0] }

func (s *Screen) locksPanel(linesEach, width, height int) []string {
	const mostRows = 200
	w, h := widget.Inside(width, height)
	table := widget.Locks[profile.Lock]{
		Zones: &s.Zones, Focus: s.place(), Follow: s.follow, Open: func() { s.toggle(sitesOnly) },
	}
	locks := s.latest.Locks
	for i, l := range locks[:min(len(locks), max(mostRows, s.place()+h))] {
		role := colour(l)
		if i == s.place() {
			role |= theme.Strong
		}
		table.Rows = append(table.Rows, widget.LockRow[profile.Lock]{
			Lock: l,
			Name: role.Paint(text.Cut(words.Line(profiles.Name(l)), max(w/4, 12))),
			Rate: theme.Strong.Paint(profiles.Throughput.Text(s.latest, l)),
		})
	}
	p, body := table.Lay(s.columns, linesEach, w)
	body = s.table.Around(body, s.place()*linesEach+linesEach/2, h)
	p.Foot = s.table.More()
	return p.Draw(body, width, height)
}

// columns shares out a width. The narrower it is, the fewer figures show beside the sparklines.
func (s *Screen) columns(width int) []column {
	const leastSparkline, widestSparkline, gaugeWidth, waitsWidth = 3, 40, 10, 18
	held, waits := s.figureColumn(profiles.Held, len(">99.9%")), s.figureColumn(profiles.TailWait, len("p99.9 wait"))
	held.Chart = func(l profile.Lock, _ int) []string {
		return []string{colour(l).Paint(chart.Gauge(l.HeldShare, gaugeWidth))}
	}
	fairness := column{Heads: []string{"fairness"}, FigureWidth: len("unfair 0.62")}
	fairness.Figures = func(l profile.Lock) []string {
		cell := profiles.Fairness(l)
		return []string{cell.Role.Paint(cell.Text)}
	}
	waiting := s.figureColumn(profiles.Waiting, len("waiting"))
	others := []column{held, waiting, waits, fairness}
	fits := func(more int) bool { return widget.RoomBeside(others, width)-more >= 5*leastSparkline }
	if hold := s.figureColumn(profiles.MedianHold, len("p50 hold")); fits(hold.FigureWidth + widget.DividerWidth) {
		others = slices.Insert(others, 1, hold)
	}
	if fits(gaugeWidth + 1) {
		others[0].ChartWidth = gaugeWidth
	}
	if fits(waitsWidth + widget.DividerWidth) {
		others = slices.Insert(others, len(others)-2, s.waitsColumn(max(waitsWidth,
			widget.RoomBeside(others, width)-widget.DividerWidth-widestSparkline)))
	}
	// The count of waiters gives way first, since the sentence below has it.
	if widget.RoomBeside(others, width) < leastSparkline {
		others = slices.Delete(others, 1, 2)
	}
	for widget.RoomBeside(others, width) < 0 && len(others) > 0 {
		others = others[:len(others)-1]
	}
	return slices.Insert(others, 0, s.throughputColumn(max(widget.RoomBeside(others, width), 0)))
}

func (s *Screen) figureColumn(f profiles.Figure, width int) column {
	return column{Heads: []string{f.Heading}, FigureWidth: width, Figures: func(l profile.Lock) []string {
		return []string{f.Text(s.latest, l)}
	}}
}

// throughputColumn has a scale for each lock, since one program's locks differ a millionfold.
func (s *Screen) throughputColumn(width int) column {
	return column{ChartWidth: width, Chart: func(l profile.Lock, rows int) []string {
		rates := s.rates[l.Name]
		rates = rates[max(len(rates)-width, 0):]
		columns := chart.Gaps(width - len(rates))
		for _, rate := range rates {
			columns = append(columns, chart.Column{Value: rate})
		}
		return chart.Low(columns, max(chart.Highest(columns), 1), rows, colour(l))
	}}
}

func (s *Screen) waitsColumn(width int) column {
	axis := s.axis(width)
	return column{
		Heads:      []string{"wait " + theme.Faint.Paint(axis.String()), "wait"},
		ChartWidth: width,
		Chart: func(l profile.Lock, rows int) []string {
			columns := histogram(axis, l, waitsOf)
			return chart.Low(columns, chart.Highest(columns), rows, colour(l))
		},
	}
}
