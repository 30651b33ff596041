package sim

import (
	"math/bits"
	"reflect"
	"slices"
	"time"

	"github.com/locklab/locklab/runner/sim/internal/generated/loop"
	"github.com/locklab/locklab/runner/sim/internal/generated/workload"
	"github.com/locklab/locklab/runner/sim/internal/mem"
)

// memory maps the blocks that locks and workloads allocate to lines.
type memory struct {
	blocks  []block // by ID
	busFree []time.Duration
	// discarded holds the latest discarded nodes, oldest first.
	discarded []*mem.Block
	live      int // nodes allocated and not forgotten
}

type block struct {
	lines []line  // nil until the first access
	home  *thread // that allocated it; nil for the lock and the guarded data
}

// graceNodes is how many discarded nodes stay addressable. The thread that
// released one may still name it, as in a compare-and-swap that will fail.
const graceNodes = 1024

// dataPackages have the types of all memory that is not the lock's.
var dataPackages = []string{reflect.TypeFor[workload.Run]().PkgPath(), reflect.TypeFor[loop.Section]().PkgPath()}

func (m *memory) block(id int) *block {
	if missing := id + 1 - len(m.blocks); missing > 0 {
		m.blocks = append(m.blocks, make([]block, missing)...)
	}
	return &m.blocks[id]
}

// adopt makes home the home of all blocks from the given ID on.
func (m *memory) adopt(from int, home *thread) {
	for id := from; id < len(mem.Blocks()); id++ {
		m.block(id).home = home
	}
}

func (e *engine) lineAt(a mem.Address) *line {
	b := e.memory.block(a.Block.ID)
	if b.lines == nil {
		b.lines = make([]line, a.Block.Size>>e.lineShift+1)
		ofLock := !slices.Contains(dataPackages, a.Block.Type.PkgPath())
		for i := range b.lines {
			b.lines[i] = line{owner: noCPU, home: b.home, ofLock: ofLock, bus: e.busOf(a.Block.ID, i)}
		}
	}
	return &b.lines[a.Offset>>e.lineShift]
}

// busOf hashes, or padded words, which lie two lines apart, would use half the buses.
func (e *engine) busOf(block, line int) int {
	const goldenRatio = 0x9e3779b97f4a7c15
	bus, _ := bits.Mul64(uint64(block+line)*goldenRatio, uint64(e.bus.count))
	return int(bus)
}

func (e *engine) Mark(mark mem.Mark, node *mem.Block) {
	switch m := &e.memory; mark {
	case mem.MarkNewNode:
		m.block(node.ID).home = e.current
		m.live++
	case mem.MarkDiscard:
		m.discarded = append(m.discarded, node)
		if len(m.discarded) > graceNodes {
			oldest := m.discarded[0]
			m.discarded, *m.block(oldest.ID) = m.discarded[1:], block{}
			m.live--
			oldest.Forget()
		}
	}
}

func (e *engine) Access(a mem.Access) uint64 {
	t := e.current
	if t == nil {
		return a.Apply()
	}
	// A copy of the whole struct would go through memory, and stall on its narrow fields.
	t.access.Address, t.access.Op, t.access.Wide = a.Address, a.Op, a.Wide
	t.access.Value, t.access.Expected, t.access.Kept = a.Value, a.Expected, a.Kept
	t.line = e.lineAt(a.Address)
	// Today's CPUs see the store that follows a load, and ask for the line once.
	t.exclusive = a.Op.Writes() || a.ToWrite && e.directory
	e.traffic.countAccess(t)
	if t.now >= t.sliceEnd {
		e.scheduler.preempt(t)
	}
	if !e.leads(t) {
		e.schedule(t, t.now, stepIssue)
	} else if e.issue(t) {
		return t.found
	}
	e.suspend(t)
	return t.found
}

// issue carries out t's access if it hits, and otherwise sends it on its way.
func (e *engine) issue(t *thread) (hit bool) {
	if e.hits(t) {
		e.perform(t)
		t.round.noteHit(t.line)
		return true
	}
	effect, remote := e.request(t)
	e.traffic.countMiss(t, remote || !e.caches)
	t.round.markUnrepeatable()
	e.schedule(t, effect, stepServe)
	return false
}

// perform is the instant at which an access takes effect.
func (e *engine) perform(t *thread) {
	a := &t.access
	var changed bool
	t.found, changed = a.Perform()
	if a.Op >= mem.Store {
		t.now += e.cost.atomic
	} else {
		t.now += e.cost.hit
	}
	if changed {
		t.round.markUnrepeatable()
		e.disturb(t.line)
	}
}
