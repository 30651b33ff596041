package verify

import (
	"cmp"
	"context"
	"maps"

	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/explore/internal/model"
	"github.com/locklab/locklab/runner/sim/explore/internal/replay"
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

// plan returns the searches to make, smallest first. It takes one thread more than a semaphore has permits to
// show that it lets too many in.
func (o Options) plan(entry locks.Entry, permits int) (searches []planned) {
	counts := []int{2, 3}
	if permits >= 3 {
		counts = append(counts, min(permits+1, model.MaxThreads))
	}
	if o.Threads != 0 || entry.MaxThreads == 1 || entry.MaxThreads == 2 || entry.Name == "" {
		counts = []int{cmp.Or(o.Threads, entry.MaxThreads, 2)}
	}
	for _, threads := range counts {
		special := specialSearches[entry.Name]
		if special != nil && threads == 3 && o.Threads+o.Rounds+o.Preemptions == 0 && !o.Exhaustive {
			return append(searches, special...)
		}
		next := planned{threads: threads, rounds: cmp.Or(o.Rounds, defaultRounds), clusters: 1}
		if threads > 3 && o.Threads == 0 {
			next.rounds = cmp.Or(o.Rounds, 1)
		}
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

// subjects returns what to search, in order. Code that counts the CPUs is searched with several numbers of them.
func (o Options) subjects(ctx context.Context, lock experiment.LockChoice, entry locks.Entry) ([]model.Subject, error) {
	var usual, others []model.Subject
	searches, learnt := o.plan(entry, 0), (*model.Learnt)(nil)
	if own := lock.Own; own.IsFunction() {
		searches, learnt = []planned{{threads: 1}}, new(model.Learnt)
	} else if own != nil {
		searches, learnt = o.plan(entry, own.Permits), new(model.Learnt)
		// A wake-up that is lost between two waiters takes two threads more than there are permits.
		crowd := own.Permits + 2
		fits := crowd <= cmp.Or(min(own.MaxThreads, model.MaxThreads), model.MaxThreads)
		if own.Permits > 1 && !own.Weighted && o.Threads == 0 && fits {
			searches = append(searches, planned{threads: crowd, rounds: 1, preemptions: 2, plain: true})
		}
	}
	for _, search := range searches {
		s, err := search.subject(ctx, lock, o.CPUs, learnt)
		if err != nil {
			return nil, err
		}
		s.NonBlocking = o.NonBlocking && s.Timed()
		s.AllowsLeaks, s.CountsStalled = o.AllowLeaks, o.AnyDelay
		usual = append(usual, s)
		for _, cpus := range otherCPUs(s.Threads) {
			if s.CountsCPUs && o.CPUs == 0 {
				s.CPUs = cpus
				others = append(others, s)
			}
		}
	}
	return append(usual, others...), nil
}

// otherCPUs has fewer CPUs than threads, and more, with a number that is no power of two.
func otherCPUs(threads int) []int {
	if threads <= 2 {
		return []int{1, 3}
	}
	return []int{threads - 1}
}

// subject leaves the knobs that the user has set as they are.
func (p planned) subject(
	ctx context.Context, lock experiment.LockChoice, cpus int, learnt *model.Learnt,
) (model.Subject, error) {
	given := lock.Knobs
	lock.Knobs = knobs{}
	maps.Copy(lock.Knobs, p.knobs)
	maps.Copy(lock.Knobs, given)
	setup := model.Setup{Lock: lock, Threads: p.threads, Rounds: p.rounds, Clusters: p.clusters, CPUs: cpus}
	s, err := replay.NewSubject(ctx, setup, learnt)
	s.Preemptions, s.Unbuffered = p.preemptions, p.plain
	if p.plain {
		s.Attempts = []model.Attempt{model.AttemptLock}
	}
	return s, err
}
