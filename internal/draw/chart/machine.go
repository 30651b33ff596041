package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/topology"
)

// Seating is a machine with threads on it.
type Seating struct {
	Machine topology.Machine
	Seats   []topology.Seat
	// Load is each CPU's busy share, from 0 to 1. It may be nil.
	Load map[int]float64
}

// Machine draws the CPUs, grouped by socket, NUMA node and last-level cache, with
// the threads that sit on them and a legend. It gives the most detailed picture
// that fits width by height: a box for each group, a character for each CPU, or
// a character for several.
func Machine(seating Seating, width, height int) []string {
	p := picture{Seating: seating, width: width, onCPU: map[int][]topology.Seat{}}
	for _, seat := range seating.Seats {
		p.onCPU[seat.CPU] = append(p.onCPU[seat.CPU], seat)
	}
	groups := groupCores(seating.Machine)
	fits := func(lines []string) bool {
		return len(lines) <= height && text.Widest(lines) <= width
	}
	if lines := p.boxes(groups); fits(lines) {
		return lines
	}
	if lines := p.strips(groups, 1, true); fits(lines) {
		return lines
	}
	sockets := bySocket(groups)
	for _, coarser := range [][]coreGroup{
		sockets,
		{wholeMachine(sockets)},
		{{name: "all", cores: []topology.CPUSet{seating.Machine.CPUs}}},
	} {
		for merge := 1; merge <= 2*len(seating.Machine.CPUs); merge *= 2 {
			if lines := p.strips(coarser, merge, false); fits(lines) {
				return lines
			}
		}
	}
	return nil
}

// coreGroup holds the cores that share a socket, a node and a last-level cache.
// In a coarser group, cores holds the CPUs of whole such groups.
type coreGroup struct {
	socket, node, llc int
	name              string
	cores             []topology.CPUSet
}

func groupCores(m topology.Machine) (groups []coreGroup) {
	index := func(sets []topology.CPUSet, cpu int) int {
		return slices.IndexFunc(sets, func(set topology.CPUSet) bool { return set.Contains(cpu) })
	}
	order := func(a, b coreGroup) int { return cmp.Or(a.socket-b.socket, a.node-b.node, a.llc-b.llc) }
	for _, core := range m.Cores {
		if len(core) == 0 {
			continue
		}
		g := coreGroup{socket: index(m.Sockets, core[0]), node: index(m.Nodes, core[0]), llc: index(m.LLCs, core[0])}
		at, found := slices.BinarySearchFunc(groups, g, order)
		if !found {
			g.name = fmt.Sprintf("socket %d", g.socket)
			if len(m.Nodes) > 1 && g.node >= 0 {
				g.name += fmt.Sprintf(" node %d", g.node)
			}
			if len(m.LLCs) > 1 && g.llc >= 0 {
				g.name += fmt.Sprintf(" llc %d", g.llc)
			}
			groups = slices.Insert(groups, at, g)
		}
		groups[at].cores = append(groups[at].cores, core)
	}
	return groups
}

func bySocket(groups []coreGroup) (sockets []coreGroup) {
	for i, g := range groups {
		if i == 0 || g.socket != groups[i-1].socket {
			sockets = append(sockets, coreGroup{name: fmt.Sprintf("socket %d", g.socket)})
		}
		last := &sockets[len(sockets)-1]
		last.cores = append(last.cores, slices.Concat(g.cores...))
	}
	return sockets
}

func wholeMachine(sockets []coreGroup) coreGroup {
	whole := coreGroup{name: "all"}
	for _, socket := range sockets {
		whole.cores = append(whole.cores, slices.Concat(socket.cores...))
	}
	return whole
}

type picture struct {
	Seating
	width int
	onCPU map[int][]topology.Seat
}

func (p picture) boxes(groups []coreGroup) (lines []string) {
	numberWidth, threadWidth := 0, 1
	for _, cpu := range p.Machine.CPUs {
		numberWidth = max(numberWidth, len(strconv.Itoa(cpu)))
		threadWidth = max(threadWidth, text.Width(p.threadsOn(cpu)))
	}
	rule, side := "─", "│"
	for _, g := range groups {
		var cores []string
		for _, core := range g.cores {
			var cpus []string
			for _, cpu := range core {
				cell := fmt.Sprintf("cpu%-*d %s", numberWidth, cpu, text.Fit(p.threadsOn(cpu), threadWidth))
				if p.Load != nil {
					cell += fmt.Sprintf(" %s%3.0f%%", p.loadGlyph(topology.CPUSet{cpu}), 100*p.Load[cpu])
				}
				cpus = append(cpus, cell)
			}
			cores = append(cores, "["+strings.Join(cpus, " "+side+" ")+"]")
		}
		rows := text.Flow(cores, max(p.width-4, text.Width(cores[0])))
		inner := max(text.Widest(rows), len(g.name)+1)
		lines = append(lines, "╭ "+g.name+" "+strings.Repeat(rule, inner-len(g.name))+"╮")
		for _, row := range rows {
			lines = append(lines, side+" "+text.Fit(row, inner)+" "+side)
		}
		lines = append(lines, "╰"+strings.Repeat(rule, inner+2)+"╯")
	}
	return append(lines, p.legend("[ ] a core", "t0 A: thread 0, in cluster A")...)
}

func (p picture) threadsOn(cpu int) string {
	seats := p.onCPU[cpu]
	if len(seats) == 0 {
		return "·"
	}
	threads := theme.Series(seats[0].Cluster).Paint(fmt.Sprintf("t%d %s",
		seats[0].Thread, topology.ClusterName(seats[0].Cluster)))
	if len(seats) > 1 {
		threads += fmt.Sprintf(" +%d", len(seats)-1)
	}
	return threads
}

// strips draws a character for every merge CPUs. Those with a load get a second row.
func (p picture) strips(groups []coreGroup, merge int, byCore bool) (lines []string) {
	gutter := 0
	for _, g := range groups {
		gutter = max(gutter, len(g.name)+2)
	}
	each := 1 // a cluster's name can have several letters
	for _, seat := range p.Seats {
		if letters := len(topology.ClusterName(seat.Cluster)); letters > 1 {
			each = max(each, letters+1)
		}
	}
	room := max((p.width-gutter)/each, 1)
	for _, g := range groups {
		name, seats, loads, used := g.name, "", "", 0
		flush := func() {
			lines = append(lines, text.Fit(name, gutter)+seats)
			if p.Load != nil {
				lines = append(lines, text.Spaces(gutter)+loads)
			}
			name, seats, loads, used = "", "", "", 0
		}
		for _, core := range g.cores {
			if used > 0 && used+(len(core)+merge-1)/merge > room {
				flush()
			}
			for cpus := range slices.Chunk(core, merge) {
				if used >= room {
					flush()
				}
				seats += text.Fit(p.seatGlyph(cpus), each)
				loads += text.Fit(p.loadGlyph(cpus), each)
				used++
			}
			if len(core) > 1 && used < room {
				seats, loads, used = seats+" ", loads+" ", used+1
			}
		}
		flush()
	}
	unit := "each mark is a CPU"
	if merge > 1 {
		unit = fmt.Sprintf("each mark is %d CPUs", merge)
	}
	if byCore && len(p.Machine.Cores) < len(p.Machine.CPUs) {
		unit += ", grouped by core"
	}
	notes := []string{unit, "A: a thread of cluster A", "· free"}
	if p.Load != nil {
		notes = append(notes, "▁▄█ load")
	}
	return append(lines, p.legend(notes...)...)
}

func (p picture) seatGlyph(cpus topology.CPUSet) string {
	for _, cpu := range cpus {
		if seats := p.onCPU[cpu]; len(seats) > 0 {
			return theme.Series(seats[0].Cluster).Paint(topology.ClusterName(seats[0].Cluster))
		}
	}
	return "·"
}

func (p picture) loadGlyph(cpus topology.CPUSet) string {
	var sum float64
	for _, cpu := range cpus {
		if load := p.Load[cpu]; load > 0 {
			sum += min(load, 1)
		}
	}
	glyphs := eighths[1:]
	return string(glyphs[min(int(sum/float64(len(cpus))*float64(len(glyphs))), len(glyphs)-1)])
}

func (p picture) legend(notes ...string) []string {
	most := 0
	for cpu, seats := range p.onCPU {
		if cpu != topology.Unpinned {
			most = max(most, len(seats))
		}
	}
	if most > 1 {
		notes = append(notes, fmt.Sprintf("up to %d threads share a CPU", most))
	}
	if len(p.onCPU[topology.Unpinned]) > 0 {
		notes = append(notes, "threads are not pinned")
	}
	return text.Flow(notes, p.width)
}
