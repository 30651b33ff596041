package workload

import "math/rand/v2"

// counter is the plain workload: acquire, increment, release, think. Its answer
// is checked by Run.Audit.
type counter struct{}

func (counter) join(t *thread) (func(), error) {
	job := t.run.job
	readShare := uint64(job.Reads)
	if t.id < job.Readers {
		readShare = 100
	}
	t.bare = readShare == 0 && job.Hold == 0 && job.Think == 0 && job.Lines == 1 && t.timed == nil
	t.roleDraws = *rand.NewPCG(t.core.Seed, readShare)
	return func() {
		if readShare != 0 && t.roleDraws.Uint64()%100 < readShare {
			t.readOnce()
		} else if t.acquire(writer) {
			t.write()
			t.handle.Unlock()
		}
		t.doThink()
	}, nil
}

// readOnce takes a lock that has no shared mode just as a writer would.
func (t *thread) readOnce() {
	if !t.acquire(reader) {
		return
	}
	t.read()
	if t.shared != nil && t.timed == nil {
		t.shared.RUnlock()
	} else {
		t.handle.Unlock()
	}
}
