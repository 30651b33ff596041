package tap

import (
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// Tap is the shared memory, and the thread that beats its clock. The memory is a file that no folder has,
// so it goes with the last process that uses it.
type Tap struct {
	file    int
	memory  []byte
	header  *layout.Header
	closing atomic.Bool
	paused  atomic.Bool
	closed  chan struct{}

	mu        sync.Mutex
	ticks     ticks
	pace      pace
	pauses    pauses
	processes [layout.Processes]*process
	started   int // processes so far
	looked    int64
	recorded  time.Duration
	events    reader
	symbols   reader
}

// Start makes the memory. remote asks for fewer samples, since they have to cross a network.
func Start(remote bool) (*Tap, error) {
	const size = layout.HeaderBytes + layout.Processes*layout.RegionBytes // of which little is ever touched
	t := &Tap{closed: make(chan struct{}), pace: newPace(remote)}
	var err error
	if t.file, err = unix.MemfdCreate("locklab", unix.MFD_CLOEXEC); err != nil {
		return nil, fmt.Errorf("cannot make memory to share with the program: %w; it takes Linux 3.17 or later", err)
	}
	if err = unix.Ftruncate(t.file, size); err == nil {
		t.memory, err = unix.Mmap(t.file, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		unix.Close(t.file)
		return nil, fmt.Errorf("cannot share 2 GB of addresses with the program: %w; check ulimit -v and -f", err)
	}
	t.header = (*layout.Header)(unsafe.Pointer(&t.memory[0]))
	copy(t.header.Marker[:], layout.Marker)
	t.looked = now()
	t.header.Tick = t.ticks.add(t.looked)
	t.pace.start(t.header)
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), 2)) // the beat keeps one
	go t.beat()
	return t, nil
}

// Environment returns the NAME=value that has a program record into the tap.
func (t *Tap) Environment() string {
	return fmt.Sprintf("%s=/proc/%d/fd/%d", layout.Variable, os.Getpid(), t.file)
}

// Close ends the recording. A program that lives on takes no more samples.
func (t *Tap) Close() {
	if t.closing.Swap(true) {
		return
	}
	<-t.closed
	t.mu.Lock()
	defer t.mu.Unlock()
	atomic.StoreUint32(&t.header.Interval, 0)
	_ = unix.Munmap(t.memory) // it is ours, and whole
	unix.Close(t.file)
}

func now() int64 {
	var time unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &time) // every Linux has this clock
	return time.Nano()
}

// napForTick sleeps behind the back of Go's scheduler, which would use three times the CPU time to do it.
func napForTick() (isWhole bool) {
	length := unix.NsecToTimespec(int64(tickLength))
	_, _, interrupted := unix.RawSyscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&length)), 0, 0)
	return interrupted == 0
}

func (t *Tap) beat() {
	const ticksBetweenLooks = 4
	defer close(t.closed)
	for !t.closing.Load() {
		isWhole := napForTick()
		at := now() // also where the garbage collector gets to stop this goroutine, once it has cut the nap short
		if !isWhole || t.paused.Load() {
			continue
		}
		tick := t.ticks.add(at)
		atomic.StoreInt64(&t.header.TickTime, at)
		atomic.StoreUint32(&t.header.Tick, tick)
		if tick%ticksBetweenLooks == 0 && t.mu.TryLock() {
			t.look(at)
			t.mu.Unlock()
		}
	}
}

// look notes the processes that have started or ended since the last look, and sets the pace of the samples.
func (t *Tap) look(to int64) {
	if t.paused.Load() {
		return
	}
	if time.Duration(to-t.looked) > suspended {
		t.pauses.add(t.looked, to)
		t.looked = to
	}
	since, runs := to, false
	for place := range t.processes {
		if p := t.watch(place, to); p != nil && !p.wasCounted {
			since, runs = min(since, max(p.began, t.looked)), true
			if p.isNew {
				t.pace.restartEpochs(p.began)
			}
			p.isNew, p.wasCounted = false, p.Ended
		}
	}
	if runs {
		t.recorded += time.Duration(max(to-since, 0))
	}
	t.pace.adjust(t.header, to)
	t.looked = max(t.looked, to)
}

// Take returns what has been recorded since the last call. Call it about ten times a second.
func (t *Tap) Take() Batch {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closing.Load() {
		return Batch{}
	}
	t.look(now())
	b := Batch{
		Now:        t.pauses.without(t.looked),
		Recorded:   t.recorded,
		TickLength: t.tickLength(),
		Dropped:    atomic.LoadUint64(&t.header.EventRing.Dropped),
		Refused:    int(atomic.LoadUint32(&t.header.Refused)),
		OwnCPU:     cpuTime(unix.CLOCK_PROCESS_CPUTIME_ID),
	}
	// A site has its symbol before it has a count or an event, so the symbols are taken last.
	var described [layout.Processes]Process
	for place, p := range t.processes {
		if p != nil {
			described[place] = t.describe(place)
		}
	}
	b.Events = t.takeEvents()
	b.Symbols = t.takeSymbols()
	for place, p := range t.processes {
		switch {
		case p == nil:
		case described[place].Number == 0: // it has started meanwhile
			b.Processes = append(b.Processes, p.Process)
		default:
			b.Processes = append(b.Processes, described[place])
			if described[place].Ended {
				t.free(place)
			}
		}
	}
	return b
}
