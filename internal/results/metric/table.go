package metric

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/topology"
)

// The groups, in the order of a report's tables.
var (
	Main      = &Group{}
	Responses = &Group{"Response times, from when a request was due until its release", needs(
		func(s experiment.Spec) bool { return s.HasRate() }, "no requests arrive here; set a rate")}
	Timeouts = &Group{"Timeouts; overshoot is how late an attempt that timed out returned", needs(
		experiment.Spec.GivesUp, "no attempt gives up here; it takes a patience, and a lock with timeout")}
	Sides = &Group{"Readers and writers", needs(
		func(s experiment.Spec) bool { return s.HasReaders() }, "nothing reads here; set reads or readers")}
	Work  = &Group{Caption: "The workload's own work"}
	Nodes = &Group{"Queue nodes at their peak", needs(
		func(s experiment.Spec) bool { return s.Entry().Nodes }, "the lock has no queue nodes")}
	Clusters = &Group{Caption: "Clusters"}
	Traffic  = &Group{"Simulated memory operations for each acquisition", needs(
		func(s experiment.Spec) bool { return s.Machine.Simulated() },
		`only a simulated machine counts traffic; set machine = "sim-bus"`)}
	Events = &Group{"The locks' own counts", needs(
		func(s experiment.Spec) bool { return s.TakesLock() }, "no lock is taken")}

	Groups = []*Group{Main, Responses, Timeouts, Sides, Work, Nodes, Clusters, Traffic, Events}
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
	VsBest     Name = "vs_best.ratio"
	Writes     Name = "write_side.ops_per_sec"

	MeanResponse   Name = "response_ns.mean"
	MedianResponse Name = "response_ns.p50"
	// TailResponse is what locks are compared by when requests arrive at a rate.
	TailResponse    Name = "response_ns.p99"
	FarTailResponse Name = "response_ns.p999"
)

// The quantiles that are shown together, in rising order.
var (
	ResponseQuantiles = []Name{MedianResponse, TailResponse, FarTailResponse}
	WaitQuantiles     = []Name{"wait_ns.p50", "wait_ns.p99", TailWait}
)

// Table returns every figure. Do not change the slice.
func Table() []Figure { return table() }

var table = sync.OnceValue(func() []Figure {
	return slices.Concat(
		in(Main,
			row(Throughput, "throughput", Rate, NoColumn,
				"Acquisitions of the lock per second, as the median of the rounds").
				titled("ops/s").
				saying("All threads together take the lock at %s."),
			row(TimeEach, "time each", Time, NoColumn, "One over the throughput").derived(timeEach),
			row("status", "status", Word, DespiteFailure, "How the run ended").
				among("ok", "violated", "stalled", "failed"),
			row("rank", "rank", Count, NoColumn, "Its place among results of equal settings"),
			row("standing", "standing", Word, NoColumn, "How it compares with the best").
				among("best", "tied", "slower", "unresolved"),
			row("shares_rank", "shared rank", Word, NoColumn, "Why it has the rank of a faster lock").
				among("tied", "unresolved"),
			row(VsBest, "against the best", Ratio, NoColumn, "Throughput divided by that of the fastest correct lock"),
			row("vs_best.low", "at least", Ratio, NoColumn, "The lower end of that ratio's interval"),
			row("vs_best.high", "at most", Ratio, NoColumn, "The upper end"),
			row(Fairness, "fairness", Index, Column,
				"Jain's index over all rounds: 1 if every thread got the lock equally often, "+
					"and 1/n if one of n threads got it every time").
				titled("Jain"),
			row("round_jain", "fairness in a round", Index, NoColumn, "The median of each round's own index"),
			row(TailWait, "p99.9 wait", Time, Column, "The wait that 99.9% of attempts did not exceed").
				titled("p99.9").
				saying("One attempt in a thousand waited longer than %s."),
			row(Spread, "spread", Share, Column,
				"How much the rounds differ: half their interquartile range, as a share of their median").
				saying("Half of the rounds were within about %s of the median."),
			row("handoff_rate", "handoffs", Share, Column|Gauge,
				"The share of exclusive acquisitions in which the lock passed to another thread").
				titled("handoff").
				saying("The lock changed hands in %s of the acquisitions. In the rest, a thread took it again."),
			row("wait_ns.p99", "p99 wait", Time, Column, "The wait that 99% of attempts did not exceed").
				titled("p99").
				saying("One attempt in a hundred waited longer than %s."),
			row("wait_ns.p50", "median wait", Time, NoColumn,
				"The median time from the start of an attempt to its success or timeout").
				titled("p50").
				saying("Half of the attempts waited %s or less."),
			row(Longest, "longest wait", Time, NoColumn, "The longest wait that was timed").
				saying("No timed wait was longer than %s."),
			row("cpu_ns_per_op", "CPU time each", Time, Column|Gauge,
				"The CPU time of all threads, divided by the acquisitions").
				titled("CPU/op").
				saying("Each acquisition cost %s of CPU time, which includes spinning."),
			row("interval.low", "throughput at least", Rate, NoColumn,
				"The lower end of the median's 95% confidence interval"),
			row("interval.high", "throughput at most", Rate, NoColumn, "The upper end"),
			row("rounds.min", "slowest round", Rate, NoColumn, "`rounds` has each round's acquisitions a second"),
			row("rounds.max", "fastest round", Rate, NoColumn, ""),
			row("stalled_rounds", "stalled rounds", Count, DespiteFailure,
				"Rounds with no acquisition in their second half"),
			row("discarded_rounds", "discarded rounds", Count, DespiteFailure,
				"Rounds that another program disturbed, and that were measured again"),
			row("line_cost_ns.min", "fastest line", Time, NoColumn,
				"`line_cost_ns` has, for each round, what a cache line took between two CPUs"),
			row("line_cost_ns.max", "slowest line", Time, NoColumn, ""),
			row("attempts", "attempts", Count, NoColumn, "Over all rounds"),
			row("acquisitions", "acquisitions", Count, DespiteFailure, "The attempts that succeeded"),
			row("success_rate", "success", Share, NoColumn, "The share of attempts that got the lock").
				saying("%s of the attempts got the lock before their timeout."),
			row("per_thread.min", "fewest turns", Count, NoColumn, "`per_thread` has each thread's acquisitions"),
			row("per_thread.max", "most turns", Count, NoColumn, ""),
			row("busywork_ns.hold", "hold taken", Time, NoColumn,
				"What the hold really took, if it or the think is under 1 µs"),
			row("busywork_ns.think", "think taken", Time, NoColumn, "The same of the think"),
			row("violations", "violations", Count, DespiteFailure,
				"Times that two threads were seen inside the lock at once"),
			row("lost_updates", "lost updates", Count, DespiteFailure, "Increments that the counter lost")),
		in(Responses,
			row(MeanResponse, "mean response", Time, Column|Gauge,
				"The mean time from when a request was due until its release, or until it timed out").
				titled("mean").
				saying("On average a request ended %s after it was due."),
			row(MedianResponse, "median response", Time, Column|Gauge, "The response time that half did not exceed").
				titled("p50").
				saying("Half of the requests ended within %s."),
			row(TailResponse, "p99 response", Time, Column|Gauge, "The response time that 99% did not exceed").
				titled("p99").
				saying("One request in a hundred took longer than %s."),
			row(FarTailResponse, "p99.9 response", Time, Column|Gauge, "The response time that 99.9% did not exceed").
				titled("p99.9").
				saying("One request in a thousand took longer than %s."),
			row("response_ns.max", "longest response", Time, Column, "").
				titled("max").
				saying("No request took longer than %s."),
			row("round_response_p99_ns.min", "best round's p99", Time, NoColumn,
				"`round_response_p99_ns` has each round's own p99 response"),
			row("round_response_p99_ns.max", "worst round's p99", Time, NoColumn, "")),
		in(Timeouts,
			row(TimedOut, "timed out", Share, Column|Gauge, "The share of attempts that timed out").derived(timedOut).
				saying("%s of the attempts gave up at their timeout."),
			row("held_up.time_share", "time held up", Share, Column|Gauge,
				"The share of the threads' time spent past a timeout, waiting for a neighbour in the queue").
				titled("held up").
				saying("Threads that had timed out spent %s of all time unable to leave."),
			row("held_up.rate", "attempts held up", Share, NoColumn, "The failed attempts that did so"),
			row("overshoot_ns.p50", "median overshoot", Time, Column|Gauge,
				"How long an attempt that timed out took to return, after its deadline").
				titled("overshoot p50").
				saying("Half of the attempts that timed out returned at most %s late."),
			row("overshoot_ns.p99", "p99 overshoot", Time, Column, "").
				titled("p99"),
			row("overshoot_ns.p999", "p99.9 overshoot", Time, NoColumn, ""),
			row("overshoot_ns.max", "longest overshoot", Time, Column, "").
				titled("max"),
			row("scott.t_a", "T_a", Time, NoColumn, "Scott's passing time, with more threads than CPUs"),
			row("scott.t_l", "T_l", Time, NoColumn, "His loop overhead"),
			row("scott.t_x", "T_x", Time, Column, "His time lost to preemption, for each critical section").
				titled("Scott's T_x"),
			row("scott.t_h", "T_h at least", Time, Column, "His bound on the time that it takes to give up").
				titled("T_h")),
		side("read"), side("write"),
		in(Work,
			row("answer.checks", "answers", Count, Column|DespiteFailure,
				"Times that the workload checked its own work"),
			row("answer.wrong", "wrong answers", Count, Column|DespiteFailure, "The checks that failed"),
			row("busy_share.min", "idlest thread busy", Share, Column|Gauge,
				"`busy_share` has each thread's time at work, in the prime workloads").
				titled("least busy"),
			row("busy_share.max", "busiest thread busy", Share, Column, "").
				titled("busiest")),
		in(Nodes,
			row("nodes.live_peak", "live nodes", Count, Column|Gauge, "The most queue nodes that existed at once").
				titled("live").
				saying("The number of nodes that the lock kept in memory peaked at %s."),
			row("nodes.queued_peak", "queued nodes", Count, Column|Gauge,
				"The most nodes that were in the queue for a holder or a waiter").
				titled("queued").
				saying("The length of the queue peaked at %s."),
			row("nodes.abandoned_peak", "abandoned nodes", Count, Column|Gauge,
				"The most nodes that were left behind by attempts that timed out").
				titled("abandoned").
				saying("The number of nodes waiting to be reclaimed peaked at %s.")),
		in(Clusters,
			row("cross_cluster_rate", "crossings", Share, Column|Gauge,
				"The share of exclusive acquisitions in which the lock passed to another cluster").
				titled("cross-cluster").
				saying("The lock and its data moved between clusters in %s of the acquisitions.")),
		in(Traffic,
			row("traffic.atomics", "atomics per turn", Count, Column|Gauge, "Atomic read-modify-write operations").
				titled("atomics").
				saying("All threads together made %s atomic operations for each acquisition."),
			row("traffic.reads", "reads per turn", Count, Column|Gauge, "Loads from memory").
				titled("reads").
				saying("All threads together made %s loads for each acquisition."),
			row("traffic.writes", "writes per turn", Count, Column|Gauge, "Stores to memory").
				titled("writes").
				saying("All threads together made %s stores for each acquisition."),
			row(Misses, "misses per turn", Count, Column|Gauge, "Cache misses").
				titled("misses").
				saying("A cache line had to be fetched %s times for each acquisition."),
			row("traffic.remote", "remote per turn", Count, Column|Gauge, "Cache misses that another cluster served").
				titled("remote").
				saying("%s misses for each acquisition went to another cluster."),
			row("traffic.lock_atomics", "lock atomics per turn", Count, NoColumn,
				"The lock's own part of the first three, without the guarded data"),
			row("traffic.lock_reads", "lock reads per turn", Count, NoColumn, ""),
			row("traffic.lock_writes", "lock writes per turn", Count, NoColumn, ""),
			row("traffic.quiescence_ns", "time to quiescence", Time, Column|Gauge,
				"After a release, the waiters fetch the lock's cache lines again. "+
					"This is the time from the release to the last of those misses").
				titled("quiescence").
				saying("The traffic that a release caused took %s to end.")),
		events(),
	)
})

func row(name Name, label string, unit Unit, shown Shown, about string) Figure {
	return Figure{Name: name, Label: label, Unit: unit, Shown: shown, About: about}
}

// titled gives a column or a gauge a shorter heading than the label.
func (f Figure) titled(title string) Figure {
	f.Title = title
	return f
}

func (f Figure) derived(derive func(*experiment.Result) (float64, bool)) Figure {
	f.derive = derive
	return f
}

// saying takes a sentence with %s for the value.
func (f Figure) saying(sentence string) Figure {
	f.says = sentence
	return f
}

// Says puts a value of the figure into a sentence.
func (f Figure) Says(v Value) string {
	if v.AtLeast {
		return "This wait was at least " + f.Unit.Format(v.Number) + ": it had not ended when its round did."
	}
	return strings.Replace(cmp.Or(f.says, "It is %s."), "%s", f.Unit.Text(v), 1)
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
		row(name+"ops_per_sec", verb+"s", Rate, Column|Gauge, "The throughput of the "+verb+"s alone").
			titled(verb+"s/s").
			saying("The "+verb+"s ran at %s."),
		row(name+"wait_ns.p50", "median "+verb+" wait", Time, NoColumn, "The waits of the "+verb+"s alone"),
		row(name+"wait_ns.p99", "p99 "+verb+" wait", Time, Column, "").titled(verb+" p99"),
		row(name+"wait_ns.p999", "p99.9 "+verb+" wait", Time, NoColumn, ""),
		row(name+"wait_ns.max", "longest "+verb+" wait", Time, Column, "").titled(verb+" max"))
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
	isNamed := func(e locks.Event) bool { return e.Name == event }
	return spec.CountsEvents() && slices.ContainsFunc(spec.Entry().Events, isNamed)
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

// Figures returns the rows of some names that the table has.
func Figures(names []Name) (figures []Figure) {
	for _, name := range names {
		figures = append(figures, name.Figure())
	}
	return figures
}

// Charted returns the figure with a name that the user gave, if it is a number.
func Charted(name string) (Figure, error) {
	var names []Name
	for _, f := range Table() {
		if f.Unit != Word && f.Name == Name(name) {
			return f, nil
		} else if f.Unit != Word {
			names = append(names, f.Name)
		}
	}
	return Figure{}, fmt.Errorf(
		"%s is no figure that can be charted%s; name one as the JSON does, such as %s, %s or %s",
		words.Quote(name), words.DidYouMean(name, names), TailWait, Fairness, Misses)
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
