package locks

func goLocks() []Entry {
	return []Entry{
		{
			Name:    "mutex",
			Summary: "Go's sync.Mutex: spins a little, then sleeps",
			How: "A waiter spins a few times and then sleeps. Newcomers may overtake sleepers, " +
				"until one has waited a millisecond; then the lock is handed over in order.",
			Guarantee: "Mutual exclusion.",
			Limit: "Unfair over short spans. " +
				"The lab locks each goroutine to a thread, which makes sleeping dearer than usual.",
			Space:  "O(L+n)",
			Origin: "The Go standard library",
			Parks:  true,
			Native: true,
			build:  func(Setup) Instance { return anySize(newGoMutex()) },
		},
		{
			Name:    "rwmutex",
			Summary: "Go's sync.RWMutex: readers share it, waiters sleep",
			How: "Readers add to one counter. A writer takes a mutex, shuts out new readers and sleeps until the old " +
				"ones have left. Its release wakes the readers that came meanwhile.",
			Guarantee: "Many readers or one writer.",
			Limit: "Readers all write one cache line. The lab locks each goroutine to a thread, which makes sleeping " +
				"dearer than usual.",
			Space:   "O(L+n)",
			Origin:  "The Go standard library",
			Readers: true,
			Parks:   true,
			Native:  true,
			build:   func(Setup) Instance { return anySize(newGoRWMutex()) },
		},
		{
			Name:    "chan",
			Summary: "A Go channel with room for one token",
			How: "A send acquires the lock and a receive releases it. A sender that finds the channel full sleeps in " +
				"its queue. A timed attempt selects on a timer too.",
			Guarantee: "Mutual exclusion.",
			Limit:     "Every contended handover is a wake-up, and a timer is late by far more than a spinning waiter.",
			Space:     "O(L+n)",
			Origin:    "The Go language",
			Timeout:   NonBlockingTimeout,
			Parks:     true,
			Native:    true,
			build:     func(Setup) Instance { return anySize(newGoChan()) },
		},
	}
}
