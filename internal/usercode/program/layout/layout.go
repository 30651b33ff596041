// Package layout is the memory that a recorded program shares with locklab. Package probe compiles this
// file into the program too, so it imports nothing and holds only types and constants.
//
// The memory is one file: a Header, and then a Region for each process. Times are nanoseconds of the
// system's monotonic clock, and ticks count the beats that locklab writes into the header.
package layout

// Variable names the shared file in the program's environment.
const Variable = "LOCKLAB_RECORD"

// Marker is found in a binary that has the recorder. Its number changes whenever this file does.
const Marker = "locklab recorder, layout 1."

// The sizes of the tables.
const (
	Processes    = 64      // at one time
	EventSlots   = 1 << 15 // in the ring
	SymbolSlots  = 1 << 12 // in the ring
	Counters     = 40_000  // of one process: one for each call site on each P
	Goroutines   = 50_000  // of one process; any more are recorded, but their unended waits are not seen
	Nesting      = 4       // the holds of one goroutine that are watched for their length
	SymbolBytes  = 2024
	HeaderBytes  = 16 << 20
	RegionBytes  = 28 << 20
	StackFrames  = 12
	LongTicks    = 2      // a wait or a hold that lasts so many ticks is long, and is seen whether timed or not
	Lateness     = 50_000 // nanoseconds, which is more than locklab's own waking delays a thread
	VersionBytes = 32
)

// Header is what all the processes share.
type Header struct {
	// locklab writes these, and each acquisition reads the first two.
	Tick     uint32 // about every millisecond
	Epoch    uint32 // a new one starts a stretch of timeline at every site
	Traced   uint32 // the acquisitions in such a stretch
	Interval uint32 // the nanoseconds to aim for between two samples of one site on one P; 0 to take none
	TickTime int64  // the instant of the latest tick
	Marker   [104]byte

	EventRing  Ring
	SymbolRing Ring
	Refused    uint32 // processes that found no free region
	_          [124]byte
	Process    [Processes]Process
	Events     [EventSlots]Event
	Symbols    [SymbolSlots]Symbol
}

// Ring has many writers, which claim a slot by raising Head, and one reader.
type Ring struct {
	Head    uint64
	Dropped uint64 // because the ring was full
	_       [112]byte
	Tail    uint64
	_       [120]byte
}

// Process describes the owner of a region. A process claims it by setting PID, and locklab frees it.
type Process struct {
	PID        uint32
	Ready      uint32 // the fields below are set
	Began      int64
	Processors uint32
	Race       uint32
	Counters   uint32 // in use
	Goroutines uint32 // in use
	// What the recorder costs, in picoseconds, as the process measured it.
	AcquisitionCost, SampleCost uint32
	// The median of a timed wait, hold and think with nothing in them.
	EmptyWait, EmptyHold, EmptyThink uint32
	_                                uint32
	Version                          [VersionBytes]byte
	_                                [40]byte
}

// Region is one process's own.
type Region struct {
	Counters   [Counters]Counter
	Goroutines [Goroutines]Goroutine
}

// Counter counts the acquisitions of one call site on one P, and paces its samples.
type Counter struct {
	Site  uintptr // the address that the call returns to
	Count uint64
	Due   uint64 // the Count at which the recorder looks closer
	Epoch uint32
	// ToTrace is the number of acquisitions that the present stretch of timeline still takes.
	ToTrace uint32
	Sampled uint64 // the Count of the next sample

	Samples, LongWaits, LongHolds Pace
	Waits, Holds                  Ticks
	_                             [16]byte
}

// Ticks counts the short waits or holds that a tick fell into, whether they were timed or not. Each such tick
// stands for a tick's length of them.
type Ticks struct {
	All uint64
	// Early are those that came more than Lateness before the end. The rest are sums over these: the
	// nanoseconds from the tick to the end, and the microseconds that are in Hold.
	Early, Remaining uint64
	Asleep, Queued   uint32
}

// Pace lets through one of every so many things, at random, so that about one passes in each Interval.
type Pace struct {
	Gap, Left uint32 // the things that the next to pass stands for, and how many are yet to come
	Total     uint64
	Last      int64 // when one last passed
}

// Goroutine is what one goroutine is doing.
type Goroutine struct {
	Depth uint32 // of Holds
	Phase Phase
	// Entered is the tick at which the present call of Lock or Unlock began.
	Entered uint32
	// Flags has Thinking, and says whether the present call is Timed, or ends a hold to report.
	Flags Flags
	Holds [Nesting]Hold

	// These count ticks outside the calls of Lock and Unlock, up to the tick Since.
	Working, Asleep uint32
	Since           uint32
	Syscall         uint32 // the tick at which its system call began, or 0
	OffCPU          int64  // when it stopped running, if it holds a lock
	SyscallFrom     int64  // when its system call began, in a timed hold
	Released        int64  // when the hold ended that it has yet to report

	// These describe the release that a timed think began at.
	ThinkFrom            int64
	ThinkLock, ThinkSite uintptr
	ThinkWeight          uint32
	ThinkLeft            uint32 // acquisitions of other locks, before the think is given up
	_                    [40]byte
}

// Phase says whether a goroutine is inside the code of a lock.
type Phase uint32

// The phases.
const (
	Outside Phase = iota
	Acquiring
	Releasing
)

// Hold is one acquisition that has not been released.
type Hold struct {
	Lock  uintptr
	Site  uintptr
	Tick  uint32 // at which the wait began, and later the hold
	Flags Flags
	// The microseconds of the hold in which the goroutine slept, and in which it waited for a CPU.
	Asleep, Queued uint32

	// The rest is set only if the acquisition is Timed.
	Asked, Got int64
	Weight     uint32
	Stack      uint32
	InSyscalls uint32 // nanoseconds in short ones
}

// Flags describe an acquisition.
type Flags uint32

// The flags.
const (
	OfRWMutex Flags = 1 << iota
	Reader
	Tried // by TryLock or TryRLock
	Timed
	Contended
	LongWait
	LongHold
	Ticked // a short hold that a tick fell into
	// Detached is a hold whose goroutine no longer watched it, and Foreign one that another goroutine released.
	Detached
	Foreign
	Traces     // it belongs to a stretch of timeline
	LastTraced // it ends that stretch, at its site
	Thinking
	// Above those lie three bits of the epoch, and the number of readers that were inside at the release.
	EpochShift   = 13
	EpochMask    = 7
	ReadersShift = 16
)

// EventKind says what an Event reports.
type EventKind uint8

// The kinds of event.
const (
	// Sample is a timed acquisition, from Asked through Got until Ended.
	Sample EventKind = iota + 1
	// EndedWait and EndedHold are long ones that were not timed. They began at the tick Began.
	EndedWait
	EndedHold
	// Think lasted from Asked until Ended, without a pause.
	Think
)

// Event is one slot of the ring.
type Event struct {
	Sequence  uint64 // its place in the ring's order, plus 1, once it is whole
	Kind      EventKind
	Process   uint8
	Cycle     uint16 // of the garbage collector; within one, an address is one lock
	Flags     Flags
	Lock      uint64
	Site      uint64
	Goroutine uint64

	Asked, Got, Ended          int64
	Weight                     uint32 // the acquisitions that it stands for; 0 if it is only for the timeline
	Stack                      uint32
	Began, Tick                uint32 // Tick is that of Ended
	Asleep, Queued, InSyscalls uint32 // as in Hold
	// The goroutine's own ticks so far.
	Working, Sleeping uint32
}

// Symbol describes a site or a stack. Text has three lines for each frame: the function, the file, and the
// number of the line. The innermost call of Lock comes first.
type Symbol struct {
	Sequence uint64
	Site     uint64
	Stack    uint32 // 0 for the frames of the site alone
	Process  uint16
	Length   uint16
	Text     [SymbolBytes]byte
}
