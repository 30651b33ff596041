package locks

import "github.com/locklab/locklab/internal/mem"

const (
	mutexStarved mem.Event = eventParked + 1 + iota
	mutexHandedOver
)

func goLocks() []Entry {
	const dearOnThreads = "On the lab's pinned threads, sleeping is dearer than in a Go program; use --goroutines."
	return []Entry{
		{
			Name:    "mutex",
			Summary: "Go's sync.Mutex: spins a little, then sleeps",
			How: "A waiter spins a few times and then sleeps. Newcomers may overtake sleepers, " +
				"until one has waited a millisecond; then the lock is handed over in order.",
			Guarantee: "Mutual exclusion.",
			Limit:     "Unfair over short spans. " + dearOnThreads,
			Space:     "O(L+n)",
			Origin:    "The Go standard library",
			Parks:     true,
			Native:    true,
			Events: []Event{
				{Name: "parks", Kind: EventShare, Counter: eventParked},
				{Name: "starvations", Kind: EventTotal, Counter: mutexStarved},
				{Name: "handed_over", Kind: EventShare, Counter: mutexHandedOver},
			},
			build: func(Setup) Instance { return anySize(newGoMutex()) },
		},
		{
			Name:    "rwmutex",
			Summary: "Go's sync.RWMutex: readers share it, waiters sleep",
			How: "Readers add to one counter. A writer takes a mutex, shuts out new readers and sleeps until the old " +
				"ones have left. Its release wakes the readers that came meanwhile.",
			Guarantee: "Many readers or one writer.",
			Limit:     "Readers all write one cache line. " + dearOnThreads,
			Space:     "O(L+n)",
			Origin:    "The Go standard library",
			Readers:   true,
			Parks:     true,
			Native:    true,
			Events:    []Event{{Name: "handed_over", Kind: EventShare, Counter: mutexHandedOver}},
			build:     func(Setup) Instance { return anySize(newGoRWMutex()) },
		},
		{
			Name:    "chan",
			Summary: "A Go channel with room for one token",
			How: "A send acquires the lock and a receive releases it. A sender that finds the channel full sleeps in " +
				"its queue. A timed attempt selects on a timer too.",
			Guarantee: "Mutual exclusion.",
			Limit: "Every contended handover is a wake-up, and a timer is late by far more than a spinning waiter. " +
				"Giving up needs the channel's internal lock.",
			Space:   "O(L+n)",
			Origin:  "The Go language",
			Timeout: BlockingTimeout,
			Parks:   true,
			Native:  true,
			Events:  []Event{{Name: "parks", Kind: EventShare, Counter: eventParked}},
			build:   func(Setup) Instance { return anySize(newGoChan()) },
		},
	}
}
