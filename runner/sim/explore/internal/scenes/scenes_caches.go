package scenes

import "slices"

func cacheScenes() []Scene {
	return []Scene{
		{"tas-bounces", "TAS: each swap pulls the cache line to another CPU", SetupOf("tas", 3, 1), tasBounces},
		{"ttas-stampede", "TTAS: quiet spinning, and a stampede at the release", SetupOf("ttas", 4, 1), ttasStampede},
		{"shared-line", "False sharing: two flags in one cache line", SetupOf("alock-unpadded", 3, 1), sharedLine},
		{"padded-lines", "Padding: each flag in a cache line of its own", SetupOf("alock", 3, 1), paddedLines},
		{"mcs-one-waiter", "MCS: a release disturbs only one waiter", SetupOf("mcs", 4, 1), mcsOneWaiter},
	}
}

// ShowsCaches reports whether the scene is about the caches, and so opens with their picture.
func (sc Scene) ShowsCaches() bool {
	return slices.ContainsFunc(cacheScenes(), func(other Scene) bool { return other.Name == sc.Name })
}

const whatACacheIs = "Each CPU keeps copies of memory in its own cache, in blocks of 64 bytes called cache lines. "

func tasBounces(d *director) {
	d.say(whatACacheIs + "A, B and C run on three CPUs, and all call Lock.").play("Al,Bl,Cl")
	d.say("A swaps, and gets the lock. Its cache lacked the line: a miss. It had to ask on the bus, "+
		"the slow link that all CPUs share.").
		until(threadA, hasSwapped)
	d.say("A swap is a write, and a writer needs the only copy of the line. So B's swap takes the line from A, "+
		"although B does not get the lock.").
		until(threadB, hasSwapped)
	d.say("C's swap takes the line from B. The value stays true, but the line has to move all the same.").
		until(threadC, hasSwapped)
	d.say("The waiters keep swapping, and the line bounces between them. Every swap is a miss, and uses the bus.")
	for range 2 {
		d.until(threadB, hasSwapped).until(threadC, hasSwapped)
	}
	d.say("Even the release is a miss: A has to get the line back from the waiters before it can write false.").
		play("Ag")
	d.say("B takes the line, and the lock. C takes the line away again at once, so the traffic never stops.").
		until(threadB, hasSwapped).until(threadC, hasSwapped)
}

func ttasStampede(d *director) {
	waiters := []int{threadB, threadC, threadD}
	each := func(reached condition) {
		for _, t := range waiters {
			d.until(t, reached)
		}
	}
	d.say(whatACacheIs + "A takes the lock, and has the only copy.").play("Al,Ag")
	d.say("B, C and D only read. Each misses once: it lacks the line, and asks for it on the bus, " +
		"which all CPUs share. Readers can all keep a copy.").
		play("Bl,Cl,Dl")
	each(hasLoaded)
	d.say("Now each waiter reads its own copy. These reads are hits: they send no message, " +
		"so the bus is quiet for as long as A holds the lock.")
	each(hasLoaded)
	each(hasLoaded)
	d.say("A releases. A writer needs the only copy, so A's write invalidates the copies of all three waiters.").
		play("Ag")
	d.say("The stampede begins. Every waiter misses, fetches the line again, and sees that the lock is free.")
	each(hasLoaded)
	d.say("So every waiter swaps, and each swap takes the line from the others. B wins. " +
		"The swaps of C and D are wasted.")
	each(hasSwapped)
	d.say("The losers go back to reading. After one more miss, the bus is quiet again. " +
		"One release has cost eight misses, and more waiters would cost more.")
	for range 2 {
		d.until(threadC, hasLoaded).until(threadD, hasLoaded)
	}
}

func sharedLine(d *director) {
	d.say(whatACacheIs + "All of this lock's flags lie in one line.").play("Ag")
	d.say("A holds the lock. B waits on flags[1], and C on flags[2]. Each fetches a copy of the whole line.").
		play("Bg,Cg")
	d.say("Both read their own copies. These reads are hits: they send no message to any other CPU.")
	d.until(threadB, hasLoaded).until(threadC, hasLoaded)
	d.say("A releases, and raises B's flag. A writer needs the only copy of the line, " +
		"so C loses its copy as well as B.").
		play("Ag")
	d.say("B misses: it has to fetch the line again. It finds its flag raised, and goes in.").play("Bg")
	d.say("C misses too, only to find that its flag has not changed. That is false sharing: "+
		"B and C share no flag, but they share a line.").
		until(threadC, hasLoaded)
}

func paddedLines(d *director) {
	d.say(whatACacheIs + "Here unused bytes give each flag a line to itself.").play("Ag")
	d.say("A holds the lock. B waits on flags[1], and C on flags[2]. Each fetches a copy of its own flag's line.").
		play("Bg,Cg")
	d.say("A releases, and raises B's flag. A writer needs the only copy of the line, so B loses its copy. " +
		"C's line is not touched.").
		play("Ag")
	d.say("B misses: it has to fetch its line again. It finds its flag raised, and goes in.").play("Bg")
	d.say("C still reads its own copy: a hit, with no message to any other CPU. Padding has cured the false sharing.").
		until(threadC, hasLoaded)
}

func mcsOneWaiter(d *director) {
	d.say(whatACacheIs + "Each MCS node has its own line. A takes the lock.").play("Ag")
	d.say("B, C and D join the queue. Each links its node behind the one ahead, and watches a flag in its own node.").
		play("Bg,Cg,Dg")
	d.say("Linking wrote to the nodes of B and C, so each fetches its line once more.").
		until(threadB, hasLoaded).until(threadC, hasLoaded)
	d.say("From now on each waiter reads its own copy. These reads are hits: they send no message to any other CPU.").
		until(threadB, hasLoaded).until(threadC, hasLoaded).until(threadD, hasLoaded)
	d.say("A releases by writing to B's node, and a write invalidates all other copies of a line. " +
		"C had one from linking, but only B watches this line.").
		play("Ag")
	d.say("B misses once: it fetches its line again, finds its flag changed, and goes in.").play("Bg")
	d.say("C and D still read their own copies. A release disturbs one waiter, however long the queue is.").
		until(threadC, hasLoaded).until(threadD, hasLoaded)
}
