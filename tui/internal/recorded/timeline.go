package recorded

import (
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/tui/internal/widget"
)

// viewer is the timeline on screen, and the part of it that shows.
type viewer struct {
	*timeline.Recording
	window   timeline.Window
	isFrozen bool
	remark   string
}

// follow takes up a lock's latest timeline, unless the user is studying another.
func (v *viewer) follow(l profile.Lock, width int) {
	const columnsPerTurn = 3
	switch {
	case v.isFrozen && v.Recording != nil:
	case l.Timeline == nil:
		v.Recording = nil
	case v.Recording == nil || v.Timeline != l.Timeline:
		v.Recording = timeline.ReadProgram(l.Timeline, l.Goroutines)
		v.window = v.Opening(max(width/columnsPerTurn, 8))
	}
}

func (s *Screen) timelineKeys() []widget.Binding {
	v := &s.viewer
	move := func(to func() timeline.Window) func() {
		return func() {
			if v.Recording != nil {
				v.window, v.isFrozen = to(), true
			}
		}
	}
	scroll := func(by int) func() { return move(func() timeline.Window { return v.Scrolled(v.window, by) }) }
	zoom := func(by int) func() { return move(func() timeline.Window { return v.Zoomed(v.window, by) }) }
	longest := move(func() timeline.Window {
		v.remark = v.Explain(v.Longest())
		return v.Around(v.Longest())
	})
	return []widget.Binding{
		widget.Bind("left [ <", "scroll the timeline, which freezes it", scroll(-1)).Labelled("←→").Hinted("scroll"),
		widget.Bind("right ] >", "", scroll(1)),
		widget.Bind("+", "zoom the timeline in or out", zoom(1)).Labelled("+ -").Hinted("zoom"),
		widget.Bind("-", "", zoom(-1)),
		widget.Bind("f", "freeze the timeline, or resume it", func() { v.isFrozen, v.remark = !v.isFrozen, "" }).
			Hinted("freeze"),
		widget.Bind("g", "go to the longest wait in the timeline", longest),
	}
}

func (s *Screen) timelinePanel(l profile.Lock, width, height int) []string {
	w, h := widget.Inside(width, height)
	heading := theme.Strong.Paint("Timeline") + " " + colour(l).Paint(text.Cut(words.Line(l.Name), w/3))
	p, v := widget.Panel{Heads: []widget.Head{{Text: heading}}}, &s.viewer
	v.follow(l, w)
	if v.Recording == nil || h == 0 {
		return p.Say("Only the first twelve locks have a timeline, after a few acquisitions.", width, height)
	}
	picture, scale := v.Draw(v.window, colour(l), w, h), units.Time(v.window.Length)
	if v.isFrozen {
		scale += " at " + units.Time(v.window.From) + ", frozen"
	}
	p.Heads = widget.TimelineHeads(heading, picture, scale, w)
	p.Under, p.Foot = v.Story(), theme.Faint.Paint("timing slowed this moment")
	var lanes []string
	for _, row := range picture.Rows {
		lanes = append(lanes, row.Label+row.Marks)
	}
	return p.Draw(lanes, width, height)
}
