package conduct

import (
	"cmp"
	"slices"
)

// goesToWhoeverTries stops a waiter, and has the holder leave and come back.
func (o *observer) goesToWhoeverTries() error {
	r, err := o.startRace()
	if err != nil {
		return err
	}
	waiting := r.try(r.waiter)
	r.leave(r.holder)
	r.try(r.holder)
	switch {
	case r.err != nil:
		return r.err
	case !r.holder.isInside():
		const queues = "it keeps the lock for a waiter: after a release, " +
			"no other thread can take it until that one runs"
		i := slices.IndexFunc(waiting, func(a access) bool {
			return a.changed && r.isShared(a.address) && o.isJudged(a.at)
		})
		if i < 0 {
			return breach{text: queues}
		}
		first := waiting[i]
		return breachAt(first.at, queues+". A waiter changes %s at %v; here it should leave no trace",
			r.nameOf(first.address), first.at)
	case r.taken == nil:
		return breach{text: "it takes a free lock with loads and stores alone; use Swap or CompareAndSwap"}
	}
	return nil
}

// waitersOnlyRead watches a waiter through a long hold, both when it has just come and after it has lost races.
func (o *observer) waitersOnlyRead() error {
	const races = 3
	r, err := o.startRace()
	if err != nil {
		return err
	}
	when := "while the lock is held, a waiter"
	for range races + 1 {
		settled := laterHalf(r.try(r.waiter))
		writes := slices.DeleteFunc(slices.Clone(settled), func(a access) bool {
			return !a.op.Writes() || !r.isShared(a.address)
		})
		if len(writes) > 0 && r.err == nil {
			first := writes[0]
			return breachAt(first.at, "%s keeps writing to %s, with %s at %v. That takes the cache line from "+
				"the other CPUs even if the value stays the same; wait with Load instead",
				when, r.nameOf(first.address), cmp.Or(operationNames[first.op], "a store"), first.at)
		}
		if !r.lose() {
			break
		}
		when = "once another thread has beaten it to the free lock, a waiter"
	}
	return r.err
}
