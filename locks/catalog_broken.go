package locks

func brokenLocks() []Entry {
	return []Entry{
		{
			Name:      "none",
			Summary:   "No lock at all: updates get lost",
			How:       "Acquire and release do nothing, so threads meet inside the critical section and overwrite each other's work.",
			Guarantee: "None.",
			Limit:     "It breaks mutual exclusion as soon as two threads overlap.",
			Space:     "None",
			Origin:    "A control experiment",
			Flaw:      FlawExclusion,
			build:     func(Setup) Instance { return anySize(noLock{}) },
		},
		{
			Name:       "lock-one",
			Summary:    "Two flags: deadlocks when both threads come together",
			How:        "Each of two threads raises its flag, and waits for the other's to be down.",
			Guarantee:  "Mutual exclusion.",
			Limit:      "If both flags go up before either thread looks, both wait for ever.",
			Space:      "O(L)",
			Origin:     "Herlihy and Shavit, 2008",
			Flaw:       FlawDeadlock,
			MaxThreads: 2,
			build:      func(Setup) Instance { return fixedSize(newLockOne()) },
		},
		{
			Name:       "lock-two",
			Summary:    "One victim: a thread that comes alone waits for ever",
			How:        "Each of two threads offers to wait, and goes in when the other has made the same offer.",
			Guarantee:  "Mutual exclusion.",
			Limit:      "Only the other thread's arrival lets a thread in.",
			Space:      "O(L)",
			Origin:     "Herlihy and Shavit, 2008",
			Flaw:       FlawDeadlock,
			MaxThreads: 2,
			build:      func(Setup) Instance { return fixedSize(newLockTwo()) },
		},
	}
}
