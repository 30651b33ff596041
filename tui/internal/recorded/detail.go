package recorded

import (
	"math"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/tui/internal/widget"
)

// detail has the call sites, and beside them as many histograms as fit.
func (s *Screen) detail(l profile.Lock, width, height int) []string {
	const sitesWidth, leastBeside, leastHeight = 80, 30, 5
	if width < sitesWidth+leastBeside {
		return s.sitesPanel(l, width, height)
	}
	panels := []widget.Drawer{
		s.timesPanel(l, "Hold", holdsOf, profiles.MedianHold, profiles.LongestHold),
		s.timesPanel(l, "Wait", waitsOf, profiles.TailWait, profiles.LongestWait),
	}
	if l.PerGoroutine != nil {
		panels = append(panels, func(width, height int) []string { return fairnessPanel(l, width, height) })
	}
	panels = panels[:min(len(panels), max(height/leastHeight, 1))]
	var beside []string
	for i, draw := range panels {
		beside = append(beside, draw(width-sitesWidth, (height-len(beside))/(len(panels)-i))...)
	}
	return widget.Beside(s.sitesPanel(l, sitesWidth, height), beside)
}

// sitesPanel has the sites that hold the lock longest, and then as much of the first one's source as fits.
func (s *Screen) sitesPanel(l profile.Lock, width, height int) []string {
	const leastSource = 2
	p := widget.Panel{Title: "Call sites", Note: colour(l).Paint(words.Line(l.Name))}
	w, h := widget.Inside(width, height)
	shown := min(len(l.Sites), max(h/2, min(h-1-leastSource, 3), 1))
	body := s.DocView(w).Draw(profiles.SiteTable(l, shown))
	for _, site := range l.Sites[:shown] {
		source := profiles.SourceLines(site)
		if len(source) == 0 || h-len(body) < leastSource {
			break
		}
		if h-len(body) > 2*leastSource {
			body = append(body, "", theme.Strong.Paint(words.Line(site.Site)))
		}
		for _, line := range source {
			body = append(body, "  "+theme.Faint.Paint(line))
		}
	}
	if len(body) > h || shown < len(l.Sites) {
		p.Foot = theme.Faint.Paint("more: enter")
	}
	return p.Draw(body, width, height)
}

func (s *Screen) allSitesPanel(l profile.Lock, width, height int) []string {
	w, h := widget.Inside(width, height)
	body := s.text.Window(s.DocView(w).Draw(profiles.LockPage(s.latest, l)), h)
	return widget.Panel{Title: words.Line(profiles.Name(l)), Foot: s.text.More()}.Draw(body, width, height)
}

func holdsOf(s profile.Site) profile.Distribution { return s.Holds }

func waitsOf(s profile.Site) profile.Distribution { return s.Waits }

// axis is the same for all locks, and reaches at least 1 ms so that it seldom moves.
func (s *Screen) axis(width int) chart.TimeAxis {
	axis := chart.TimeAxis{From: 1, To: 6, Width: width}
	for _, l := range s.latest.Locks {
		axis = axis.Reaching(max(l.Wait.P999, l.Hold.P999))
	}
	return axis
}

// histogram draws the roots of the shares, or the usual time would flatten the rare ones that matter.
func histogram(axis chart.TimeAxis, l profile.Lock, of func(profile.Site) profile.Distribution) []chart.Column {
	const step = 0.25 // of a time; a distribution's steps are no wider
	columns := axis.Columns(func(yield func(nanoseconds, share float64) bool) {
		for _, site := range l.Sites {
			for _, s := range of(site) {
				if !yield(s.Length, s.Share*site.OpsPerSec/max(l.OpsPerSec, site.OpsPerSec, 1e-9)) {
					return
				}
			}
		}
	}, chart.Grain{Step: 10, Share: step})
	for x := range columns {
		columns[x].Value = math.Sqrt(columns[x].Value)
	}
	return columns
}

func (s *Screen) timesPanel(
	l profile.Lock, title string, of func(profile.Site) profile.Distribution, figures ...profiles.Figure,
) widget.Drawer {
	return func(width, height int) []string {
		w, h := widget.Inside(width, height)
		p, axis := widget.Panel{Title: title}, s.axis(w)
		var items []string
		for _, f := range figures {
			items = append(items, theme.Faint.Paint(f.Heading)+" "+f.Text(s.latest, l))
		}
		p.Foot = text.Flow(items, w)[0]
		columns := histogram(axis, l, of)
		body := chart.Columns(columns, chart.Highest(columns), max(h-1, 1), colour(l))
		return p.Draw(append(body, theme.Faint.Paint(axis.Labels())), width, height)
	}
}

// fairnessPanel is a histogram of the goroutines, by their acquisitions over an even share.
func fairnessPanel(l profile.Lock, width, height int) []string {
	w, h := widget.Inside(width, height)
	var total float64
	for _, n := range l.PerGoroutine {
		total += float64(n)
	}
	var timesEven []float64
	for _, n := range l.PerGoroutine {
		timesEven = append(timesEven, float64(n)*float64(len(l.PerGoroutine))/max(total, 1))
	}
	axis := chart.NewShareAxis(timesEven, w)
	columns := axis.Columns(timesEven)
	top := min(chart.Top(chart.Highest(columns)), 1)
	body := append(chart.Columns(columns, top, max(h-1, 1), colour(l)), theme.Faint.Paint(axis.Labels()))
	p := widget.Panel{Title: "Fairness", Foot: theme.Faint.Paint("0–" + units.Percent(top) + " of goroutines")}
	return p.Draw(body, width, height)
}
