// Package pages writes what is not a measured result: the catalog, a lock, a machine,
// a schedule and a verification. Commands and screens show the same pages.
package pages

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// Space is the memory that a lock was measured to take.
type Space struct {
	Threads     int `json:"threads"`
	LockBytes   int `json:"lock_bytes"`
	HandleBytes int `json:"handle_bytes"`
}

// MeasureSpace measures a lock with room for eight threads, or as many as it
// takes. It stops the world many times, so keep the result.
func MeasureSpace(entry locks.Entry) Space {
	const usual = 8
	space := Space{Threads: min(cmp.Or(entry.MaxThreads, usual), usual)}
	if entry.Space != "" { // a user's lock has none
		space.LockBytes, space.HandleBytes = entry.MeasureSpace(space.Threads)
	}
	return space
}

// Lock tells all that the catalog knows of a lock.
func Lock(entry locks.Entry, space Space) doc.Page {
	head := doc.Notes{doc.Noted(entry.Name, theme.Strong, entry.Summary)}
	if entry.Broken() {
		flaw := "it lets two threads in at once"
		if entry.Flaw == locks.FlawDeadlock {
			flaw = "it can deadlock"
		}
		head = append(head, doc.Noted("BROKEN on purpose", theme.Bad, flaw+". Never use it in a program."))
	}
	facts := doc.Definitions()
	fact := func(label string, paragraphs ...string) {
		for _, paragraph := range paragraphs {
			if paragraph != "" {
				facts.Add(doc.Cell{Text: label, Role: theme.Strong}, doc.Cell{Text: paragraph})
				label = ""
			}
		}
	}
	fact("Guarantees", entry.Guarantee)
	fact("Limits", entry.Limit)
	if kind := (experiment.LockChoice{Lock: entry.Name}).Kind(); !kind.IsLock {
		fact("Origin", entry.Origin)
		return doc.Page{head, doc.Paragraph{Text: entry.How}, facts}
	}
	fact("Timeout", timeoutText(entry.Timeout))
	if entry.MaxThreads > 0 {
		fact("Threads", fmt.Sprintf("At most %d.", entry.MaxThreads))
	}
	if entry.Space == "" {
		return doc.Page{head, doc.Paragraph{Text: entry.How}, facts}
	}
	fact("Space", spaceText(entry), fmt.Sprintf(
		"Measured, with room for %s: %d bytes for the lock and %d for its first handle, padding included. "+
			"A handle serves one lock, so a thread needs one for every lock that it uses.",
		words.Plural(space.Threads, "thread"), space.LockBytes, space.HandleBytes))
	fact("Knobs", knobTexts(entry)...)
	var events []string
	for _, event := range entry.Events {
		events = append(events, metric.OfEvent(event).Label)
	}
	if entry.Native {
		fact("Simulated", "Real cores run Go's own code. Simulated machines, Step and verify run a model of "+
			experiment.ModelledGo+", which also counts "+words.And(events)+".")
	} else {
		fact("Counts", words.And(events))
	}
	fact("Family", string(entry.Family))
	fact("Origin", entry.Origin)
	fact("Differs", entry.Differs)
	return doc.Page{head, doc.Paragraph{Text: entry.How}, facts}
}

// LockCard is as much of a lock's page as fits in a narrow box, in whole paragraphs.
func LockCard(view doc.View, entry locks.Entry, height int) []string {
	card := view.Draw(doc.Paragraph{Text: entry.Summary + "."})
	for _, paragraph := range []doc.Paragraph{
		{Text: entry.How}, {Lead: "Guarantees:", Text: entry.Guarantee}, {Lead: "Limits:", Text: entry.Limit},
		{Lead: "Space:", Text: spaceText(entry)}, {Lead: "Origin:", Text: entry.Origin},
		{Lead: "Differs:", Text: entry.Differs},
	} {
		paragraph.Role = theme.Strong
		longer := text.Stack(card, view.Draw(paragraph))
		if paragraph.Text != "" && len(longer) <= height {
			card = longer
		}
	}
	return card
}

func spaceText(entry locks.Entry) string {
	if entry.Space == "" {
		return ""
	}
	if !strings.Contains(entry.Space, "O(") {
		return entry.Space + "."
	}
	return entry.Space + ". L counts locks, and n threads."
}

func timeoutText(timeout locks.Timeout) string {
	switch timeout {
	case locks.BlockingTimeout:
		return "An attempt can give up, but may have to wait for a neighbour to do so."
	case locks.NonBlockingTimeout:
		return "An attempt can give up without waiting for any other thread."
	}
	return "None: an attempt waits until it has the lock."
}

func knobTexts(entry locks.Entry) (texts []string) {
	for _, knob := range entry.Knobs {
		texts = append(texts, fmt.Sprintf("%s=%s: %s (%s to %s).", knob.Name, experiment.FormatKnob(knob, knob.Default),
			knob.Summary, experiment.FormatKnob(knob, knob.Min), experiment.FormatKnob(knob, knob.Max)))
	}
	if texts != nil {
		texts = append(texts,
			"Set them after the name: "+experiment.LockChoice{Lock: entry.Name}.WithDefaults().Label())
	}
	return texts
}

// Catalog lists locks family by family, with a line on each.
func Catalog(entries []locks.Entry) doc.Block {
	table := doc.Definitions()
	for i, entry := range entries {
		if i == 0 || entry.Family != entries[i-1].Family {
			table.Section(string(entry.Family))
		}
		name := doc.Cell{Text: " " + entry.Name}
		if entry.Broken() {
			name.Role, entry.Summary = theme.Bad, "BROKEN "+entry.Summary
		}
		table.Add(name, doc.Cell{Text: entry.Summary})
	}
	return table
}
