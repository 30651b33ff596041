package workload

import "github.com/locklab/locklab/internal/mem"

// section is the data that the lock guards. It is ordinary memory, so the lock
// alone keeps it right, and it notices by itself when the lock does not.
type section struct {
	writer mem.Plain // the stamp of the last writer, marked while it is inside
	count  mem.Plain
}

// stamp names a writer and its cluster. No thread has the stamp 0.
type stamp uint64

const inside stamp = 1

const clusterShift = 32

func stampOf(thread, cluster int) stamp { return stamp(cluster)<<clusterShift | stamp(thread+1)<<1 }

// visit is what a thread found when it came in.
type visit struct {
	previous stamp
	count    uint64
}

func (s *section) enter(me stamp) visit {
	found := visit{stamp(s.writer.Load()), s.count.Load()}
	s.writer.Store(uint64(me | inside))
	return found
}

// leave finishes the increment that enter began, and reports whether the
// writer's stamp lasted until then.
func (s *section) leave(me stamp, found visit) (undisturbed bool) {
	s.count.Store(found.count + 1)
	undisturbed = stamp(s.writer.Reload()) == me|inside
	s.writer.Store(uint64(me))
	return undisturbed
}

// increment is enter and leave with nothing in between, so there is no time
// inside to mark.
func (s *section) increment(me stamp) (previous stamp, undisturbed bool) {
	previous = stamp(s.writer.Load())
	s.writer.Store(uint64(me))
	s.count.Store(s.count.Load() + 1)
	return previous, stamp(s.writer.Reload()) == me
}

func (s *section) look() visit { return visit{stamp(s.writer.Reload()), s.count.Reload()} }

// unchanged reports whether no writer was inside at any time since look.
func (s *section) unchanged(found visit) bool { return found.previous&inside == 0 && s.look() == found }

// line is one more cache line of guarded data.
type line struct {
	word mem.Plain
	_    [mem.Line - 8]byte
}
