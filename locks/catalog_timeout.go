package locks

func timeoutLocks() []Entry {
	return []Entry{
		{
			Name:    "tolock",
			Summary: "A CLH queue that a waiter can leave; nodes are garbage",
			How: "A waiter that gives up points its node at its predecessor and goes. " +
				"Its successor sees that, and watches the predecessor instead. Every attempt makes a new node.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. Giving up waits for nobody.",
			Limit:     "It allocates on every attempt, and needs a garbage collector.",
			Space:     "O(L+n) as a rule; unbounded at worst",
			Origin:    "Herlihy and Shavit, 2008, after Scott, 2002",
			FIFO:      true,
			Timeout:   NonBlockingTimeout,
			Nodes:     true,
			Allocates: true,
			build:     func(Setup) Instance { return anySize(NewTOLock()) },
		},
		{
			Name:    "clh-nb",
			Summary: "A CLH queue; giving up never waits for another thread",
			How: "A waiter that gives up points its node at its predecessor and goes. " +
				"Its successor skips the node, and frees it to the pool of the thread that left.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. Giving up waits for nobody.",
			Limit:     "A hostile schedule can strand any number of nodes.",
			Space:     "O(L+n) as a rule; unbounded at worst",
			Origin:    "Scott, 2002",
			FIFO:      true,
			Timeout:   NonBlockingTimeout,
			Nodes:     true,
			build:     func(Setup) Instance { return anySize(NewCLHNB()) },
		},
	}
}
