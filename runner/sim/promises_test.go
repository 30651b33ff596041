package sim

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/locklab/locklab/internal/system/slowtest"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/sim/internal/generated/locks"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// A promise reports whether a lock does what a sentence on its page says.
type promise func(*testing.T, locks.Entry) bool

// promises has every sentence of a Guarantee, and those of a Limit that speak of order
// or of who may starve. A flag of the entry turns on further checks, in the conformance
// suite and in verify.
var promises = map[string][]promise{
	"None":             {not(excludes)},
	"Mutual exclusion": {excludes},
	"Mutual exclusion under sequential consistency, which no real CPU gives": {excludes},
	"Mutual exclusion, and some thread always gets in":                       {excludes, keepsServing},
	"Mutual exclusion, and nobody starves":                                   {excludes, nobodyStarves},
	"Mutual exclusion, and in the long run nobody starves":                   {excludes, nobodyStarves},
	"Mutual exclusion, and nobody starves: a later arrival overtakes a waiter at most once": {
		excludes, nobodyStarves, overtakesOnceAtMost,
	},

	"First come, first served":                      {servesInOrder},
	"First come, first served among those who stay": {servesInOrder},
	"First come, first served within the queue":     {queueKeepsOrder},
	"First come, first served within a cluster":     {clustersKeepOrder},
	"Not first come, first served":                  {overtakes},
	"A thread may be overtaken":                     {overtakes},

	"A waiter that keeps running keeps its place until its attempt ends": {queueKeepsOrder},

	"Any one thread may starve":                   {starves(part{}, part{})},
	"A thread that is often preempted may starve": {starves(part{}, part{})},
	"A thread may never win a slot":               {starves(part{}, part{})},
	"A cluster may starve":                        {starves(part{cluster: 1}, part{})},
	"Whole clusters may starve":                   {starves(part{cluster: 1}, part{})},

	"A stream of fast acquires can keep a thread from ever joining the queue": {starvesOutsideTheQueue},

	"Many readers or one writer":                                     {excludes, readersShare},
	"Many readers or one writer, and nobody starves":                 {excludes, readersShare, nobodyStarves},
	"While readers are inside, another may join them, whoever waits": {readerJoinsPastAWriter},
	"No reader goes in ahead of a writer that came before it":        {writersGoFirst},
	"A reader waits for one writer at most":                          {readerWaitsForOneWriter},
	"Writers starve for as long as the readers overlap":              {starves(part{}, part{reads: true})},
	"Readers starve for as long as the writers overlap":              {starves(part{reads: true}, part{})},

	"After a writer, readers race the other writers, and may starve too": {starves(part{reads: true}, part{})},

	"A read that is not retried is whole": {acceptsOnlyWholeReads},

	"A release never waits":                             {releaseNeverWaits},
	"Giving up waits for nobody":                        {givesUpAlone},
	"Neither giving up nor a release waits for anybody": {givesUpAlone, releaseNeverWaits},
	"The holder may take it again":                      {reentrant},
	"One node a thread, whatever happens":               {keepsOneNode},
	"Waiting makes no traffic, with or without caches":  {waitsLocally},
	"unbounded at worst":                                {strandsNodes},
}

// promisesOf returns the sentences that need a check.
func promisesOf(e locks.Entry) []string {
	sentences := func(text string) []string { return strings.Split(strings.TrimSuffix(text, "."), ". ") }
	aboutFairness := regexp.MustCompile(`starv|first served|overtak|never win|from ever`)
	all := sentences(e.Guarantee)
	isAboutElse := func(s string) bool { return !aboutFairness.MatchString(s) }
	all = append(all, slices.DeleteFunc(sentences(e.Limit), isAboutElse)...)
	if _, worst, has := strings.Cut(e.Space, "; "); has {
		all = append(all, worst)
	}
	return all
}

func TestEveryPromiseOnAPageIsKept(t *testing.T) {
	slowtest.Serial(t)
	unused := maps.Clone(promises)
	for _, entry := range locks.Catalog() {
		for _, sentence := range promisesOf(entry) {
			delete(unused, sentence)
			switch {
			case promises[sentence] == nil:
				t.Errorf("%s: nothing checks %q; add it to promises", entry.Name, sentence)
			case !keeps(t, entry, sentence):
				t.Errorf("%s does not keep to %q", entry.Name, sentence)
			}
		}
	}
	for sentence := range unused {
		t.Errorf("no lock says %q", sentence)
	}
}

func TestEveryPromiseCanBeBroken(t *testing.T) {
	slowtest.Serial(t)
	for _, test := range [][2]string{
		{"tas", "None"},
		{"none", "Mutual exclusion"},
		{"lock-one", "Mutual exclusion, and some thread always gets in"},
		{"ttas", "Mutual exclusion, and nobody starves"},
		{"cohort", "Mutual exclusion, and in the long run nobody starves"},
		{"cna", "Mutual exclusion, and nobody starves: a later arrival overtakes a waiter at most once"},
		{"reciprocating", "First come, first served within the queue"},
		{"reciprocating", "First come, first served within a cluster"},
		{"filter", "First come, first served"},
		{"mcs", "A thread may be overtaken"},
		{"ticket", "Any one thread may starve"},
		{"hclh", "A cluster may starve"},
		{"mcs", "A stream of fast acquires can keep a thread from ever joining the queue"},
		{"rw-writer", "While readers are inside, another may join them, whoever waits"},
		{"rw-phase-fair", "No reader goes in ahead of a writer that came before it"},
		{"rw-writer", "A reader waits for one writer at most"},
		{"rw-writer", "Many readers or one writer, and nobody starves"},
		{"rw-phase-fair", "Writers starve for as long as the readers overlap"},
		{"mcs", "A release never waits"},
		{"clh-try", "Giving up waits for nobody"},
		{"clh-nb", "One node a thread, whatever happens"},
		{"clh", "Waiting makes no traffic, with or without caches"},
		{"clh-try", "unbounded at worst"},
	} {
		if entry, _ := locks.Lookup(test[0]); keeps(t, entry, test[1]) {
			t.Errorf("%s passes for %q", test[0], test[1])
		}
	}
}

func keeps(t *testing.T, e locks.Entry, sentence string) bool {
	return !slices.ContainsFunc(promises[sentence], func(kept promise) bool { return !kept(t, e) })
}

func not(p promise) promise { return func(t *testing.T, e locks.Entry) bool { return !p(t, e) } }

const tick = 200 * time.Nanosecond

// crowdOf has threads in two clusters, of which some read or give up if they can.
func crowdOf(e locks.Entry) []part {
	parts := []part{
		{}, {cluster: 1, impatient: true}, {reads: e.Readers, impatient: true}, {cluster: 1, reads: e.Readers}, {},
	}
	return parts[:cmp.Or(e.MaxThreads, len(parts))]
}

func history(e locks.Entry) *stage { return perform(e, nil, tick, crowdOf(e), atRandom) }

// passed reports whether an attempt, early, was served after another, late, of which
// it was true that wrongly(early, late).
func (s *stage) passed(wrongly func(early, late *attempt) bool) bool {
	served := s.served()
	for i, early := range served {
		for _, late := range slices.Backward(served[:i]) {
			if late.entered < early.began {
				break
			}
			if wrongly(early, late) {
				return true
			}
		}
	}
	return false
}

// met reports whether two attempts that are such a pair held the lock at once.
func (s *stage) met(pair func(a, b *attempt) bool) bool {
	var inside []*attempt
	for _, a := range s.served() {
		inside = slices.DeleteFunc(inside, func(b *attempt) bool { return b.left != 0 && b.left < a.entered })
		if slices.ContainsFunc(inside, func(b *attempt) bool { return pair(a, b) }) {
			return true
		}
		inside = append(inside, a)
	}
	return false
}

func excludes(_ *testing.T, e locks.Entry) bool {
	return !history(e).met(func(a, b *attempt) bool { return !a.reads || !b.reads })
}

func readersShare(_ *testing.T, e locks.Entry) bool {
	return perform(e, nil, tick, []part{{reads: true}, {reads: true}, {}}, atRandom).met(func(a, b *attempt) bool {
		return a.reads && b.reads
	})
}

func keepsServing(_ *testing.T, e locks.Entry) bool {
	s := history(e)
	return slices.ContainsFunc(s.attempts, func(a *attempt) bool { return a.entered > s.steps*9/10 })
}

func overtakes(_ *testing.T, e locks.Entry) bool {
	return history(e).passed(func(early, late *attempt) bool { return early.waited != 0 && early.waited < late.began })
}

func servesInOrder(t *testing.T, e locks.Entry) bool { return !overtakes(t, e) && e.FIFO }

func queuedBefore(early, late *attempt) bool { return early.queued != 0 && early.queued < late.queued }

// queueKeepsOrder stops the clock, so that no waiter seems preempted.
func queueKeepsOrder(_ *testing.T, e locks.Entry) bool {
	return !perform(e, nil, 0, make([]part, 5), atRandom).passed(queuedBefore)
}

func clustersKeepOrder(_ *testing.T, e locks.Entry) bool {
	return !history(e).passed(func(early, late *attempt) bool {
		return early.cluster == late.cluster && queuedBefore(early, late)
	})
}

func overtakesOnceAtMost(_ *testing.T, e locks.Entry) bool {
	type overtaking struct {
		of *attempt
		by *player
	}
	times := map[overtaking]int{}
	return !history(e).passed(func(early, late *attempt) bool {
		if queuedBefore(early, late) {
			times[overtaking{early, late.player}]++
		}
		return times[overtaking{early, late.player}] > 1
	})
}

func writersGoFirst(_ *testing.T, e locks.Entry) bool {
	return !history(e).passed(func(early, late *attempt) bool {
		return !early.reads && late.reads && early.arrived < late.began
	})
}

func readerWaitsForOneWriter(_ *testing.T, e locks.Entry) bool {
	s := history(e)
	served := s.served()
	return !slices.ContainsFunc(s.attempts, func(reader *attempt) bool {
		writers := 0
		for _, a := range served {
			isWaiting := reader.reads && reader.arrived != 0 && a.entered < cmp.Or(reader.entered, s.steps)
			if isWaiting && !a.reads && a.left > reader.arrived {
				writers++
			}
		}
		return writers > 1
	})
}

func readerJoinsPastAWriter(_ *testing.T, e locks.Entry) (joins bool) {
	perform(e, nil, tick, []part{{reads: true}, {}, {reads: true}}, func(s *stage) {
		joins = s.runAlone(s.players[0]) && !s.runAlone(s.players[1]) && s.runAlone(s.players[2])
	})
	return joins
}

// smallKnobs let a thousand acquisitions stand for the long run, and a few threads for a crowd.
func smallKnobs(e locks.Entry) map[string]int64 {
	small, knobs := map[string]int64{"odds": 8, "slots": 1, "stale": int64(time.Microsecond)}, map[string]int64{}
	for _, knob := range e.Knobs {
		if value, has := small[knob.Name]; has {
			knobs[knob.Name] = value
		}
	}
	return knobs
}

// starved returns an attempt of the victim during which its rivals got in hundreds of
// times, though it took a step for each.
func starved(e locks.Entry, knobs map[string]int64, victim, rival part) *attempt {
	const forEver = 300
	for rivals := 1; rivals <= 3; rivals++ {
		s := perform(e, knobs, tick, append([]part{victim}, slices.Repeat([]part{rival}, rivals)...), againstTheFirst)
		served := s.served()
		enteredBy := func(step int) int {
			n, _ := slices.BinarySearchFunc(served, step, func(a *attempt, step int) int { return a.entered - step })
			return n
		}
		for _, a := range s.attempts {
			if a.player == s.players[0] && enteredBy(cmp.Or(a.entered, s.steps))-enteredBy(a.began) > forEver {
				return a
			}
		}
	}
	return nil
}

func starves(victim, rival part) promise {
	return func(_ *testing.T, e locks.Entry) bool { return starved(e, smallKnobs(e), victim, rival) != nil }
}

func starvesOutsideTheQueue(_ *testing.T, e locks.Entry) bool {
	a := starved(e, nil, part{}, part{})
	// The thread has a slot, and met no collision.
	return a != nil && a.queued == 0 && mem.ThreadOf(a.handle).Events[0].Load() == 0
}

func nobodyStarves(t *testing.T, e locks.Entry) bool {
	writer, reader := part{}, part{reads: e.Readers}
	for _, pair := range [][2]part{{part{cluster: 1}, writer}, {writer, reader}, {reader, writer}} {
		if starves(pair[0], pair[1])(t, e) {
			return false
		}
	}
	return keepsServing(t, e)
}

func releaseNeverWaits(_ *testing.T, e locks.Entry) bool {
	return !slices.ContainsFunc(history(e).attempts, func(a *attempt) bool { return a.waitedToLeave })
}

func givesUpAlone(_ *testing.T, e locks.Entry) bool { return e.Timeout == locks.NonBlockingTimeout }

func reentrant(_ *testing.T, e locks.Entry) bool { return e.Reentrant }

func keepsOneNode(_ *testing.T, e locks.Entry) bool {
	return !slices.ContainsFunc(history(e).players, func(p *player) bool {
		nodes := &mem.ThreadOf(p.handle).Nodes
		return nodes.Kept.Load()+nodes.Fresh.Load() != 1
	})
}

// waitsLocally wants no more traffic when waits are twenty times as long.
func waitsLocally(t *testing.T, e locks.Entry) bool {
	const short, long = "threads=8 hold=500ns", "threads=8 hold=10us"
	traffic := func(machine experiment.Machine, settings string) *experiment.Traffic {
		return figuresOf(t, machine, e.Name, "%s", settings).Traffic
	}
	return traffic("sim-bus", long).Misses < 1.2*traffic("sim-bus", short).Misses &&
		traffic("sim-nocache", long).Remote < 1.2*traffic("sim-nocache", short).Remote
}

// strandsNodes has a crowd give up, in a stampede of its own or behind a long hold.
func strandsNodes(t *testing.T, e locks.Entry) bool {
	const threads = 32
	// The worst case is a machine that serves requests strictly in turn.
	machine := machineFile(t, strings.Replace(string(builtIn("sim-e10000")), "hold-off", "# hold-off", 1))
	return slices.ContainsFunc([]string{"229ns", "500us"}, func(hold string) bool {
		f := figuresOf(t, machine, e.Name, "threads=%d hold=%s think=440ns patience=10us duration=2ms", threads, hold)
		return f.Nodes.Abandoned > 20*threads
	})
}

func acceptsOnlyWholeReads(t *testing.T, e locks.Entry) bool {
	round := roundOf(t, jobFor(t, "sim-bus", e.Name, "threads=4 reads=80 lines=3 duration=100us"))
	retried := round.Events[e.Events[0].Counter]
	return retried > 0 && round.Total().Reads > 0 && !round.Violated()
}
