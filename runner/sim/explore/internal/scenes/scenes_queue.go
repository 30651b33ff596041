package scenes

func queueScenes() []Scene {
	return []Scene{
		{"clh-handoff", "CLH: each waiter watches the node ahead", SetupOf("clh", 3, 1), clhHandoff},
		{"mcs-handoff", "MCS: each waiter watches its own node", SetupOf("mcs", 3, 1), mcsHandoff},
		{"mcs-release-race", "MCS: a release races with an arrival", SetupOf("mcs", 2, 1), mcsReleaseRace},
		{"hclh-splice", "HCLH: a master splices its cluster's queue", SetupOf("hclh", 4, 1), hclhSplice},
	}
}

func clhHandoff(d *director) {
	d.say("A locks its node and swaps it into the tail. The node that was there is unlocked, so A holds the lock.").
		play("Ag")
	d.say("B and C do the same. Each gets the node ahead from its swap, and spins on that. No node points at another.").
		play("Bg,Cg")
	d.say("Spinning is cheap: B reads from its own cache until somebody writes that line.").play("B2")
	d.say("A releases with one store. It leaves its node for B to look at, and takes the node ahead for next time.").
		play("Ag")
	d.say("Only B's copy was invalidated. B misses once and goes in, while C still hits its cache.").play("Bg,C")
	d.say("B hands over to C in the same way. Each thread ends up with a node that it did not bring.").play("Bg,Cg,Cg")
}

func mcsHandoff(d *director) {
	d.say("A swaps its node into the tail and finds nobody there, so it holds the lock.").play("Ag")
	d.say("B and C each swap, lock their own node, link it behind the one ahead, and spin on their own.").play("Bg,Cg")
	d.say("A follows its next link and unlocks B's node.").play("Ag")
	d.say("B misses once and goes in. C is not disturbed.").play("Bg,C")
	d.say("B hands over to C.").play("Bg,Cg")
	d.say("C has no successor, so it puts nil back in the tail. Every thread has its own node again.").play("Cg")
}

func mcsReleaseRace(d *director) {
	d.say("A takes the free lock.").play("Ag")
	d.say("B swaps itself into the tail, and is preempted before it can link itself behind A.").
		until(threadB, hasSwapped)
	d.say("A sees no successor and tries to empty the tail. The CAS fails, so somebody is coming: " +
		"A must wait for the link.").
		play("Ag")
	d.say("B runs again, links itself and starts to spin.").play("Bg")
	d.say("Now A can hand over. A release that waits for another thread is the price of spinning locally.").
		play("Ag,Bg")
}

func hclhSplice(d *director) {
	d.say("B and D are in cluster 1. They join its local queue, B first.").until(threadB, hasSwapped).play("Dg")
	d.say("B is the master. One swap puts the whole batch on the global queue, and its last node is marked spliced.").
		play("Bg")
	d.say("A and C, in cluster 0, form a local queue of their own.").until(threadA, hasSwapped).play("Cg")
	d.say("A splices both behind D, and spins on D's node: the only wait that crosses clusters.").play("Ag")
	d.say("The lock passes from B to D within cluster 1.").play("Bg,Dg")
	d.say("It crosses once, from D to A, and stays in cluster 0 for C.").play("Dg,Ag,Ag,Cg")
}
