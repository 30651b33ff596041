package locks

import "time"

func timeoutLocks() []Entry {
	return []Entry{
		{
			Name:    "tas-b-try",
			Summary: "tas-b with a timeout: to give up is just to return",
			How: "A thread whose swap fails stays away, twice as long each time, but never past its deadline. It " +
				"leaves no trace in the lock, so there is nothing to undo.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve. " +
				"Giving up waits for nobody.",
			Limit:  "In a crowd the same few threads keep winning, and the rest time out.",
			Space:  "O(L)",
			Origin: "Scott and Scherer, 2001",
			Differs: "A delay is a time here, and ends at the deadline. " +
				"Scott's code counts the turns of an empty loop, and can overrun its patience by a whole delay.",
			Timeout: NonBlockingTimeout,
			Knobs:   backoffKnobs("", "the delay", defaultBackoffMin, defaultBackoffMax),
			build:   func(s Setup) Instance { return anySize(NewTASBTry(s.backoff(""))) },
		},
		{
			Name:    "tolock",
			Summary: "A CLH queue that a waiter can leave; nodes are garbage",
			How: "A waiter that gives up points its node at its predecessor and goes. " +
				"Its successor sees that, and watches the predecessor instead. Every attempt makes a new node.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. Giving up waits for nobody.",
			Limit:     "It allocates on every attempt. A crowd with little patience can stall it, as it can clh-nb.",
			Space:     "O(L+n) by design, O(Ln) here; unbounded at worst",
			Origin:    "Herlihy and Shavit, 2008, after Scott, 2002",
			Differs: "An attempt looks at the clock only after it has passed the abandoned nodes ahead of it. As " +
				"published it looks first, and with zero patience can fail on a free lock.",
			FIFO:      true,
			Timeout:   NonBlockingTimeout,
			Nodes:     true,
			Allocates: true,
			build:     func(Setup) Instance { return anySize(NewTOLock()) },
		},
		{
			Name:    "mcs-abort",
			Summary: "An MCS queue; the releaser skips those who gave up",
			How: "A waiter that gives up marks its own node aborted and goes. The releaser walks past such nodes to " +
				"the first that still waits. Every attempt makes a new node.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. Giving up waits for nobody.",
			Limit: "It allocates on every attempt. " +
				"Aborted nodes pile up while the lock is held, and the release pays for them.",
			Space:  "O(L+n) by design, O(Ln) here; unbounded at worst",
			Origin: "Wattenhofer's lectures, ETH Zurich",
			Differs: "The lectures give only the idea, and leave open what happens when a grant meets an abort. Here " +
				"each is a CAS on the node's status, so only one succeeds.",
			FIFO:      true,
			Timeout:   NonBlockingTimeout,
			Nodes:     true,
			Allocates: true,
			build:     func(Setup) Instance { return anySize(NewMCSAbort()) },
		},
		{
			Name:    "clh-try",
			Summary: "A CLH queue; giving up is a handshake with a neighbour",
			How: "A waiter that gives up freezes the node ahead and marks its own as leaving. It waits until its " +
				"successor has moved past, and takes its node away with it.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. One node a thread, whatever " +
				"happens.",
			Limit:   "If the successor is preempted, giving up takes as long as that lasts.",
			Space:   "O(L+n) by design, O(Ln) here",
			Origin:  "Scott and Scherer, 2001",
			FIFO:    true,
			Timeout: BlockingTimeout,
			Nodes:   true,
			build:   func(Setup) Instance { return anySize(NewCLHTry()) },
		},
		{
			Name:    "mcs-try",
			Summary: "An MCS queue; giving up is a handshake on both sides",
			How: "The queue is doubly linked. A waiter that gives up marks the links on both sides, joins its " +
				"neighbours to each other, and takes its node away with it.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. One node a thread, whatever " +
				"happens.",
			Limit:  "If a neighbour is preempted, giving up or a release takes as long as that lasts.",
			Space:  "O(L+n) by design, O(Ln) here",
			Origin: "Scott and Scherer, 2001",
			Differs: "The published code is repaired: an arrival waits while a leaver is pulling the tail back. " +
				"Without that, a late CAS by the leaver can hit that thread's next attempt, which then " +
				"follows a nil link.",
			FIFO:    true,
			Timeout: BlockingTimeout,
			Nodes:   true,
			build:   func(Setup) Instance { return anySize(NewMCSTry()) },
		},
		{
			Name:    "clh-nb",
			Summary: "A CLH queue; giving up never waits for another thread",
			How: "A waiter that gives up points its node at its predecessor and goes. " +
				"Its successor skips the node, and frees it to the pool of the thread that left.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. Giving up waits for nobody.",
			Limit:     "A crowd that gives up faster than the tail can serve it strands nodes, and may let nobody in.",
			Space:     "O(L+n) by design, O(Ln) here; unbounded at worst",
			Origin:    "Scott, 2002",
			Differs: "An attempt looks at the clock only after it has passed the abandoned nodes ahead of it. " +
				"As published it looks first, and with zero patience can fail on a free lock. " +
				"The holder's node is noted in its handle, not in the lock.",
			FIFO:    true,
			Timeout: NonBlockingTimeout,
			Nodes:   true,
			build:   func(Setup) Instance { return anySize(NewCLHNB()) },
		},
		{
			Name:    "mcs-nb",
			Summary: "An MCS queue; giving up never waits for another thread",
			How: "A thread that releases or gives up swaps a mark into its own link, and copies it to the successor " +
				"if there is one. The successor frees the node, and takes the lock or links further ahead.",
			Guarantee: "Mutual exclusion. First come, first served among those who stay. " +
				"Neither giving up nor a release waits for anybody.",
			Limit:  "Three atomic operations even alone. A crowd with little patience can stall it, as it can clh-nb.",
			Space:  "O(L+n) by design, O(Ln) here; unbounded at worst",
			Origin: "Scott, 2002",
			Differs: "An attempt looks at the clock only after it has passed the abandoned nodes ahead of it. " +
				"As published it looks first, and with zero patience can fail on a free lock. The holder's node is " +
				"noted in its handle, not in the lock. A node's status is set even if the lock is free.",
			FIFO:    true,
			Timeout: NonBlockingTimeout,
			Nodes:   true,
			build:   func(Setup) Instance { return anySize(NewMCSNB()) },
		},
		{
			Name:    "composite",
			Summary: "A few threads queue in slots, and the rest back off",
			How: "A thread draws one of the lock's few slots at random, and backs off if it is taken. " +
				"With a slot it joins a short queue, which it can leave by marking the slot aborted. " +
				"Slots are used again, so the tail has a stamp that guards its CAS against ABA.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve. " +
				"Giving up waits for nobody.",
			Limit:  "A thread may never win a slot. Even alone it pays two CASes.",
			Space:  "O(L)",
			Origin: "Marathe, Moir and Shavit, 2006",
			Differs: "The textbook's listing is repaired. A thread draws a new slot after each delay; " +
				"with one draw it can wait for ever on an idle lock. " +
				"An attempt whose time is up tries every slot once, so that zero patience gets an idle lock.",
			Timeout: NonBlockingTimeout,
			Nodes:   true,
			Knobs:   compositeKnobs(),
			Events:  []Event{{Name: "slot_collisions", Kind: EventTotal, Counter: compositeCollision}},
			build:   func(s Setup) Instance { return anySize(NewComposite(s.count("slots"), s.backoff(""))) },
		},
		{
			Name:    "composite-fast",
			Summary: "Like composite, but a lone thread needs no slot",
			How: "A thread that finds the queue empty sets a flag in the tail with one CAS. " +
				"Any other goes through the slots and the queue, and then waits for that flag to clear.",
			Guarantee: "Mutual exclusion, and some thread always gets in. Any one thread may starve. " +
				"Giving up waits for nobody.",
			Limit:  "A stream of fast acquires can keep a thread from ever joining the queue.",
			Space:  "O(L)",
			Origin: "Marathe, Moir and Shavit, 2006",
			Differs: "It has the repairs of composite, and two more. A slow release empties the queue if it can; " +
				"in the textbook the first contention closes the fast path for good. " +
				"The wait for a fast holder can time out too.",
			Timeout: NonBlockingTimeout,
			Nodes:   true,
			Knobs:   compositeKnobs(),
			Events: []Event{
				{Name: "fast_path", Kind: EventShare, Counter: compositeFastPath},
				{Name: "slot_collisions", Kind: EventTotal, Counter: compositeCollision},
			},
			build: func(s Setup) Instance { return anySize(NewCompositeFast(s.count("slots"), s.backoff(""))) },
		},
		{
			Name:    "mcs-tp",
			Summary: "An MCS queue that passes over preempted waiters",
			How: "Waiters keep writing the time into their nodes. A releaser drops nodes whose time is stale, and " +
				"their owners queue again. A long wait is a series of short attempts. After each, a waiter yields " +
				"its CPU if the lock seems stuck, and then regains its place if it still can.",
			Guarantee: "Mutual exclusion. A waiter that keeps running keeps its place until its attempt ends. " +
				"Giving up waits for nobody.",
			Limit:  "A thread that is often preempted may starve. Every acquire reads the clock.",
			Space:  "O(Ln)",
			Origin: "He, Scherer and Scott, 2005",
			Differs: "As published, a waiter that is passed over fails; here it queues again while it has patience. " +
				"A waiter writes the time eight times in the span of stale, not in every round.",
			Timeout: NonBlockingTimeout,
			Nodes:   true,
			Knobs: []Knob{
				timeKnob("stale", "age at which a waiter counts as preempted", defaultStale, time.Microsecond),
				timeKnob("longest-hold", "time after which the holder counts as preempted", defaultLongestHold, 1),
				timeKnob("attempt", "length of each attempt of a thread that never gives up",
					defaultAttempt, time.Microsecond),
			},
			Events: []Event{
				{Name: "passed_over", Kind: EventTotal, Counter: mcsTPPassedOver},
				{Name: "places_regained", Kind: EventTotal, Counter: mcsTPRegained},
				{Name: "yields", Kind: EventTotal, Counter: mcsTPYield},
			},
			build: func(s Setup) Instance {
				return anySize(newMCSTP(s.time("stale"), s.time("longest-hold"), s.time("attempt")))
			},
		},
	}
}

func compositeKnobs() []Knob {
	return append(backoffKnobs("", "the delay after a collision", defaultBackoffMin, defaultBackoffMax),
		countKnob("slots", "how many threads can queue", defaultCompositeSlots, 1, mostCompositeSlots))
}
