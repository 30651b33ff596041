package scenes

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
)

// LuchangcoTurns is how often the two waiters of that scene each give up.
const LuchangcoTurns = 4

func timeoutScenes() []Scene {
	fourSlots := SetupOf("composite", 5, 1)
	fourSlots.Lock.Knobs = map[string]int64{"slots": 4}
	return []Scene{
		{
			"waiter-walks-away", "A waiter just leaves a CLH queue, and the next waits for ever",
			SetupOf("naive-timeout", 3, 1), waiterWalksAway,
		},
		{"tolock-skip", "tolock: waiters skip abandoned nodes", SetupOf("tolock", 5, 1), tolockSkip},
		{
			"clh-try-blocks", "clh-try: giving up waits for a preempted neighbour",
			SetupOf("clh-try", 3, 1), clhTryBlocks,
		},
		{"clh-nb-leave", "clh-nb: leaving from the middle, and from the end", SetupOf("clh-nb", 3, 2), clhNBLeave},
		{"mcs-nb-leave", "mcs-nb: leaving from the middle, and from the end", SetupOf("mcs-nb", 3, 2), mcsNBLeave},
		{"luchangco", "clh-nb: Luchangco's schedule piles up nodes", SetupOf("clh-nb", 3, LuchangcoTurns+2), luchangco},
		{"composite-slots", "composite: a few threads queue, the rest back off", fourSlots, compositeSlots},
		{
			"composite-starvation", "composite-fast: the fast path starves a slow thread",
			SetupOf("composite-fast", 2, 5), compositeStarvation,
		},
	}
}

func waiterWalksAway(d *director) {
	d.say("This is CLH with the obvious timeout. A holds the lock, and B and C queue.").
		until(threadA, hasSpoken).play("Bg,Cg")
	d.say("B runs out of patience and just returns. Its node stays locked, with C watching it.").play("Bt")
	d.say("A releases, but nobody is watching its node. C will wait for ever at a free lock.").play("Ag,Cg")
}

func tolockSkip(d *director) {
	d.say("A holds the lock. B to E queue, each watching prev in the node ahead.").play("Ag,Bg,Cg,Dg,Eg")
	d.say("B times out. It is not last, so it cannot pull the tail back. It points its prev at A's node and goes.").
		play("Bt,Bg")
	d.say("D gives up in the same way.").play("Dt,Dg")
	d.say("C finds a node in prev, skips B's abandoned node and watches A's. E skips D's and watches C's.").
		play("Cg,Eg")
	d.say("A releases by storing available. The lock goes to C and then to E.").play("Ag,Cg,Cg,Eg")
}

func clhTryBlocks(d *director) {
	d.say("A holds the lock, and B and C queue. Now suppose that C is preempted.").play("Ag,Bg,Cg")
	d.say("B times out. " +
		"It freezes A's node and marks its own as leaving, but may not go until C has moved off that node.").
		play("Bt,Bg")
	d.say("Even the holder is stuck: it cannot release while its node is frozen.").play("Ag")
	d.say("Only when C runs again can B go, and A after it.").play("Cg,Bg,Ag,Cg")
}

func clhNBLeave(d *director) {
	d.say("A holds the lock, and B and C queue.").play("Ag,Bg,Cg")
	d.say("From the middle: B's CAS of the tail fails. " +
		"It points prev at A's node and goes at once, leaving its node behind.").
		play("Bt,Bg")
	d.say("Whenever C next runs, it skips that node and frees it to B's pool.").play("Cg")
	d.say("B comes back with the same node, and is now last.").play("Bg")
	d.say("From the end: B pulls the tail back with a CAS, and frees its node itself.").play("Bt,Bg")
	d.say("A releases, and C goes in.").play("Ag,Cg")
}

func mcsNBLeave(d *director) {
	d.say("A holds the lock. B and C link themselves in, and each spins on its own status.").play("Ag,Bg,Cg")
	d.say("From the middle: " +
		"B notes its predecessor, unlinks itself from A, tells C that it is leaving, and goes at once.").
		play("Bt,Bg")
	d.say("C reads B's prev, frees B's node, and links itself behind A.").play("Cg")
	d.say("B comes back with the same node, and is now last.").play("Bg")
	d.say("From the end: B has nobody to tell. It pulls the tail back and frees its node itself.").play("Bt,Bg")
	d.say("A releases, and C goes in.").play("Ag,Cg")
}

func luchangco(d *director) {
	d.say("A holds the lock throughout. B and C queue.").play("Ag,Bg,Cg")
	d.say("C's patience runs out, but it is preempted before it can leave. It has stopped looking at the node ahead.").
		play("Ct")
	d.say("B gives up from the middle. Its successor is not looking, so nobody frees its node.").play("Bt,Bg")
	d.say("B tries again and needs a new node. It queues behind C, times out, and is preempted in turn.").play("B,Bt")
	d.say("Now C leaves, and is no longer last. Its node is stranded too, and it comes back with a new one.").
		play("Cg,C,Ct")
	d.say("So it goes on. Each failed attempt leaves a node behind: three threads, and no bound on space.")
	for range LuchangcoTurns - 1 {
		d.play("Bg,B,Bt,Cg,C,Ct")
	}
	d.say("One waiter that keeps looking ends it. " +
		"B walks the whole chain and frees it, though the pools never shrink.").
		play("Bg,Cg,Bg")
}

func compositeSlots(d *director) {
	draw := func(t, slot int) *director {
		d.until(t, aboutToDraw).do(picture.Step{Thread: t, Action: picture.Draw, Value: slot})
		return d
	}
	d.say("The lock has four slots. A draws slot 2, queues with it and holds the lock.")
	draw(threadA, 2).play("Ag")
	d.say("B queues with slot 3, and C with slot 0.")
	draw(threadB, 3).play("Bg")
	draw(threadC, 0).play("Cg")
	d.say("D and E draw slots that are taken. They back off, and leave no trace in the lock.")
	draw(threadD, 2).until(threadD, aboutToDraw)
	draw(threadE, 3).until(threadE, aboutToDraw)
	d.say("B times out, and marks its slot aborted.").play("Bt,Bg")
	d.say("C frees that slot and watches A's.").play("Cg")
	d.say("E draws slot 3 again. Now it is free, and E queues behind C.").play("Ed3,Eg")
}

func compositeStarvation(d *director) {
	d.say("A finds the queue empty, and takes the lock by the fast path: one CAS.").play("Ag")
	d.say("B has to take the slow path. It claims a slot, and reads the tail to join the queue.").
		until(threadB, aboutToCAS("tail"))
	d.say("A releases and comes straight back. The queue is still empty, and its CAS raises the stamp.").play("Ag,Ag")
	d.say("So B's CAS fails, and it reads the tail again.").until(threadB, aboutToCAS("tail"))
	d.say("A can repeat this for ever. B has a slot, but never gets into the queue.")
	for range 3 {
		d.play("Ag,Ag").until(threadB, aboutToCAS("tail"))
	}
}
