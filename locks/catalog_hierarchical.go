package locks

import "slices"

func hierarchicalLocks() []Entry {
	return []Entry{
		{
			Name:    "hbo",
			Summary: "Backs off briefly near the holder, and long far from it",
			How: "The lock word names the holder's cluster. Waiters in that cluster try again soon and the others late, " +
				"so the lock and its data tend to stay in one cluster.",
			Guarantee: "Mutual exclusion, and some thread always gets in.",
			Limit:     "Whole clusters may starve.",
			Space:     "O(L)",
			Origin:    "Radović and Hagersten, 2003",
			Timeout:   NonBlockingTimeout,
			Knobs: slices.Concat(
				backoffKnobs("local-", "the delay in the holder's cluster", hboLocalMin, hboLocalMax),
				backoffKnobs("remote-", "the delay in other clusters", hboRemoteMin, hboRemoteMax),
			),
			build: func(s Setup) Instance { return anySize(NewHBO(s.backoff("local-"), s.backoff("remote-"))) },
		},
	}
}
