package step

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/sim/explore"
	"github.com/locklab/locklab/tui/internal/widget"
)

func (s *screen) View(width, height int) []string {
	const leastLeft, leastSource, widestSource, storyHeight, tallestDiagram = 80, 50, 84, 4, 24
	picture, events := s.replay.Picture(), s.replay.Events()
	sourceWidth := 0
	if width >= leastLeft+leastSource {
		sourceWidth = min(max(width*2/5, leastSource), widestSource)
	}
	left := width - sourceWidth

	threads, variables := s.threadLines(picture, left-4), s.variablesInOneLine(picture, left-4)
	if most := max(height/3, explore.MaxThreads); len(picture.Threads) > most {
		threads = threads[min(max(s.selected-most/2, 0), len(threads)-most):][:most]
	}
	var goal []string
	if s.puzzle != nil {
		goal = fitAll(s.goalLines(left-2), left)
	}
	threadPanel := s.threadPanel(slices.Concat(threads...), variables, left)
	room := height - len(goal) - len(threadPanel) - storyHeight
	if s.showsCaches && s.cachesHeight(left) > room {
		// Each cache's box says what its thread is doing, so the chosen thread's line is enough.
		chosen := s.threadLines(picture, left-2)[s.selected][:1]
		room += len(threadPanel) - len(chosen)
		threadPanel = fitAll(chosen, left)
	}
	diagramHeight, logHeight := room, 0
	if room >= 22 {
		diagramHeight = min(max(room*3/5, 16), tallestDiagram)
		if s.showsCaches {
			diagramHeight = max(diagramHeight, min(s.cachesHeight(left), room))
		}
		logHeight = room - diagramHeight
	}
	var top []string
	switch {
	case s.showsCaches:
		top = s.cachesPanel(picture, left, diagramHeight)
	case (s.puzzle != nil && !s.isAboutNodes(picture) || s.showsFunction()) && sourceWidth == 0:
		top = s.codeAndWords(picture, left, diagramHeight)
	case s.showsFunction():
		top = s.wordsPanel(picture, left, diagramHeight)
	default:
		top = s.diagramPanel(picture, events, left, diagramHeight)
	}
	lines := slices.Concat(goal, top, threadPanel,
		fitAll(text.Fill(s.story(events, left-2, storyHeight), storyHeight), left),
		s.logPanel(events, left, logHeight))
	if sourceWidth == 0 {
		return lines
	}
	return widget.Beside(lines, s.sourcePanel(picture, sourceWidth, len(lines)))
}

func (s *screen) threadPanel(lines []string, variables string, width int) []string {
	title, columns := "Threads", "last access · next line"
	if s.showsFunction() {
		title, columns = "Goroutines", "started at · next line"
	}
	if s.puzzle != nil {
		columns = "next step"
	}
	panel := widget.Panel{Title: title, Note: theme.Faint.Paint(columns), Under: variables}
	return panel.Draw(lines, width, len(lines)+2)
}

func variablesOf(thread explore.Thread) string {
	if isResting(thread) {
		return ""
	}
	return words.Line(strings.Join(thread.Variables, ", "))
}

// variablesInOneLine has the variables of as many threads as fit, and always those of the chosen one.
func (s *screen) variablesInOneLine(picture explore.Picture, width int) string {
	const gap = "  "
	parts := make([]string, len(picture.Threads))
	for i := range picture.Threads {
		t := (s.selected + i) % len(parts)
		thread := picture.Threads[t]
		part := (pages.ThreadRole(thread.Name) | theme.Strong).Paint(thread.Name+":") + " " + variablesOf(thread)
		if variablesOf(thread) != "" && (i == 0 || text.Width(part) <= width) {
			parts[t], width = part, width-text.Width(part+gap)
		}
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), gap)
}

func fitAll(lines []string, width int) []string {
	for i, line := range lines {
		lines[i] = text.Fit(" "+line, width)
	}
	return lines
}

// mainPanel is the frame of the diagram, or of the caches.
func (s *screen) mainPanel() widget.Panel {
	at, known := s.replay.Position()
	p := widget.Panel{Title: s.replay.Label(), Note: fmt.Sprintf("step %d", at), Edge: s.edge()}
	if s.puzzle != nil {
		p.Title = s.puzzle.Name
	} else if known > at || s.onScript() {
		p.Note += fmt.Sprintf(" of %d", known)
	}
	return p
}

func (s *screen) diagramPanel(picture explore.Picture, events []explore.Event, width, height int) []string {
	p, at := s.mainPanel(), len(events)
	var foot []string
	if len(events) > 0 && events[at-1].Nodes > 0 && !s.replay.IsProgram() {
		foot = append(foot, theme.Strong.Paint(words.Plural(events[at-1].Nodes, "node")))
	}
	if len(picture.Spare) > 0 {
		foot = append(foot, theme.Faint.Paint(text.Cut("spare: "+strings.Join(picture.Spare, " "), 24)))
	}
	p.Foot = strings.Join(append(foot, theme.Faint.Paint("─▶ points at  ╌▲ spins on")), theme.Faint.Paint(" · "))
	title := "lock"
	if s.replay.IsProgram() {
		title = "shared"
	}
	w, h := widget.Inside(width, height)
	return p.Draw(drawDiagram(picture, title, w, h), width, height)
}

func (s *screen) edge() (role theme.Role) {
	if s.isSolved() {
		return theme.Good
	} else if s.replay.Finding() != nil {
		return theme.Bad
	}
	return role
}

// threadLines returns the lines of each thread.
func (s *screen) threadLines(picture explore.Picture, width int) (all [][]string) {
	const cacheWidth, roomForPlaces = 6, 100
	clustered := s.replay.Setup().Clusters > 1
	doing, doingWidth, placeWidth := make([]string, len(picture.Threads)), len("spins on n1.locked"), 0
	originWidth := 0
	for t, thread := range picture.Threads {
		doing[t], originWidth = words.Line(thread.Doing()), max(originWidth, text.Width(pages.Origin(thread)))
		doingWidth, placeWidth = max(doingWidth, text.Width(doing[t])), max(placeWidth, len(thread.At.String()))
	}
	doingWidth = min(doingWidth, width*2/5)
	for t, thread := range picture.Threads {
		line := " "
		if t == s.selected {
			line = theme.Selected.Paint("▸")
		}
		line += (pages.ThreadRole(thread.Name) | theme.Strong).Paint(thread.Name) + " "
		if originWidth > 0 {
			line += theme.Faint.Paint(text.Fit(pages.Origin(thread), min(originWidth, width/4))) + " "
		}
		if clustered {
			line += theme.Faint.Paint(fmt.Sprintf("cl%d ", thread.Cluster))
		}
		if thread.Activity == explore.Holding || thread.Activity == explore.Reading {
			doing[t] = theme.Strong.Paint(doing[t])
		}
		line += text.Fit(doing[t], doingWidth) + " "
		if s.marksMisses() {
			line += text.Fit(pages.CacheRole(thread.Cache).Paint(string(thread.Cache)), cacheWidth) + " "
		}
		if call := s.nextCall(thread); call != "" {
			line += theme.Faint.Paint("    " + call)
		} else if thread.At.Line > 0 {
			place := text.Right(strconv.Itoa(thread.At.Line), 3)
			if width >= roomForPlaces {
				place = text.Fit(thread.At.String(), placeWidth)
			}
			line += theme.Faint.Paint(place) + " " + s.codeAt(thread.At)
		}
		lines := []string{line}
		if len(thread.Buffer) > 0 && (len(picture.Nodes) > 0 || s.puzzle != nil || s.showsCaches) {
			lines = append(lines, "   "+theme.Caution.Paint("buffered: "+strings.Join(thread.Buffer, ", ")))
		}
		all = append(all, lines)
	}
	return all
}

func (s *screen) eventText(e explore.Event) string {
	line := (pages.ThreadRole(e.Thread) | theme.Strong).Paint(e.Thread) + " " + pages.EventText(e)
	if e.Cache == explore.Buffered || e.Cache != "" && s.marksMisses() {
		line += " " + pages.CacheRole(e.Cache).Paint("("+string(e.Cache)+")")
	}
	return line
}

// story tells the last step, the scene's narration, and any broken promise.
func (s *screen) story(events []explore.Event, width, height int) []string {
	if len(events) == 0 && s.puzzle != nil {
		return s.puzzleNews(width)
	}
	if len(events) == 0 {
		if _, known := s.replay.Position(); known > 0 {
			return []string{
				theme.Strong.Paint(cmp.Or(s.scene.Title, "A schedule of "+words.Plural(known, "step"))),
				"→ takes the next step, and space plays. To try your own order, move a thread.",
			}
		}
		return slices.Concat([]string{theme.Strong.Paint(s.replay.Setup().Lock.Entry().Summary)},
			text.Wrap("Choose a thread with ↑↓, and move it with enter. → lets the screen choose.", width))
	}
	var narration, finding []string
	for _, e := range events {
		if e.Narration != "" {
			narration = theme.Strong.Wrap(e.Narration, width)
		}
	}
	if s.scene.Name != "" && s.firstByHand != 0 && len(events) >= s.firstByHand {
		narration = []string{theme.Faint.Paint("You have left the scene's schedule; home takes it up again.")}
	}
	if s.puzzle != nil {
		finding = s.puzzleNews(width)
	} else if f := s.replay.Finding(); f != nil {
		finding = text.Wrap(theme.Bad.Badge(strings.ToUpper(string(f.Verdict)))+" "+words.Line(f.Text), width)
	} else if s.showsFunction() && s.replay.Finished() {
		finding = []string{theme.Good.Badge("PASSED") + " All goroutines have ended in this schedule."}
	}
	events = folded(events)
	last := text.Wrap(s.eventText(events[len(events)-1]), width)
	last = last[:max(min(len(last), height-len(narration)-len(finding)), 1)]
	return slices.Concat(last, narration[:max(min(len(narration), height-len(last)-len(finding)), 0)], finding)
}

func (s *screen) logPanel(events []explore.Event, width, height int) []string {
	w, h := widget.Inside(width, height)
	var lines []string
	events = folded(events)
	for _, e := range events[max(len(events)-h, 0):] {
		number := theme.Faint.Paint(text.Right(strconv.Itoa(e.Number), 4))
		lines = append(lines, text.Spread(number+" "+s.eventText(e), " "+theme.Faint.Paint(e.At.String()), w))
	}
	return widget.Panel{Title: "Steps"}.Draw(lines, width, height)
}
