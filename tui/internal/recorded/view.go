package recorded

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/profiles"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/tui/internal/widget"
)

func (s *Screen) Badge() string {
	isAsking := s.showing == answerOnly && s.question.isOpen()
	switch status := s.latest.ExitStatus; {
	case s.showing == answerOnly && s.question.machine.Simulated():
		return s.Source(s.question.machine)
	case s.latest.Ending == profile.Lost:
		return theme.Bad.Badge("LINK LOST")
	case status != nil && *status != 0:
		return theme.Bad.Badge("EXIT " + strconv.Itoa(*status))
	case s.hasEnded():
		return theme.Cold.Badge("ENDED")
	case s.isPaused || isAsking:
		return theme.Caution.Badge("PAUSED")
	case s.Remote != "":
		return theme.Good.Badge("LIVE") + " " + theme.Strong.Paint(words.Line(s.Remote))
	}
	return theme.Good.Badge("LIVE")
}

// The least heights of the parts, with their frames.
const leastTable, leastSites, leastTimeline = 3, 5, 4

func (s *Screen) View(width, height int) []string {
	bar := []string{s.bar(width)}
	switch lock := s.focused(); {
	case s.showing == outputOnly:
		return append(bar, s.outputPanel(width, height-1)...)
	case s.showing == answerOnly:
		return append(bar, s.answerPanel(width, height-1)...)
	case lock == nil:
		const noticeHeight = 6
		notice := widget.Panel{Title: "Locks"}.Say(s.nothingYet(), width, min(noticeHeight, height-1))
		return slices.Concat(bar, notice, s.outputPanel(width, height-1-len(notice)))
	case s.showing == sitesOnly:
		return append(bar, s.allSitesPanel(*lock, width, height-1)...)
	}
	foot := s.foot(width)
	room := height - len(bar) - len(foot)
	if room < leastTable+leastSites {
		return s.locksPanel(1, width, height)
	}
	locks := len(s.latest.Locks)
	linesEach := min(max((room/4-2)/locks, 1), 3)
	top := min(locks*linesEach+2, max(room/3+1, leastTable))
	return slices.Concat(bar, s.locksPanel(linesEach, width, top), s.lowerPart(*s.focused(), width, room-top), foot)
}

func (s *Screen) nothingYet() string {
	if s.hasEnded() {
		return profiles.NoLocks
	}
	return "The program has taken no lock yet."
}

// bar has the command, and for how long it has run.
func (s *Screen) bar(width int) string {
	p := s.latest
	facts := units.Time(time.Duration(p.Seconds * 1e9).Round(100 * time.Millisecond))
	if p.Processors > 0 {
		facts += " on " + words.Plural(p.Processors, "CPU") + " · recording costs ~" + units.Percent(p.Cost.Share)
	}
	command := text.Cut(profiles.CommandLine(p), max(width-text.Width(facts)-4, 8))
	return text.Spread(" "+theme.Strong.Paint(command), theme.Faint.Paint(facts)+" ", width)
}

// foot has a sentence on the lock in focus, and the first caution.
func (s *Screen) foot(width int) []string {
	const fewestLines, mostLines = 2, 3
	lock := s.focused()
	sentence := profiles.Answer(s.latest)
	if s.place() > 0 {
		sentence = lock.Name + ": " + profiles.Summary(s.latest, *lock)
	}
	if s.viewer.remark != "" {
		sentence = s.viewer.remark
	}
	lines := text.Beside([]string{" "}, theme.Strong.Wrap(words.Line(sentence), width-2))
	lines = text.Fill(lines, min(max(len(lines), fewestLines), mostLines))
	if doubts := profiles.Doubts(s.latest, lock); doubts != nil {
		key := theme.Strong.Paint(" w") + theme.Faint.Paint(" details ")
		caution := text.Cut(theme.Caution.Paint(" ! "+words.Line(doubts[0].Text)), width-text.Width(key))
		lines = append(lines, s.Zones.Mark(text.Spread(caution, key, width), widget.OnClick(s.showCautions)))
	}
	return lines
}

// lowerPart gives the timeline the room that it can use, up to about half, and the detail the rest.
func (s *Screen) lowerPart(lock profile.Lock, width, height int) []string {
	if s.showing == timelineOnly {
		return s.timelinePanel(lock, width, height)
	}
	lanes := 0
	if timeline := lock.Timeline; timeline != nil && height >= leastSites+leastTimeline {
		lanes = max(min(len(timeline.Threads)+2, height*2/5), leastTimeline)
	}
	return append(s.detail(lock, width, height-lanes), s.timelinePanel(lock, width, lanes)...)
}

func (s *Screen) outputPanel(width, height int) []string {
	p := widget.Panel{Title: "Output"}
	w, h := widget.Inside(width, height)
	if s.output == nil {
		return p.Say("The program has written nothing.", width, height)
	}
	var lines []string
	for _, line := range s.output {
		line = strings.TrimSuffix(line, "\r")
		line = line[strings.LastIndexByte(line, '\r')+1:] // as a terminal would show a line that is written again
		line = words.Printable(strings.ReplaceAll(ansi.Strip(line), "\t", "    "))
		lines = append(lines, strings.Split(ansi.Hardwrap(line, max(w, 1), true), "\n")...)
	}
	// It follows the end until the user scrolls up.
	follows := s.followsOutput || s.text.Below() == 0 || s.showing != outputOnly
	body := s.text.Window(lines, h)
	if follows {
		body = s.text.Around(lines, len(lines)-1, h)
	}
	s.followsOutput, p.Foot = false, s.text.More()
	return p.Draw(body, width, height)
}
