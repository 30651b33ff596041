package pages

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/sim/explore"
)

// NoCachesInFunction says why a user's function has no picture of the caches.
const NoCachesInFunction = "caches are shown only for locks, since a test's goroutines have no fixed CPUs"

// CacheCaveat says what the picture of a user's lock assumes. It is "" for the catalog, which aligns its memory.
func CacheCaveat(session *explore.Session) string {
	if !session.Setup().Lock.Kind().FromFile {
		return ""
	}
	return "Each allocation starts a line here; Go may pack small ones together."
}

// CacheStory has each part of a scene's narration, with the caches after that part's last miss, or else at its end.
// The first part only sets the stage.
func CacheStory(session *explore.Session) (page doc.Page) {
	const height = 13 // so that a picture and its texts fit a small screen
	events := session.Events()
	defer session.GoTo(len(events))
	var narration string
	var shown explore.Event
	for i, e := range events {
		if e.Narration != "" || e.Cache == explore.Miss || shown.Cache != explore.Miss {
			narration, shown = cmp.Or(e.Narration, narration), e
		}
		if i+1 < len(events) && events[i+1].Narration == "" {
			continue
		}
		part := doc.Tight{doc.Paragraph{Bullet: "• ", Text: narration}}
		if session.GoTo(shown.Number); page != nil {
			part = append(part, cacheDrawing(session, height))
		}
		page = append(page, part)
	}
	return page
}

func cacheDrawing(session *explore.Session, height int) doc.Drawing {
	caches, threads := session.Caches(), session.Picture().Threads
	return func(width int) []string {
		return slices.Concat(DrawCaches(caches, threads, width, height), BusText(caches, width))
	}
}

// cacheSteps has each step of a session, with the caches after it.
func cacheSteps(session *explore.Session) (page doc.Page) {
	at, _ := session.Position()
	defer session.GoTo(at)
	for _, e := range session.Events() {
		if e.Narration != "" {
			page = append(page, doc.Paragraph{Bullet: "• ", Text: e.Narration})
		}
		said := EventText(e)
		if e.Cache != "" {
			said += " (" + string(e.Cache) + ")"
		}
		session.GoTo(e.Number)
		page = append(page, doc.Tight{
			doc.Paragraph{Lead: fmt.Sprintf("Step %d: %s", e.Number, e.Thread), Role: ThreadRole(e.Thread), Text: said},
			cacheDrawing(session, math.MaxInt),
		})
	}
	return page
}

// BusText tells what a step sent on the bus. Of several accesses, it leaves out the hits unless all are.
func BusText(caches explore.Caches, width int) (lines []string) {
	isQuiet := func(a explore.CacheAccess) bool { return a.Message == "" }
	told := slices.DeleteFunc(slices.Clone(caches.Accesses), isQuiet)
	switch {
	case len(caches.Accesses) == 0:
		return theme.Faint.Wrap("The bus is quiet.", width)
	case len(told) == 0:
		told = caches.Accesses[len(caches.Accesses)-1:]
	}
	for _, access := range told {
		lead := CacheRole(access.Cache).Paint(words.Capital(string(access.Cache)) + ":")
		lines = append(lines, text.Wrap(lead+" "+words.Line(accessText(access)), width)...)
	}
	return lines
}

func accessText(a explore.CacheAccess) string {
	switch {
	case a.Cache == explore.Buffered && a.Writes:
		return a.Thread + "'s store waits in its store buffer. No cache has it yet."
	case a.Cache == explore.Buffered:
		return a.Thread + " reads from its own store buffer, with no message."
	case a.Cache == explore.Hit && a.Writes:
		return a.Thread + " has the only copy, so it writes " + a.Word + " with no message."
	case a.Cache == explore.Hit:
		return a.Thread + " reads " + a.Word + " from its own copy, with no message."
	}
	said := fmt.Sprintf("%s sends %q for the line of %s.", a.Thread, a.Message, a.Word)
	switch {
	case a.Supplier == explore.FromMemory:
		said += " The memory supplies it."
	case a.WrittenBack:
		said += " " + a.Supplier + " supplies it, and writes it back to the memory."
	case a.Supplier != "":
		return said + " " + a.Supplier + " supplies it, and loses its copy."
	}
	if len(a.Invalidated) == 1 {
		said += " " + a.Invalidated[0] + " loses its copy."
	} else if len(a.Invalidated) > 1 {
		said += " " + words.And(a.Invalidated) + " lose their copies."
	}
	return said
}
