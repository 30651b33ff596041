package profiles

import (
	"fmt"
	"strings"
	"time"

	"github.com/locklab/locklab/internal/draw/doc"
	"github.com/locklab/locklab/internal/draw/text/shell"
	"github.com/locklab/locklab/internal/draw/text/units"
	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/metric"
	"github.com/locklab/locklab/internal/usercode/profile"
)

// contendedFrom is the share of its goroutines' time that they spend waiting for a contended lock.
const contendedFrom = 0.05

// IsContended reports whether a lock's goroutines waited for it enough to matter, while it was in use.
func IsContended(p profile.Profile, l profile.Lock) bool {
	const halfAGoroutine, leastSeconds, leastMeanWait = 0.5, 0.02, 15
	waiting := l.Waiting(p) / l.Busy(p)
	// Even a free lock takes some nanoseconds to get, which add up if it is taken often.
	isReal := l.Waiting(p)*p.Seconds >= leastSeconds && l.Wait.Mean >= leastMeanWait && l.Goroutines != 1
	isMuch := waiting >= contendedFrom*float64(max(l.Goroutines, 1)) || waiting >= halfAGoroutine
	return isReal && isMuch || l.IsStuck()
}

// NoLocks says what to do about a program that took none.
const NoLocks = "The program took no sync.Mutex or sync.RWMutex, apart from a few calls in Go's own library. " +
	"Record it while it has work to do. Channels, atomics, spin locks and sync.Map are not recorded; for " +
	"those, use Go's block and CPU profiles."

// Answer says in a sentence or two which lock to look at.
func Answer(p profile.Profile) string {
	if len(p.Locks) == 0 {
		return NoLocks
	}
	const mostStuck = 2
	var stuck []string
	for _, l := range p.Locks {
		if len(l.Stuck) > 0 && len(stuck) < mostStuck {
			stuck = append(stuck, stuckText(l))
		}
	}
	if stuck != nil {
		return strings.Join(stuck, " ")
	}
	l := p.Locks[0]
	switch {
	case l.Waiting(p) == 0:
		return "No goroutine waited for a lock."
	case l.IsOnce && IsContended(p, l):
		return fmt.Sprintf("Goroutines waited most for %s, a sync.Once whose function took up to %s.",
			l.Name, metric.Time.Format(l.Hold.Max))
	case !IsContended(p, l):
		return fmt.Sprintf("No lock is much contended. Even for %s, all waits together took only %s.",
			l.Name, seconds(l.Waiting(p)*p.Seconds))
	}
	text := "Goroutines waited most for " + l.Name + ". " + Summary(p, l)
	return text + orForACPU(p, l)
}

// orForACPU warns where the waits for a lock that is seldom held say little. It is empty, or starts with a space.
func orForACPU(p profile.Profile, l profile.Lock) string {
	const little = 0.1
	if p.FillsItsCPUs() && l.HeldShare/l.Busy(p) < little && l.Goroutines > p.Processors {
		return " But all CPUs were busy, so they might have waited for a CPU instead."
	}
	return ""
}

// Summary describes one lock, while it was in use.
func Summary(p profile.Profile, l profile.Lock) string {
	const mostOfTheTime = 0.8
	if len(l.Stuck) > 0 {
		return stuckText(l)
	}
	subject, during, busy := "It was", "of the time", 1.0
	if l.InUse() > 1 {
		subject = "Its busiest instance was"
	}
	if l.Busy(p) < mostOfTheTime {
		during, busy = "of the "+seconds(l.BusySeconds)+" in which it was in use", l.Busy(p)
	}
	text := fmt.Sprintf("%s held %s %s", subject, units.Percent(min(l.HeldShare/busy, 1)), during)
	if !IsContended(p, l) {
		return text + ", and goroutines hardly waited for it."
	}
	const seldom = 0.001
	if l.ReadShare > 0.5 && l.ContendedShare < seldom && l.Wait.P50 > l.Wait.Mean/4 {
		return text + ". Readers seldom found it taken, but spent " + metric.Time.Format(l.Wait.Mean) +
			" in each RLock, taking its cache line from each other."
	}
	return text + fmt.Sprintf(", and on average %s of its %s waited.",
		metric.Count.Format(min(l.Waiting(p)/busy, float64(l.Goroutines))), words.Plural(l.Goroutines, "goroutine"))
}

func stuckText(l profile.Lock) string {
	var waits, holds []string
	for _, s := range l.Stuck {
		who := words.Plural(s.Goroutines, "goroutine") + " at " + s.Site
		if l.IsStuck() {
			who += " for " + units.Time(s.Longest)
		}
		if s.Holding {
			holds = append(holds, who)
		} else {
			waits = append(waits, who)
		}
	}
	const mostNamed = 2
	text := l.Name + " may be stuck."
	if !l.IsStuck() {
		text = "The program crashed while goroutines waited for " + l.Name + "."
	}
	if waits != nil {
		text += " Still waiting: " + words.And(words.FirstFew(waits, mostNamed, "more places")) + "."
	}
	if holds != nil {
		text += " Still holding it: " + words.And(words.FirstFew(holds, mostNamed, "more places")) + "."
	}
	return text
}

func seconds(s float64) string { return units.Time(time.Duration(min(s*1e9, 1e18))) }

// shortest is the seconds below which a recording is rough.
const shortest = 0.2

// Doubts are what makes the figures uncertain, the worst first. lock may be nil.
func Doubts(p profile.Profile, lock *profile.Lock) (notes doc.Notes) {
	const mostError, mostCost, littleHeld = 0.15, 0.1, 0.05
	add := func(text string) { notes = append(notes, doc.Noted("Caution", theme.Caution, text)) }
	if p.Race {
		add("The race detector was on, which makes holds many times as long. Record without -race for true times.")
	}
	if p.Ending == profile.Lost {
		add("The link to the program was lost, so the profile ends early.")
	}
	for _, doubt := range p.Doubts {
		add(doubt)
	}
	if lock == nil || p.Ending == profile.Running {
		return notes
	}
	if p.Seconds < shortest {
		add("The program ran for only " + seconds(p.Seconds) + ", so the rates and shares are rough. " +
			"Record a second or more.")
	} else if lock.HoldError > mostError && lock.HeldShare > littleHeld {
		add(fmt.Sprintf("The mean hold of %s and its time held are uncertain by about %s, since few of its long "+
			"holds were sampled. Record for longer.", lock.Name, units.Percent(min(lock.HoldError, 1))))
	}
	if lock.OpsPerSec*p.Seconds*p.Cost.Acquisition/1e9 > mostCost*p.CPUSeconds && p.Cost.Share > mostCost {
		add("The program takes locks so often that recording may have slowed it by " + units.Percent(p.Cost.Share) +
			", so the rates may be too low.")
	}
	return notes
}

// CommandLine returns the recorded command as a shell would take it.
func CommandLine(p profile.Profile) string { return words.Line(shell.Join(shell.Quote, p.Command)) }

// Ended says how the recording ended, as in "it exited with status 0".
func Ended(p profile.Profile) string {
	switch status := p.ExitStatus; {
	case p.Ending == profile.Running:
		return "it was still running"
	case p.Ending == profile.TimeUp:
		return "--for ended it"
	case p.Ending == profile.Interrupted:
		return "it was interrupted"
	case p.Ending == profile.Signalled && status != nil:
		return fmt.Sprintf("signal %d ended it", *status-128)
	case status != nil:
		return fmt.Sprintf("it exited with status %d", *status)
	}
	return "its end is not known"
}

// Cost says what recording took from the program.
func Cost(p profile.Profile) string {
	text := "Recording added " + metric.Time.Format(p.Cost.Acquisition) + " to each acquisition"
	if p.Seconds < shortest { // reading the source outweighs all else
		return text + "."
	}
	return text + ", and cost an estimated " + units.Percent(p.Cost.Share) + " of the throughput."
}

// Conditions says what was recorded, where, and at what cost.
func Conditions(p profile.Profile) string {
	const longestCommand = 60
	command := []rune(CommandLine(p))
	if len(command) > longestCommand {
		command = append(command[:longestCommand-1], '…')
	}
	text := "Recorded " + seconds(p.Seconds) + " of " + string(command)
	if p.Host.Name != "" {
		text += " on " + p.Host.Name
	}
	if p.Processors > 0 {
		text += ", with " + words.Plural(p.Processors, "CPU")
	}
	text += "; " + Ended(p) + "."
	if p.Cost.Share > 0 {
		text += " " + Cost(p)
	}
	return text
}
