package locks

func brokenLocks() []Entry {
	return []Entry{
		{
			Name:    "none",
			Summary: "No lock at all: updates get lost",
			How: "Acquire and release do nothing, so threads meet inside the critical section and overwrite " +
				"each other's work.",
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
		{
			Name:    "peterson-unfenced",
			Summary: "Peterson with no fence: loses updates on real x86 cores",
			How: "Each thread's stores can still be in its store buffer when it loads the other's flag. " +
				"Both then read false, and both go in.",
			Guarantee: "Mutual exclusion under sequential consistency, which no real CPU gives.",
			Limit: "It fails only on two cores at once, and only in an amd64 build; " +
				"elsewhere Go has no unfenced store.",
			Space:      "O(L)",
			Origin:     "Peterson, 1981, taken literally",
			Flaw:       FlawExclusion,
			MaxThreads: 2,
			build:      func(Setup) Instance { return fixedSize(newUnfencedPeterson()) },
		},
		{
			Name:    "bad-clh",
			Summary: "CLH that keeps its own node: deadlocks",
			How: "A releaser keeps its node and does not take over its predecessor's. It can lock that node again " +
				"while the tail or a successor still refers to it.",
			Guarantee: "Mutual exclusion.",
			Limit:     "A thread that comes twice running waits for itself, and two can wait for each other.",
			Space:     "O(L+n) by design, O(Ln) here",
			Origin:    "Herlihy and Shavit, 2008",
			Flaw:      FlawDeadlock,
			Nodes:     true,
			build:     func(Setup) Instance { return anySize(newBadCLH()) },
		},
	}
}
