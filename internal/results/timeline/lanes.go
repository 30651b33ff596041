package timeline

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/arrange"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// mark is what one column of a lane shows. Where threads share a lane, the later wins.
type mark uint8

const (
	thinks mark = iota
	absent
	absentWaiting
	waits
	givesUp
	reads
	holdsBriefly // another thread held the lock for more of the column
	holdsAgain   // the hold ends, and the same thread's next follows at once
	holds
	holdsHandedOver
	absentHolding
	overlaps
)

var (
	glyphs   = []rune(" ░░─✗▒▄▊█H▓!")
	meanings = map[mark]string{
		holds:           "holds",
		holdsBriefly:    "holds briefly",
		holdsAgain:      "takes it back",
		holdsHandedOver: "holds, handed over",
		waits:           "waits",
		reads:           "reads",
		givesUp:         "gives up",
		absent:          "off its CPU",
		absentWaiting:   "off its CPU",
		absentHolding:   "holds, off its CPU",
		overlaps:        "two inside",
	}
)

func (m mark) role(own theme.Role) theme.Role {
	switch m {
	case absent, waits:
		return theme.Faint
	case absentWaiting:
		return theme.Caution
	case givesUp, absentHolding:
		return theme.Bad
	case overlaps:
		return theme.Bad | theme.Strong | theme.Marked
	}
	return own
}

// column sums up one thread's share of one column.
type column struct {
	holding, reading, waiting, absent time.Duration
	// A turn shows in the column that has its middle, however short it is.
	middle, ends, givesUp bool
	handedOver            bool
}

// grid divides a window into columns.
type grid struct {
	Window
	width int
}

func (g grid) at(t time.Duration) int {
	return int(max(min(float64(t-g.From)*float64(g.width)/float64(g.Length), float64(g.width)), -1)+1) - 1
}

func (g grid) column(x int) stretch {
	edge := func(x int) time.Duration {
		return g.From + time.Duration(float64(g.Length)*float64(x)/float64(g.width))
	}
	return stretch{edge(x), edge(x + 1)}
}

func (g grid) sum(lane experiment.Lane) []column {
	columns := make([]column, g.width)
	for _, s := range lane.Spans {
		for x := max(g.at(s.From), 0); x <= min(g.at(s.To), g.width-1); x++ {
			c := &columns[x]
			part := g.column(x).within(stretch{s.From, s.To}).length()
			ends := x == g.at(s.To) && !s.Unended
			switch s.State {
			case experiment.SpanHolds:
				c.holding, c.middle = c.holding+part, c.middle || x == g.at((s.From+s.To)/2)
				c.handedOver = c.handedOver || s.HandedOver && part > 0
				c.ends = c.ends || !s.Unended && x == g.at(s.To-g.column(x).length()/2)
			case experiment.SpanReads:
				c.reading += part
			case experiment.SpanOffCPU:
				c.absent += part
			default:
				c.waiting, c.givesUp = c.waiting+part, c.givesUp || ends && s.State == experiment.SpanGaveUp
			}
		}
	}
	return columns
}

// marks gives a column to one holder at most, so that only a real overlap looks like one.
func (r *Recording) marks(g grid) [][]mark {
	sums, holder, marks := make([][]column, len(r.Threads)), make([]int, g.width), make([][]mark, len(r.Threads))
	for thread, lane := range r.Threads {
		sums[thread] = g.sum(lane)
		for x, c := range sums[thread] {
			if c.holding > sums[holder[x]][x].holding {
				holder[x] = thread
			}
		}
	}
	for thread, columns := range sums {
		marks[thread] = make([]mark, g.width)
		for x, c := range columns {
			marks[thread][x] = c.mark(g.column(x).length(), holder[x] == thread)
			if x > 0 && marks[thread][x] == holds && marks[thread][x-1] == holds && columns[x-1].ends {
				marks[thread][x-1] = holdsAgain
			}
		}
	}
	for _, o := range r.overlaps {
		for x := max(g.at(o.from), 0); x <= min(g.at(o.to-1), g.width-1); x++ {
			marks[o.threads[0]][x], marks[o.threads[1]][x] = overlaps, overlaps
		}
	}
	return marks
}

func (c column) mark(length time.Duration, holdsMost bool) mark {
	half := max(length/2, 1)
	switch {
	case c.holding >= half && c.absent >= half:
		return absentHolding
	case c.handedOver && (c.middle || holdsMost && c.holding >= half):
		return holdsHandedOver
	case holdsMost && (c.middle || c.holding >= half):
		return holds
	case c.middle:
		return holdsBriefly
	case c.givesUp:
		return givesUp
	case c.absent >= half && c.waiting >= half:
		return absentWaiting
	case c.absent >= half:
		return absent
	case c.reading > c.waiting:
		return reads
	case c.waiting+c.holding >= half && c.waiting > 0:
		return waits
	}
	return thinks
}

// Row is one line of a picture: a thread, or else all the threads of a cluster.
type Row struct {
	Label, Marks string
	Thread       int // -1 for a cluster
}

// Picture is a window of a recording, drawn with characters.
type Picture struct {
	Rows []Row
	// Columns is the width of the marks.
	Columns int

	marks  []mark // that show, in the order of the legend
	colour theme.Role
}

// Legend explains each mark that shows.
func (p Picture) Legend() (items []string) {
	for _, m := range p.marks {
		items = append(items, m.role(p.colour).Paint(string(glyphs[m]))+" "+theme.Faint.Paint(meanings[m]))
	}
	return items
}

// LegendLine is as much of the legend as fits a width. It gives up the marks that are easiest to guess first.
func (p Picture) LegendLine(width int) string {
	line := func() string { return strings.Join(p.Legend(), "  ") }
	for _, easy := range []mark{holdsBriefly, holdsAgain, waits, holds, reads, givesUp, absent, absentWaiting} {
		if text.Width(line()) > width {
			p.marks = slices.DeleteFunc(slices.Clone(p.marks), func(m mark) bool { return m == easy })
		}
	}
	if text.Width(line()) > width {
		return ""
	}
	return line()
}

// Draw fits a window into a size. Holds take the lock's colour. A letter names each thread's cluster.
func (r *Recording) Draw(w Window, colour theme.Role, width, height int) Picture {
	if wanted := (request{w, colour, width, height}); wanted != r.drawnFor {
		r.drawn, r.drawnFor = r.draw(w, colour, width, height), wanted
	}
	return r.drawn
}

type request struct {
	Window
	colour        theme.Role
	width, height int
}

func (r *Recording) draw(w Window, colour theme.Role, width, height int) (p Picture) {
	nameWidth := len(r.name(len(r.Threads) - 1))
	if len(r.Threads) > height {
		nameWidth = max(nameWidth, len("all"))
	}
	label := func(name string, cluster int) string {
		if r.clusters == 1 {
			return text.Fit(name, nameWidth) + " "
		}
		letter := text.Fit(topology.ClusterName(cluster), len(topology.ClusterName(r.clusters-1)))
		return text.Fit(name, nameWidth) + " " + theme.Faint.Paint(letter) + " "
	}
	p.Columns = max(width-text.Width(label("", 0)), 1)
	marks, seen := r.marks(grid{w, p.Columns}), map[mark]bool{holds: true, waits: true}
	add := func(name string, thread, cluster int, row []mark) {
		canvas := chart.NewCanvas(p.Columns, 1)
		for x, m := range row {
			canvas.Set(x, 0, glyphs[m], m.role(colour))
			seen[m] = true
		}
		p.Rows = append(p.Rows, Row{label(name, cluster), canvas.Lines()[0], thread})
	}
	shown := r.choose(w, height)
	spare := height - len(shown)
	for _, members := range r.byCluster() {
		cluster := r.Threads[members[0]].Cluster
		if len(shown) < len(r.Threads) && spare > 0 {
			add(theme.Strong.Paint("all"), -1, cluster, merged(marks, members))
			spare--
		}
		for _, thread := range shown {
			switch name := r.name(thread); {
			case r.Threads[thread].Cluster != cluster:
			case thread == w.Subject-1:
				add(theme.Selected.Paint(name), thread, cluster, marks[thread])
			default:
				add(name, thread, cluster, marks[thread])
			}
		}
	}
	seen[absent] = seen[absent] && !seen[absentWaiting]
	p.colour, p.marks = colour, slices.DeleteFunc([]mark{
		holds, holdsBriefly, holdsAgain, holdsHandedOver, reads, waits, givesUp,
		absent, absentWaiting, absentHolding, overlaps,
	}, func(m mark) bool { return !seen[m] })
	return p
}

func merged(marks [][]mark, threads []int) []mark {
	row := slices.Clone(marks[threads[0]])
	for _, thread := range threads {
		for x, m := range marks[thread] {
			row[x] = max(row[x], m)
		}
	}
	return row
}

func (r *Recording) byCluster() [][]int {
	threads := make([]int, len(r.Threads))
	for i := range threads {
		threads[i] = i
	}
	slices.SortStableFunc(threads, func(a, b int) int { return r.Threads[a].Cluster - r.Threads[b].Cluster })
	return arrange.GroupBy(threads, func(thread int) int { return r.Threads[thread].Cluster })
}

// choose returns the threads that get a lane. If they are too many, each cluster gets a
// lane for all its threads, and the rest go to the busiest and the most starved by turns.
func (r *Recording) choose(w Window, height int) (shown []int) {
	threads := slices.Concat(r.byCluster()...)
	if len(threads) <= height {
		return threads
	}
	turns, waited := make([]int, len(threads)), make([]time.Duration, len(threads))
	for thread, lane := range r.Threads {
		for _, s := range lane.Spans {
			switch {
			case (stretch{s.From, s.To}).within(w.stretch()).length() == 0, s.State == experiment.SpanOffCPU:
			case isWait(s):
				waited[thread] = max(waited[thread], Wait{Span: s}.Took())
			default:
				turns[thread]++
			}
		}
	}
	// In the order of their first turns, a queue makes a staircase.
	first := slices.Repeat([]time.Duration{r.Length}, len(threads))
	for _, t := range r.turns {
		if t.to > w.From {
			first[t.thread] = min(first[t.thread], t.from)
		}
	}
	byFirst := func(a, b int) int { return cmp.Compare(first[a], first[b]) }
	slices.SortStableFunc(threads, byFirst)
	busiest := slices.SortedStableFunc(slices.Values(threads), func(a, b int) int { return turns[b] - turns[a] })
	starved := slices.SortedStableFunc(slices.Values(threads), func(a, b int) int {
		return cmp.Compare(waited[b], waited[a])
	})
	if w.Subject > 0 {
		shown = append(shown, w.Subject-1)
	}
	room := height - min(r.clusters, max(height-2, height/2))
	for i := 0; len(shown) < room; i++ {
		if next := [...][]int{busiest, starved}[i%2][i/2]; !slices.Contains(shown, next) {
			shown = append(shown, next)
		}
	}
	slices.SortStableFunc(shown, byFirst)
	return shown
}
