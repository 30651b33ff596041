package course

import (
	"context"
	"fmt"
	"math"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/usercode/load"
	"github.com/locklab/locklab/presets"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/session"
	"github.com/locklab/locklab/tui/internal/widget"
)

// forwardInTask is forward for the pages before a task's explanation.
func (x *exercisePane) forwardInTask() (hint string, do func()) {
	switch t := x.step().Task(); {
	case t.Puzzle != nil:
		return "play", x.play
	case t.Code == nil && x.step().Done():
		return "lesson", x.turning(pageExplanation)
	case t.Code == nil:
		return "answer", x.answer
	case x.page == pageQuestion:
		return "start", func() { x.turnTo(x.at, pageResults); x.watchCode() }
	case x.step().IsComplete():
		return "lesson", x.turning(pageExplanation)
	default:
		return "top", func() {
			x.charts = reader{}
			x.Say("Edit " + t.Code.File + " with e, or in another window. Each save is judged.")
		}
	}
}

func (x *exercisePane) taskKeys() (table []widget.Binding) {
	t := x.step().Task()
	if t == nil {
		return nil
	}
	isOpen := x.page != pageExplanation
	if t.Code != nil && x.page != pageQuestion {
		edit := func() { x.turnTo(x.at, pageResults); x.code.isOn = true; x.Edit(t.Code.File) }
		table = append(table, widget.Bind("e", "edit "+t.Code.File+" in $EDITOR", edit).Hinted("edit"))
	}
	if t.Hints != nil && isOpen {
		table = append(table, widget.Bind("h ctrl+t", "show one more hint", x.showHint).Hinted("hint"))
	}
	if found := x.step().Judgment().Verified; found != nil && found.Trace != nil {
		view := widget.Bind("v", "view the schedule that breaks your lock on the Step screen", func() {
			x.replay(found)
		})
		table = append(table, view.Hinted("step through"))
	} else if found != nil && !t.Code.HasTests() {
		view := widget.Bind("v", "watch threads take turns at your lock on the Step screen", x.watchLock)
		table = append(table, view.Hinted("watch"))
	}
	if t.Code == nil && t.Puzzle == nil && x.step().Done() {
		answerAgain := func() { *x.step() = x.step().Unrun(); x.turnTo(x.at, pageQuestion) }
		table = append(table, widget.Bind("r", "answer again", answerAgain))
	}
	if isOpen {
		skip := widget.Bind("n ctrl+n", "leave this task for now, and go on to the next step", x.nextStep)
		table = append(table, skip.Hinted("skip"))
	}
	return table
}

func (x *exercisePane) showHint() {
	x.NextHint(x.step(), x.keep)
	if x.isAsking() {
		// The page has the hints too, and a dialog would take the answer's letters for keys.
		x.CloseDialog()
		x.text.By(math.MaxInt32)
	}
}

func (x *exercisePane) answer() {
	switch _, choices := x.step().Question(); {
	case choices == nil:
		x.askInWords()
	case x.step().Work().Answer == "":
		x.Say(fmt.Sprintf("Choose first: press a to %c.", 'a'+len(choices)-1))
	default:
		x.judgeAnswer()
	}
}

func (x *exercisePane) judgeAnswer() {
	*x.step(), _ = x.step().Run(context.Background(), nil) // a question takes no time, and cannot fail
	x.turnTo(x.at, pageExplanation)
	x.keep()
}

func (x *exercisePane) play() {
	x.playing = true
	x.Open(session.Destination{
		Screen: session.Step,
		Puzzle: &session.Puzzle{Name: x.exercise.Name, Step: x.step(), Keep: x.keep},
	})
}

func (x *exercisePane) replay(found *explore.Result) {
	replay, err := found.Trace.Replay()
	if err != nil {
		x.Say(err.Error())
		return
	}
	x.Open(session.Destination{Screen: session.Step, Session: replay})
}

func (x *exercisePane) watchLock() {
	code := x.step().Task().Code
	tour, err := code.Tour(x.step().Judgment().Lock)
	if err != nil {
		x.Say(err.Error())
		return
	}
	x.Open(session.Destination{Screen: session.Step, Session: tour, Caches: code.IsAboutCaches()})
}

// codeWatch is the state of judging a student's file on each save.
type codeWatch struct {
	isOn, isJudging bool
	err             error
}

// codeNews comes when a judging begins, and when it ends.
type codeNews struct {
	step         presets.Step
	isNew, ended bool
	err          error
}

func (x *exercisePane) watchCode() {
	x.code = codeWatch{isOn: true, isJudging: true}
	unrun := x.step().Unrun()
	x.Measure(func(ctx context.Context, post func(tea.Msg)) {
		for ctx.Err() == nil {
			step, texts := unrun, load.Texts{}
			isNew, err := step.FetchCode(texts)
			post(codeNews{isNew: isNew})
			unchanged, stop := texts.UntilSaved(ctx)
			if err == nil {
				step, err = step.Run(unchanged, nil)
			}
			if unchanged.Err() == nil {
				post(codeNews{step: step, ended: true, err: err})
			}
			<-unchanged.Done()
			stop()
		}
	})
}

func (x *exercisePane) hearOfCode(news codeNews) {
	x.code.isJudging, x.code.err = !news.ended, news.err
	if news.isNew {
		x.Say("Wrote " + x.step().Task().Code.File + " for you to start from. Press e to edit it.")
	}
	if !news.ended {
		return
	}
	if was := x.step().Work().Source; was != "" && was != news.step.Work().Source {
		x.Say("") // a notice about the last version would hide the keys for this one
	}
	news.step.OpenHints(x.step().Work().Hints)
	if news.step.Work().Source != x.step().Work().Source {
		x.charts = reader{}
	}
	*x.step() = news.step
	if x.page == pageExplanation && !x.step().IsComplete() {
		x.turnTo(x.at, pageResults)
	}
	x.keep()
}
