package step

import (
	"cmp"
	"slices"
	"strings"

	"github.com/locklab/locklab/internal/draw/chart"
	"github.com/locklab/locklab/internal/draw/text"
	"github.com/locklab/locklab/internal/draw/theme"
	"github.com/locklab/locklab/internal/results/pages"
	"github.com/locklab/locklab/runner/sim/explore"
)

// diagram draws a lock. Its memory is a row of boxes, the oldest node on the left
// and the lock on the right. Pointers are solid arrows, between neighbours or over
// the top. Dashed arrows underneath lead from each spinner to what it watches.
// Threads that have no node stand in a second row.
type diagram struct {
	explore.Picture
	density         density
	memory, threads []*box
	chart.Canvas
}

// detail is how much a diagram shows. It gives up the later items first.
type detail uint8

const (
	bare detail = iota // leaves out the arrows that pass over other boxes
	withFarArrows
	withVariables
	withAllThreads
)

// drawDiagram returns the fullest picture that fits, centred. title names the lock's box.
func drawDiagram(picture explore.Picture, title string, width, height int) []string {
	var lines []string
	for _, level := range []detail{withAllThreads, withVariables, withFarArrows, bare} {
		d := diagram{Picture: picture}
		d.arrange(title, level, width)
		lines = d.draw(level)
		isTooWide := func(line string) bool { return text.Width(line) > width }
		if len(lines) <= height && !slices.ContainsFunc(lines, isTooWide) {
			break
		}
	}
	return slices.Concat(make([]string, max(height-len(lines), 0)/2), lines)
}

func (d *diagram) arrange(title string, level detail, width int) {
	for _, d.density = range []density{airy, snug, nameless} {
		d.memory, d.threads = nil, nil
		for _, node := range d.Nodes {
			d.memory = append(d.memory, nodeBox(node, d.Threads, d.density, level >= withVariables))
		}
		for _, thread := range d.Threads {
			resting := isResting(thread)
			isWanted := len(d.Nodes) == 0 || !resting && level > bare
			if level == withAllThreads || d.boxOf(thread.Name) == nil && isWanted {
				d.threads = append(d.threads, threadBox(thread, d.density, level >= withVariables))
			}
		}
		d.memory = append(d.memory, lockBoxes(d.Picture, title, d.density)...)
		if max(spanOf(d.memory, d.density, d.gap()), spanOf(d.threads, d.density, d.density.gap())) <= width {
			break
		}
	}
	if d.density == nameless {
		d.memory = elide(d.memory, len(d.Nodes), width)
	}
	for row, gap := range map[*[]*box]int{&d.memory: d.gap(), &d.threads: d.density.gap()} {
		margin := max(width-spanOf(*row, d.density, gap), 0) / 2
		for _, b := range *row {
			b.x += margin
		}
	}
}

// gap is narrow where no arrows need room.
func (d *diagram) gap() int {
	if len(d.Nodes) == 0 {
		return d.density.pad()
	}
	return d.density.gap()
}

// boxOf returns a thread's node, or else its own box, or nil.
func (d *diagram) boxOf(thread string) *box {
	for _, b := range slices.Concat(d.memory, d.threads) {
		if b.thread == thread {
			return b
		}
	}
	return nil
}

// arrow runs along a lane, between two columns.
type arrow struct {
	from, to   *box
	start, end int
	lane       int
	role       theme.Role
}

// assignLanes puts short arrows nearest the boxes, and returns the number of lanes.
// Arrows to one place may share a lane.
func assignLanes(arrows []*arrow) (lanes int) {
	length := func(a *arrow) int { return max(a.start-a.end, a.end-a.start) }
	slices.SortStableFunc(arrows, func(a, b *arrow) int { return cmp.Compare(length(a), length(b)) })
	for i, a := range arrows {
		for slices.ContainsFunc(arrows[:i], func(b *arrow) bool {
			overlaps := min(a.start, a.end) <= max(b.start, b.end) && min(b.start, b.end) <= max(a.start, a.end)
			return b.lane == a.lane && b.end != a.end && overlaps
		}) {
			a.lane++
		}
		lanes = max(lanes, a.lane+1)
	}
	return lanes
}

// leaves and arrives are the columns at which arrows meet a box.
func (b *box) leaves() int  { return b.x + 1 }
func (b *box) arrives() int { return b.x + b.width - 2 }

func (d *diagram) draw(level detail) []string {
	// pointers calls visit for each word that points at a box, with that box's distance.
	pointers := func(visit func(from, to *box, row, distance int)) {
		for i, from := range d.memory {
			for row, word := range from.rows {
				j := slices.IndexFunc(d.memory, func(b *box) bool {
					return strings.TrimSpace(b.title) == word.PointsAt
				})
				if word.PointsAt != "" && j >= 0 {
					visit(from, d.memory[j], row, j-i)
				}
			}
		}
	}
	adjoins := func(to *box, row, distance int) bool { return distance*distance == 1 && row < len(to.rows) }
	var far []*arrow
	pointers(func(from, to *box, row, distance int) {
		if !adjoins(to, row, distance) && level > bare {
			far = append(far, &arrow{from: from, to: to, start: from.leaves(), end: to.arrives()})
		}
	})
	top, floor := assignLanes(far), 0
	for _, b := range d.memory {
		b.y = top
		b.draw(&d.Canvas, d.density)
		floor = max(floor, b.bottom()+1)
	}
	for _, a := range far {
		lane := top - 1 - a.lane
		d.Path(a.role, false,
			chart.At(a.start, top), chart.At(a.start, lane), chart.At(a.end, lane), chart.At(a.end, top))
		d.Write(a.end, top, "▼", a.role)
	}
	pointers(func(from, to *box, row, distance int) {
		if adjoins(to, row, distance) {
			d.drawToNeighbour(from, to, top+1+row)
		}
	})
	d.drawSpinners(floor)
	return d.Lines()
}

func (d *diagram) drawToNeighbour(from, to *box, y int) {
	start, end, head := from.x+from.width-1, to.x-1, "▶"
	if to.x < from.x {
		start, end, head = from.x, to.x+to.width, "◀"
	}
	d.Path(theme.Plain, false, chart.At(start, y), chart.At(end, y))
	d.Write(end, y, head, theme.Plain)
}

func (d *diagram) drawSpinners(floor int) {
	var arrows []*arrow
	for _, to := range d.memory {
		for _, row := range to.rows {
			for _, spinner := range row.Spinners {
				if from := d.boxOf(spinner); from != nil {
					arrows = append(arrows, &arrow{
						from:  from,
						to:    to,
						start: from.leaves(),
						end:   to.arrives(),
						role:  pages.ThreadRole(spinner),
					})
				}
			}
		}
	}
	// One lane stays even if it is empty, so that the threads do not jump about.
	lanes := max(assignLanes(arrows), 1)
	d.Set(0, floor, 0, theme.Plain)
	for _, b := range d.threads {
		b.y = floor + lanes
		b.draw(&d.Canvas, d.density)
	}
	for _, a := range slices.Backward(arrows) {
		lane, y := floor+a.lane, a.from.bottom()
		if a.from.y > floor {
			y = a.from.y
		}
		d.Path(a.role, true,
			chart.At(a.start, y), chart.At(a.start, lane), chart.At(a.end, lane), chart.At(a.end, a.to.bottom()))
		d.Write(a.end, a.to.bottom(), "▲", a.role)
	}
}
