package lab

import (
	"slices"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
)

func (l *Lab) Badge() string {
	badge := l.Source(l.Setup.Base.Machine)
	if l.viewer.frozen != nil && l.viewer.shown != nil {
		badge = theme.Cold.Badge("FROZEN") + " " + badge
	}
	if l.paused {
		badge = theme.Caution.Badge("PAUSED") + " " + badge
	}
	return badge
}

// The least heights of the parts, with their frames.
const leastTable, leastDetail, leastTimeline = 3, 5, 4

func (l *Lab) View(width, height int) []string {
	const tall = 30
	bar := l.form.Bar(l.rows(), theme.Strong.Paint(" .")+theme.Faint.Paint(" more "), width, 1+height/tall)
	foot := append([]string{l.glanceLine(width)}, l.Status(width, 1+height/tall)...)
	switch s := l.viewer.stillOf(l.focused()); {
	case l.userLockStatus(width) != nil:
		foot = text.Fill(text.Beside([]string{" "}, l.userLockStatus(width-2)), len(foot))
	case l.viewer.remark != "":
		foot = text.Fill(text.Beside([]string{" "}, theme.Strong.Wrap(l.viewer.remark, width-2)), len(foot))
	case l.enlarged == timelineOnly && s != nil:
		foot[0] = text.Cut(theme.Faint.Paint(" Recorded apart from the rounds above; "+s.Cost()+"."), width)
	}
	room := height - len(bar) - len(foot)
	if room < leastTable {
		return l.locksPanel(1, width, height)
	}
	rowsEach := min(max((room*2/5-2)/len(l.runs), 1), 4)
	if l.enlarged != everything {
		rowsEach = min(rowsEach, 1+height/tall)
	}
	top := min(l.tableHeight(rowsEach, width), max(room-leastDetail-leastTimeline, room/3, leastTable))
	return slices.Concat(bar, l.locksPanel(rowsEach, width, top), l.lowerPart(width, room-top), foot)
}

// lowerPart gives the timelines the room that they can use, up to about half, and the detail the rest.
func (l *Lab) lowerPart(width, height int) []string {
	hasNoTimeline := !l.Setup.Base.Workload.UsesLock() || l.Setup.Base.IsStriped()
	switch {
	case l.enlarged == timelineOnly:
		return l.timelines(width, height)
	case l.enlarged == detailOnly || height < leastDetail+leastTimeline || hasNoTimeline:
		l.viewer.shown = nil
		return l.detail(width, height)
	}
	room, each := max(min(height*4/7, height-leastDetail), leastTimeline), l.timelineHeight()
	timelines := min(max(min(room/each, len(l.runs)), 1)*each, room)
	return append(l.detail(width, height-timelines), l.timelines(width, timelines)...)
}
