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
			Name:    "backoff",
			Summary: "Like ttas, but the loser of a race stays away a while",
			How: "A thread that saw the lock free and still lost the swap has met a crowd. " +
				"It stays away for a random time, below a limit that doubles with each loss.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "Those who have waited longest look least often, and the best limits depend on the machine.",
			Space:     "O(L)",
			Origin:    "Agarwal and Cherian, 1989; Anderson, 1990",
			Timeout:   NonBlockingTimeout,
			Knobs:     backoffKnobs("", "the delay", defaultBackoffMin, defaultBackoffMax),
			build:     func(s Setup) Instance { return anySize(NewBackoff(s.backoff(""))) },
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
	}
}
