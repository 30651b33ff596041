package locks

func goLocks() []Entry {
	return []Entry{
		{
			Name:    "mutex",
			Summary: "Go's sync.Mutex: spins a little, then sleeps",
			How: "A waiter spins a few times and then sleeps. Newcomers may overtake sleepers, " +
				"until one has waited a millisecond; then the lock is handed over in order.",
			Guarantee: "Mutual exclusion, and nobody starves.",
			Limit:     "Unfair over short spans. The lab locks each goroutine to a thread, which makes sleeping dearer than usual.",
			Space:     "O(L+n)",
			Origin:    "The Go standard library",
			Parks:     true,
			Native:    true,
			build:     func(Setup) Instance { return anySize(newGoMutex()) },
		},
	}
}
