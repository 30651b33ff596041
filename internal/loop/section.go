package loop

import "github.com/locklab/locklab/internal/mem"

// Section is the data that the lock guards. It is ordinary memory, so the lock
// alone keeps it right, and it notices by itself when the lock does not.
type Section struct {
	writer mem.Plain // the stamp of the last writer, marked while it is inside
	Count  mem.Plain
}

// Line is one more cache line of guarded data.
type Line struct {
	Word mem.Plain
	_    [mem.Line - 8]byte
}

// Stamp names a writer and its cluster. No thread has the stamp 0.
type Stamp uint64

const (
	inside       Stamp = 1
	clusterShift       = 32
)

// StampOf returns the stamp of a thread.
func StampOf(thread, cluster int) Stamp { return Stamp(cluster)<<clusterShift | Stamp(thread+1)<<1 }

// Visit is what a thread found when it came in.
type Visit struct {
	previous Stamp
	Count    uint64
}

// Enter begins a write.
func (s *Section) Enter(me Stamp) Visit {
	found := Visit{Stamp(s.writer.Load()), s.Count.Load()}
	s.writer.Store(uint64(me | inside))
	return found
}

// Fill writes more lines of guarded data.
func (v Visit) Fill(lines []Line) {
	for i := range lines {
		lines[i].Word.Store(v.Count)
	}
}

// Leave finishes the increment that Enter began, and returns the stamp that was
// there at the end.
func (s *Section) Leave(me Stamp, found Visit) (last Stamp) {
	s.Count.Store(found.Count + 1)
	last = Stamp(s.writer.Reload())
	s.writer.Store(uint64(me))
	return last
}

// Alone reports whether a write saw no sign of another thread, before or during it.
func (v Visit) Alone(me, last Stamp) bool { return v.previous == me && last == me|inside }

// Look begins a read.
func (s *Section) Look() Visit { return Visit{Stamp(s.writer.Reload()), s.Count.Reload()} }

// Scan reads more lines of guarded data.
func Scan(lines []Line) {
	for i := range lines {
		lines[i].Word.Reload()
	}
}

// Unchanged reports whether no writer was inside at any time since Look.
func (s *Section) Unchanged(found Visit) bool { return found.previous&inside == 0 && s.Look() == found }

// EnterInView is Enter for data that readers look at without a lock, which takes atomic stores.
func (s *Section) EnterInView(me Stamp, lines []Line) Visit {
	found := Visit{Stamp(s.writer.Load()), s.Count.Load()}
	s.writer.Publish(uint64(me | inside))
	for i := range lines {
		lines[i].Word.Publish(found.Count + 1)
	}
	return found
}

// LeaveInView finishes what EnterInView began.
func (s *Section) LeaveInView(me Stamp, found Visit) (last Stamp) {
	s.Count.Publish(found.Count + 1)
	last = Stamp(s.writer.Reload())
	s.writer.Publish(uint64(me))
	return last
}
