package pages

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore"
)

// VerifyRow is a table of one result, so that each can show as soon as it is known.
// The tables of some choices line up, and the first has the header.
func VerifyRow(r explore.Result, choices []experiment.LockChoice, first bool) doc.Table {
	role, schedules, rest := theme.Good, units.Count(uint64(r.Schedules)), r.Detail
	switch {
	case r.Verdict == explore.Skipped:
		role, schedules = theme.Faint, ""
	case r.Verdict == explore.Undecided && r.Bounds == nil:
		role, schedules = theme.Caution, ""
	case r.Bounds == nil, r.Trace == nil && r.Surprising():
		role, schedules = theme.Bad, ""
	case r.Verdict == explore.Holds && r.Bounds.Function:
		if rest = r.Bounds.String(); r.Bounds.Assumes != nil {
			rest += ", with the limits below"
		}
	case r.Verdict == explore.Holds:
		rest = r.Bounds.String() + loweredKnobs(r) + "; " + fairnessOf(r)
		if len(*r.Unreached) > 0 {
			rest += "; never ran: " + strings.Join(*r.Unreached, ", ")
		}
	case r.Verdict == explore.Undecided && r.Bounds.Function && r.Bounds.Samples == 0 && isExhaustive(r.Bounds):
		role = theme.Caution // "every schedule" would contradict the detail, which says what was left out
	case r.Verdict == explore.Undecided:
		role, rest = theme.Caution, strings.TrimSuffix(r.Detail+"; "+r.Bounds.String(), "; ")
	case r.Verdict == explore.Unchecked:
		role, rest = theme.Bad, "see below"
	case r.Surprising():
		role, rest = theme.Bad, r.Bounds.String()
	default:
		role, rest = theme.Caution, "broken on purpose: fails as advertised"
	}
	table := doc.Table{Keys: 3, Columns: []doc.Column{
		{Title: "lock", Kind: doc.Names, Least: len("lock")},
		{Title: "verdict", Kind: doc.Names, Least: len(explore.ZeroPatience)},
		{Title: "schedules", Least: len("schedules")},
		{Title: "covered, simulated", Kind: doc.Prose},
	}}
	name, areFunctions := r.Lock, true
	for _, choice := range choices {
		table.Columns[0].Least = max(table.Columns[0].Least, text.Width(shortName(choice)))
		if choice.Label() == r.Lock {
			name = shortName(choice)
		}
		areFunctions = areFunctions && choice.Own.IsFunction()
	}
	if areFunctions {
		table.Columns[0].Title = "test"
	}
	for i := 0; i < len(table.Columns) && !first; i++ {
		table.Columns[i].Title = ""
	}
	verdict := doc.Cell{Text: string(r.Verdict), Role: role}
	table.Add(doc.Cell{Text: name}, verdict, doc.Cell{Text: schedules}, doc.Cell{Text: rest})
	return table
}

func isExhaustive(b *explore.Bounds) bool {
	return !slices.ContainsFunc(b.Searches, func(s explore.Search) bool { return !s.Exhaustive })
}

// shortName leaves a function's file out, where that would leave the table too little room.
func shortName(choice experiment.LockChoice) string {
	const widest = 30
	if choice.Own.IsFunction() && text.Width(choice.Label()) > widest {
		return choice.Own.Function
	}
	return choice.Label()
}

func fairnessOf(r explore.Result) string {
	switch {
	case r.Starves == nil:
		return "starvation undecided"
	case *r.Starves:
		return "a thread can starve"
	case r.WhyOvertaken != "":
		return "nobody starves, and overtaking is bounded except at an inner mutex (see below)"
	case *r.Overtakes == explore.Unbounded:
		return "nobody starves, but overtaking has no bound"
	}
	return "nobody starves, and a thread waits for at most " + words.Plural(int(*r.Overtakes), "turn")
}

func loweredKnobs(r explore.Result) string {
	name, _, _ := strings.Cut(r.Lock, ":")
	label := experiment.LockChoice{Lock: name, Knobs: r.Bounds.Knobs}.Label()
	if label == r.Lock || len(r.Bounds.Knobs) == 0 {
		return ""
	}
	return "; knobs " + strings.TrimPrefix(label, name+":")
}

// VerifyOpening says how the user's locks were taken.
func VerifyOpening(choices []experiment.LockChoice) (lines doc.Tight) {
	for _, choice := range choices {
		if choice.Kind().FromFile && !choice.Own.IsFunction() {
			lines = append(lines, doc.Paragraph{
				Lead: words.Line(choice.Lock) + ":",
				Role: theme.Strong,
				Text: choice.Entry().How,
			})
		}
	}
	return lines
}

// VerifyEnding explains the bounds, and shows each failure.
func VerifyEnding(results []explore.Result, choices []experiment.LockChoice) doc.Page {
	var notes doc.Tight
	for _, note := range boundsNotes(results, choices) {
		notes = append(notes, doc.Paragraph{Text: note})
	}
	page := doc.Page{notes}
	for _, r := range results {
		if r.Trace != nil {
			page = append(page, counterexample(r))
		}
	}
	return page
}

func counterexample(r explore.Result) doc.Tight {
	const most, last = 60, 30
	shown, steps := doc.Tight{doc.Paragraph{Text: words.Line(r.Lock + ": " + r.Detail + ".")}}, r.Trace.Steps
	if r.Bounds.Function && len(steps) > most {
		shown = append(shown, doc.Paragraph{Text: fmt.Sprintf("These are the last %d of %d steps.", last, len(steps))})
		steps = steps[len(steps)-last:]
	}
	shown = append(shown, Events(steps))
	if len(r.Trace.Goroutines) > 0 {
		shown = append(shown, goroutines(r.Trace.Goroutines))
	}
	for _, other := range *cmp.Or(r.Others, new([]explore.Finding)) {
		if r.Bounds.Function || other.Verdict != explore.DataRace { // which a lock's detail has
			shown = append(shown, doc.Paragraph{
				Lead: "Also " + string(other.Verdict) + ":", Role: theme.Caution, Text: words.Line(other.Text + "."),
			})
		}
	}
	return append(shown,
		doc.Paragraph{Text: "Replay it, or add --step to open it on the Step screen:"}, doc.Command(r.Trace.Command))
}

// boundsNotes has none if every lock failed, since a schedule speaks for itself.
func boundsNotes(results []explore.Result, choices []experiment.LockChoice) (notes []string) {
	note := func(applies bool, text string) {
		if applies && !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	var checked []explore.Verdict
	for _, r := range results {
		if r.Bounds == nil || r.Verdict != explore.Holds && r.Verdict != explore.Undecided {
			continue
		}
		b := r.Bounds
		sentences := b.Assumes
		if r.WhyOvertaken != "" {
			sentences = append(slices.Clip(sentences), r.WhyOvertaken)
		}
		for _, sentence := range sentences {
			if len(results) > 1 {
				sentence = r.Lock + ": " + sentence
			}
			note(true, words.Line(sentence))
		}
		isOwn := slices.ContainsFunc(choices, func(c experiment.LockChoice) bool {
			return c.Kind().FromFile && c.Lock == r.Lock
		})
		for _, check := range b.Checks {
			if !slices.Contains(checked, check) {
				checked = append(checked, check)
			}
		}
		if b.Function {
			continue
		}
		note(slices.ContainsFunc(b.Searches, func(s explore.Search) bool { return s.Preemptions != nil }),
			"A preemption is a switch away from a thread that could have gone on.")
		note(true, fmt.Sprintf("Up to %d values were tried for each random number.", b.Draws))
		note(!isOwn && b.StoreBuffer == 0, "Store buffering was off.")
		note(b.StoreBuffer > 0, fmt.Sprintf("Store buffers hold %d stores, as on x86.", b.StoreBuffer))
		note(!isOwn, "A timer inside a lock runs out at most once in each call.")
		note(isOwn, "Between two readings of the clock, either no time passes or a very long time.")
		note(isOwn, "Not checked in your own code: the order of entry, reuse and leaks of nodes, nested calls, "+
			"and some panics in computing a delay.")
		admitsSeveral := slices.ContainsFunc(choices, func(c experiment.LockChoice) bool {
			return c.Lock == r.Lock && c.Own != nil && c.Own.Keys+c.Own.Permits > 0
		})
		note(admitsSeveral, "Every holder leaves in the end, so a waiter that could enter beside it, and is woken "+
			"only then, is not noticed. A test in which a holder stays can show that.")
		note(b.Fairness != nil, "Starvation is judged over endless rounds of up to 3 threads, under a fair scheduler. "+
			"It stays undecided where they have too many states, as with a counter that grows for ever.")
		for _, search := range b.Searches {
			note(!isOwn && !slices.Contains(search.Calls, "Lock"),
				"With more than two threads, a lock of the catalog that has a timeout "+
					"is entered through TryLockFor only.")
			note(search.Forgetful && !isOwn, "* Waiting rounds that changed no memory were left out, "+
				"and with them anything that a thread does differently for having waited.")
			note(search.Forgetful && isOwn, "* That loop has too many rounds to follow each. "+
				"After two, a thread went round it alone, so a fault in one round in the middle can be missed.")
		}
	}
	if checked == nil {
		return nil
	}
	looked := "Looked for: "
	if len(results) > 1 {
		looked = "Looked for, where a lock makes the promise: "
	}
	return append([]string{looked + words.And(checked) + "."}, notes...)
}
