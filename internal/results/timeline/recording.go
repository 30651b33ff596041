// Package timeline reads and draws what threads were recorded to do: who holds, who
// waits, who gives up, and who is off its CPU.
package timeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/experiment"
)

// Recording is a timeline, with the turns at the lock picked out.
type Recording struct {
	*experiment.Timeline
	turns    []turn // in the order of their starts
	overlaps []overlap
	absences [][]stretch // by thread
	clusters int
	// ofProgram says that the lanes are a program's goroutines, under their own numbers.
	ofProgram bool

	// A screen asks for the same again and again.
	story    string
	drawn    Picture
	drawnFor request
}

type stretch struct{ from, to time.Duration }

func (s stretch) length() time.Duration { return max(s.to-s.from, 0) }

func (s stretch) within(other stretch) stretch {
	return stretch{max(s.from, other.from), min(s.to, other.to)}
}

// turn is one hold or read.
type turn struct {
	stretch
	thread int
	asked  time.Duration
	shared bool
	// handedOver says that Go's mutex was in starvation mode, and kept itself for this thread.
	handedOver bool
}

// overlap is a breach of mutual exclusion.
type overlap struct {
	stretch
	threads [2]int
}

func isWait(s experiment.Span) bool {
	return s.State == experiment.SpanWaits || s.State == experiment.SpanGaveUp
}

// Read prepares a timeline for telling and drawing.
func Read(t *experiment.Timeline) *Recording {
	r := &Recording{Timeline: t, absences: make([][]stretch, len(t.Threads))}
	for thread, lane := range t.Threads {
		r.clusters = max(r.clusters, lane.Cluster+1)
		var wait experiment.Span
		for _, s := range lane.Spans {
			switch {
			case isWait(s):
				wait = s
			case s.State == experiment.SpanOffCPU:
				r.absences[thread] = append(r.absences[thread], stretch{s.From, s.To})
			default:
				asked := s.From
				if wait.To == s.From {
					asked = wait.From - wait.Earlier
				}
				r.turns = append(r.turns, turn{
					stretch{s.From, s.To}, thread, asked, s.State == experiment.SpanReads, s.HandedOver,
				})
			}
		}
	}
	slices.SortStableFunc(r.turns, func(a, b turn) int { return cmp.Compare(a.from, b.from) })
	var inside []turn
	for _, next := range r.turns {
		inside = slices.DeleteFunc(inside, func(t turn) bool { return t.to <= next.from })
		if i := slices.IndexFunc(inside, func(t turn) bool { return !t.shared || !next.shared }); i >= 0 {
			r.overlaps = append(r.overlaps, overlap{
				next.within(inside[i].stretch), [2]int{inside[i].thread, next.thread},
			})
		}
		inside = append(inside, next)
	}
	return r
}

// ReadProgram is Read for the timeline of a recorded lock, which had so many goroutines.
func ReadProgram(t *experiment.Timeline, goroutines int) *Recording {
	r := Read(t)
	r.ofProgram = true
	if len(t.Threads) < goroutines { // the others may be waiting, so nothing can be said of the order
		r.story = fmt.Sprintf("This moment shows %d of the %d goroutines.", len(t.Threads), goroutines)
	}
	return r
}

// name is what a lane is called.
func (r *Recording) name(thread int) string {
	if r.ofProgram {
		return "g" + strconv.Itoa(r.Threads[thread].Thread)
	}
	return pages.ThreadName(thread)
}

// contender is the word for what a lane shows.
func (r *Recording) contender() string {
	if r.ofProgram {
		return "goroutine"
	}
	return "thread"
}

// absent returns how much of a stretch a thread spent off its CPU.
func (r *Recording) absent(thread int, during stretch) (total time.Duration) {
	for _, absence := range r.absences[thread] {
		total += absence.within(during).length()
	}
	return total
}

// Window is the part of a recording that shows.
type Window struct {
	From, Length time.Duration
	// Subject, if above 0, is one more than a thread that must have a lane.
	Subject int
}

func (w Window) stretch() stretch { return stretch{w.From, w.From + w.Length} }

// Opening returns a window with so many turns, around the first overlap if there is one. If Go's mutex enters
// starvation mode, the window shows that.
func (r *Recording) Opening(turns int) Window {
	w := Window{Length: r.Length}
	if turns < len(r.turns) {
		w.Length = max(r.turns[turns].from, 1)
	}
	if r.overlaps != nil && r.overlaps[0].from > w.Length*3/4 {
		w.From = r.overlaps[0].from - w.Length/4
	}
	if switches := r.switchesToStarvation(); switches != nil && r.overlaps == nil {
		return r.aroundSwitch(switches)
	}
	return r.Clamp(w)
}

// Clamp keeps a window inside the recording.
func (r *Recording) Clamp(w Window) Window {
	const shortest = 50 * time.Nanosecond
	w.Length = min(max(w.Length, shortest), r.Length)
	w.From = max(min(w.From, r.Length-w.Length), 0)
	return w
}

// Scrolled moves a window by quarters of its length.
func (r *Recording) Scrolled(w Window, quarters int) Window {
	w.From += time.Duration(quarters) * w.Length / 4
	return r.Clamp(w)
}

// Zoomed halves a window so many times, around its middle.
func (r *Recording) Zoomed(w Window, halvings int) Window {
	length := time.Duration(math.Ldexp(float64(w.Length), -halvings))
	w.From, w.Length = w.From+(w.Length-length)/2, length
	return r.Clamp(w)
}

// Cost says how far the recording can be trusted.
func (r *Recording) Cost() string {
	const readings = 3 // of the clock
	if r.Simulated {
		return "recording costs nothing in a simulation"
	}
	return "recording adds " + metric.Time.Format(float64(readings*r.Timestamp)) + " per attempt"
}

// Of returns the job that records a timeline of another.
func Of(job experiment.Job) experiment.Job {
	job.Timeline = true
	if job.Settle {
		job.Duration = max(job.Duration, job.ShortestRound(), min(10*job.ShortestRound(), 2*time.Second))
	}
	return job
}
