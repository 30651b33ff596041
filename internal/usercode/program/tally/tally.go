// Package tally turns the events of recorded programs into a profile.
//
// An event comes from a site, which is a call in the source. The site's name in the source says which lock
// it takes. Where it cannot, as for a pointer or a Cond, the lock's address decides: see owners.go. What a
// tally keeps does not grow with time, nor with the number of mutexes or goroutines.
package tally

import (
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
	"github.com/locklab/locklab/internal/usercode/program/names"
	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// Finder says which lock a call takes. method is the one that it calls, if that is known.
type Finder func(call profile.Frame, method string) names.Call

// Tally is all that has been recorded of one command. One goroutine at a time may use it.
type Tally struct {
	find      Finder
	running   map[int]*process
	sites     map[siteKey]*site
	groups    []*group
	byName    map[groupKey]*group
	stacks    map[string]*stack
	unended   map[int][]unended // by process
	followed  int               // goroutines, over all groups
	recorded  time.Duration
	dropped   uint64
	refused   int
	ownCPU    time.Duration // while a program ran
	lastOwn   time.Duration
	ended     totals // of the processes that have ended
	goVersion string
	race      bool
	isFull    bool
	// processors is the GOMAXPROCS of the process that has used the most CPU time.
	processors int
	mostCPU    time.Duration
}

// New returns an empty tally.
func New(find Finder) *Tally {
	return &Tally{
		find: find, running: map[int]*process{}, sites: map[siteKey]*site{}, byName: map[groupKey]*group{},
		stacks: map[string]*stack{}, unended: map[int][]unended{},
	}
}

// process is one that runs. Its addresses mean nothing in another.
type process struct {
	tap.Process
	sites   map[uint64]*site
	stacks  map[uint32]*stack
	owners  map[uint64]owner
	samples uint64
}

// totals are sums over processes.
type totals struct {
	processes             int
	cpu, delayed, watched time.Duration
	acquisitions, samples float64
	// The nanoseconds that the recorder added for those.
	acquisitionCost, sampleCost float64
}

func (t *totals) add(p *process) {
	var acquisitions float64
	for _, count := range p.Counts {
		acquisitions += float64(count.Acquisitions)
	}
	t.processes++
	t.cpu, t.delayed, t.watched = t.cpu+p.CPU, t.delayed+p.Delayed, t.watched+p.Watched
	t.acquisitions, t.acquisitionCost = t.acquisitions+acquisitions, t.acquisitionCost+acquisitions*p.AcquisitionCost
	t.samples, t.sampleCost = t.samples+float64(p.samples), t.sampleCost+float64(p.samples)*p.SampleCost
}

// Add takes in the next batch.
func (t *Tally) Add(b tap.Batch) {
	passed := max(b.Recorded-t.recorded, 0)
	if passed > 0 {
		t.ownCPU += max(b.OwnCPU-t.lastOwn, 0)
	}
	t.recorded, t.lastOwn = t.recorded+passed, b.OwnCPU
	t.dropped, t.refused = max(t.dropped, b.Dropped), max(t.refused, b.Refused)
	for _, described := range b.Processes {
		t.process(described.Number)
	}
	for _, symbol := range b.Symbols {
		t.learn(symbol)
	}
	for _, described := range b.Processes {
		t.update(described, b.TickLength)
	}
	// The owners come first, so that it does not matter which site of a lock was sampled first.
	for i := range b.Events {
		if p := t.running[int(b.Events[i].Sequence)]; p != nil {
			t.noteOwner(p, &b.Events[i])
		}
	}
	for i := range b.Events {
		if p := t.running[int(b.Events[i].Sequence)]; p != nil {
			t.take(p, &b.Events[i])
		}
	}
	for _, described := range b.Processes {
		p := t.process(described.Number)
		t.noteUnended(p, b.Now)
		if p.Ended {
			t.ended.add(p)
			delete(t.running, p.Number)
		}
	}
	for _, g := range t.groups {
		g.activity.endStretch(passed)
	}
	t.forgetGoroutines(b.Now)
}

func (t *Tally) process(number int) *process {
	if t.running[number] == nil {
		t.running[number] = &process{sites: map[uint64]*site{}, stacks: map[uint32]*stack{}, owners: map[uint64]owner{}}
	}
	return t.running[number]
}

func (t *Tally) update(described tap.Process, tick time.Duration) {
	p := t.process(described.Number)
	for address, count := range described.Counts {
		if before := p.Counts[address]; count != before {
			s := t.siteAt(p, address)
			s.count += max(count.Acquisitions, before.Acquisitions) - before.Acquisitions
			s.waitTicks.add(before.Waits, count.Waits, tick)
			s.holdTicks.add(before.Holds, count.Holds, tick)
		}
	}
	p.Process = described
	t.goVersion, t.race, t.isFull = p.GoVersion, t.race || p.Race, t.isFull || p.IsFull
	if p.CPU >= t.mostCPU {
		t.processors, t.mostCPU = p.Processors, p.CPU
	}
}

// identify makes a number of one process, an address or a goroutine's, differ from those of the others.
func (p *process) identify(number uint64) uint64 { return uint64(p.Number)<<48 ^ number }

func (t *Tally) take(p *process, e *layout.Event) {
	s := t.siteAt(p, e.Site)
	g := p.groupOf(s, e.Lock)
	if e.Kind == layout.Think {
		g.thinks.add(float64(max(e.Ended-e.Asked-int64(p.EmptyThink), 0)), float64(e.Weight))
		return
	}
	g.isRW = g.isRW || e.Flags&layout.OfRWMutex != 0
	u := s.useOf(g, e.Flags)
	switch e.Kind {
	case layout.Sample:
		p.samples++
		t.takeSample(p, u, e)
	case layout.EndedWait:
		t.takeWait(p, u, e, &u.waits.long, e.Ended-e.Asked)
		t.goroutine(g, p, e).isPresent(e.Asked, e.Ended)
		g.timeline.addWait(p, e)
	case layout.EndedHold:
		// Where other goroutines release the lock, what looks like a long hold may be long over.
		if !s.isReleasedByOthers || e.Flags&layout.Timed != 0 {
			p.takeHold(u, e, &u.holds.long, e.Ended-e.Got)
		}
	}
}

// longestShort is far more than the ticks allow a short wait or hold, unless locklab was stopped or starved.
// Such a sample would stand for hundreds, and outweigh all the rest.
const longestShort = int64(10 * time.Millisecond)

// shortestWait is what the clock's jitter can add to taking a free lock. Millions of those would look like a wait.
const shortestWait = 30

func (t *Tally) takeSample(p *process, u *use, e *layout.Event) {
	u.group.timeline.addSample(p, e)
	if e.Weight == 0 {
		return
	}
	weight := float64(e.Weight)
	u.samples++
	u.weight, u.site.weight = u.weight+weight, u.site.weight+weight
	u.site.isReleasedByOthers = u.site.isReleasedByOthers || e.Flags&layout.Foreign != 0
	u.group.activity.now += weight
	u.group.noteSample(p.identify(e.Lock), e)
	u.stackTotals(p.stacks[e.Stack]).Acquisitions += weight
	if e.Flags&(layout.Contended|layout.LongWait) == layout.Contended {
		u.contended += weight
	}
	u.site.isDetached = u.site.isDetached || e.Flags&layout.Detached != 0
	t.goroutine(u.group, p, e).add(e)

	alone := *e
	alone.Weight = 1
	switch waited := e.Got - e.Asked - int64(p.EmptyWait); {
	case e.Flags&layout.LongWait != 0:
	case waited < shortestWait && e.Flags&layout.Contended == 0:
		t.takeWait(p, u, e, &u.waits.short, 0)
	case waited > longestShort:
		t.takeWait(p, u, &alone, &u.waits.long, waited)
	default:
		t.takeWait(p, u, e, &u.waits.short, waited)
	}
	switch held := e.Ended - e.Got - int64(p.EmptyHold); {
	case e.Flags&layout.LongHold != 0:
	case held > longestShort && e.Flags&layout.Detached == 0:
		p.takeHold(u, &alone, &u.holds.long, held)
	default:
		p.takeHold(u, e, &u.holds.short, held)
	}
}

func (t *Tally) takeWait(p *process, u *use, e *layout.Event, into *times, nanoseconds int64) {
	length, weight := float64(max(nanoseconds, 0)), float64(e.Weight)
	into.add(length, weight)
	u.stackTotals(p.stacks[e.Stack]).Waited += length * weight
	if e.Goroutine != 0 && e.Flags&layout.Foreign == 0 {
		t.goroutine(u.group, p, e).waited += length * weight
	}
}

func (p *process) takeHold(u *use, e *layout.Event, into *times, nanoseconds int64) {
	length, weight := float64(max(nanoseconds, 0)), float64(e.Weight)
	asleep := min(float64(e.Asleep)*1000, length)
	into.addHold(length, weight, asleep, min(float64(e.Queued)*1000, length-asleep))
	u.stackTotals(p.stacks[e.Stack]).Held += length * weight
	if e.Flags&layout.Timed != 0 {
		u.timed, u.inSyscalls = u.timed+length*weight, u.inSyscalls+min(float64(e.InSyscalls), length)*weight
	}
	switch i := u.group.instance(p.identify(e.Lock)); {
	case !u.isReader:
		i.written += length * weight
	case e.Weight == 1:
		i.read.add(e.Ended-int64(length), e.Ended)
	default: // readers that are inside together share that time
		i.sampledReads += length * weight / float64(max(e.Flags>>layout.ReadersShift, 1))
	}
}

// unended is a wait or a hold that went on at the end of a batch.
type unended struct {
	tap.Open
	use      *use
	instance uint64
	// stalled is the time since the lock was last released. A long wait in a queue that moves is not stuck.
	stalled time.Duration
}

func (t *Tally) noteUnended(p *process, now int64) {
	const mostProcesses = 1000
	delete(t.unended, p.Number)
	for _, open := range p.Open {
		s := t.siteAt(p, open.Site)
		if open.Holding && s.isReleasedByOthers || len(t.unended) > mostProcesses {
			continue
		}
		g := p.groupOf(s, open.Lock)
		g.isRW = g.isRW || open.Flags&layout.OfRWMutex != 0
		address := p.identify(open.Lock)
		stalled := time.Duration(now - g.instance(address).to)
		g.activity.isAwaited = true
		t.unended[p.Number] = append(t.unended[p.Number], unended{open, s.useOf(g, open.Flags), address, stalled})
	}
}
