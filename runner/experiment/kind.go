package experiment

import "fmt"

// Kind says what a sort of entry can do. Code that treats entries differently asks for one of these
// fields, and never for an entry's name or family, so that a new sort takes one more row below.
type Kind struct {
	// IsLock says that threads acquire and release it. Only such an entry is ranked or advised, has waits
	// and handoffs that mean something, and can be verified. Any other can only raise one counter.
	IsLock bool
	// FromFile says that its source is a user's file, which LockChoice.Own holds. It has to be compiled
	// for real cores, and may be edited while it is in use.
	FromFile bool
	// Tested says that locklab's own tests cover it. An entry without that may panic, hang, block or break
	// exclusion, and it is then at fault, not locklab.
	Tested bool
	// Instrumented says that it tells the lab when it pauses, and when a timed attempt was due to end.
	Instrumented bool
}

var (
	catalogKind  = Kind{IsLock: true, Tested: true, Instrumented: true}
	userKind     = Kind{IsLock: true, FromFile: true}
	lockFreeKind = Kind{Tested: true, Instrumented: true}
)

// Kind returns what the chosen entry can do.
func (c LockChoice) Kind() Kind {
	switch {
	case c.Own != nil:
		return userKind
	case c.Lock == AtomicAdd || c.Lock == Sharded:
		return lockFreeKind
	}
	return catalogKind
}

// TakesLock reports whether the threads acquire a lock at all.
func (s Spec) TakesLock() bool { return s.Workload.UsesLock() && s.Kind().IsLock }

// NeedsCompiling reports whether a worker has to be compiled for the entry before it can run.
func (s Spec) NeedsCompiling() bool { return s.Kind().FromFile && !s.Machine.Simulated() }

// WhyUnfit is empty unless the entry can never run the workload, with any number of threads.
func (s Spec) WhyUnfit() string {
	switch isLock := s.Kind().IsLock; {
	case !isLock && s.Workload != WorkloadCounter:
		return fmt.Sprintf("%s takes no lock and can only count, so it runs the counter workload and not %s",
			s.Lock, s.Workload)
	case !isLock && s.Lines > 1:
		return fmt.Sprintf("%s can update one word, and not %d lines together; that takes a lock", s.Lock, s.Lines)
	}
	return s.whySenseless()
}

// CountsEvents reports whether the Events of the entry are counted. Go's own locks count none on real cores.
func (s Spec) CountsEvents() bool { return s.Machine.Simulated() || !s.Entry().Native }

// WhyNoTimeline is empty if a timeline can be recorded.
func (s Spec) WhyNoTimeline() string {
	switch {
	case !s.Workload.UsesLock():
		return fmt.Sprintf("the %s workload takes no lock, so it has no timeline", s.Workload)
	case !s.Kind().IsLock:
		return s.Lock + " takes no lock, so it has no timeline"
	case s.IsStriped():
		return "a timeline is of one lock, so it needs stripes to be 1"
	case s.Threads > MaxThreads:
		return fmt.Sprintf("a timeline has a lane for each goroutine, and takes at most %d", MaxThreads)
	}
	return ""
}
