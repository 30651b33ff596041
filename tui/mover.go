package tui

import (
	"fmt"
	"strconv"

	"github.com/locklab/locklab/topology"
)

// mover is the dialog in which single threads change cluster, while the lab runs.
type mover struct {
	*lab
	thread int
	scroll
}

func (l *lab) moveThreads() { l.dialog = &mover{lab: l} }

func (m *mover) layout() topology.Layout { return m.live.focused().job.Layout }

func (m *mover) keys() []binding {
	threads := len(m.layout().Seats)
	choose := func(by int) func() { return func() { m.thread = (m.thread + by + threads) % threads } }
	return []binding{
		bind("left", "choose a thread", choose(-1)).labelled("←→").hinted("choose a thread"),
		bind("right", "", choose(1)),
		bind("up k", "move it", func() { m.move(-1) }).labelled("↑↓").hinted("move it"),
		bind("down j", "", func() { m.move(1) }),
		bind("esc enter m", "close", m.closeDialog).hinted("close"),
	}
}

func (m *mover) move(by int) {
	layout := m.layout()
	from := layout.Seats[m.thread].Cluster
	members := membersOf(layout)
	to := from + by
	if to < 0 || to == len(members) && len(members[from]) == 1 {
		return
	}
	setup := m.setup
	setup.Base.Clusters = layout.Move(m.thread, to)
	change := fmt.Sprintf("t%d %s→%s", m.thread, topology.ClusterName(from), topology.ClusterName(to))
	if err := m.apply(setup, change); err != nil {
		m.say(err.Error())
	}
}

// membersOf returns the threads of each cluster that has any.
func membersOf(layout topology.Layout) (members [][]int) {
	for _, seat := range layout.Seats {
		for seat.Cluster >= len(members) {
			members = append(members, nil)
		}
		members[seat.Cluster] = append(members[seat.Cluster], seat.Thread)
	}
	return members
}

func (m *mover) view(width, height int) []string {
	const labelWidth = 4
	seat := m.layout().Seats[m.thread]
	w, _ := inside(width, height)
	each := len(strconv.Itoa(len(m.layout().Seats)-1)) + 3
	room := max((w-labelWidth-2)/each, 1)
	var lines []string
	for cluster, threads := range membersOf(m.layout()) {
		first := 0
		for i, thread := range threads {
			if thread <= m.thread {
				first = max(min(i-room/2, len(threads)-room), 0)
			}
		}
		line := seriesInk(cluster).and(bold).on(fit(topology.ClusterName(cluster), labelWidth-1)) + " "
		if first > 0 {
			line = line[:len(line)-1] + "…"
		}
		for _, thread := range threads[first:min(first+room, len(threads))] {
			if name := "t" + strconv.Itoa(thread); thread == m.thread {
				line += fit(accent.and(bold).on("["+name+"]"), each)
			} else {
				line += fit(" "+name, each)
			}
		}
		if first+room < len(threads) {
			line += "…"
		}
		lines = append(lines, line)
	}
	lines = append(lines, faint.on(fit(topology.ClusterName(len(lines)), labelWidth)+" a new cluster"))
	body := m.around(lines, seat.Cluster, max(height/2-2, 2))
	note := fmt.Sprintf("t%d stays on %s", m.thread, cpuName(seat.CPU))
	if seat.CPU == topology.Unpinned {
		note = "threads are not pinned"
	}
	return panel{title: "Clusters", note: faint.on(note), foot: m.more(), edge: accent}.draw(body, width, len(body)+2)
}
