// Package tap is locklab's side of the memory that it shares with recorded programs. It beats the
// clock that they read, and collects what they write.
package tap

import (
	"time"
	"unsafe"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// Batch is all that was recorded since the one before. It is plain data, so that it can cross to another
// process or computer. Its instants are nanoseconds of that computer's monotonic clock, less any pauses.
type Batch struct {
	Now int64
	// Recorded is the time so far in which some recorded process ran.
	Recorded time.Duration
	// TickLength is the mean time between two of the latest ticks.
	TickLength time.Duration
	// Processes has those that run, and those that have ended since the last batch.
	Processes []Process
	Symbols   []Symbol
	// Events has the process's number in Sequence. Asked and Got are filled in for those that were not timed.
	Events Events
	// These count from the start: events that found no room, and processes that found none.
	Dropped uint64
	Refused int
	// OwnCPU is the CPU time that the process of the tap has used.
	OwnCPU time.Duration
}

// Process is one run of a recorded program. Its figures count from its start.
type Process struct {
	Number     int // unlike the PID, it is never used again
	PID        int
	Ended      bool
	GoVersion  string
	Processors int
	Race       bool
	CPU        time.Duration
	// Delayed is the time for which its threads were ready to run and the kernel ran others, out of Watched.
	Delayed, Watched time.Duration
	// The nanoseconds that the recorder adds to each acquisition, and to each that it times.
	AcquisitionCost, SampleCost float64
	// What it measures for a wait, a hold and a think with nothing in them.
	EmptyWait, EmptyHold, EmptyThink time.Duration
	// Counts has those of each site.
	Counts map[uint64]Count
	IsFull bool // it has more sites than counters
	// Open has the long waits that have not ended, and the holds that they wait for. Once the process has
	// ended, it has the short ones too.
	Open []Open
}

// Count is what one site has counted.
type Count struct {
	Acquisitions uint64
	Waits, Holds layout.Ticks
}

// Open is a wait or a hold that goes on.
type Open struct {
	Lock, Site uint64
	Flags      layout.Flags
	Holding    bool
	Goroutines int
	// How long the oldest has lasted, and all of them together.
	Longest, Total time.Duration
}

// Symbol gives the frames of a site, or of a stack that leads to it.
type Symbol struct {
	Process int
	Site    uint64
	Stack   uint32
	Frames  []profile.Frame
}

// Events cross a stream as the bytes that they are, which takes a tenth of the time that gob would.
// Every computer that locklab runs on has the same byte order.
type Events []layout.Event

const eventBytes = int(unsafe.Sizeof(layout.Event{}))

func (e Events) bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(e))), len(e)*eventBytes)
}

// GobEncode returns the events' memory.
func (e Events) GobEncode() ([]byte, error) { return e.bytes(), nil }

// GobDecode reads what GobEncode wrote.
func (e *Events) GobDecode(data []byte) error {
	*e = make(Events, len(data)/eventBytes)
	copy(e.bytes(), data)
	return nil
}
