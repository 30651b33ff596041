package lab

import (
	"math"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/tui/internal/widget"
)

// recordEvery leaves time to read a timeline.
const recordEvery = 1200 * time.Millisecond

// viewer is how the timelines are being looked at.
type viewer struct {
	zoom int // each step halves the window
	// frozen has what stays on screen. It is nil while new recordings take the place of old.
	frozen map[*lockRun]*still
	remark string // on the chosen lock's timeline

	shown   []int // the locks that had a timeline in the last frame
	columns int
}

// still is one part of one recording.
type still struct {
	*timeline.Recording
	window timeline.Window
}

// askForTimelines asks for the timelines that are on screen and stale.
func (l *Lab) askForTimelines() {
	for _, i := range append([]int{l.focus}, l.viewer.shown...) {
		t := l.runs[i]
		wanted := t.latest == nil || l.viewer.frozen == nil && l.viewer.shown != nil
		// A slow block is not slowed by more than one recording of a lock.
		if wanted && time.Since(t.asked) >= recordEvery && t.askedAt != l.blocks+1 && t.job.WhyNoTimeline() == "" {
			select {
			case l.record <- i:
				t.asked, t.askedAt = time.Now(), l.blocks+1
			default:
			}
		}
	}
}

// stillOf returns nil if the lock has no recording yet.
func (v *viewer) stillOf(t *lockRun) *still {
	const columnsPerTurn = 3
	if s := v.frozen[t]; s != nil || t.latest == nil {
		return s
	}
	window := t.latest.Opening(max(v.columns/columnsPerTurn, 8))
	window.Length = time.Duration(math.Ldexp(float64(window.Length), -v.zoom))
	s := &still{t.latest, t.latest.Clamp(window)}
	if v.frozen != nil {
		v.frozen[t] = s
	}
	return s
}

// freeze keeps the recordings on screen, and returns the chosen lock's.
func (l *Lab) freeze() *still {
	if l.viewer.frozen == nil {
		l.viewer.frozen = map[*lockRun]*still{}
	}
	for _, t := range l.runs {
		l.viewer.stillOf(t)
	}
	return l.viewer.stillOf(l.focused())
}

func (l *Lab) toggleFreeze() {
	if l.viewer.frozen == nil {
		l.freeze()
	} else {
		l.viewer.frozen, l.viewer.remark = nil, ""
	}
}

func (l *Lab) scroll(by int) {
	if s := l.freeze(); s != nil {
		s.window = s.Scrolled(s.window, by)
	}
}

func (l *Lab) zoom(by int) {
	const mostSteps = 8
	s := l.viewer.frozen[l.focused()]
	if s == nil {
		l.viewer.zoom = max(min(l.viewer.zoom+by, mostSteps), -mostSteps)
		return
	}
	s.window = s.Zoomed(s.window, by)
}

func (l *Lab) jumpToLongest() {
	t := l.focused()
	if t.worst == nil || t.worst.Longest().Took() == 0 {
		l.Say("No wait has been recorded yet.")
		return
	}
	l.freeze()
	longest := t.worst.Longest()
	l.viewer.frozen[t], l.viewer.remark = &still{t.worst, t.worst.Around(longest)}, t.worst.Explain(longest)
	if l.enlarged == detailOnly {
		l.enlarged = everything
	}
}

// timelineKeys have hints only while the timeline fills the screen.
func (l *Lab) timelineKeys(scroll [2]string) []widget.Binding {
	keys := []widget.Binding{
		widget.Bind(scroll[0], "scroll the timeline, which freezes it", func() { l.scroll(-1) }).Labelled("[ ]"),
		widget.Bind(scroll[1], "", func() { l.scroll(1) }),
		widget.Bind("+", "zoom the timeline in or out", func() { l.zoom(1) }).Labelled("+ -"),
		widget.Bind("-", "", func() { l.zoom(-1) }),
		widget.Bind("f", "freeze the timeline, or resume it", l.toggleFreeze),
		widget.Bind("g", "go to the longest wait recorded", l.jumpToLongest),
		widget.Bind("t", "enlarge the timeline", func() { l.toggle(timelineOnly) }).Hinted("timeline"),
	}
	if l.enlarged == timelineOnly {
		keys[0] = keys[0].Labelled("←→")
		for i, hint := range []string{"scroll", "", "zoom", "", "freeze", "longest", "back"} {
			keys[i] = keys[i].Hinted(hint)
		}
	}
	return keys
}

// timelineHeight is that of a panel with a lane for every thread.
func (l *Lab) timelineHeight() int { return l.focused().job.Threads + 2 }

// timelines draws the chosen lock's, and as many of its neighbours' as fit whole.
func (l *Lab) timelines(width, height int) (lines []string) {
	count := max(min(height/l.timelineHeight(), len(l.runs)), 1)
	first := min(l.focus/count*count, len(l.runs)-count)
	l.viewer.shown, l.viewer.columns = nil, width
	for i := first; i < first+count; i++ {
		l.viewer.shown = append(l.viewer.shown, i)
		lines = append(lines, l.timelinePanel(i, width, (height-len(lines))/(first+count-i))...)
	}
	return lines
}

func (l *Lab) timelinePanel(i, width, height int) []string {
	t, p := l.runs[i], widget.Panel{}
	w, h := widget.Inside(width, height)
	heading := theme.Strong.Paint("Timeline") + " " + l.name(i, w/3)
	p.Heads = []widget.Head{{Text: heading}}
	s := l.viewer.stillOf(t)
	switch {
	case t.job.WhyNoTimeline() != "":
		return p.Say(t.job.WhyNoTimeline()+".", width, height)
	case s == nil || h == 0:
		return p.Say(t.nothingYet(), width, height)
	}
	picture := s.Draw(s.window, t.colour, w, h)
	scale := units.Time(s.window.Length)
	if l.viewer.frozen != nil {
		scale = scale + " at " + units.Time(s.window.From)
	}
	p.Heads = widget.TimelineHeads(heading, picture, scale, w)
	p.Under, p.Foot = s.Story(), theme.Faint.Paint(s.Cost())
	return p.Draw(l.lanes(i, s, picture, h), width, height)
}

// lanes spreads the rows over a height. A click on one tells what its thread was doing.
func (l *Lab) lanes(i int, s *still, picture timeline.Picture, height int) (lines []string) {
	gap := min(max((height+1)/len(picture.Rows), 1)-1, 1)
	for _, row := range picture.Rows {
		spot := widget.Spot{
			Wheel: func(by int) {
				l.follow(i)
				l.scroll(by)
			},
			Click: func(x int) tea.Cmd {
				l.follow(i)
				l.freeze()
				l.viewer.frozen[l.runs[i]] = s
				if each := s.window.Length / time.Duration(picture.Columns); row.Thread >= 0 {
					from := s.window.From + s.window.Length*time.Duration(x)/time.Duration(picture.Columns)
					l.viewer.remark = s.Describe(row.Thread, timeline.Window{From: from, Length: each + 1})
					s.window.Subject = row.Thread + 1
				}
				return nil
			},
		}
		lines = append(lines, row.Label+l.Zones.Mark(row.Marks, spot))
		lines = append(lines, make([]string, gap)...)
	}
	if spare := height - len(lines) + gap; spare > 1 {
		lines = append(make([]string, spare/2), lines...)
	}
	return lines
}
