package locks

import "slices"

func hierarchicalLocks() []Entry {
	return []Entry{
		{
			Name:    "hbo",
			Summary: "Backs off briefly near the holder, and long far from it",
			How: "The lock word names the holder's cluster. Waiters in that cluster try again soon and the others " +
				"late, so the lock and its data tend to stay in one cluster.",
			Guarantee: "Mutual exclusion, and some thread always gets in.",
			Limit:     "Whole clusters may starve.",
			Space:     "O(L)",
			Origin:    "Radović and Hagersten, 2003",
			Differs: "This is the textbook's simple form, without the paper's remedy for starvation. It is repaired: " +
				"the delays grow, and a waiter that finds the lock free tries at once, where the listing " +
				"takes the long delay.",
			Timeout: NonBlockingTimeout,
			Knobs: slices.Concat(
				backoffKnobs("local-", "the delay in the holder's cluster", hboLocalMin, hboLocalMax),
				backoffKnobs("remote-", "the delay in other clusters", hboRemoteMin, hboRemoteMax),
			),
			build: func(s Setup) Instance { return anySize(NewHBO(s.backoff("local-"), s.backoff("remote-"))) },
		},
		{
			Name:    "hclh",
			Summary: "Each cluster's queue joins the global one as a batch",
			How: "Arrivals queue in their own cluster. The first waits a little for others to join, and then splices " +
				"the whole batch onto a global CLH queue with one swap.",
			Guarantee: "Mutual exclusion, and nobody starves. First come, first served within a cluster.",
			Limit:     "It allocates on every acquire. With too short a delay, batches shrink to one thread.",
			Space:     "O(Lc+n) by design, O(Lc+Ln) here, for c clusters",
			Origin:    "Luchangco, Nussbaum and Shavit, 2006",
			Differs: "Every acquire makes a new node; the published lock reuses its predecessor's, which a slow " +
				"thread may still read. The textbook's listing is repaired too: a first node must make its successor " +
				"wait, and a waiter must read both bits at once. The rule for the combining delay is ours.",
			Nodes:     true,
			Allocates: true,
			Knobs: []Knob{
				timeKnob("delay", "longest wait for a batch to gather", defaultCombiningDelay, 0),
			},
			Events: []Event{{Name: "batch_length", Kind: EventMean, Counter: hclhJoined, Per: hclhSplice}},
			build:  func(s Setup) Instance { return anySize(NewHCLH(s.Clusters, s.time("delay"))) },
		},
		{
			Name:    "cohort",
			Summary: "A queue in each cluster passes a global lock around",
			How: "Each cluster has an MCS queue, whose head competes for one global backoff lock. A releaser hands " +
				"both locks to its local successor, up to a limit of passes.",
			Guarantee: "Mutual exclusion, and some thread always gets in. First come, first served within a cluster.",
			Limit:     "A cluster may starve. A thread that comes alone pays for both locks.",
			Space:     "O(Lc+n) by design, O(Lc+Ln) here, for c clusters",
			Origin:    "Dice, Marathe and Shavit, 2012",
			Nodes:     true,
			Knobs: append(backoffKnobs("", "the global lock's delay", defaultBackoffMin, cohortBackoffMax),
				countKnob("passes", "most handovers in a row within a cluster", defaultCohortPasses, 0, largestCount)),
			Events: []Event{{Name: "batch_length", Kind: EventMean, Counter: cohortAcquired, Per: cohortTookGlobal}},
			build: func(s Setup) Instance {
				return anySize(NewCohort(s.Clusters, s.count("passes"), s.backoff("")))
			},
		},
		{
			Name:    "cna",
			Summary: "An MCS queue that sets waiters of other clusters aside",
			How: "A releaser looks down the queue for a waiter in its own cluster, and moves those before it to a " +
				"second queue. That goes back in front when no local waiter is left, or by lot.",
			Guarantee: "Mutual exclusion, and in the long run nobody starves.",
			Limit:     "Unfair over short spans, and the holder does the searching.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Dice and Kogan, 2019",
			Differs: "The second queue is kept in the lock. In the paper it travels in the nodes, so that the lock " +
				"is one word. The default odds are 256, not 65,536, at which a short run looks like starvation.",
			Nodes: true,
			Knobs: []Knob{
				countKnob("odds", "one handover in this many ignores clusters", defaultCNAOdds, 1, largestCount),
			},
			Events: []Event{
				{Name: "set_aside", Kind: EventShare, Counter: cnaSetAside},
				{Name: "flushes", Kind: EventTotal, Counter: cnaFlush},
			},
			build: func(s Setup) Instance { return anySize(NewCNA(s.count("odds"))) },
		},
		{
			Name:    "hmcs",
			Summary: "A tree of MCS queues, one level for each of the machine's",
			How: "Each core, shared cache, node and socket has a queue, whose head joins the next one up. " +
				"A releaser passes them all to its nearest waiter, up to a limit. " +
				"With clusters set by hand, those are the one level below the root.",
			Guarantee: "Mutual exclusion, and nobody starves.",
			Limit: "A thread that comes alone pays for a lock at every level, and the longest " +
				"wait grows with each.",
			Space:  "O(Lc+n) by design, O(Lc+Ln) here, for c groups",
			Origin: "Chabbi, Fagan and Mellor-Crummey, 2015",
			Differs: "One limit of passes serves all levels, where the paper tunes each. The paper's threshold " +
				"counts turns, and passes counts the handovers between them: 16 passes allow 17 turns, " +
				"and equal a threshold of 17.",
			Nodes:  true,
			Levels: true,
			Knobs: []Knob{
				countKnob("passes", "handovers within a group before its parent's lock moves on",
					defaultHMCSPasses, 0, largestCount),
			},
			Events: []Event{
				{Name: "batch_length", Kind: EventMean, Counter: hmcsAcquired, Per: hmcsTookRoot},
				{Name: "levels", Kind: EventMean, Counter: hmcsLevels, Per: hmcsAcquired},
			},
			build: func(s Setup) Instance { return anySize(NewHMCS(s.Clusters, s.count("passes"))) },
		},
	}
}
