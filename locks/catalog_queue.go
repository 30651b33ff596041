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
			FIFO:      true,
			build:     func(s Setup) Instance { return fixedSize(NewALock(s.Threads)) },
		},
		{
			Name:    "clh",
			Summary: "A queue; each waiter watches the node ahead",
			How: "An arrival swaps its node into the tail, and spins on the node that was there. " +
				"A release unlocks its node, leaves it to the successor, and takes over the predecessor's.",
			Guarantee: "Mutual exclusion. First come, first served. A release never waits.",
			Limit:     "Without caches a waiter polls remote memory. A preempted waiter holds up all behind it.",
			Space:     "O(L+n)",
			Origin:    "Craig, 1993; Magnusson, Landin and Hagersten, 1994",
			FIFO:      true,
			Nodes:     true,
			build:     func(Setup) Instance { return anySize(NewCLH()) },
		},
		{
			Name:    "mcs",
			Summary: "A queue; each waiter watches its own node",
			How: "An arrival swaps its node into the tail, links it behind the node that was there, and spins on its own. " +
				"A release follows the link and unlocks the successor's node.",
			Guarantee: "Mutual exclusion. First come, first served. Waiting makes no traffic, with or without caches.",
			Limit:     "A release may wait for a successor to link itself. A preempted waiter holds up all behind it.",
			Space:     "O(L+n)",
			Origin:    "Mellor-Crummey and Scott, 1991",
			FIFO:      true,
			Nodes:     true,
			build:     func(Setup) Instance { return anySize(NewMCS()) },
		},
	}
}
