package locks

func oneWordLocks() []Entry {
	return []Entry{
		{
			Name:    "tas",
			Summary: "Swaps one word until it wins; every try is traffic",
			How: "A thread swaps true into the lock word, and holds the lock if false came back. " +
				"Otherwise it swaps again. A release stores false.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "Every swap takes the cache line, so waiters slow each other and the release.",
			Space:     "O(L)",
			Origin:    "Folklore",
			Timeout:   NonBlockingTimeout,
			build:     func(Setup) Instance { return anySize(NewTAS()) },
		},
		{
			Name:    "ttas",
			Summary: "Reads until the lock looks free, and only then swaps",
			How: "A waiter reads the lock word from its own cache, which costs nobody anything. " +
				"When a release changes the word, it races the other waiters with a swap.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "Each release sends all waiters for the line at once.",
			Space:     "O(L)",
			Origin:    "Kruskal, Rudolph and Snir, 1988",
			Timeout:   NonBlockingTimeout,
			build:     func(Setup) Instance { return anySize(NewTTAS()) },
		},
		{
			Name:    "cas",
			Summary: "Like tas, with a compare-and-swap",
			How: "A thread tries to turn the lock word from false to true, until that works. " +
				"A release stores false.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "A failed CAS writes nothing, but on x86 it still takes the cache line.",
			Space:     "O(L)",
			Origin:    "Folklore",
			Timeout:   NonBlockingTimeout,
			build:     func(Setup) Instance { return anySize(NewCAS()) },
		},
		{
			Name:    "backoff",
			Summary: "Like ttas, but the loser of a race stays away a while",
			How: "A thread that saw the lock free and still lost the swap has met a crowd. " +
				"It stays away for a random time, below a limit that doubles with each loss.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "Those who have waited longest look least often, and the best limits depend on the machine.",
			Space:     "O(L)",
			Origin:    "Agarwal and Cherian, 1989; Anderson, 1990",
			Differs: "The textbook's listing is repaired: it sets the highest limit to the first, so its delay never " +
				"grows. A delay here is a spin, where the textbook sleeps.",
			Timeout: NonBlockingTimeout,
			Knobs:   backoffKnobs("", "the delay", defaultBackoffMin, defaultBackoffMax),
			build:   func(s Setup) Instance { return anySize(NewBackoff(s.backoff(""))) },
		},
		{
			Name:    "tas-b",
			Summary: "Like tas, but every failed swap doubles a delay",
			How: "A thread whose swap fails stays away, twice as long each time up to a limit, and swaps again. It " +
				"never spins on a load.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "It looks fast largely because the last holder takes the lock again while the others are away.",
			Space:     "O(L)",
			Origin:    "Anderson, 1990, as measured by Scott, 2002",
			Differs:   "A delay is a time here. Scott's code counts the turns of an empty loop, from 625 to 2,500.",
			Knobs:     backoffKnobs("", "the delay", defaultBackoffMin, defaultBackoffMax),
			build:     func(s Setup) Instance { return anySize(NewTASB(s.backoff(""))) },
		},
		{
			Name:    "ticket",
			Summary: "Draw a number and wait until it is called",
			How: "An arrival draws a number with one atomic add, and waits until the serving counter shows it. " +
				"A release moves the counter on by one.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit:     "Each release disturbs every waiter, and a preempted waiter holds up all behind it.",
			Space:     "O(L)",
			Origin:    "Reed and Kanodia, 1979",
			FIFO:      true,
			build:     func(Setup) Instance { return anySize(NewTicket()) },
		},
		{
			Name:    "ticket-backoff",
			Summary: "A ticket lock; the further back, the less often you look",
			How: "A waiter knows from its number how many are ahead of it. It stays away for that many times a base " +
				"delay before it looks at the serving counter again.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit: "The lock lies idle if the base is longer than a turn takes. " +
				"A preempted waiter holds up all behind it.",
			Space:  "O(L)",
			Origin: "Mellor-Crummey and Scott, 1991",
			FIFO:   true,
			Knobs: []Knob{
				timeKnob("base", "delay for each thread ahead", defaultTicketBase, 1),
			},
			build: func(s Setup) Instance { return anySize(NewTicketBackoff(s.time("base"))) },
		},
	}
}
