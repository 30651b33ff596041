package tap

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// process is one that has a region.
type process struct {
	Process
	began int64
	// isNew is set until the first look, and wasCounted from the look that found it ended.
	isNew, wasCounted bool
	seen              int64 // when it last ran
	nextDelay         int64 // when Delayed is read again
}

// watchOnce returns the process in a place, or nil if there is none.
func (t *Tap) watchOnce(place int) *process {
	if place >= layout.Processes {
		return nil
	}
	shared := &t.header.Process[place]
	if t.processes[place] != nil || atomic.LoadUint32(&shared.Ready) == 0 {
		return t.processes[place]
	}
	for _, earlier := range t.processes {
		if earlier != nil && earlier.PID == int(shared.PID) { // it has called exec
			earlier.Ended = true
		}
	}
	t.started++
	t.processes[place] = &process{began: shared.Began, isNew: true, Process: Process{
		Number:          t.started,
		PID:             int(shared.PID),
		GoVersion:       unix.ByteSliceToString(shared.Version[:]),
		Processors:      int(shared.Processors),
		Race:            shared.Race != 0,
		AcquisitionCost: float64(shared.AcquisitionCost) / 1000,
		SampleCost:      float64(shared.SampleCost) / 1000,
		EmptyWait:       time.Duration(shared.EmptyWait),
		EmptyHold:       time.Duration(shared.EmptyHold),
		EmptyThink:      time.Duration(shared.EmptyThink),
	}}
	return t.processes[place]
}

// watch also finds out whether the process still runs.
func (t *Tap) watch(place int, now int64) *process {
	p := t.watchOnce(place)
	if p != nil && !p.Ended {
		const ofProcess = 2 // as clock_getcpuclockid would give
		used := cpuTime(int32(^p.PID<<3 | ofProcess))
		p.CPU, p.Ended = max(p.CPU, used), used == 0
		p.seen = now
	}
	return p
}

// cpuTime reads a clock of CPU time. It is 0 if the process is gone.
func cpuTime(clock int32) time.Duration {
	var used unix.Timespec
	_, _, _ = unix.RawSyscall(unix.SYS_CLOCK_GETTIME, uintptr(clock), uintptr(unsafe.Pointer(&used)), 0)
	return time.Duration(used.Nano())
}

// readDelay takes some microseconds for each thread, so it is done seldom.
func (p *process) readDelay() {
	const every, andForEachThread = 400 * time.Millisecond, 5 * time.Millisecond
	if p.Ended || p.seen < p.nextDelay {
		return
	}
	var watched, delayed time.Duration
	files, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.PID))
	for _, file := range files {
		var ran, waited time.Duration
		text, _ := os.ReadFile(file) // a thread that has ended counts as nothing
		_, _ = fmt.Sscan(string(text), &ran, &waited)
		watched, delayed = watched+ran+waited, delayed+waited
	}
	if watched > p.Watched {
		p.Watched, p.Delayed = watched, delayed
	}
	p.nextDelay = p.seen + int64(every+time.Duration(len(files))*andForEachThread)
}

func (t *Tap) hasEnded() bool {
	return slices.ContainsFunc(t.processes[:], func(p *process) bool { return p != nil && p.Ended })
}

func offsetOf(place int) int { return layout.HeaderBytes + place*layout.RegionBytes }

func (t *Tap) region(place int) *layout.Region {
	return (*layout.Region)(unsafe.Pointer(&t.memory[offsetOf(place)]))
}

func (t *Tap) describe(place int) Process {
	t.processes[place].readDelay()
	described, shared := t.processes[place].Process, &t.header.Process[place]
	counters := t.region(place).Counters[:min(atomic.LoadUint32(&shared.Counters), layout.Counters)]
	described.Counts = map[uint64]Count{}
	for i := range counters {
		if c := &counters[i]; atomic.LoadUint64(&c.Count) > 0 {
			described.Counts[uint64(c.Site)] = described.Counts[uint64(c.Site)].with(c)
		}
	}
	described.IsFull = len(counters) == layout.Counters
	goroutines := t.region(place).Goroutines[:min(atomic.LoadUint32(&shared.Goroutines), layout.Goroutines)]
	described.Open = t.openIn(goroutines, t.processes[place])
	return described
}

// openIn reads the goroutines' records while they change. One that has stayed the same for some ticks is whole.
func (t *Tap) openIn(goroutines []layout.Goroutine, p *process) (open []Open) {
	type group struct {
		lock, site uintptr
		holding    bool
	}
	const mostGroups = 1000
	places, awaited := map[group]int{}, map[uintptr]bool{}
	add := func(hold layout.Hold, holding bool) {
		key := group{hold.Lock, hold.Site, holding}
		lasted := time.Duration(max(t.pauses.without(p.seen)-t.pauses.without(t.ticks.during(hold.Tick)), 0))
		_, known := places[key]
		if lasted < layout.LongTicks*tickLength && !p.Ended || !known && len(open) == mostGroups {
			return
		}
		if !known {
			places[key] = len(open)
			open = append(open, Open{
				Lock: uint64(key.lock), Site: uint64(key.site), Flags: hold.Flags, Holding: holding,
			})
		}
		o := &open[places[key]]
		o.Goroutines, o.Longest, o.Total = o.Goroutines+1, max(o.Longest, lasted), o.Total+lasted
		awaited[hold.Lock] = true
	}
	for i := range goroutines {
		if wait, isWaiting := waitOf(&goroutines[i]); isWaiting {
			add(wait, false)
		}
	}
	for i := 0; i < len(goroutines) && len(open) > 0; i++ {
		g := &goroutines[i]
		held := min(g.Depth, layout.Nesting)
		if g.Phase == layout.Acquiring {
			held = max(held, 1) - 1
		}
		for _, hold := range g.Holds[:held] {
			if awaited[hold.Lock] {
				add(hold, true)
			}
		}
	}
	return open
}

// waitOf tells a wait from a call that ended while it was being read, which leaves an old hold on top.
func waitOf(g *layout.Goroutine) (wait layout.Hold, isWaiting bool) {
	if g.Phase != layout.Acquiring {
		return wait, false
	}
	depth := atomic.LoadUint32(&g.Depth)
	wait = g.Holds[(depth-1)%layout.Nesting]
	return wait, depth > 0 && wait.Tick == atomic.LoadUint32(&g.Entered)
}

// free gives a region's memory back, and lets another process have the place.
func (t *Tap) free(place int) {
	const punch = unix.FALLOC_FL_PUNCH_HOLE | unix.FALLOC_FL_KEEP_SIZE
	t.processes[place] = nil
	shared := &t.header.Process[place]
	atomic.StoreUint32(&shared.Ready, 0)
	if unix.Fallocate(t.file, punch, int64(offsetOf(place)), layout.RegionBytes) == nil {
		*shared = layout.Process{PID: shared.PID}
		atomic.StoreUint32(&shared.PID, 0)
	}
}

func (c Count) with(more *layout.Counter) Count {
	sum := func(a, b layout.Ticks) layout.Ticks {
		return layout.Ticks{
			All: a.All + b.All, Early: a.Early + b.Early, Remaining: a.Remaining + b.Remaining,
			Asleep: a.Asleep + b.Asleep, Queued: a.Queued + b.Queued,
		}
	}
	return Count{c.Acquisitions + more.Count, sum(c.Waits, more.Waits), sum(c.Holds, more.Holds)}
}
