package locks

func beyondMutexLocks() []Entry {
	return []Entry{
		{
			Name:    "reentrant",
			Summary: "A ttas lock that its holder may take again",
			How: "The lock notes its owner and a depth. The owner's further acquires only raise the depth, and the " +
				"last release frees the inner lock.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve. " +
				"The holder may take it again.",
			Limit:     "Each release sends all waiters for the line at once, as in ttas.",
			Space:     "O(L)",
			Origin:    "Folklore",
			Timeout:   NonBlockingTimeout,
			Reentrant: true,
			build:     func(Setup) Instance { return anySize(NewReentrant()) },
		},
		{
			Name:    "biased",
			Summary: "Cheap for its first user, until another revokes the bias",
			How: "The first thread to come is the favourite, and enters by raising a flag. The first other thread " +
				"revokes the bias for good, and all then use a ttas lock. With cooperative=1 the favourite needs no " +
				"fence, but a revoker must wait for it to call in.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit: "The fence costs as much as a swap, so only the cooperative form gains. " +
				"There an idle favourite holds up everyone.",
			Space:  "O(L)",
			Origin: "Kawachiya, Koseki and Onodera, 2002",
			Differs: "In the paper the favourite needs no atomic operation, and a revoker stops its thread, which Go " +
				"cannot do. So here the favourite pays for a fence, or with cooperative=1 the revoker waits for its " +
				"answer.",
			Knobs: []Knob{
				countKnob("cooperative", "1 drops the fence; a revoker then waits for the favourite", 0, 0, 1),
			},
			Events: []Event{
				{Name: "fast_path", Kind: EventShare, Counter: biasedFastPath},
				{Name: "revocations", Kind: EventTotal, Once: true, Counter: biasedRevocation},
			},
			build: func(s Setup) Instance { return anySize(newBiased(s.count("cooperative") == 1)) },
		},
		{
			Name:    "rw-reader",
			Summary: "Readers join those inside, so writers can starve",
			How: "The first reader in locks the room for all readers, and the last one out unlocks it. " +
				"A writer needs the room to itself.",
			Guarantee: "Many readers or one writer. While readers are inside, another may join them, whoever waits.",
			Limit: "Writers starve for as long as the readers overlap. " +
				"After a writer, readers race the other writers, and may starve too.",
			Space:   "O(L)",
			Origin:  "Courtois, Heymans and Parnas, 1971",
			Differs: "Two ttas locks stand in for the paper's semaphores, so waiters spin.",
			Readers: true,
			build:   func(Setup) Instance { return anySize(NewRWReader()) },
		},
		{
			Name:    "rw-writer",
			Summary: "Readers share it, writers go first; readers can starve",
			How: "A monitor counts readers and writers. A writer counts from the moment it starts to wait, and no " +
				"reader goes in while any writer is counted.",
			Guarantee: "Many readers or one writer. No reader goes in ahead of a writer that came before it.",
			Limit:     "Readers starve for as long as the writers overlap.",
			Space:     "O(L)",
			Origin:    "Courtois, Heymans and Parnas, 1971",
			Differs: "The paper solves this problem with semaphores. " +
				"This is a monitor whose waiters spin, and a writer counts itself before it enters the monitor.",
			Readers: true,
			build:   func(Setup) Instance { return anySize(NewRWWriter()) },
		},
		{
			Name:    "rw-phase-fair",
			Summary: "Readers and writers take turns; neither side starves",
			How: "Writers queue with tickets. The first shuts out new readers and waits for the old ones to leave. " +
				"Its release lets in all waiting readers, ahead of the next writer.",
			Guarantee: "Many readers or one writer, and nobody starves. A reader waits for one writer at most.",
			Limit:     "All waiters watch one cache line, and a preempted one holds up the rest.",
			Space:     "O(L)",
			Origin:    "Brandenburg and Anderson, 2009",
			Readers:   true,
			build:     func(Setup) Instance { return anySize(NewRWPhaseFair()) },
		},
		{
			Name:    "seqlock",
			Summary: "Readers write nothing, and retry if a writer came",
			How: "A writer makes a counter odd while it writes. A reader notes the counter, reads, and starts again " +
				"unless the counter was even and is unchanged.",
			Guarantee: "Mutual exclusion. A read that is not retried is whole.",
			Limit: "Writers can keep a reader retrying without end. " +
				"It may see torn data first, so it must not act on that, or follow a pointer.",
			Space:      "O(L)",
			Origin:     "Lamport, 1977; Hemminger, 2003",
			Differs:    "Writers take the counter itself with a CAS. Linux has a spin lock beside it.",
			Optimistic: true,
			Events:     []Event{{Name: "retries", Kind: EventMean, Counter: seqlockRetried, Per: seqlockRead}},
			build:      func(Setup) Instance { return anySize(NewSeqlock()) },
		},
		{
			Name:    "brlock",
			Summary: "A lock for each reader; a writer takes them all",
			How: "Each thread has a spin lock on a cache line of its own. A reader takes just that one, and a writer " +
				"takes every one, in order.",
			Guarantee: "Many readers or one writer.",
			Limit:     "A write costs an atomic operation and a miss for each thread. Any one thread may starve.",
			Space:     "O(Ln)",
			Origin:    "Hsieh and Weihl, 1992; Molnar, 2000",
			Differs:   "There is a lock for each thread. A kernel has one for each CPU.",
			Readers:   true,
			build:     func(s Setup) Instance { return fixedSize(NewBRLock(s.Threads)) },
		},
		{
			Name:    "bravo",
			Summary: "Readers mark a table while no writer has come of late",
			How: "While the lock is biased, a reader marks a slot in a large table, and leaves the inner " +
				"rw-phase-fair lock alone. A writer ends the bias and waits for all marks to go. " +
				"The bias stays off nine times as long as that took.",
			Guarantee: "Many readers or one writer.",
			Limit: "The writer that ends the bias reads the whole table. " +
				"With frequent writes the bias is mostly off.",
			Space:  "O(L)",
			Origin: "Dice and Kogan, 2019",
			Differs: "Each lock has its own table of flags. " +
				"In the paper all locks share one, whose slots name the lock.",
			Readers: true,
			Knobs:   []Knob{countKnob("slots", "places in the readers' table", defaultBravoSlots, 1, 1<<16)},
			Events: []Event{
				{Name: "fast_path", Kind: EventShare, Counter: bravoFastPath},
				{Name: "revocations", Kind: EventTotal, Counter: bravoRevocation},
			},
			build: func(s Setup) Instance { return anySize(NewBravo(s.count("slots"))) },
		},
	}
}
