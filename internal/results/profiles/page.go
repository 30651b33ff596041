package profiles

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/timeline"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// Saved is a profile, and the file that has it. The path is empty if there is none.
type Saved struct {
	profile.Profile
	Path string
}

// Short fits one screen: the answer, the first locks, and the sites of the very first.
func Short(p Saved) doc.Page {
	const mostLocks, mostSites, sourceLines = 5, 3, 3
	if len(p.Locks) == 0 {
		return withoutLocks(p)
	}
	first := p.Locks[0]
	locks := doc.Tight{lockTable(p.Profile, p.Locks[:min(len(p.Locks), mostLocks)], shortFigures)}
	if more := len(p.Locks) - mostLocks; more > 0 {
		locks = append(locks, doc.Paragraph{Text: "and " + words.Plural(more, "more lock")})
	}
	sites := doc.Tight{SiteTable(first, mostSites)}
	if more := len(first.Sites) - mostSites; more > 0 {
		sites = append(sites, doc.Paragraph{Text: "and " + words.Plural(more, "more call site")})
	}
	if len(first.Sites) > 0 {
		sites = append(sites, Source(first.Sites[0], sourceLines))
	}
	return doc.Page{
		doc.Paragraph{Text: Answer(p.Profile)}, locks, sites,
		doc.Tight{Doubts(p.Profile, &first), doc.Paragraph{Text: Conditions(p.Profile)}, nextSteps(p, true)},
	}
}

var shortFigures = []Figure{Throughput, Held, Waiting, MedianHold, TailWait}

func withoutLocks(p Saved) doc.Page {
	return doc.Page{doc.Paragraph{Text: NoLocks}, Doubts(p.Profile, nil), doc.Paragraph{Text: Conditions(p.Profile)}}
}

func nextSteps(p Saved, isShort bool) doc.Block {
	if p.Path == "" {
		return doc.Paragraph{Text: "To ask what would help, record again with -o FILE.json."}
	}
	text := "What would help: locklab compare --like " + shell.Quote(p.Path)
	if isShort {
		return doc.Tight{
			doc.Paragraph{Text: text}, doc.Paragraph{Text: "More: locklab report --details " + shell.Quote(p.Path)},
		}
	}
	return doc.Paragraph{Text: text}
}

// Detailed has every lock, and the sites, sources and timelines of the first ones.
func Detailed(p Saved) doc.Page {
	const mostDetailed = 12
	if len(p.Locks) == 0 {
		return withoutLocks(p)
	}
	page := doc.Page{
		doc.Paragraph{Text: Answer(p.Profile)},
		Doubts(p.Profile, &p.Locks[0]),
		&doc.Picture{SVG: func() []byte { return heldChart(p.Profile) }},
		lockTable(p.Profile, p.Locks, Figures),
	}
	for _, l := range p.Locks[:min(len(p.Locks), mostDetailed)] {
		page = append(page, doc.Heading{Level: 2, Text: Name(l)}, LockPage(p.Profile, l))
		if l.Timeline != nil {
			page = append(page, timeline.ReadProgram(l.Timeline, l.Goroutines).Glance())
		}
	}
	return append(page, doc.Heading{Level: 2, Text: "The figures"}, Explanation(),
		doc.Tight{doc.Paragraph{Text: Conditions(p.Profile)}, nextSteps(p, false)})
}

// LockPage has one lock's sites, with the source of those that matter.
func LockPage(p profile.Profile, l profile.Lock) doc.Page {
	const mostSites, mostSources, leastShare, allLines = 20, 4, 0.02, 100
	page := doc.Page{doc.Paragraph{Text: Summary(p, l) + " " + between(l)}, SiteTable(l, mostSites)}
	for i, s := range l.Sites[:min(len(l.Sites), mostSources)] {
		if len(s.Source) > 0 && (i == 0 || l.ShareOfHolds(s) >= leastShare) {
			heading := doc.Heading{Level: 3, Text: s.Site + " in " + Function(s)}
			page = append(page, doc.Tight{heading, Source(s, allLines)})
		}
	}
	return page
}

func between(l profile.Lock) string {
	const enough, shortestThink = 100, 5
	if l.Acquisitions < enough || l.Between.Inferred {
		return ""
	}
	text := "Between two acquisitions a goroutine worked for " + metric.Time.Format(l.Between.Think)
	if l.Between.Think < shortestThink {
		text = "Between two acquisitions a goroutine did next to no work"
	}
	if l.Between.Sleep > max(l.Between.Think/10, shortestThink) {
		text += " and was blocked elsewhere for " + metric.Time.Format(l.Between.Sleep)
	}
	return text + ", on average."
}

func lockTable(p profile.Profile, locks []profile.Lock, figures []Figure) *doc.Table {
	table := &doc.Table{Keys: 1}
	table.Columns = append(table.Columns, doc.ColumnOf("lock", doc.Names, locks, func(l profile.Lock) doc.Cell {
		return doc.Cell{Text: shortened(Name(l)), Role: theme.Strong}
	}))
	for _, f := range figures {
		cell := func(l profile.Lock) doc.Cell { return doc.Cell{Text: f.Text(p, l)} }
		table.Columns = append(table.Columns, doc.ColumnOf(f.Heading, doc.Numbers, locks, cell))
	}
	fairness := doc.ColumnOf("fairness", doc.Names, locks, Fairness)
	fairness.Optional = len(figures) == len(shortFigures)
	if !fairness.IsEmpty() {
		table.Columns = append(table.Columns, fairness)
	}
	return table
}

// shortened keeps the end of a long name, which tells most.
func shortened(name string) string {
	const longest = 30
	return words.Ending(name, longest)
}

// SiteTable has the first of a lock's call sites.
func SiteTable(l profile.Lock, most int) *doc.Table {
	sites := l.Sites[:min(len(l.Sites), most)]
	number := func(title string, optional bool, text func(profile.Site) string) doc.Column {
		c := doc.ColumnOf(title, doc.Numbers, sites, func(s profile.Site) doc.Cell { return doc.Cell{Text: text(s)} })
		c.Optional = optional
		return c
	}
	hold := func(of func(profile.Times) float64) func(profile.Site) string {
		return func(s profile.Site) string {
			if s.Holds != nil && len(s.Holds) == 0 { // none has ended
				return doc.Absent
			}
			return metric.Time.Format(of(s.Hold))
		}
	}
	function := doc.ColumnOf("function", doc.Names, sites, func(s profile.Site) doc.Cell {
		name := Function(s)
		if s.Access == profile.Shared {
			name += " (R)"
		}
		return doc.Cell{Text: shortened(name)}
	})
	return &doc.Table{Keys: 1, Columns: []doc.Column{
		doc.ColumnOf("call site", doc.Names, sites, func(s profile.Site) doc.Cell {
			return doc.Cell{Text: shortened(s.Site), Role: theme.Strong}
		}),
		function,
		number("of held", false, func(s profile.Site) string { return units.Percent(l.ShareOfHolds(s)) }),
		number("calls", false, func(s profile.Site) string { return units.Rate(s.OpsPerSec) }),
		number("mean hold", false, hold(func(t profile.Times) float64 { return t.Mean })),
		number("p50", true, hold(func(t profile.Times) float64 { return t.P50 })),
		number("max", true, hold(func(t profile.Times) float64 { return t.Max })),
	}}
}

// Source returns so many lines from a site on, with their numbers. It has none if the source was not found.
func Source(s profile.Site, most int) doc.Block {
	lines := SourceLines(s)
	if lines == nil {
		return doc.Page{}
	}
	const widest = 76 // beside the indentation; a wrapped line would look like two
	lines = lines[:min(len(lines), most)]
	for i, line := range lines {
		lines[i] = text.Cut(line, widest)
	}
	return doc.Listing(lines)
}

// SourceLines returns the lines of Source, made safe for a terminal.
func SourceLines(s profile.Site) (lines []string) {
	first, _ := strconv.Atoi(s.Site[strings.LastIndexByte(s.Site, ':')+1:]) // 0 only in an edited file
	width := len(strconv.Itoa(first + len(s.Source)))
	for i, line := range s.Source {
		lines = append(lines, fmt.Sprintf("%*d  %s", width, first+i, words.Line(line)))
	}
	return lines
}

func heldChart(p profile.Profile) []byte {
	const mostBars = 12
	var page chart.SVG
	var bars []chart.Bar
	locks := p.Locks[:min(len(p.Locks), mostBars)]
	for i, colour := range Colours(locks) {
		l := locks[i]
		bars = append(bars, chart.Bar{
			Label: Name(l), Value: l.HeldShare, Role: colour,
			Figure: Held.Text(p, l) + " at " + Throughput.Text(p, l),
		})
	}
	page.Heading("How much of the time each lock was held")
	if slices.ContainsFunc(bars, func(b chart.Bar) bool { return b.Value > 0 }) {
		page.Bars(bars, "share of the time", units.Percent)
	}
	return page.Bytes()
}

// Colours gives each lock its own.
func Colours(locks []profile.Lock) []theme.Role {
	names := make([]string, len(locks))
	for i, l := range locks {
		names[i] = l.Name
	}
	return theme.Locks(names)
}
