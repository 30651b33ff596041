package lab

import (
	"fmt"
	"strconv"

	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/topology"
	"github.com/locklab/locklab/tui/internal/widget"
)

// clusterDialog is the dialog in which single threads change cluster, while the lab runs.
type clusterDialog struct {
	*Lab
	thread int
	widget.Scroll
}

// MoveThreads opens the dialog.
func (l *Lab) MoveThreads() { l.Dialog = &clusterDialog{Lab: l} }

func (m *clusterDialog) Keys() []widget.Binding {
	threads := len(m.Layout().Seats)
	choose := func(by int) func() { return func() { m.thread = (m.thread + by + threads) % threads } }
	return []widget.Binding{
		widget.Bind("left", "choose a thread", choose(-1)).Labelled("←→").Hinted("choose a thread"),
		widget.Bind("right", "", choose(1)),
		widget.Bind("up k", "move it", func() { m.move(-1) }).Labelled("↑↓").Hinted("move it"),
		widget.Bind("down j", "", func() { m.move(1) }),
		widget.Bind("esc enter m", "close", m.CloseDialog).Hinted("close"),
	}
}

func (m *clusterDialog) move(by int) {
	layout := m.Layout()
	from := layout.Seats[m.thread].Cluster
	members := membersOf(layout)
	to := from + by
	if to < 0 || to == len(members) && len(members[from]) == 1 {
		return
	}
	setup := m.Setup
	setup.Base.Clusters = layout.Move(m.thread, to)
	change := edit{pages.ThreadName(m.thread), topology.ClusterName(from), topology.ClusterName(to)}
	if err := m.apply(setup, change); err != nil {
		m.Say(err.Error())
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

func (m *clusterDialog) View(width, height int) []string {
	const labelWidth = 4
	seat := m.Layout().Seats[m.thread]
	w, _ := widget.Inside(width, height)
	each := len(strconv.Itoa(len(m.Layout().Seats)-1)) + 3
	room := max((w-labelWidth-2)/each, 1)
	var lines []string
	for cluster, threads := range membersOf(m.Layout()) {
		first := 0
		for i, thread := range threads {
			if thread <= m.thread {
				first = max(min(i-room/2, len(threads)-room), 0)
			}
		}
		line := theme.Strong.Paint(text.Fit(topology.ClusterName(cluster), labelWidth-1)) + " "
		if first > 0 {
			line = line[:len(line)-1] + "…"
		}
		for _, thread := range threads[first:min(first+room, len(threads))] {
			if name := pages.ThreadName(thread); thread == m.thread {
				line += text.Fit(theme.Selected.Paint("["+name+"]"), each)
			} else {
				line += text.Fit(" "+name, each)
			}
		}
		if first+room < len(threads) {
			line += "…"
		}
		lines = append(lines, line)
	}
	lines = append(lines, theme.Faint.Paint(text.Fit(topology.ClusterName(len(lines)), labelWidth)+" a new cluster"))
	body := m.Around(lines, seat.Cluster, max(height/2-2, 2))
	note := fmt.Sprintf("t%d stays on %s", m.thread, pages.CPUName(seat.CPU))
	if seat.CPU == topology.Unpinned {
		note = "threads are not pinned"
	}
	return widget.Panel{Title: "Clusters", Note: theme.Faint.Paint(note), Foot: m.More()}.Dialog(body, width)
}
