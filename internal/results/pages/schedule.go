package pages

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/sim/explore"
)

// ThreadRole is the colour of a simulated thread, by its letter.
func ThreadRole(name string) theme.Role { return theme.Series(int(name[0] - 'A')) }

// CacheRole is the colour of where an access found its word.
func CacheRole(cache explore.Cache) theme.Role {
	roles := map[explore.Cache]theme.Role{
		explore.Hit:      theme.Good,
		explore.Miss:     theme.Bad,
		explore.Buffered: theme.Caution,
	}
	return roles[cache]
}

// EventText says what a step did, and what followed from it.
func EventText(e explore.Event) string {
	return words.Line(strings.Join(slices.Concat([]string{e.Text}, e.Then), "; "))
}

// Events is a table of steps, with a scene's narration between them. A wide table also
// has each step's line of source.
func Events(events []explore.Event) doc.Table {
	const usualText, widestCode = 56, 50
	i := slices.IndexFunc(events, func(e explore.Event) bool { return e.At.File != "" })
	if i >= 0 && !slices.Contains([]string{"locks", "programs"}, path.Dir(events[i].At.File)) {
		return userLockEvents(events)
	}
	table := doc.Table{Keys: 2, Columns: []doc.Column{
		{Title: "step"},
		{Kind: doc.Names},
		{Title: "what happens", Kind: doc.Prose, Least: usualText},
		{Title: "cache", Kind: doc.Names},
		{Title: "nodes"},
		{Title: "source", Kind: doc.Names},
		{Kind: doc.Names, Optional: true},
	}}
	for _, e := range events {
		if e.Narration != "" {
			table.Section(e.Narration)
		}
		table.Add(
			doc.Cell{Text: strconv.Itoa(e.Number)}, doc.Cell{Text: e.Thread, Role: ThreadRole(e.Thread)},
			doc.Cell{Text: EventText(e)}, doc.Cell{Text: string(e.Cache), Role: CacheRole(e.Cache)},
			doc.Cell{Text: strconv.Itoa(e.Nodes)}, doc.Cell{Text: e.At.String()},
			doc.Cell{Text: text.Cut(words.Line(e.At.Code()), widestCode), Role: theme.Faint})
	}
	if !slices.ContainsFunc(events, func(e explore.Event) bool { return e.Nodes != events[0].Nodes }) {
		const nodes = 4
		table.Columns = slices.Delete(table.Columns, nodes, nodes+1)
	}
	return table
}

// userLockEvents gives the room to the user's own lines, which are mostly in one file.
func userLockEvents(events []explore.Event) doc.Table {
	const usualText, narrowestText, fewestFolded = 40, 24, 5
	var files []string
	for _, e := range events {
		if e.At.File != "" && !slices.Contains(files, e.At.File) {
			files = append(files, e.At.File)
		}
	}
	// With one file, its name is the heading. With several, each line has its own.
	heading, widestText := files[0], usualText
	if len(files) > 1 {
		heading = "code"
		for _, e := range events {
			widestText = max(min(widestText, usualText+len("line")-len(e.At.String())), narrowestText)
		}
	}
	table := doc.Table{Keys: 2, Columns: []doc.Column{
		{Title: "step"}, {Kind: doc.Names}, {Title: "what happens", Kind: doc.Names},
		{Title: "line"}, {Title: words.Line(heading), Kind: doc.Prose},
	}}
	for i := 0; i < len(events); i++ {
		e := events[i]
		if again := repeatsOf(events[i:]); again >= fewestFolded {
			e.Then = append(slices.Clip(e.Then), "and "+strconv.Itoa(again)+" more steps at this line")
			i += again
		}
		line := e.At.String()
		if e.At.File != "" && len(files) == 1 {
			line = strconv.Itoa(e.At.Line)
		}
		row := []doc.Cell{
			{Text: strconv.Itoa(e.Number)}, {Text: e.Thread, Role: ThreadRole(e.Thread)}, {},
			{Text: words.Line(line)}, {Text: words.Line(withoutComment(e.At.Code())), Role: theme.Faint},
		}
		for _, part := range append([]string{e.Text}, e.Then...) {
			for _, line := range text.Wrap(words.Line(part), widestText) {
				row[2].Text = line
				table.Add(row...)
				clear(row)
			}
		}
	}
	return table
}

// withoutComment leaves a line alone if the slashes might be in a string.
func withoutComment(code string) string {
	if before, _, found := strings.Cut(code, " //"); found && !strings.ContainsAny(before, "\"`") {
		return strings.TrimSpace(before)
	}
	return code
}

// repeatsOf counts the steps after the first that its thread takes at the same line, but for the last of them.
func repeatsOf(events []explore.Event) (n int) {
	for n+1 < len(events) && events[n+1].Thread == events[0].Thread && events[n+1].At == events[0].At {
		n++
	}
	return max(n-1, 0)
}

// Trace is a whole schedule, and the state that it ends in. It may also have the caches after each step.
func Trace(scene explore.Scene, session *explore.Session, withCaches bool) doc.Page {
	page := Schedule(session)
	if withCaches {
		const steps = 1
		page = slices.Replace(page, steps, steps+1, cacheSteps(session)...)
		if caveat := CacheCaveat(session); caveat != "" {
			page[0] = doc.Tight{page[0], doc.Paragraph{Text: caveat}}
		}
	}
	if scene.Title != "" {
		page[0] = doc.Tight{doc.Heading{Level: 3, Text: scene.Title}, page[0]}
	}
	if finding := session.Finding(); finding != nil {
		page = append(page, doc.Notes{doc.Noted(string(finding.Verdict), theme.Bad, finding.Text)})
	}
	return page
}

// Schedule is a Trace with no verdict.
func Schedule(session *explore.Session) doc.Page {
	picture, end := session.Picture(), doc.Tight{doc.Heading{Level: 3, Text: "At the end"}}
	say := func(sentence string) { end = append(end, doc.Paragraph{Bullet: "  ", Text: sentence}) }
	if len(picture.Words) > 0 {
		say(wordList(picture.Words))
	}
	for _, node := range picture.Nodes {
		owner := ""
		if node.Abandoned {
			owner = " (abandoned by " + node.Thread + ")"
		} else if node.Thread != "" {
			owner = " (" + node.Thread + "'s)"
		}
		say(node.Name + owner + ": " + wordList(node.Words))
	}
	if session.Setup().Lock.Own.IsFunction() {
		end, picture.Threads = append(end, goroutines(picture.Threads)), nil
	}
	for _, thread := range picture.Threads {
		doing := thread.Doing()
		if len(thread.Buffer) > 0 {
			doing += "; in its store buffer: " + strings.Join(thread.Buffer, ", ")
		}
		say(thread.Name + " " + doing)
	}
	return doc.Page{doc.Paragraph{Text: session.Label() + ", simulated"}, Events(session.Events()), end}
}

// goroutines says where each was started, and what it is doing. Of many, it leaves out those that are done.
func goroutines(all []explore.Thread) doc.Table {
	const most = 12
	table := doc.Table{Keys: 1, Columns: []doc.Column{
		{Title: "goroutine", Kind: doc.Names}, {Title: "started", Kind: doc.Names}, {Title: "now", Kind: doc.Prose},
	}}
	shown := slices.Clone(all)
	if len(all) > most {
		shown = slices.DeleteFunc(shown, func(g explore.Thread) bool { return g.Activity == explore.Done })
	}
	for _, g := range shown[:min(len(shown), most)] {
		doing := g.Doing()
		if g.At.File != "" && g.Activity != explore.Done {
			doing += " (" + g.At.String() + ")"
		}
		table.Add(doc.Cell{Text: g.Name, Role: ThreadRole(g.Name)}, doc.Cell{Text: Origin(g)},
			doc.Cell{Text: words.Line(doing)})
	}
	if left := len(all) - min(len(shown), most); left > 0 {
		table.Add(doc.Cell{}, doc.Cell{Text: "and " + strconv.Itoa(left) + " more", Role: theme.Faint}, doc.Cell{})
	}
	return table
}

// Origin names a goroutine by its go statement and its function, such as "cache.go:12 evict". It is "" for a
// thread that takes a lock.
func Origin(g explore.Thread) string {
	return words.Line(strings.TrimSpace(g.StartedAt.String() + " " + g.Function))
}

func wordList(list []explore.Word) string {
	var parts []string
	for _, word := range list {
		parts = append(parts, word.Name+" = "+word.Value)
	}
	return strings.Join(parts, "; ")
}
