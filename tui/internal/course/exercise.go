package course

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/course/progress"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// page is how far the student is within a step.
type page uint8

const (
	pageQuestion page = iota
	pageRunning
	pageResults
	pageExplanation
)

// exercisePane leads through an exercise, page by page.
type exercisePane struct {
	*session.Session
	exercise *presets.Exercise
	book     *progress.Book
	close    func()

	at   int // the step
	page page
	// live is the step while it runs, and share how much of it is done.
	live  presets.Step
	share float64
	// reminded is set once the student has been asked to predict before running.
	reminded bool
	scene    int // the next to open
	code     codeWatch
	// playing is set while the step is lent to the Step screen.
	playing bool

	text, charts reader
}

// stepNews comes from a running step.
type stepNews struct {
	step  presets.Step
	share float64
	ended bool
	err   error
}

func (x *exercisePane) step() *presets.Step { return &x.exercise.Steps[x.at] }

func (x *exercisePane) isLast() bool { return x.at == len(x.exercise.Steps)-1 }

func (x *exercisePane) turnTo(at int, to page) {
	if at != x.at {
		x.Halt()
		x.charts, x.scene, x.reminded, x.code = reader{}, 0, false, codeWatch{}
	}
	x.at, x.page, x.text = at, to, reader{}
}

func (x *exercisePane) run() {
	x.turnTo(x.at, pageRunning)
	step := x.step().Unrun()
	x.live, x.share, x.charts = step, 0, reader{}
	x.Measure(func(ctx context.Context, post func(tea.Msg)) {
		var drawn time.Time
		ran, err := step.Run(ctx, func(soFar presets.Step, share float64) {
			if time.Since(drawn) >= session.RefreshEvery {
				drawn = time.Now()
				post(stepNews{step: soFar, share: share})
			}
		})
		post(stepNews{step: ran, ended: true, err: err})
	})
}

// resume starts a step again that was running when the screen was left.
func (x *exercisePane) resume() {
	switch {
	case x.page == pageRunning:
		x.run()
	case x.code.isOn:
		x.watchCode()
	case x.playing && x.step().IsComplete():
		x.turnTo(x.at, pageExplanation)
	}
	x.playing = false
}

func (x *exercisePane) keep() {
	x.book.Keep(x.exercise)
	sayNotice(x.Session, x.book)
}

func (x *exercisePane) hear(news stepNews) {
	switch {
	case !news.ended:
		x.live, x.share = news.step, news.share
	case news.err != nil:
		x.turnTo(x.at, pageQuestion)
		x.ReadError("The run failed", news.err)
	default:
		*x.step(), x.page = news.step, pageResults
		x.Failed = x.Failed || x.exercise.Failed()
		x.keep()
	}
}

// scrolled returns the window that the keys move.
func (x *exercisePane) scrolled() *reader {
	if x.page == pageRunning || x.page == pageResults {
		return &x.charts
	}
	return &x.text
}

// forward is the one key that a student needs: it reads on, and then turns the page.
func (x *exercisePane) forward() (hint string, do func()) {
	switch window := x.scrolled(); {
	case window.hasMore():
		return "read on", window.readOn
	case x.page != pageExplanation && x.step().Task() != nil:
		return x.forwardInTask()
	case x.page == pageQuestion && x.step().Done():
		return "results", x.turning(pageResults)
	case x.page == pageQuestion && x.step().Scenes() != nil:
		return "watch", x.askAndRun
	case x.page == pageQuestion:
		return "run", x.askAndRun
	case x.page == pageResults && x.hasExplanation():
		return "lesson", x.turning(pageExplanation)
	case x.isLast():
		return "finish", x.nextStep
	}
	return "next step", x.nextStep
}

// hasExplanation reports whether the step's last page would have anything on it.
func (x *exercisePane) hasExplanation() bool {
	view := x.ReportView(widget.LeastWidth)
	return len(x.step().Explanation(view)) > 0 || x.isLast() && len(x.exercise.Closing(view)) > 0
}

func (x *exercisePane) turning(to page) func() { return func() { x.turnTo(x.at, to) } }

func (x *exercisePane) nextStep() {
	if x.isLast() {
		x.close()
	} else {
		x.turnTo(x.at+1, pageQuestion)
	}
}

func (x *exercisePane) back() {
	switch x.page {
	case pageExplanation:
		x.turnTo(x.at, pageResults)
		if t := x.step().Task(); t != nil && t.Code == nil {
			x.page = pageQuestion
		}
	case pageResults:
		x.turnTo(x.at, pageQuestion)
	default:
		x.turnTo(x.at-1, pageExplanation)
		if !x.step().IsComplete() || !x.hasExplanation() {
			x.page = pageQuestion
		}
	}
}

func (x *exercisePane) askAndRun() {
	question, choices := x.step().Question()
	switch predicted, _ := x.step().Prediction(); {
	case question == "" || predicted != "" || x.reminded:
		x.run()
	case choices != nil:
		x.reminded = true
		x.Say(fmt.Sprintf("Predict first: press a to %c. Or enter again, to run without.", 'a'+len(choices)-1))
	default:
		x.askInWords()
	}
}

// isAsking reports whether the page waits for an answer in words, which the student may just start to type.
func (x *exercisePane) isAsking() bool {
	question, choices := x.step().Question()
	return x.page == pageQuestion && question != "" && choices == nil && !x.step().Done()
}

func (x *exercisePane) askInWords() *widget.Prompt {
	title, request, goOn := "Your prediction", "A few words will do, or none.", x.run
	if x.step().Task() != nil {
		title, request, goOn = "Your answer", "In a sentence or two.", x.judgeAnswer
	}
	x.text.By(x.text.Below()) // the question is at the end of the page
	return x.Ask(title, request, x.step().Work().Answer, func(typed string) error {
		if x.step().Task() != nil && strings.TrimSpace(typed) == "" {
			return errors.New("type an answer; esc cancels")
		}
		err := x.step().Predict(typed)
		if err == nil {
			goOn()
		}
		return err
	})
}

// choiceKeys work until the step has run: a prediction is not made afterwards.
func (x *exercisePane) choiceKeys() (table []widget.Binding) {
	_, choices := x.step().Question()
	if x.page != pageQuestion || x.step().Done() || choices == nil {
		return x.scrolled().Keys()
	}
	choose := func(i int) {
		_ = x.step().Predict(choices[max(min(i, len(choices)-1), 0)]) // it is one of the choices
		x.text.By(x.text.Below())
	}
	for i := range choices {
		table = append(table, widget.Bind(string(rune('a'+i))+" "+strconv.Itoa(i+1), "", func() { choose(i) }))
	}
	verb := "predict"
	if x.step().Task() != nil {
		verb = "choose"
	}
	table[0].Help = verb + " one of the choices"
	table[0] = table[0].Labelled(fmt.Sprintf("a-%c", 'a'+len(choices)-1)).Hinted(verb)
	_, chosen := x.step().Prediction()
	// The arrows scroll the text, and at its end go on through the choices.
	return append(append(table, x.text.PageKeys()...),
		widget.Bind("up k", "scroll, and move among the choices", func() {
			if chosen > 0 && !x.text.hasMore() {
				choose(chosen - 1)
			} else {
				x.text.By(-1)
			}
		}).Labelled("↑↓").Hinted("move"),
		widget.Bind("down j", "", func() {
			if x.text.hasMore() {
				x.text.By(1)
			} else {
				choose(chosen + 1)
			}
		}))
}

func (x *exercisePane) Keys() []widget.Binding {
	if x.page == pageRunning {
		stop := func() { x.Halt(); x.turnTo(x.at, pageQuestion) }
		return append(x.charts.Keys(), widget.Bind("esc", "stop the run", stop).Hinted("stop"))
	}
	hint, forward := x.forward()
	table := []widget.Binding{
		widget.Bind("enter space right", "read on, and go to the next page", forward).Hinted(hint),
	}
	if x.page == pageQuestion {
		table = append(table, x.choiceKeys()...)
	}
	table = append(table, x.taskKeys()...)
	if x.step().Done() && x.step().Scenes() != nil {
		view := widget.Bind("v", "view the scene on the Step screen; again for the next", x.openScene)
		hint := "step through"
		if scenes := len(x.step().Scenes()); scenes > 1 {
			hint = fmt.Sprintf("play scene %d of %d", x.scene%scenes+1, scenes)
		}
		table = append(table, view.Hinted(hint))
	}
	if plan := x.exercise.Try(); len(plan.Locks) > 0 {
		try := widget.Bind("t", "try the suggested setup in the lab", func() {
			x.Open(session.Destination{Screen: session.Lab, Plan: &plan})
		})
		if x.page == pageExplanation && x.isLast() {
			try = try.Hinted("try it")
		}
		table = append(table, try)
	}
	if x.exercise.Steps[0].Done() {
		save := widget.Bind("s", "save a report in Markdown, with its charts", x.saveReport)
		if x.page == pageExplanation && x.isLast() {
			save = save.Hinted("report")
		}
		table = append(table, save)
	}
	table = append(table, widget.Bind("H", "hand in: save your work in one file for a teacher", x.handIn))
	if x.at > 0 || x.page != pageQuestion {
		table = append(table, widget.Bind("left backspace", "go back a page", x.back).Labelled("←").Hinted("back"))
	}
	if x.step().Done() && x.step().Task() == nil {
		table = append(table, widget.Bind("r", "run this step again", x.run).Hinted("again"))
	}
	window := x.scrolled()
	table = append(table, widget.Bind("esc", "go to the list", x.close).Hinted("list"),
		widget.Bind("home", "", func() { window.By(-math.MaxInt32) }),
		widget.Bind("end", "", func() { window.By(window.Below()) }))
	if x.page != pageQuestion {
		table = append(table, x.scrolled().Keys()...)
	}
	return table
}

func (x *exercisePane) openScene() {
	scenes := x.step().Scenes()
	x.Open(session.Destination{Screen: session.Step, Scene: scenes[x.scene%len(scenes)]})
	x.scene++
}

func (x *exercisePane) saveReport() {
	x.SaveAs("Save the report", "It has your predictions, the host, the charts and the explanations.",
		x.exercise.Name+"-report", ".md",
		func(string) ([]byte, error) { return x.exercise.Markdown(), nil })
}
