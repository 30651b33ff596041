package locks

import "runtime"

// MeasureSpace builds the lock with room for the given number of threads, one
// cluster and its default knobs, and returns what the allocator handed out for
// it and for its first handle.
//
// Both figures include the padding that keeps each object on cache lines of its
// own: even one word takes 128 bytes. The lock's includes its arrays and its own
// nodes. The handle's includes its first node, and the counters that every
// handle carries for the lab. What comes later is left out: nodes made for one
// attempt, the growth of a pool, the fat lock of a thin one.
//
// It stops the world briefly, many times, so keep the result.
func (e Entry) MeasureSpace(threads int) (lockBytes, handleBytes int) {
	if e.MaxThreads != 0 {
		threads = min(threads, e.MaxThreads)
	}
	setup, err := e.complete(Setup{Threads: threads, AllowBroken: true})
	if err != nil {
		return 0, 0
	}
	var lock Instance
	spare, nothing := NewTAS(), func() {}
	build := func() { lock = e.build(setup) }
	// An Instance is a wrapper, which a program with a typed constructor does not have.
	wrapper := allocatedBy(nothing, func() { lock = anySize(spare) })
	return allocatedBy(nothing, build) - wrapper, allocatedBy(build, func() { _, _ = lock.NewHandle() })
}

// allocatedBy returns the bytes that work allocates after prepare. The runtime
// counts for the whole process, but other goroutines can only add. So it keeps
// the least count in each size class, until several trials have hit that floor.
func allocatedBy(prepare, work func()) int {
	const enoughHits, mostTrials = 8, 400
	var before, after runtime.MemStats
	var floor [len(before.BySize) + 1]uint64 // the last is for larger objects
	var total uint64
	for trial, hits := 0, 0; hits < enoughHits && trial < mostTrials; trial++ {
		prepare()
		runtime.ReadMemStats(&before)
		work()
		runtime.ReadMemStats(&after)

		all := after.TotalAlloc - before.TotalAlloc
		rest, sum := all, uint64(0)
		for class := range floor {
			bytes := rest
			if class < len(after.BySize) {
				bytes = (after.BySize[class].Mallocs - before.BySize[class].Mallocs) * uint64(after.BySize[class].Size)
			}
			rest -= bytes
			if trial == 0 || bytes < floor[class] {
				floor[class] = bytes
			}
			sum += floor[class]
		}
		if sum != total {
			total, hits = sum, 0
		}
		if all == total {
			hits++
		}
	}
	return int(total)
}
