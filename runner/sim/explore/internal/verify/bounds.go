package verify

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/search"
)

// Bounds say what a verdict rests on.
type Bounds struct {
	Searches []Search `json:"searches"`
	// Fairness is the search of endless rounds that a Result's Starves and Overtakes rest on.
	Fairness *Search `json:"fairness"`
	// Checks names the verdicts that were looked for.
	Checks []model.Verdict `json:"checks"`
	// Knobs holds those that were set or lowered. The others had their defaults.
	Knobs map[string]int64 `json:"knobs"`

	StoreBuffer int `json:"store_buffer"` // the stores it holds; 0 if it was off
	Draws       int `json:"draws"`        // the most values tried for one random draw
	// TimerExpiries is how often each of a lock's own timers may run out in one call, and
	// LongestCall the steps after which a call is followed no further. For a user's lock
	// both are 0, which means no limit.
	TimerExpiries int `json:"timer_expiries"`
	LongestCall   int `json:"longest_call"`

	// Function says that a function was checked, and no lock. Samples counts its random schedules.
	Function bool `json:"function,omitempty"`
	Samples  int  `json:"samples,omitempty"`
	// Assumes has a sentence for each thing that the verdict on a user's code takes for granted.
	Assumes []string `json:"assumes,omitempty"`
}

// Search is what was covered for one number of threads.
type Search struct {
	Threads  int      `json:"threads"`
	Rounds   int      `json:"rounds"` // 0 for no end
	Clusters int      `json:"clusters"`
	Calls    []string `json:"calls"` // each round starts with any of these
	// Exhaustive says that all schedules were covered. Otherwise those with at most
	// Preemptions were. That is nil if not even those with none were.
	Exhaustive  bool `json:"exhaustive"`
	Preemptions *int `json:"preemptions"`
	Failed      bool `json:"failed"` // it stopped at a broken promise
	Cut         bool `json:"cut"`    // some call was not followed to its end
	// Forgetful says that waiting rounds which changed no memory were left out, and
	// with them anything that a thread does differently for having waited.
	Forgetful bool `json:"forgetful"`
	// Unbuffered says that this search did without store buffers.
	Unbuffered bool `json:"unbuffered,omitempty"`
	// Loops names those of a user's lock whose rounds were left out, as file:line.
	Loops  []string         `json:"loops,omitempty"`
	Knobs  map[string]int64 `json:"knobs,omitempty"` // where they differ from those of the Bounds
	States int              `json:"states"`
	// CPUs is the number that a user's code was told of, if it asked.
	CPUs int `json:"cpus,omitempty"`

	ofFunction bool
}

func newBounds(s model.Subject, options Options) *Bounds {
	b := &Bounds{
		Checks: []model.Verdict{model.Exclusion, model.Deadlock, model.Livelock, model.Panic}, Knobs: s.Lock.Knobs,
		StoreBuffer: model.BufferSize, Draws: model.MostDraws, TimerExpiries: 1, LongestCall: model.LongestCall,
	}
	if options.NoStoreBuffer {
		b.StoreBuffer = 0
	}
	if s.GoMemoryModel {
		b.Checks, b.StoreBuffer = append(b.Checks, model.DataRace), 0
	}
	if s.Exact {
		b.TimerExpiries, b.LongestCall = 0, 0
	}
	if s.HashesAddresses {
		b.Assumes = []string{"The code scrambles an address, and only one address was tried for each variable."}
	}
	if s.IsFunction() {
		b.Function, b.Draws = true, model.MostDrawsOfAFunction
		b.Checks = []model.Verdict{model.Deadlock, model.Panic, model.Failed, model.DataRace}
	}
	if s.Entry.Optimistic {
		b.Checks = append(b.Checks, model.WrongResult)
	}
	if s.Entry.FIFO {
		b.Checks = append(b.Checks, model.FIFO)
	}
	if s.Entry.Nodes {
		b.Checks = append(b.Checks, model.NodeReuse, model.NodeLeak)
	}
	if slices.ContainsFunc(s.Attempts, model.Attempt.MayGiveUp) {
		b.Checks = append(b.Checks, model.ZeroPatience, model.BlockingTimeout)
	}
	return b
}

func (b *Bounds) add(x *search.Search, end search.Outcome) {
	s := searchOf(x, end)
	if !maps.Equal(x.Subject.Lock.Knobs, b.Knobs) {
		s.Knobs = x.Subject.Lock.Knobs
	}
	b.Searches = append(b.Searches, s)
}

func searchOf(x *search.Search, end search.Outcome) Search {
	s := Search{
		Threads:    x.Subject.Threads,
		Rounds:     x.Subject.Rounds,
		Clusters:   x.Subject.Clusters,
		Exhaustive: end == search.Exhausted,
		Failed:     end == search.Failed,
		Cut:        x.Cut != nil,
		Forgetful:  x.Subject.Forgetful,
		States:     len(x.States),
		Unbuffered: x.Subject.Unbuffered && !x.Subject.GoMemoryModel,
	}
	if x.Subject.CountsCPUs {
		s.CPUs = x.Subject.CPUs
	}
	if s.ofFunction = x.Subject.IsFunction(); s.ofFunction {
		s.Threads, s.Calls = x.Threads, []string{}
	}
	for _, how := range x.Attempts {
		s.Calls = append(s.Calls, how.Method())
	}
	if !s.Exhaustive && !s.Failed && x.Covered.Preemptions >= 0 {
		s.Preemptions = new(x.Covered.Preemptions)
	}
	if x.Subject.Exact && s.Forgetful {
		s.Loops = x.LeaptLoops()
		s.Forgetful = s.Loops != nil
	}
	return s
}

const everySchedule = "every schedule"

// String says what the search covered, such as "every schedule of 3 threads for 2 rounds with up to
// 2 preemptions". A star marks a forgetful search.
func (s Search) String() string { return s.describe(everySchedule, true) }

// covers reports whether the search tried every schedule, at least up to some number of preemptions.
func (s Search) covers() bool { return s.Exhaustive || s.Preemptions != nil }

func (s Search) describe(opening string, withRounds bool) string {
	setup := s.setup(withRounds)
	var text string
	switch {
	case s.Failed:
		return "a failing schedule" + setup
	case s.Exhaustive:
		text = opening + setup
	case s.Preemptions == nil:
		text = "no complete search" + setup
	default:
		text = opening + setup + " with up to " + words.Plural(*s.Preemptions, "preemption")
	}
	if s.Forgetful {
		text += "*"
	}
	if s.Loops != nil {
		text += " (the loop at " + words.And(s.Loops) + ")"
	}
	if s.Cut && !s.ofFunction {
		text += " (some calls were not followed to their end)"
	}
	return text
}

// setup says whose schedules were searched. It is empty, or starts with a space.
func (s Search) setup(withRounds bool) (text string) {
	if !s.ofFunction {
		text = " of " + words.Plural(s.Threads, "thread")
	}
	switch {
	case s.ofFunction || !withRounds:
	case s.Rounds == 0:
		text += " for endless rounds"
	default:
		text += " for " + words.Plural(s.Rounds, "round")
	}
	if s.Clusters > 1 {
		text += fmt.Sprintf(" in %d clusters", s.Clusters)
	}
	if s.CPUs != 0 {
		text += " on " + words.Plural(s.CPUs, "CPU")
	}
	for _, knob := range slices.Sorted(maps.Keys(s.Knobs)) {
		text += fmt.Sprintf(" at %s=%d", knob, s.Knobs[knob])
	}
	if s.Unbuffered {
		text += " without store buffers"
	}
	return text
}

// String lists the searches, and says only once what they have in common.
func (b Bounds) String() string {
	rounds := b.commonRounds()
	var parts []string
	for i, s := range b.Searches {
		opening := everySchedule
		if i > 0 && b.Searches[i-1].covers() {
			opening = ""
		}
		parts = append(parts, strings.TrimSpace(s.describe(opening, rounds == 0)))
	}
	if b.Samples > 0 {
		parts = append(parts, words.Plural(b.Samples, "random schedule"))
	}
	text := strings.Join(parts, ", and ")
	if rounds != 0 {
		text += "; each thread locks " + words.Times(uint64(rounds))
	}
	return text
}

// commonRounds returns the rounds of every search of a lock, or 0 if they differ.
func (b Bounds) commonRounds() int {
	if b.Function || len(b.Searches) == 0 {
		return 0
	}
	rounds := b.Searches[0].Rounds
	if slices.ContainsFunc(b.Searches, func(s Search) bool { return s.Rounds != rounds }) {
		return 0
	}
	return rounds
}
