package metric

import "slices"

// Term is a word that screens and reports use, and that the glossary explains.
type Term string

// The terms, in the order in which they build on each other.
const (
	Acquisition     Term = "acquisition"
	CriticalSection Term = "critical section"
	Violation       Term = "violation"
	Hold            Term = "hold"
	Think           Term = "think"
	Patience        Term = "patience"
	Pinning         Term = "pinned"
	Preemption      Term = "preemption"
	Goroutine       Term = "goroutine"
	ArrivalRate     Term = "rate"
	Response        Term = "response time"
	Overloaded      Term = "overloaded"
	Round           Term = "round"
	Disturbed       Term = "disturbed round"
	Stall           Term = "stalled"
	Rank            Term = "rank"
	Range           Term = "range"
	Percentile      Term = "p50, p99, p99.9"
	Fair            Term = "fair"
	EvenShare       Term = "even share"
	Starvation      Term = "starved"
	Handoff         Term = "handoff"
	QueueNode       Term = "queue node"
	Cluster         Term = "cluster"
	CacheLine       Term = "cache line"
	CacheHit        Term = "hit, miss"
	CopyStates      Term = "modified, shared, invalid"
	Stale           Term = "stale"
	Bus             Term = "bus"
	BusMessages     Term = "read, invalidate"
	FalseSharing    Term = "false sharing"
	Topology        Term = "core, socket, NUMA node"
	Stripe          Term = "stripe"
	Skew            Term = "skew"
	Replay          Term = "replay"
	Knob            Term = "knob"
	Sweep           Term = "sweep"
	Simulated       Term = "simulated"
	Timeline        Term = "timeline"
	Schedule        Term = "schedule"
	StoreBuffer     Term = "store buffer"
	Counterexample  Term = "counterexample"
	Preset          Term = "preset"
)

// Definition is one entry of the glossary.
type Definition struct {
	Term    Term
	Meaning string
}

// Glossary is what the explain key and the manual say of each term.
var Glossary = []Definition{
	{Acquisition, "One time that a thread gets the lock. An attempt is one try to get it, which may time out."},
	{CriticalSection, "The code that runs while a thread holds the lock. " +
		"Mutual exclusion means that only one thread runs it at a time."},
	{Violation, "Two threads were in the critical section at once, so the lock is broken. " +
		"A run without violations does not prove that a lock is correct."},
	{Hold, "The time that a thread works inside the lock, on each acquisition."},
	{Think, "The time that a thread works outside the lock, between acquisitions. Less of it means more contention."},
	{Patience, "The timeout: how long an attempt waits before it gives up. With none, it waits as long as it takes."},
	{Pinning, "A pinned thread always runs on the same CPU."},
	{Preemption, "The operating system takes the CPU from a thread to run another. " +
		"If that thread holds the lock or is next in line, all the others wait for it."},
	{Goroutine, "What a Go program runs in place of a thread. Go's scheduler shares the CPUs among goroutines, " +
		"and switches between them far more cheaply than the operating system does between threads."},
	{ArrivalRate, "The requests that arrive each second. They come at random, whether or not earlier ones have " +
		"ended. Each is one attempt. Without a rate, a thread starts its next attempt as soon as it can."},
	{Response, "The time from when a request was due until it released the lock. " +
		"It includes the wait behind the thread's earlier requests. With a rate, locks are compared by its p99."},
	{Overloaded, "Requests arrive faster than they are served. " +
		"The queue then grows, so response times depend on how long a round lasts."},
	{
		Round,
		"One short measurement of one lock. The locks take turns, a round each, and one turn of them all is a block.",
	},
	{Disturbed, "A round in which another program took over 5% of a CPU that the round needed, " +
		"or over 0.5% with a rate. It is measured again."},
	{
		Stall,
		"No thread got the lock in the second half of a round, as in a deadlock, or when the next thread " +
			"in line has no CPU.",
	},
	{Rank, "The order by throughput. Locks share a rank if they are within 5% of each other (=), " +
		"or if the rounds are too noisy to tell them apart (?)."},
	{Range, "The confidence interval of a ratio, at 99% or more. The true ratio very probably lies inside it."},
	{Percentile, "Percentiles of a wait or a response time. Half of the attempts take longer than p50, " +
		"one in a hundred longer than p99, and one in a thousand longer than p99.9."},
	{
		Fair,
		"Fair means that the threads got the lock about equally often. The number is Jain's index, which is 1 for " +
			"equal shares and 1/n if one of n threads gets everything. A lock is fair from 0.95, both overall and " +
			"within a round, unless a thread starves. Threads that only read are judged apart from the writers.",
	},
	{
		EvenShare,
		"The fairness histogram counts the threads by how often each got the lock. An even share is what a thread " +
			"gets if all are served equally; 0 is nothing, and 2× is twice as much. A fair lock has one peak, at even.",
	},
	{Starvation, "A thread got less than a tenth of an even share."},
	{Handoff, "The lock passes from one thread to another. That moves cache lines between CPUs, " +
		"so a lock with few handoffs is often fast and unfair."},
	{QueueNode, "A small record that a waiting thread adds to the queue of a lock such as mcs."},
	{
		Cluster,
		"A group of threads whose CPUs are close together, such as those of one socket. " +
			"Clusters are named A, B and so on.",
	},
	{
		CacheLine,
		"The unit, usually 64 bytes, in which memory moves between CPUs. " +
			"A CPU that lacks a line has a cache miss, and waits for it.",
	},
	{CacheHit, "Each CPU keeps copies of cache lines in its own cache. An access is a hit if the CPU's copy is " +
		"enough. It is a miss if the CPU has to ask the others first, which is much slower."},
	{CopyStates, "The states of a copy. A modified copy has been written, and is the only one. " +
		"A shared copy agrees with the memory, and other caches may have the line too. " +
		"An invalid copy is lost, or was never fetched."},
	{Stale, "The memory is stale while a cache has a modified copy: that copy has the true values. " +
		"The cache writes the line back when another CPU reads it."},
	{Bus, "The link between all caches and the memory. It carries one message at a time, and all caches listen."},
	{BusMessages, "The messages of a miss. A read asks for a copy. An invalidate makes all other caches drop " +
		"their copies, before a write. A read for ownership does both. A CPU that has the only copy needs no message."},
	{FalseSharing, "Threads use different words that lie in one cache line, so that each write makes the others " +
		"miss. Padding, which is unused bytes between the words, cures it."},
	{Topology, "A core runs one or more CPUs (hardware threads). A socket is a chip with several cores. " +
		"A NUMA node is a group of cores with its own memory."},
	{Stripe, "A part of the data that has a lock of its own. More stripes mean less contention for each lock."},
	{Skew, "How strongly the attempts favour a few hot keys. Key k has the weight 1/k^skew (a Zipf distribution). " +
		"A key always has the same stripe, so more stripes cannot spread one hot key."},
	{Replay, "A run with the load of a recorded lock: its goroutines, its reads, and its holds, thinks and sleeps. " +
		"The setting like chooses the lock, and outside moves the work of one call site to before the acquisition."},
	{Knob, "A parameter of one lock, such as the longest delay of backoff."},
	{Sweep, "A comparison that is repeated for each value of a setting. Each value is a point."},
	{
		Simulated,
		"The figures come from a model of a machine, not from real cores. The same seed gives the same figures.",
	},
	{Timeline, "A recording with a row for each thread and time running to the right. " +
		"It shows when each thread waited for the lock, and when it held it."},
	{Schedule, "The order in which the threads take their steps. A correct lock works under every schedule."},
	{StoreBuffer, "A queue in each CPU that holds its stores before other CPUs can see them. A fence empties it."},
	{Counterexample, "A schedule under which a lock breaks a promise, such as mutual exclusion."},
	{Preset, "An exercise or a saved setup. An exercise asks a question, runs an experiment and explains the result."},
}

// ReportTerms are the terms that a report of a comparison uses.
var ReportTerms = []Term{Acquisition, Hold, Think, Round, Rank, Range, Fair, Percentile, Handoff}

// Meaning returns what the glossary says of the term.
func (t Term) Meaning() string {
	return Glossary[slices.IndexFunc(Glossary, func(d Definition) bool { return d.Term == t })].Meaning
}
