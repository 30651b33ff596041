package verify

import (
	"cmp"
	"maps"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
)

// planned is one search to make.
type planned struct {
	threads, rounds, clusters int
	preemptions               int // to cover, if not the usual number
	knobs                     knobs
	plain                     bool // only Lock, and no store buffers, so that it can go deep
}

type knobs = map[string]int64

// specialSearches take the place of the usual one of three threads, for locks that it does not
// suit: some of their code would never run, or the search would take too long.
var specialSearches = map[string][]planned{
	"hemlock":        {usual, {threads: 3, rounds: 2, preemptions: 2, knobs: knobs{"plain": 1}}},
	"qspinlock":      {usual, crowd},
	"composite":      {shallow, brief, threeSlots},
	"composite-fast": {shallow, brief, threeSlots},
	"mcs-tp":         {shallow, brief},
	"cna":            {usual, crowd},
	"fissile":        {shallow, crowd},
	"thin":           {usual, {threads: 3, rounds: 3, preemptions: 4, plain: true}},
	"mcscr":          {usual, crowd},
	"biased":         {usual, {threads: 3, rounds: 2, preemptions: 2, knobs: knobs{"cooperative": 1}}},
}

var (
	usual      = planned{threads: 3, rounds: 2}
	shallow    = planned{threads: 3, rounds: 2, preemptions: 1}
	brief      = planned{threads: 3, rounds: 1, preemptions: 2}
	threeSlots = planned{threads: 3, rounds: 1, preemptions: 2, knobs: knobs{"slots": 3}}
	crowd      = planned{threads: 4, rounds: 2, preemptions: 1}
)

// plan returns the searches to make, smallest first.
func (o Options) plan(entry locks.Entry) (searches []planned) {
	counts := []int{2, 3}
	if o.Threads != 0 || entry.MaxThreads == 1 || entry.MaxThreads == 2 || entry.Name == "" {
		counts = []int{cmp.Or(o.Threads, entry.MaxThreads, 2)}
	}
	for _, threads := range counts {
		special := specialSearches[entry.Name]
		if special != nil && threads == 3 && o.Threads+o.Rounds+o.Preemptions == 0 && !o.Exhaustive {
			return append(searches, special...)
		}
		next := planned{threads: threads, rounds: cmp.Or(o.Rounds, defaultRounds), clusters: 1}
		// Three threads in two clusters have both neighbours and strangers.
		if !entry.Clusters || threads <= 2 {
			searches = append(searches, next)
		}
		next.clusters = 2
		if entry.Clusters && threads > 1 {
			searches = append(searches, next)
		}
	}
	return searches
}

// subject leaves the knobs that the user has set as they are.
func (p planned) subject(lock experiment.LockChoice) (model.Subject, error) {
	given := lock.Knobs
	lock.Knobs = knobs{}
	maps.Copy(lock.Knobs, p.knobs)
	maps.Copy(lock.Knobs, given)
	s, err := model.NewSubject(model.Setup{Lock: lock, Threads: p.threads, Rounds: p.rounds, Clusters: p.clusters})
	s.Preemptions, s.Unbuffered = p.preemptions, p.plain
	if p.plain {
		s.Attempts = []model.Attempt{model.AttemptLock}
	}
	return s, err
}
