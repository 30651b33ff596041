// Package profiles shows what was recorded of a program's locks: as a report, beside another profile, and
// in the formats that other programs read. The live screen takes its figures and sentences from here too.
package profiles

import (
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/results/verdict"
	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/runner/experiment"
)

// Figure is one number about a lock.
type Figure struct {
	Heading string
	Field   string // in CSV
	Unit    metric.Unit
	Meaning string
	Of      func(profile.Profile, profile.Lock) float64
}

// Text writes the figure of a lock.
func (f Figure) Text(p profile.Profile, l profile.Lock) string {
	switch value := f.Of(p, l); {
	case f.Unit == metric.Count && value > 0 && value < 0.01:
		return "<0.01"
	case f.Unit == metric.Time && l.Samples == 0 && l.Hold.Max+l.Wait.Max == 0:
		return doc.Absent
	default:
		return f.Unit.Format(value)
	}
}

func ofLock(field func(profile.Lock) float64) func(profile.Profile, profile.Lock) float64 {
	return func(_ profile.Profile, l profile.Lock) float64 { return field(l) }
}

// The figures.
var (
	Throughput = Figure{
		"throughput", "ops_per_sec", metric.Rate, "Acquisitions in a second. Every one is counted.",
		ofLock(func(l profile.Lock) float64 { return l.OpsPerSec }),
	}
	Held = Figure{
		"held", "held_share", metric.Share,
		"The share of the time in which the lock was held. Of several instances, it is the busiest one's.",
		ofLock(func(l profile.Lock) float64 { return l.HeldShare }),
	}
	Waiting = Figure{
		"waiting", "waiting", metric.Count,
		"How many goroutines were waiting for the lock, on average. The locks are in this order.",
		func(p profile.Profile, l profile.Lock) float64 { return l.Waiting(p) },
	}
	Goroutines = Figure{
		"goroutines", "goroutines", metric.Count, "The most goroutines that were using the lock at one time.",
		ofLock(func(l profile.Lock) float64 { return float64(l.Goroutines) }),
	}
	Contended = Figure{
		"contended", "contended_share", metric.Share, "The share of the acquisitions that found the lock taken.",
		ofLock(func(l profile.Lock) float64 { return l.ContendedShare }),
	}
	Reads = Figure{
		"reads", "read_share", metric.Share, "The share of the acquisitions that were calls of RLock.",
		ofLock(func(l profile.Lock) float64 { return l.ReadShare }),
	}
	MeanHold = Figure{
		"mean hold", "hold_mean_ns", metric.Time, "The mean time from getting the lock to releasing it.",
		ofLock(func(l profile.Lock) float64 { return l.Hold.Mean }),
	}
	MedianHold = Figure{
		"p50 hold", "hold_p50_ns", metric.Time, "Half of the holds were no longer than this.",
		ofLock(func(l profile.Lock) float64 { return l.Hold.P50 }),
	}
	LongHold = Figure{
		"p99 hold", "hold_p99_ns", metric.Time, "One hold in a hundred was longer than this.",
		ofLock(func(l profile.Lock) float64 { return l.Hold.P99 }),
	}
	LongestHold = Figure{
		"max hold", "hold_max_ns", metric.Time, "The longest hold. All holds of 2 ms or more are seen.",
		ofLock(func(l profile.Lock) float64 { return l.Hold.Max }),
	}
	MeanWait = Figure{
		"mean wait", "wait_mean_ns", metric.Time, "The mean time from asking for the lock to getting it.",
		ofLock(func(l profile.Lock) float64 { return l.Wait.Mean }),
	}
	TailWait = Figure{
		"p99.9 wait", "wait_p999_ns", metric.Time, "One wait in a thousand was longer than this.",
		ofLock(func(l profile.Lock) float64 { return l.Wait.P999 }),
	}
	LongestWait = Figure{
		"max wait", "wait_max_ns", metric.Time, "The longest wait, even if it had not ended.",
		ofLock(func(l profile.Lock) float64 { return l.Wait.Max }),
	}
)

// Figures has them all.
var Figures = []Figure{
	Throughput, Held, Waiting, Goroutines, Contended, Reads,
	MeanHold, MedianHold, LongHold, LongestHold, MeanWait, TailWait, LongestWait,
}

// FairnessMeaning explains the cell that Fairness returns.
const FairnessMeaning = "Jain's index of the goroutines' acquisitions: 1 if all made as many. Goroutines with " +
	"different jobs lower it too. It is left out if goroutines came and went, or were sampled too seldom."

// Fairness judges a lock's goroutines as the lab judges its threads.
func Fairness(l profile.Lock) doc.Cell {
	r := experiment.Result{}
	r.Threads, r.PerThread, r.Jain = len(l.PerGoroutine), l.PerGoroutine, l.Jain
	// A goroutine that hardly waited was not kept from the lock, however seldom it took it.
	if r.Jain != nil && l.WaitSeconds < contendedFrom*l.BusySeconds*float64(l.Goroutines) {
		return doc.Cell{Text: metric.Index.Format(*r.Jain), Role: theme.Faint}
	}
	return verdict.FairnessCell(&r)
}

// Name is a lock's, with the number of its instances if there are several.
func Name(l profile.Lock) string {
	switch {
	case l.InUse() >= profile.MostInstances:
		return l.Name + " ×" + strconv.Itoa(l.InUse()) + "+"
	case l.InUse() > 1:
		return l.Name + " ×" + strconv.Itoa(l.InUse())
	}
	return l.Name
}

// Function is a site's, without its package and the marks of a pointer: Cache.Get.
func Function(s profile.Site) string {
	name := s.Function[strings.LastIndexByte(s.Function, '/')+1:]
	name = name[strings.IndexByte(name, '.')+1:]
	return strings.NewReplacer("(*", "", ")", "").Replace(name)
}

// Explanation defines the figures.
func Explanation() doc.Block {
	table := doc.Definitions()
	for _, f := range Figures {
		table.Add(doc.Cell{Text: f.Heading, Role: theme.Strong}, doc.Cell{Text: f.Meaning})
	}
	table.Add(doc.Cell{Text: "fairness", Role: theme.Strong}, doc.Cell{Text: FairnessMeaning})
	table.Add(doc.Cell{Text: "×16", Role: theme.Strong}, doc.Cell{
		Text: "So many mutexes of this name were in use at one time, as the stripes of a map are.",
	})
	return table
}
