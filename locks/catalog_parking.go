package locks

func parkingLocks() []Entry {
	return []Entry{
		{
			Name:    "thin",
			Summary: "One word until threads collide; then a sleeping lock",
			How: "One CAS puts the holder's name in the word. A thread that had to wait inflates the lock: " +
				"it makes a fat lock, whose waiters sleep, and points the word there for good.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve. " +
				"The holder may take it again.",
			Limit:  "It never deflates, so one collision makes it slow for good.",
			Space:  "O(L+n) by design, O(Ln) here",
			Origin: "Bacon, Konuru, Murthy and Serrano, 1998",
			Differs: "The depth and the pointer to the fat lock lie beside the word. The paper packs them into it, " +
				"within an object's header.",
			Reentrant: true,
			Parks:     true,
			Events: []Event{
				{Name: "fast_path", Kind: EventShare, Counter: thinFastPath},
				{Name: "inflations", Kind: EventTotal, Once: true, Counter: thinInflation},
				{Name: "parks", Kind: EventShare, Counter: thinPark},
			},
			build: func(Setup) Instance { return anySize(NewThin()) },
		},
		{
			Name:    "mcs-park",
			Summary: "An MCS queue whose waiters spin a while, then sleep",
			How: "A waiter spins on its own node until its budget runs out, and then sleeps. That leaves the CPUs to " +
				"threads that can use them. A releaser wakes its successor if need be.",
			Guarantee: "Mutual exclusion. First come, first served.",
			Limit: "The longest waiter is the likeliest to be asleep, so in a crowd every handover " +
				"pays for a wake-up.",
			Space:  "O(L+n) by design, O(Ln) here",
			Origin: "Mellor-Crummey and Scott, 1991; Ousterhout, 1982",
			FIFO:   true,
			Nodes:  true,
			Parks:  true,
			Knobs:  []Knob{spinKnob()},
			Events: []Event{{Name: "parks", Kind: EventShare, Counter: eventParked}},
			build:  func(s Setup) Instance { return anySize(NewMCSPark(s.time("spin"))) },
		},
		{
			Name:    "mcscr",
			Summary: "Malthusian: a few threads circulate, the surplus sleeps",
			How: "A releaser that sees two waiters moves the first to a passive list, where it soon sleeps. " +
				"The newest comes back when the queue runs dry, and the oldest now and then by lot.",
			Guarantee: "Mutual exclusion, and in the long run nobody starves.",
			Limit:     "Very unfair over short spans, by design. On few CPUs it does no better than mcs-park.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Dice, 2017",
			Differs: "A waiter is set aside only if another has already linked itself behind it. The version in the " +
				"LiTL library, which Dice has checked, looks at the tail and waits for that link.",
			Nodes: true,
			Parks: true,
			Knobs: []Knob{
				spinKnob(),
				countKnob("odds", "one release in this many goes to the oldest passive thread",
					defaultMCSCROdds, 1, largestCount),
			},
			Events: []Event{
				{Name: "parks", Kind: EventShare, Counter: eventParked},
				{Name: "culled", Kind: EventShare, Counter: mcsCRCulled},
				{Name: "promotions", Kind: EventTotal, Counter: mcsCRPromoted},
			},
			build: func(s Setup) Instance { return anySize(NewMCSCR(s.time("spin"), s.count("odds"))) },
		},
		{
			Name:    "futex",
			Summary: "The usual system mutex: one CAS, or else sleep in the kernel",
			How: "The word is free, held or contended. A thread that finds it taken marks it contended, and asks the " +
				"kernel to sleep if it still is. " +
				"Only a release that finds that mark calls the kernel, to wake one sleeper.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve.",
			Limit:     "It never spins, so even a short wait costs system calls.",
			Space:     "O(L)",
			Origin:    "Franke, Russell and Kirkwood, 2002; Drepper, 2004",
			Differs: "It is Drepper's third mutex, but swaps once more before the first sleep. " +
				"A release is one swap, where his decrements and, if contended, then stores. " +
				"For the futex call, Windows has WaitOnAddress and macOS has __ulock_wait.",
			Parks: true, SleepsInKernel: true,
			Events: []Event{
				{Name: "wait_calls", Kind: EventShare, Counter: futexWaited},
				{Name: "wake_calls", Kind: EventShare, Counter: futexWoke},
			},
			build: func(Setup) Instance { return anySize(NewFutex()) },
		},
		{
			Name:    "parking-lot",
			Summary: "Two bits; the sleepers queue in a table outside the lock",
			How: "A waiter spins briefly, sets a bit, and sleeps in a table of queues that many locks can share. " +
				"A release wakes the first sleeper to compete, and twice a millisecond hands it the lock outright.",
			Guarantee: "Mutual exclusion, and some thread always gets in. A thread may be overtaken.",
			Limit:     "Sleeping and waking take a second lock, that of the queue.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Pizlo, 2016; d'Antras, 2016",
			Differs: "The original is one byte, with one table for the process. Here each lock has a word, and its " +
				"own table of one queue. A waiter spins by the clock, where Rust's spins for 3 rounds and " +
				"yields its CPU for 7. Handovers come at fixed times, not random ones.",
			Parks: true, SleepsInKernel: true,
			Knobs: []Knob{timeKnob("spin", "how long a waiter spins before it sleeps", defaultParkingSpin, 0)},
			Events: []Event{
				{Name: "parks", Kind: EventShare, Counter: eventParked},
				{Name: "handed_over", Kind: EventShare, Counter: parkingHandedOver},
			},
			build: func(s Setup) Instance { return anySize(NewParkingLock(NewParkingLot(1), s.time("spin"))) },
		},
	}
}

func spinKnob() Knob {
	return timeKnob("spin", "how long a waiter spins before it sleeps", defaultSpin, 0)
}
