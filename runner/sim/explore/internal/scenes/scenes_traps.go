package scenes

import (
	"github.com/locklab/locklab/runner/sim/explore/internal/picture"
)

func trapScenes() []Scene {
	return []Scene{
		{"lock-one-deadlock", "lock-one: both threads come together", SetupOf("lock-one", 2, 1), lockOneDeadlock},
		{"lock-two-deadlock", "lock-two: the last to come waits for ever", SetupOf("lock-two", 2, 1), lockTwoDeadlock},
		{"bad-clh-deadlock", "bad-clh: a node is reused too soon", SetupOf("bad-clh", 2, 2), badCLHDeadlock},
		{
			"peterson-store-buffer", "Peterson with no fence: both threads go in",
			SetupOf("peterson-unfenced", 2, 1), petersonStoreBuffer,
		},
		{"aba", "ABA: a CAS stack loses an element", SetupOf("cas-stack", 2, 1), func(d *director) {
			abaUpToTheCAS(d)
			d.say("A's CAS succeeds, since the top is n1 again. It installs the stale n2, and n3 drops off the stack.").
				play("Ag")
			d.say("A count of the nodes shows the loss.").play("Ag")
		}},
		{"aba-cured", "ABA cured: a stamp beside the top", SetupOf("stamped-stack", 2, 1), func(d *director) {
			abaUpToTheCAS(d)
			d.say("The top is n1 again, but its stamp has moved on. " +
				"A's CAS fails, and it starts over with the true next.").
				play("Ag")
			d.say("A count finds every node.").play("Ag")
		}},
		{"aba-linked", "ABA cured: load-linked and store-conditional", SetupOf("linked-stack", 2, 1), abaLinked},
		{
			"double-checked", "Double-checked locking, published too early",
			SetupOf("publish-then-fill", 2, 1), doubleChecked,
		},
		{
			"double-checked-cured", "Double-checked locking, published last",
			SetupOf("fill-then-publish", 2, 1), doubleCheckedCured,
		},
		{"check-then-act", "Two locked calls are not one atomic call", SetupOf("locked-set", 2, 1), checkThenAct},
	}
}

func lockOneDeadlock(d *director) {
	d.say("Both threads raise their flags before either looks.").until(threadA, hasStored).until(threadB, hasStored)
	d.say("Each waits for the other's flag to come down, and neither ever lowers its own.").play("Ag,Bg")
}

func lockTwoDeadlock(d *director) {
	d.say("A offers to be the victim, and waits although the lock is free.").play("Ag")
	d.say("B makes the same offer, and that lets A in.").play("Bg,Ag")
	d.say("A leaves and does not come back. Only another arrival could let B in.").play("Ag")
}

func badCLHDeadlock(d *director) {
	d.say("A holds the lock, and B spins on A's node.").play("Ag,Bg")
	d.say("A releases. The flaw: it keeps its node, though B has not looked yet.").play("Ag")
	d.say("A comes back, locks that same node again, and queues behind B.").play("Ag")
	d.say("B has missed its moment. Each thread now waits for the other's node.").play("B")
}

func petersonStoreBuffer(d *director) {
	buffer := func(t int) {
		d.until(t, aboutToStore)
		for d.err == nil && aboutToStore(picture.MomentOf(d.Session, t)) {
			d.do(picture.Step{Thread: t, Action: picture.Buffer})
		}
	}
	d.say("A raises its flag and offers to wait. With no fence, both stores are still in its store buffer.")
	buffer(threadA)
	d.say("So are B's. Memory shows two lowered flags.")
	buffer(threadB)
	d.say("On x86 a load may pass earlier stores. Each reads the other's flag as false, and both go in.").play("Ag,Bg")
}

func abaUpToTheCAS(d *director) {
	d.say("The stack is n1 on n2. A starts a pop: it reads the top, n1, and its next, n2. Then it is preempted.").
		until(threadA, aboutToCAS("top"))
	d.say("B pops n1.").until(threadB, hasSpoken)
	d.say("B pushes n3, and then n1 again. The stack is n1, n3, n2.").play("Bg")
}

func abaLinked(d *director) {
	d.say("A starts a pop. Its load-linked reads the top, n1, and reserves it. "+
		"It reads the next, n2, and is preempted.").
		until(threadA, aboutToCAS("top"))
	d.say("B pops n1. That write clears A's reservation.").until(threadB, hasSpoken)
	d.say("B pushes n3, and then n1 again. The stack is n1, n3, n2.").play("Bg")
	d.say("The top is n1 again, but the reservation is gone. A's store-conditional fails, and it starts over.").
		play("Ag")
	d.say("A count finds every node.").play("Ag")
}

func doubleChecked(d *director) {
	d.say("A finds no object, locks, and makes one. It publishes the pointer first: "+
		"on purpose here, but a compiler may do the same.").
		until(threadA, hasStoredTo("instance"))
	d.say("B's first check takes no lock. It finds the pointer, and uses an object that is not filled in.").play("Bg")
}

func doubleCheckedCured(d *director) {
	d.say("A finds no object, locks, makes one and fills it in. The pointer is not published yet.").
		until(threadA, hasStoredTo("value"))
	d.say("B finds no object either, and waits for the lock.").play("Bg")
	d.say("A publishes with a release store, which no earlier store can pass.").play("Ag")
	d.say("B's second check, under the lock, finds the finished object.").play("Bg")
}

func checkThenAct(d *director) {
	d.say("A asks, under the lock, whether the set has the item. It does not.").until(threadA, hasSpoken)
	d.say("Before A can add it, B asks too, and gets the same answer.").until(threadB, hasSpoken)
	d.say("Both add it, each under the lock. There was no data race, yet the set has a duplicate.").play("Ag,Bg,Ag")
}
