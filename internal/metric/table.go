package metric

import (
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// The groups, in the order of a report's tables.
var (
	Main     = &Group{}
	Timeouts = &Group{"Timeouts; overshoot is the time that a failed attempt took past its patience", needs(
		experiment.Spec.GivesUp, "no attempt gives up here; it takes a patience, and a lock with timeout")}
	Sides = &Group{"Readers and writers, over all rounds together", needs(
		func(s experiment.Spec) bool { return s.HasReaders() }, "nothing reads here; set reads or readers")}
	Work  = &Group{Caption: "The workload's own work"}
	Nodes = &Group{"Queue nodes at their peak", needs(
		func(s experiment.Spec) bool { return s.Entry().Nodes }, "the lock has no queue nodes")}
	Clusters = &Group{Caption: "Clusters"}
	Traffic  = &Group{"Simulated memory operations for each acquisition", needs(
		func(s experiment.Spec) bool { return s.Machine.Simulated() }, `only a simulated machine counts traffic; set machine = "sim-bus"`)}
	Events = &Group{"The locks' own counts", needs(
		func(s experiment.Spec) bool { return s.TakesLock() }, "no lock is taken")}

	Groups = []*Group{Main, Timeouts, Sides, Work, Nodes, Clusters, Traffic, Events}
)

func needs(has func(experiment.Spec) bool, otherwise string) func(experiment.Spec) string {
	return func(spec experiment.Spec) string {
		if has(spec) {
			return ""
		}
		return otherwise
	}
}

// The figures that code speaks of by name.
const (
	Throughput Name = "ops_per_sec"
	TimeEach   Name = "ns_per_op"
	Fairness   Name = "jain"
	TailWait   Name = "wait_ns.p999"
	Longest    Name = "wait_ns.max"
	TimedOut   Name = "timed_out"
	Misses     Name = "traffic.misses"
	Spread     Name = "spread"
)

// Table returns every figure. Do not change the slice.
func Table() []Figure { return table() }

var table = sync.OnceValue(func() []Figure {
	return slices.Concat(
		in(Main,
			row(Throughput, "throughput|ops/s", Rate, 0, "Acquisitions a second: the median of the rounds"),
			row(TimeEach, "time each", Time, 0, "One over the throughput").derived(timeEach),
			row("status", "status", Word, OfFailure, "How the run ended").among("ok", "violated", "stalled"),
			row("rank", "rank", Count, 0, "Its place among results of equal settings"),
			row("standing", "standing", Word, 0, "How it compares with the best").among("best", "tied", "slower", "unresolved"),
			row("shares_rank", "shared rank", Word, 0, "Why it has the rank of a faster lock").among("tied", "unresolved"),
			row("vs_best.ratio", "against the best", Ratio, 0, "Throughput over the best sound lock's, paired by block"),
			row("vs_best.low", "at least", Ratio, 0, "The lower end of that ratio's interval"),
			row("vs_best.high", "at most", Ratio, 0, "The upper end"),
			row(Fairness, "fairness|Jain", Index, Column, "Jain's index over all rounds: 1 if the threads got the same, 1/n if one got all"),
			row("round_jain", "fairness in a round", Index, 0, "The median of each round's own index"),
			row(TailWait, "p99.9 wait|p99.9", Time, Column, "The wait that 99.9% of attempts did not exceed"),
			row(Spread, "spread", Share, Column, "Half the distance between the rounds' quartiles, over their median"),
			row("handoff_rate", "handoffs|handoff", Share, Column|Gauge, "Writes whose previous writer was another thread"),
			row("wait_ns.p99", "p99 wait|p99", Time, Column, "The wait that 99% of attempts did not exceed"),
			row("wait_ns.p50", "median wait|p50", Time, 0, "From the start of an attempt to its success or failure"),
			row(Longest, "longest wait", Time, 0, "The longest that was seen"),
			row("cpu_ns_per_op", "CPU time each|CPU/op", Time, Column|Gauge, "The threads' CPU time, for each acquisition"),
			row("interval.low", "throughput at least", Rate, 0, "The lower end of the median's 95% confidence interval"),
			row("interval.high", "throughput at most", Rate, 0, "The upper end"),
			row("rounds.min", "slowest round", Rate, 0, "`rounds` has each round's acquisitions a second"),
			row("rounds.max", "fastest round", Rate, 0, ""),
			row("stalled_rounds", "stalled rounds", Count, OfFailure, "Rounds with no acquisition in their second half"),
			row("line_cost_ns.min", "cheapest line", Time, 0, "`line_cost_ns` has, for each round, what a cache line took between two CPUs"),
			row("line_cost_ns.max", "dearest line", Time, 0, ""),
			row("attempts", "attempts", Count, 0, "Over all rounds"),
			row("acquisitions", "acquisitions", Count, OfFailure, "The attempts that succeeded"),
			row("success_rate", "success", Share, 0, "Their share"),
			row("per_thread.min", "fewest turns", Count, 0, "`per_thread` has each thread's acquisitions"),
			row("per_thread.max", "most turns", Count, 0, ""),
			row("busywork_ns.hold", "hold taken", Time, 0, "What the hold really took, if it or the think is under 1 µs"),
			row("busywork_ns.think", "think taken", Time, 0, "The same of the think"),
			row("violations", "violations", Count, OfFailure, "Breaches of mutual exclusion that were seen"),
			row("lost_updates", "lost updates", Count, OfFailure, "Increments that the counter lost")),
		in(Timeouts,
			row(TimedOut, "timed out", Share, Column|Gauge, "Attempts that gave up").derived(timedOut),
			row("held_up.time_share", "time held up|held up", Share, Column|Gauge, "The threads' time spent waiting for a neighbour after a deadline"),
			row("held_up.rate", "attempts held up", Share, 0, "The failed attempts that did so"),
			row("overshoot_ns.p50", "median overshoot|overshoot p50", Time, Column|Gauge, "From a failed attempt's deadline to its return"),
			row("overshoot_ns.p99", "p99 overshoot|p99", Time, Column, ""),
			row("overshoot_ns.p999", "p99.9 overshoot", Time, 0, ""),
			row("overshoot_ns.max", "longest overshoot|max", Time, Column, ""),
			row("scott.t_a", "T_a", Time, 0, "Scott's passing time, with more threads than CPUs"),
			row("scott.t_l", "T_l", Time, 0, "His loop overhead"),
			row("scott.t_x", "T_x|Scott's T_x", Time, Column, "His time lost to preemption, for each critical section"),
			row("scott.t_h", "T_h at least|T_h", Time, Column, "His bound on the time that it takes to give up")),
		side("read"), side("write"),
		in(Work,
			row("answer.checks", "answers", Count, Column|OfFailure, "Times that the workload checked its own work"),
			row("answer.wrong", "wrong answers", Count, Column|OfFailure, "The checks that failed"),
			row("busy_share.min", "idlest thread busy|least busy", Share, Column|Gauge, "`busy_share` has each thread's time at work, in the prime workloads"),
			row("busy_share.max", "busiest thread busy|busiest", Share, Column, "")),
		in(Nodes,
			row("nodes.live_peak", "live nodes|live", Count, Column|Gauge, "The most queue nodes that existed at once"),
			row("nodes.queued_peak", "queued nodes|queued", Count, Column|Gauge, "The most that were linked for a holder or a waiter"),
			row("nodes.abandoned_peak", "abandoned nodes|abandoned", Count, Column|Gauge, "The most that were left by attempts that gave up")),
		in(Clusters,
			row("cross_cluster_rate", "crossings|cross-cluster", Share, Column|Gauge, "Writes whose previous writer was in another cluster")),
		in(Traffic,
			row("traffic.atomics", "atomics each|atomics", Count, Column|Gauge, "Read-modify-write operations"),
			row("traffic.reads", "reads each|reads", Count, Column|Gauge, "Loads"),
			row("traffic.writes", "writes each|writes", Count, Column|Gauge, "Stores"),
			row(Misses, "misses each|misses", Count, Column|Gauge, "Cache misses"),
			row("traffic.remote", "remote each|remote", Count, Column|Gauge, "The misses that left their cluster"),
			row("traffic.lock_atomics", "lock's atomics", Count, 0, "The lock's own part of the first three, without the guarded data"),
			row("traffic.lock_reads", "lock's reads", Count, 0, ""),
			row("traffic.lock_writes", "lock's writes", Count, 0, ""),
			row("traffic.quiescence_ns", "time to quiescence|quiescence", Time, Column|Gauge,
				"After a release the waiters fetch the lock's lines again. This runs from the release to the last of those misses")),
		events(),
	)
})

// row takes the label, or else a label and a title with | between them.
func row(name Name, label string, unit Unit, shown Shown, about string) Figure {
	label, title, _ := strings.Cut(label, "|")
	return Figure{Name: name, Label: label, Title: title, Unit: unit, Shown: shown, About: about}
}

func (f Figure) derived(derive func(*experiment.Result) (float64, bool)) Figure {
	f.derive = derive
	return f
}

// IsDerived reports whether the JSON lacks the figure.
func (f Figure) IsDerived() bool { return f.derive != nil }

func (f Figure) among(choices ...string) Figure {
	f.Choices = choices
	return f
}

func in(group *Group, figures ...Figure) []Figure {
	for i := range figures {
		figures[i].Group = group
	}
	return figures
}

func side(verb string) []Figure {
	name := Name(verb + "_side.")
	return in(Sides,
		row(name+"ops_per_sec", verb+"s|"+verb+"s/s", Rate, Column|Gauge, "The "+verb+"s alone"),
		row(name+"wait_ns.p50", "median "+verb+" wait", Time, 0, "Their waits"),
		row(name+"wait_ns.p99", "p99 "+verb+" wait|"+verb+" p99", Time, Column, ""),
		row(name+"wait_ns.p999", "p99.9 "+verb+" wait", Time, 0, ""),
		row(name+"wait_ns.max", "longest "+verb+" wait|"+verb+" max", Time, Column, ""))
}

const eventPrefix = "events."

// events are the counts that single locks keep.
func events() (all []Figure) {
	for _, entry := range locks.Catalog() {
		for _, event := range entry.Events {
			f := OfEvent(event)
			if !slices.ContainsFunc(all, func(other Figure) bool { return other.Name == f.Name }) {
				all = append(all, f)
			}
		}
	}
	return in(Events, all...)
}

// OfEvent returns the figure for one of a lock's own counts.
func OfEvent(event locks.Event) Figure {
	f := row(Name(eventPrefix+event.Name), strings.ReplaceAll(event.Name, "_", " "), Count, Column|Gauge, "")
	if event.Kind == locks.EventShare {
		f.Unit = Share
	}
	return f
}

func counts(spec experiment.Spec, event string) bool {
	return slices.ContainsFunc(spec.Entry().Events, func(e locks.Event) bool { return e.Name == event })
}

func timeEach(r *experiment.Result) (float64, bool) {
	if r.OpsPerSec == nil || *r.OpsPerSec <= 0 {
		return 0, false
	}
	return 1e9 / *r.OpsPerSec, true
}

func timedOut(r *experiment.Result) (float64, bool) {
	if r.SuccessRate == nil || *r.SuccessRate == 1 && !r.GivesUp() {
		return 0, false
	}
	return 1 - *r.SuccessRate, true
}

// Figure returns the row of a name that the table has.
func (n Name) Figure() Figure {
	return Table()[slices.IndexFunc(Table(), func(f Figure) bool { return f.Name == n })]
}

// Select returns the figures of some groups that are shown in a place.
func Select(place Shown, groups ...*Group) (figures []Figure) {
	for _, group := range groups {
		for _, f := range Table() {
			if f.Group == group && f.Shown&place != 0 {
				figures = append(figures, f)
			}
		}
	}
	return figures
}

// Tells reports whether a group is worth showing unasked, under a result's settings.
func Tells(group *Group, r *experiment.Result) bool {
	switch group {
	case Work:
		return r.Workload != experiment.WorkloadCounter
	case Clusters:
		return slices.ContainsFunc(r.Placement, func(seat topology.Seat) bool { return seat.Cluster > 0 })
	}
	return true
}
