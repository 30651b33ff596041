package locks

func queueLocks() []Entry {
	return []Entry{
		{
			Name:    "alock",
			Summary: "A ring of flags, each waiter on a line of its own",
			How: "An arrival takes the next flag in a ring and spins on it. " +
				"A release lowers its own flag and raises the one after, which disturbs only that waiter.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit:     "Every lock needs a cache line for every thread that may come.",
			Space:     "O(Ln)",
			Origin:    "Anderson, 1990",
			Differs: "The ring has more flags than threads, and their number is a power of two, so that none is " +
				"skipped when the counter wraps.",
			FIFO:  true,
			build: func(s Setup) Instance { return fixedSize(NewALock(s.Threads)) },
		},
		{
			Name:    "alock-unpadded",
			Summary: "Like alock, but the flags share cache lines",
			How: "The ring of flags is packed, sixteen to a 64-byte line. " +
				"Each waiter has its own flag, yet a release disturbs all on that line: false sharing.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit:     "In a crowd it makes the traffic that alock was designed to avoid.",
			Space:     "O(Ln)",
			Origin:    "Anderson, 1990, without the padding",
			Differs: "The ring has more flags than threads, and their number is a power of two, so that none is " +
				"skipped when the counter wraps.",
			FIFO:  true,
			build: func(s Setup) Instance { return fixedSize(NewALockUnpadded(s.Threads)) },
		},
		{
			Name:    "clh",
			Summary: "A queue; each waiter watches the node ahead",
			How: "An arrival swaps its node into the tail, and spins on the node that was there. " +
				"A release unlocks its node, leaves it to the successor, and takes over the predecessor's.",
			Guarantee: "Mutual exclusion. First come, first served. A release never waits.",
			Limit:     "Without caches a waiter polls remote memory. A preempted waiter holds up all behind it.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Craig, 1993; Magnusson, Landin and Hagersten, 1994",
			FIFO:      true,
			Nodes:     true,
			build:     func(Setup) Instance { return anySize(NewCLH()) },
		},
		{
			Name:    "mcs",
			Summary: "A queue; each waiter watches its own node",
			How: "An arrival swaps its node into the tail, links it behind the node that was there, and spins on its " +
				"own. A release follows the link and unlocks the successor's node.",
			Guarantee: "Mutual exclusion. First come, first served. Waiting makes no traffic, with or without caches.",
			Limit:     "A release may wait for a successor to link itself. A preempted waiter holds up all behind it.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Mellor-Crummey and Scott, 1991",
			FIFO:      true,
			Nodes:     true,
			build:     func(Setup) Instance { return anySize(NewMCS()) },
		},
		{
			Name:    "hemlock",
			Summary: "A queue with one word a lock and one a thread",
			How: "An arrival swaps itself into the tail, and watches its predecessor's grant word. A releaser sets " +
				"its own, and waits for the successor to wipe it. " +
				"Both poll with atomic operations, so that the successor has the line ready for its write.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit:     "A handover waits for the successor to answer. A preempted waiter holds up all behind it.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Dice and Kogan, 2021",
			Differs: "In the paper one grant word serves all the locks of a thread, so a grant is the lock's " +
				"address. Here each handle has a word of its own, and a grant is a constant.",
			FIFO:  true,
			Nodes: true,
			Knobs: []Knob{countKnob("plain", "1 polls with loads, and not with atomic operations", 0, 0, 1)},
			build: func(s Setup) Instance { return anySize(newHemlock(s.count("plain") == 1)) },
		},
		{
			Name:    "reciprocating",
			Summary: "Arrivals stack up, and are served in reversed batches",
			How: "An arrival pushes its node on a stack and spins on it. When the current batch is used up, the " +
				"releaser detaches the stack as the next one, which is served newest first.",
			Guarantee: "Mutual exclusion, and nobody starves: a later arrival overtakes a waiter at most once. " +
				"A release never waits.",
			Limit:  "Not first come, first served. A preempted waiter holds up the rest.",
			Space:  "O(L+n) by design, O(Ln) here",
			Origin: "Dice and Kogan, 2025",
			Nodes:  true,
			Events: []Event{
				{Name: "batch_length", Kind: EventMean, Counter: reciprocatingWaited, Per: reciprocatingBatch},
			},
			build: func(Setup) Instance { return anySize(NewReciprocating()) },
		},
		{
			Name:    "twa",
			Summary: "A ticket lock; all but the next in line wait elsewhere",
			How: "Only the next in line watches the serving counter. The others watch counters in an array, chosen " +
				"by ticket, and a release bumps the counter of the one who is now next.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit:     "Every release pays for an atomic add. A preempted waiter holds up all behind it.",
			Space:     "O(L), and one array that all locks can share",
			Origin:    "Dice and Kogan, 2019",
			Differs: "In the paper all locks share one array. " +
				"Here a lock has its own, unless a program makes it with NewSibling.",
			FIFO: true,
			Knobs: []Knob{
				countKnob("counters", "size of the waiting array, rounded up to a power of two",
					defaultTWACounters, 1, 1<<16),
			},
			Events: []Event{{Name: "long_waits", Kind: EventShare, Counter: twaLongWait}},
			build:  func(s Setup) Instance { return anySize(NewTWA(s.count("counters"))) },
		},
		{
			Name:    "qspinlock",
			Summary: "Linux's lock: a word, one pending waiter, then a queue",
			How: "One word holds a locked byte, a pending byte and the tail of an MCS queue. The first contender " +
				"sets pending and spins on the word. Later ones queue, and only their head watches the word. " +
				"A release stores one byte.",
			Guarantee: "Mutual exclusion. First come, first served within the queue.",
			Limit: "In a crowd each handover goes through both the word and a node. A preempted waiter holds up all " +
				"behind it.",
			Space:  "O(L+n) by design, O(Ln) here",
			Origin: "Long and Zijlstra, 2015",
			Differs: "The word has 64 bits, not 32, so that any number of handles fit. The wait for a handover ends " +
				"after 5 µs, not after a count of rounds. Waiters can be preempted. Only an amd64 build writes a " +
				"part of the word with an ordinary store; elsewhere that is one more atomic operation.",
			Nodes: true,
			Events: []Event{
				{Name: "fast_path", Kind: EventShare, Counter: qspinFastPath},
				{Name: "pending_path", Kind: EventShare, Counter: qspinPendingPath},
				{Name: "queue_path", Kind: EventShare, Counter: qspinQueuePath},
			},
			build: func(Setup) Instance { return anySize(NewQSpinLock()) },
		},
		{
			Name:    "fissile",
			Summary: "A test-and-set word with a cna queue behind it",
			How: "An arrival tries the word once, and otherwise queues. Only the head of the queue spins on the " +
				"word. After a grace it asks for the next release, which no arrival can then take.",
			Guarantee: "Mutual exclusion, and in the long run nobody starves.",
			Limit:     "A preempted head that has asked for the lock holds up everybody.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Dice and Kogan, 2020",
			Differs: "The head looks along the queue for a near waiter, as in cna. " +
				"The paper's looks only at the next one. The grace is a time, not a count of spins.",
			Nodes:    true,
			Clusters: true,
			Knobs: []Knob{
				timeKnob("grace", "how long the first waiter lets arrivals go ahead", defaultFissileGrace, 0),
				countKnob("odds", "one handover in this many brings back the far waiters",
					defaultCNAOdds, 1, largestCount),
			},
			Events: []Event{
				{Name: "fast_path", Kind: EventShare, Counter: fissileFastPath},
				{Name: "handed_over", Kind: EventShare, Counter: fissileImpatient},
				{Name: "set_aside", Kind: EventShare, Counter: cnaSetAside},
				{Name: "flushes", Kind: EventTotal, Counter: cnaFlush},
			},
			build: func(s Setup) Instance { return anySize(NewFissile(s.time("grace"), s.count("odds"))) },
		},
	}
}
