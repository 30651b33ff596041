package profiles

import (
	"fmt"
	"slices"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// Change is one lock in two profiles. Either side may be nil.
type Change struct {
	Before *profile.Lock `json:"before"`
	After  *profile.Lock `json:"after"`
	// Ratio is the throughput after over that before.
	Ratio *float64 `json:"ops_ratio"`
}

// Changes pairs the locks of two profiles by name. Splitting a lock often renames it, so the first lock of
// each is paired too if neither is found in the other profile, and the program seems to be the same.
func Changes(before, after profile.Profile) []Change {
	find := func(p profile.Profile, name string) *profile.Lock {
		if i := slices.IndexFunc(p.Locks, func(l profile.Lock) bool { return l.Name == name }); i >= 0 {
			return &p.Locks[i]
		}
		return nil
	}
	changes := []Change{}
	for i, l := range before.Locks {
		changes = append(changes, Change{Before: &before.Locks[i], After: find(after, l.Name)})
	}
	for i, l := range after.Locks {
		switch {
		case find(before, l.Name) != nil:
		case i == 0 && len(changes) > 0 && changes[0].After == nil && isSameProgram(before, after):
			changes[0].After = &after.Locks[0]
		default:
			changes = append(changes, Change{After: &after.Locks[i]})
		}
	}
	for i, c := range changes {
		if c.Before != nil && c.After != nil && c.Before.OpsPerSec > 0 {
			changes[i].Ratio = new(c.After.OpsPerSec / c.Before.OpsPerSec)
		}
	}
	return changes
}

// isSameProgram goes by the command, or else by the functions and files that take the first locks.
func isSameProgram(a, b profile.Profile) bool {
	return slices.Equal(a.Command, b.Command) || slices.ContainsFunc(a.Locks[0].Sites, func(s profile.Site) bool {
		return slices.ContainsFunc(b.Locks[0].Sites, func(other profile.Site) bool {
			return s.Function == other.Function || s.File == other.File
		})
	})
}

func (c Change) name() string {
	switch {
	case c.Before == nil:
		return Name(*c.After)
	case c.After == nil || c.After.Name == c.Before.Name && c.After.InUse() == c.Before.InUse():
		return Name(*c.Before)
	}
	return Name(*c.Before) + " → " + Name(*c.After)
}

func (c Change) matters(before, after profile.Profile) bool {
	return c.Before != nil && IsContended(before, *c.Before) || c.After != nil && IsContended(after, *c.After)
}

// Beside compares two profiles, from before and after a change.
func Beside(before, after Saved, details bool) doc.Page {
	const mostShort = 2
	changes := Changes(before.Profile, after.Profile)
	if len(changes) == 0 {
		return doc.Page{doc.Paragraph{Text: NoLocks}}
	}
	shown, figures := changes, Figures
	if !details {
		shown, figures = changes[:1:1], []Figure{Throughput, Held, Waiting, MeanHold, TailWait}
		for _, c := range changes[1:] {
			if len(shown) < mostShort && c.matters(before.Profile, after.Profile) {
				shown = append(shown, c)
			}
		}
	}
	page := doc.Page{doc.Paragraph{Text: changeText(changes[0], before, after)}}
	for _, c := range shown {
		page = append(page, c.table(before, after, figures))
	}
	foot := doc.Tight{pairDoubts(before, after), doc.Paragraph{
		Text: "Each profile is one run, so a difference of a few percent may be noise. " +
			"Throughput counts acquisitions, which a change may make more or fewer for the same work.",
	}}
	if more := len(changes) - len(shown); more > 0 {
		foot = append(foot, doc.Paragraph{Text: words.Plural(more, "more lock") + ": --details"})
	}
	return append(page, foot)
}

func changeText(c Change, before, after Saved) string {
	var text string
	switch {
	case c.Before == nil:
		return Answer(after.Profile)
	case c.Ratio == nil:
		text = c.Before.Name + " is no longer taken."
	default:
		subject := c.Before.Name
		if c.After.Name != subject {
			subject = c.After.Name + ", which seems to replace " + subject + ","
		}
		text = fmt.Sprintf("%s has %s the throughput. The goroutines waiting for it went from %s to %s on average.",
			subject, metric.Ratio.Format(*c.Ratio),
			Waiting.Text(before.Profile, *c.Before), Waiting.Text(after.Profile, *c.After))
		if IsContended(after.Profile, *c.After) {
			text += orForACPU(after.Profile, *c.After)
		}
	}
	if len(after.Locks) > 0 && c.After != &after.Locks[0] && IsContended(after.Profile, after.Locks[0]) {
		text += " Now goroutines wait most for " + after.Locks[0].Name + "."
	}
	return text
}

func (c Change) table(before, after Saved, figures []Figure) *doc.Table {
	side := func(p Saved, l *profile.Lock) doc.Column {
		return doc.ColumnOf(shortened(p.Path), doc.Numbers, figures, func(f Figure) doc.Cell {
			if l == nil {
				return doc.Cell{Text: doc.Absent}
			}
			return doc.Cell{Text: f.Text(p.Profile, *l)}
		})
	}
	return &doc.Table{Keys: 1, Columns: []doc.Column{
		doc.ColumnOf(c.name(), doc.Names, figures, func(f Figure) doc.Cell { return doc.Cell{Text: f.Heading} }),
		side(before, c.Before),
		side(after, c.After),
		doc.ColumnOf("ratio", doc.Numbers, figures, func(f Figure) doc.Cell {
			if c.Before == nil || c.After == nil || f.Of(before.Profile, *c.Before) == 0 {
				return doc.Cell{Text: doc.Absent}
			}
			return doc.Cell{Text: metric.Ratio.Format(f.Of(after.Profile, *c.After) / f.Of(before.Profile, *c.Before))}
		}),
	}}
}

func pairDoubts(before, after Saved) (notes doc.Notes) {
	if before.Processors != after.Processors || before.Host.Model != after.Host.Model {
		notes = append(notes, doc.Noted("Caution", theme.Caution, fmt.Sprintf(
			"The profiles are from different machines or numbers of CPUs (%d and %d), which alone changes the figures.",
			before.Processors, after.Processors)))
	}
	for _, p := range []Saved{before, after} {
		var first *profile.Lock
		if len(p.Locks) > 0 {
			first = &p.Locks[0]
		}
		for _, note := range Doubts(p.Profile, first) {
			note.Text = p.Path + ": " + note.Text
			notes = append(notes, note)
		}
	}
	return notes
}
