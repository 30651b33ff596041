package locks

func loadAndStoreLocks() []Entry {
	return []Entry{
		{
			Name:    "peterson",
			Summary: "Two threads, two flags and a victim; no atomic needed",
			How: "A thread raises its flag and offers to be the victim. It waits while the other's flag is up and " +
				"its own offer stands. A fence keeps it from looking before its stores can be seen.",
			Guarantee:  "Mutual exclusion. First come, first served.",
			Limit:      "Two threads only, and the fence costs as much as a swap.",
			Space:      "O(L)",
			Origin:     "Peterson, 1981",
			FIFO:       true,
			MaxThreads: 2,
			build:      func(Setup) Instance { return fixedSize(NewPeterson()) },
		},
		{
			Name:    "filter",
			Summary: "Peterson for n threads: each level holds one back",
			How: "A thread climbs through n-1 levels. " +
				"At each, the last to arrive is the victim and waits, so only one thread gets through them all.",
			Guarantee: "Mutual exclusion, and nobody starves. A thread may be overtaken.",
			Limit:     "Even alone, a thread pays n-1 fences and about n² loads.",
			Space:     "O(Ln)",
			Origin:    "Peterson, 1981",
			build:     func(s Setup) Instance { return fixedSize(NewFilter(s.Threads)) },
		},
		{
			Name:    "bakery",
			Summary: "Take a number higher than any you see; lowest goes first",
			How: "A thread raises its flag, reads every label and takes a higher one. " +
				"It waits for all flagged threads with lower labels; on a tie the lower thread goes first.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit:     "Every acquire reads every thread's flag and label, even alone.",
			Space:     "O(Ln)",
			Origin:    "Lamport, 1974",
			Differs: "This is the form of Herlihy and Shavit. A flag stays up until the release, and labels only " +
				"grow. Lamport lowers the flag once the label is chosen, and clears the label in the release.",
			FIFO:  true,
			build: func(s Setup) Instance { return fixedSize(NewBakery(s.Threads)) },
		},
		{
			Name:    "lamport-fast",
			Summary: "Loads and stores only, at a fixed cost when alone",
			How: "A thread signs x, finds y clear, signs y, and finds x unchanged: it is in. If another has signed x " +
				"meanwhile, it waits for all rivals to settle, and y names the winner.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "Two fences on the fast path, and a look at every thread off it.",
			Space:     "O(Ln)",
			Origin:    "Lamport, 1987",
			Events:    []Event{{Name: "fast_path", Kind: EventShare, Counter: lamportFastPath}},
			build:     func(s Setup) Instance { return fixedSize(NewLamportFast(s.Threads)) },
		},
	}
}
