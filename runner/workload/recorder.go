package workload

import (
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// recorder keeps one thread's side of a timeline. It stands between the loop and the
// lock, and reads the clock inside the critical section at both ends, so the holds of a
// sound lock never overlap. In a run that records nothing it is nil.
type recorder struct {
	handle      locks.Handle
	window      *window
	mayBeBroken bool

	attempts, absences log
	// On real cores, a thread that has not read the clock for longer than its work
	// explains has been off its CPU. Waiting loops read it in every round,
	// but for those of a user's lock.
	watchesSilence bool
	thread         *thread
	lines, think   time.Duration // what an attempt takes besides its Hold and its Think
	seen, work     mem.Counter   // the last reading, and the work that follows it
}

// window is the stretch of time that is kept. Until it is set, that is none.
type window struct{ from, until mem.Counter }

// log is written by its thread and read by the meter. The entries before count are
// finished, and the one at count is under way.
type log struct {
	entries []entry
	count   mem.Counter
}

// entry is an attempt, or else an absence from the CPU. A time is 0 until it is known.
type entry struct{ began, got, ended, outcome mem.Counter }

// The outcomes of an attempt.
const (
	held uint64 = iota
	read
	gaveUp
)

const (
	// shortestAbsence is more than a page fault or a system call takes.
	shortestAbsence = 4 * time.Microsecond
	slowestLine     = 300 * time.Nanosecond
)

func newRecorder(r *Run) *recorder {
	const mostInAll, fewestEach = 1 << 17, 32
	job, rec := r.job, mem.New[recorder]()
	rec.window, rec.watchesSilence = r.window, !job.Machine.Simulated() && job.Kind().Instrumented
	rec.mayBeBroken = job.Entry().Broken() || !job.Kind().Tested
	rec.lines = time.Duration(job.Lines-1) * slowestLine
	if !job.Workload.Heeds(experiment.SettingThink) {
		rec.think = time.Millisecond // the longest that a test for a prime takes
	}
	for _, l := range []*log{&rec.attempts, &rec.absences} {
		l.entries = make([]entry, min(max(mostInAll/job.Threads, fewestEach), attemptsWanted)+1)
		for i := range l.entries {
			l.entries[i].began.Set(0) // so that no page is new while it records
		}
	}
	rec.seen.Set(uint64(mem.Now()))
	return rec
}

func (l *log) current() *entry { return &l.entries[l.count.Load()] }

func (l *log) isFull() bool { return int(l.count.Load()) == len(l.entries)-1 }

// finish keeps the current entry if it reaches into the window, and else clears it.
func (l *log) finish(ended mem.Instant, w *window) {
	e := l.current()
	e.ended.Set(uint64(ended))
	if from := w.from.Load(); from != 0 && uint64(ended) >= from && !l.isFull() {
		l.count.Add(1)
		return
	}
	e.began.Set(0)
	e.got.Set(0)
	e.ended.Set(0)
	e.outcome.Set(held)
}

// stamp reads the clock, before so much work.
func (r *recorder) stamp(work time.Duration) mem.Instant {
	now := mem.Now() + 1 // never 0
	if from, to, absent := r.absenceUntil(now); absent {
		r.absences.current().began.Set(uint64(from))
		r.absences.finish(to, r.window)
	}
	r.seen.Set(uint64(now))
	r.work.Set(uint64(work))
	return now
}

// absenceUntil puts an absence in the middle of the work, since its place is not known.
func (r *recorder) absenceUntil(now mem.Instant) (from, to mem.Instant, absent bool) {
	seen, work := mem.Instant(r.seen.Load()), time.Duration(r.work.Load())
	wasAbsent := r.watchesSilence && seen != 0 && now.Sub(seen) > work+work/4+shortestAbsence
	return seen.Add(work / 2), now.Add(-work / 2), wasAbsent
}

func (r *recorder) pause() { r.stamp(0) }

// expect says that so much work of the lab's own comes next.
func (r *recorder) expect(work time.Duration) {
	if r != nil {
		r.stamp(work)
	}
}

// expectThink says that the think has been drawn anew.
func (r *recorder) expectThink() {
	if r != nil {
		r.stampBeforeThink()
	}
}

func (r *recorder) stampBeforeThink() mem.Instant { return r.stamp(r.think + r.thread.Think.Length()) }

func (r *recorder) begin() {
	if r != nil {
		r.attempts.current().began.Set(uint64(r.stamp(0)))
	}
}

func (r *recorder) endWait(outcome uint64) {
	if r != nil {
		e := r.attempts.current()
		e.outcome.Set(outcome)
		e.got.Set(uint64(r.stamp(r.lines + r.thread.Hold.Length())))
	}
}

func (r *recorder) end() {
	if r != nil {
		r.attempts.finish(r.stampBeforeThink(), r.window)
	}
}

// endEmpty ends an attempt that has held nothing.
func (r *recorder) endEmpty(outcome uint64) {
	if r != nil {
		e, now := r.attempts.current(), r.stampBeforeThink()
		e.outcome.Set(outcome)
		e.got.Set(uint64(now))
		r.attempts.finish(now, r.window)
	}
}

func (r *recorder) Lock() {
	r.begin()
	r.handle.Lock()
	r.endWait(r.holdOrRead())
}

func (r *recorder) TryLockFor(patience time.Duration) bool {
	r.begin()
	if !r.handle.(loop.TimedLocker).TryLockFor(patience) {
		r.endEmpty(gaveUp)
		return false
	}
	r.endWait(r.holdOrRead())
	return true
}

// holdOrRead is the outcome of taking an exclusive lock. If a lock that may be broken lets two
// readers in at once, no harm is done, so there a reader's turn counts as a read.
func (r *recorder) holdOrRead() uint64 {
	if r.mayBeBroken && r.thread.Waiting.Load() == uint64(loop.Reader) {
		return read
	}
	return held
}

func (r *recorder) Unlock() {
	r.end()
	r.handle.Unlock()
}

func (r *recorder) RLock() {
	r.begin()
	r.handle.(loop.ReadLocker).RLock()
	r.endWait(read)
}

func (r *recorder) RUnlock() {
	r.end()
	r.handle.(loop.ReadLocker).RUnlock()
}

// BeginRead goes on with the attempt after a retry, which so counts as waiting.
func (r *recorder) BeginRead() {
	if r.attempts.current().began.Load() == 0 {
		r.begin()
	}
	r.handle.(loop.OptimisticLocker).BeginRead()
	r.endWait(read)
}

func (r *recorder) EndRead() (accepted bool) {
	ended := r.stampBeforeThink()
	if !r.handle.(loop.OptimisticLocker).EndRead() {
		r.attempts.current().got.Set(0)
		return false
	}
	r.attempts.finish(ended, r.window)
	return true
}

// interpose makes a thread's loop go through the recorder.
func (r *recorder) interpose(t *thread) {
	p := &t.Ports[0]
	r.thread, r.handle, t.log, p.Lock = t, t.handle, r, r
	if p.Timed != nil {
		p.Timed = r
	}
	if p.Shared != nil {
		p.Shared = r
	}
	if p.Optimistic != nil {
		p.Optimistic = r
	}
	if respond := t.Released; t.Lengths.Varies || t.player != nil {
		t.Released = func() {
			if respond != nil {
				respond()
			}
			r.expectThink()
		}
	}
}
