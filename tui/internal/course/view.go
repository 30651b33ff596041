package course

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/tui/internal/widget"
)

// reader is a scroll that turns its pages between blocks, so as not to cut a chart.
type reader struct {
	widget.Scroll
	showing []string
	all     []string
}

func (r *reader) show(lines []string, height int) []string {
	r.all, r.showing = lines, r.Window(lines, height)
	return r.showing
}

func (r *reader) hasMore() bool { return r.Below() > 0 }

func (r *reader) readOn() {
	top := len(r.all) - r.Below() - len(r.showing)
	for i, line := range slices.Backward(r.showing) {
		// A short turn is worth it if it brings the whole of the next block into sight.
		next := r.all[top+i+1:]
		fits := len(next) <= r.Height() || slices.Contains(next[:r.Height()+1], "")
		if line == "" && (fits || i > r.Height()/4) {
			r.By(i + 1)
			return
		}
	}
	r.By(max(r.Height()-2, 1))
}

// Badge keeps the source of the figures in sight, however far they have scrolled.
func (x *exercisePane) Badge() string {
	step := *x.step()
	if x.page == pageRunning {
		step = x.live
	}
	switch onRealCores, simulated := step.Sources(); {
	case onRealCores && simulated:
		return theme.Faint.Paint("real and ") + theme.Simulated.Badge("SIMULATED")
	case simulated, step.Task() != nil && step.Task().Code != nil:
		return theme.Simulated.Badge("SIMULATED")
	}
	return x.Source(experiment.Real)
}

func (x *exercisePane) View(width, height int) []string {
	onCharts := x.page == pageRunning || x.page == pageResults
	switch {
	case x.step().Task() != nil && x.step().Task().Code == nil:
		return x.textPanel(width, height, true)
	case width >= twoColumns:
		left := min(width*2/5, 100)
		return widget.Beside(x.textPanel(left, height, !onCharts), x.chartPanel(width-left, height, onCharts))
	case onCharts:
		return x.chartPanel(width, height, true)
	}
	return x.textPanel(width, height, true)
}

func (x *exercisePane) frame(title string, window *reader, focused bool) widget.Panel {
	p := widget.Panel{Title: title, Note: theme.Faint.Paint(x.exercise.Name), Foot: window.More()}
	if steps := len(x.exercise.Steps); steps > 1 {
		p.Note = theme.Faint.Paint(fmt.Sprintf("%s · step %d of %d", x.exercise.Name, x.at+1, steps))
	}
	if focused {
		p.Edge = theme.Accent
	}
	return p
}

func (x *exercisePane) textPanel(width, height int, focused bool) []string {
	const widestText = 100
	w, h := widget.Inside(width, height)
	view, step := x.ReportView(min(w, widestText)), x.step()
	title, lines := "Before the run", text.Stack(step.Briefing(view), step.Asking(view))
	if question, _ := step.Question(); step.Task() != nil {
		title = "Your task"
	} else if question == "" && !step.Done() {
		lines = text.Stack(lines, theme.Faint.Wrap("There is nothing to predict. Enter runs this step.", w))
	}
	if x.isAsking() {
		lines = text.Stack(lines, theme.Faint.Wrap("Type your answer, and press enter.", w))
	}
	if x.at == 0 {
		lines = text.Stack(x.exercise.Opening(view), lines)
	}
	if x.page == pageExplanation {
		title, lines = "What happened, and why", step.Explanation(view)
		if t := step.Task(); t != nil && t.Code == nil {
			title = "The explanation"
		}
		if x.isLast() {
			lines = text.Stack(lines, x.exercise.Closing(view))
		}
	}
	if lines == nil {
		lines = theme.Faint.Wrap("This step has nothing to add. Enter goes on.", w)
	}
	body := x.text.show(lines, h)
	return x.frame(title, &x.text, focused).Draw(body, width, height)
}

func (x *exercisePane) chartPanel(width, height int, focused bool) []string {
	const captionRows, tallest = 4, 28
	w, h := widget.Inside(width, height)
	view, curve := x.ReportView(w), min(h-captionRows, max(h/2, 16), tallest)
	title, lines := "Results", theme.Faint.Wrap("The charts appear here once the step runs.", w)
	switch {
	case x.page == pageRunning:
		title = "Running " + chart.Progress(x.share)
		lines = x.live.Charts(view, curve)
	case x.code.err != nil:
		lines = theme.Bad.Wrap(words.Printable(x.code.err.Error()), w)
	case x.step().Done():
		lines = x.step().Results(view, curve)
	case x.step().Task() != nil:
		lines = x.step().Charts(view, curve)
	}
	if t := x.step().Task(); t != nil {
		title = t.Code.File + " · judged on each save"
		if x.code.isJudging {
			title = t.Code.File + " · judging…"
		}
	}
	body := x.charts.show(lines, h)
	return x.frame(title, &x.charts, focused).Draw(body, width, height)
}
