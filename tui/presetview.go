package tui

import (
	"fmt"

	"github.com/locklab/locklab/runner/experiment"
)

// reader is a scroll that turns its pages between blocks, so as not to cut a chart.
type reader struct {
	scroll
	showing []string
}

func (r *reader) show(lines []string, height int) []string {
	r.showing = r.window(lines, height)
	return r.showing
}

func (r *reader) hasMore() bool { return r.top+r.height < r.total }

func (r *reader) readOn() {
	for i := len(r.showing) - 1; i > r.height/4; i-- {
		if r.showing[i] == "" {
			r.by(i + 1)
			return
		}
	}
	r.by(max(r.height-2, 1))
}

// badge keeps the source of the figures in sight, however far they have scrolled.
func (x *exercisePane) badge() string {
	step := *x.step()
	if x.page == pageRunning {
		step = x.live
	}
	switch onRealCores, simulated := step.Sources(); {
	case onRealCores && simulated:
		return faint.on("real and ") + alert(magenta, "SIMULATED")
	case simulated:
		return alert(magenta, "SIMULATED")
	}
	return x.shell.badge(experiment.Real)
}

func (x *exercisePane) view(width, height int) []string {
	onCharts := x.page == pageRunning || x.page == pageResults
	switch {
	case width >= twoColumns:
		left := min(width*2/5, 100)
		return beside(x.textPanel(left, height, !onCharts), x.chartPanel(width-left, height, onCharts))
	case onCharts:
		return x.chartPanel(width, height, true)
	}
	return x.textPanel(width, height, true)
}

func (x *exercisePane) frame(title string, window *reader, focused bool) panel {
	p := panel{title: title, note: faint.on(x.exercise.Name), foot: window.more()}
	if steps := len(x.exercise.Steps); steps > 1 {
		p.note = faint.on(fmt.Sprintf("%s · step %d of %d", x.exercise.Name, x.at+1, steps))
	}
	if focused {
		p.edge = accent
	}
	return p
}

// stacked joins blocks of lines with a blank line between them.
func stacked(blocks ...[]string) (lines []string) {
	for _, block := range blocks {
		if len(lines) > 0 && len(block) > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, block...)
	}
	return lines
}

func (x *exercisePane) textPanel(width, height int, focused bool) []string {
	w, h := inside(width, height)
	view, step := x.reportView(w), x.step()
	title, lines := "Before the run", stacked(step.Briefing(view), step.Asking(view))
	if x.at == 0 {
		lines = stacked(x.exercise.Opening(view), lines)
	}
	if x.page == pageExplanation {
		title, lines = "What happened, and why", step.Explanation(view)
		if x.isLast() {
			lines = stacked(lines, x.exercise.Closing(view))
		}
	}
	if lines == nil {
		lines = wrapIn(faint, "This step has nothing to add. Enter goes on.", w)
	}
	body := x.text.show(lines, h)
	return x.frame(title, &x.text, focused).draw(body, width, height)
}

func (x *exercisePane) chartPanel(width, height int, focused bool) []string {
	const captionRows, tallest = 4, 28
	w, h := inside(width, height)
	view, curve := x.reportView(w), min(h-captionRows, max(h/2, 16), tallest)
	title, lines := "Results", wrapIn(faint, "The charts appear here once the step runs.", w)
	switch {
	case x.page == pageRunning:
		const barWidth = 16
		title = fmt.Sprintf("Running %s %.0f%%", x.Style.Bar(x.share, barWidth), 100*x.share)
		lines = x.live.Charts(view, curve)
	case x.step().Done():
		lines = x.step().Results(view, curve)
	}
	body := x.charts.show(lines, h)
	return x.frame(title, &x.charts, focused).draw(body, width, height)
}
