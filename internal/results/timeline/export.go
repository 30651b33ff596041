package timeline

import (
	"encoding/json"
	"slices"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// scale says which part of the recording a window shows.
func (r *Recording) scale(w Window) string {
	if w.Length == r.Length {
		return units.Time(w.Length)
	}
	if w.From == 0 {
		return units.Time(w.Length) + " from the start"
	}
	return units.Time(w.Length) + " from " + units.Time(w.From)
}

// part is a window with what there is to say about it.
type part struct {
	Window
	title, sentence string
}

func (r *Recording) parts(turns int) []part {
	opening := r.Opening(turns)
	parts := []part{{opening, r.titled("Timeline of "+r.Lock, opening), r.Story()}}
	if longest := r.Longest(); longest.Took() > 0 && len(r.Threads) > 1 {
		around := r.Around(longest)
		parts = append(parts, part{around, r.titled("Around the longest wait", around), r.Explain(longest)})
	}
	return parts
}

func (r *Recording) titled(subject string, w Window) string {
	title := subject + ", in a window of " + r.scale(w)
	if r.Simulated {
		title += " (SIMULATED)"
	}
	return title
}

const columnsPerTurn = 3

// Page draws the first turns, and then the longest wait.
func (r *Recording) Page(width int) (page doc.Page) {
	const mostLanes = 34
	for _, p := range r.parts(width / columnsPerTurn) {
		page = append(page, doc.Tight{
			doc.Heading{Level: 3, Text: p.title},
			&doc.Picture{Draw: func(width int) []string { return r.lines(p.Window, width, mostLanes) }},
			doc.Paragraph{Text: p.sentence},
		})
	}
	return page
}

// Glance is one picture that fits a small screen: of the longest wait if a thread lost its CPU,
// and else of the first turns.
func (r *Recording) Glance() doc.Page {
	const usualWidth, mostLanes = 76, 12
	parts := r.parts(usualWidth / columnsPerTurn)
	p := parts[0]
	if slices.ContainsFunc(r.Threads, func(lane experiment.Lane) bool {
		return slices.ContainsFunc(lane.Spans, func(s experiment.Span) bool { return s.State == experiment.SpanOffCPU })
	}) {
		p = parts[len(parts)-1]
		p.title = r.titled("Timeline of "+r.Lock, p.Window)
	}
	return doc.Page{
		&doc.Picture{
			Title: p.title,
			Draw:  func(width int) []string { return r.lines(p.Window, width, mostLanes) },
			SVG:   func() []byte { return r.SVG(nil) },
		},
		doc.Paragraph{Text: p.sentence},
	}
}

func (r *Recording) lines(w Window, width, lanes int) (lines []string) {
	picture := r.Draw(w, theme.Locks([]string{r.Lock})[0], width, lanes)
	for _, row := range picture.Rows {
		lines = append(lines, row.Label+row.Marks)
	}
	return append(lines, text.Flow(picture.Legend(), width)...)
}

// SVG draws the same with a lane for every thread, above some notes.
func (r *Recording) SVG(notes doc.Notes) []byte {
	const turns = 64
	var page chart.SVG
	for _, p := range r.parts(turns) {
		page.Heading(p.title)
		page.Note(theme.Plain, p.sentence)
		page.Lanes(r.boxes(p.Window), float64(p.From), float64(p.Length), metric.Time.Format)
	}
	page.Note(theme.Faint,
		"A bar holds the lock, a half bar reads, a line waits, a red line gives up, and a pale band is off its CPU.")
	if slices.ContainsFunc(r.turns, func(t turn) bool { return t.handedOver }) {
		page.Note(theme.Faint, "A bar in the colour of the text was handed over, in starvation mode.")
	}
	for _, note := range notes {
		page.Note(theme.Faint, note.String())
	}
	return page.Bytes()
}

func (r *Recording) boxes(w Window) (lanes []chart.Lane) {
	for _, thread := range slices.Concat(r.byCluster()...) {
		cluster, colour := r.Threads[thread].Cluster, theme.Locks([]string{r.Lock})[0]
		lane := chart.Lane{Label: r.name(thread)}
		if r.clusters > 1 {
			lane.Label, colour = lane.Label+" "+topology.ClusterName(cluster), theme.Series(cluster)
		}
		add := func(s stretch, box chart.Box) {
			s = s.within(w.stretch())
			if s.length() > 0 {
				box.From, box.To = float64(s.from), float64(s.to)
				lane.Boxes = append(lane.Boxes, box)
			}
		}
		for _, s := range r.Threads[thread].Spans {
			add(stretch{s.From, s.To}, map[experiment.SpanState]chart.Box{
				experiment.SpanHolds:  {Role: colour, Height: 0.8},
				experiment.SpanReads:  {Role: colour, Height: 0.4},
				experiment.SpanWaits:  {Role: theme.Faint, Height: 0.08},
				experiment.SpanGaveUp: {Role: theme.Bad, Height: 0.15},
				experiment.SpanOffCPU: {Role: theme.Caution, Height: 1, Pale: true},
			}[s.State])
			if s.HandedOver {
				add(stretch{s.From, s.To}, chart.Box{Role: theme.Strong, Height: 0.8})
			}
		}
		for _, o := range r.overlaps {
			if slices.Contains(o.threads[:], thread) {
				add(o.stretch, chart.Box{Role: theme.Bad, Height: 1})
			}
		}
		lanes = append(lanes, lane)
	}
	return lanes
}

// traceEvent is an event in Chrome's trace format, whose times are microseconds.
type traceEvent struct {
	Name    string            `json:"name"`
	Phase   string            `json:"ph"`
	Process int               `json:"pid"`
	Track   int               `json:"tid"`
	Start   float64           `json:"ts"`
	Length  float64           `json:"dur,omitempty"`
	Args    map[string]string `json:"args,omitempty"`
}

// Perfetto writes a trace with a process for each cluster. A track's slices must nest, so
// a thread's time off its CPU has a track of its own.
func (r *Recording) Perfetto() ([]byte, error) {
	var events []traceEvent
	name := func(kind string, process, track int, name string) {
		events = append(events, traceEvent{
			Name:    kind,
			Phase:   "M",
			Process: process,
			Track:   track,
			Args:    map[string]string{"name": name},
		})
	}
	for cluster := range r.clusters {
		title := r.Lock + ", cluster " + topology.ClusterName(cluster)
		if r.Simulated {
			title += " (SIMULATED)"
		}
		name("process_name", cluster+1, 0, title)
	}
	for thread, lane := range r.Threads {
		process, track := lane.Cluster+1, r.clusters+1+2*thread
		name("thread_name", process, track, r.name(thread))
		if r.absences[thread] != nil {
			name("thread_name", process, track+1, r.name(thread)+" off its CPU")
		}
		for _, s := range lane.Spans {
			e := traceEvent{
				Name:    string(s.State),
				Phase:   "X",
				Process: process,
				Track:   track,
				Start:   float64(s.From) / 1000,
				Length:  float64(s.To-s.From) / 1000,
			}
			if s.State == experiment.SpanOffCPU {
				e.Track++
			}
			if s.HandedOver {
				e.Name += ", handed over"
			}
			events = append(events, e)
		}
	}
	return json.Marshal(struct {
		Events []traceEvent `json:"traceEvents"`
		Unit   string       `json:"displayTimeUnit"`
	}{events, "ns"})
}
