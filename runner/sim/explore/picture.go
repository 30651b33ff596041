package explore

import (
	"cmp"
	"slices"
	"strings"
)

// Picture is the machine at one moment, as a textbook would draw it. It comes from
// the words in the lock's memory, whatever the lock.
type Picture struct {
	Words []Word `json:"words"` // of the lock itself
	// Nodes are those in use, in the order in which they joined the queue.
	Nodes   []Node   `json:"nodes"`
	Spare   []string `json:"spare"` // the names of the other nodes
	Threads []Thread `json:"threads"`
}

// Word is a shared word.
type Word struct {
	Name     string   `json:"name"`
	Value    string   `json:"value"`
	PointsAt string   `json:"points_at,omitempty"` // a Node's name
	Spinners []string `json:"spinners,omitempty"`
	Touched  bool     `json:"-"` // by the last step
}

// Node is a queue node, or another record apart from the lock.
type Node struct {
	Name      string   `json:"name"`
	Words     []Word   `json:"words"`
	Thread    string   `json:"thread,omitempty"` // that queued it
	Abandoned bool     `json:"abandoned,omitempty"`
	Names     []string `json:"names,omitempty"` // that threads have for it, such as B.pred
}

// Activity is what a thread is doing.
type Activity string

// The activities.
const (
	Idle      Activity = "idle"
	GaveUp    Activity = "gave up"
	Acquiring Activity = "acquiring"
	Running   Activity = "running" // in a program
	Spinning  Activity = "spins"
	Sleeping  Activity = "sleeps"
	Leaving   Activity = "giving up"
	Holding   Activity = "holds"
	Reading   Activity = "reads"
	Releasing Activity = "releasing"
	Done      Activity = "done"
)

// Thread is one thread's side of a Picture.
type Thread struct {
	Name     string   `json:"name"`
	Cluster  int      `json:"cluster"`
	Activity Activity `json:"activity"`
	SpinsOn  []string `json:"spins_on,omitempty"`
	// At is the line of its next step inside the lock.
	At        Position `json:"at,omitzero"`
	Variables []string `json:"variables,omitempty"` // of its handle, such as "mine = n2"
	Buffer    []string `json:"buffer,omitempty"`    // stores that others cannot see yet, oldest first
	// Cache is where its last access found the word.
	Cache Cache `json:"cache,omitempty"`
}

// Picture returns the present moment.
func (s *Session) Picture() Picture {
	f := s.now()
	picture := Picture{Words: []Word{}, Nodes: []Node{}, Spare: []string{}}
	spinners := map[*cell][]string{}
	for t := range f.threads {
		thread, watched := f.thread(t)
		for _, c := range watched {
			spinners[c] = append(spinners[c], thread.Name)
		}
		picture.Threads = append(picture.Threads, thread)
	}
	blocks := f.existing()
	slices.SortStableFunc(blocks, func(a, b *block) int { return f.rank(a) - f.rank(b) })
	inUse := f.inUse(blocks, spinners)
	for _, b := range blocks {
		switch {
		case b == f.root || b.length > 0 && len(b.cells) <= b.length || f.subject.garbageCollected && b.length == 0 && !b.isNode:
			picture.Words = append(picture.Words, f.words(b.cells, true, spinners)...)
		case b.length > 0:
			for cells := range slices.Chunk(b.cells, len(b.cells)/b.length) {
				picture.Nodes = append(picture.Nodes, f.node(b, cells[0].element, f.words(cells, false, spinners)))
			}
		case inUse[b] && len(b.cells) > 0:
			node := f.node(b, 0, f.words(b.cells, false, spinners))
			if q, known := f.queued[b]; known && node.Thread == "" && q.abandoned {
				node.Thread, node.Abandoned = threadName(q.thread), true
			}
			if q, known := f.queued[b]; known && f.subject.garbageCollected && q.step > f.history[q.thread].began && f.place(q.thread).phase != phaseOutside {
				node.Thread = threadName(q.thread)
			}
			picture.Nodes = append(picture.Nodes, node)
		case b.isNode && f.value(b.status) != statusDiscarded:
			picture.Spare = append(picture.Spare, b.name)
		}
	}
	slices.Sort(picture.Spare)
	return picture
}

// rank puts first what the lock started with, and last a node that is yet to join.
func (f *frame) rank(b *block) int {
	if q, known := f.queued[b]; known {
		return q.step
	}
	for t := range f.threads {
		if p := f.place(t); p.phase == phaseAcquiring && p.isMine(b.name) {
			return MaxSteps + 1
		}
	}
	return 0
}

// inUse returns the blocks that the lock or a busy thread can reach.
func (f *frame) inUse(blocks []*block, spinners map[*cell][]string) map[*block]bool {
	reached := map[*block]bool{}
	var reach func(*block)
	reach = func(b *block) {
		if b != nil && !reached[b] && f.value(b.status) == statusShared {
			reached[b] = true
			for _, c := range b.cells {
				reach(c.targets[f.get(c.index)])
			}
		}
	}
	for _, b := range blocks {
		watched := slices.ContainsFunc(b.cells, func(c *cell) bool { return spinners[c] != nil })
		if b == f.root || b.length > 0 || b.handle || b.fresh || f.subject.garbageCollected && !b.isNode || b.pooled || watched || f.subject.isProgram() {
			reach(b)
		}
		for t := range f.threads {
			p := f.place(t)
			if mine := p.isMine(b.name); p.phase != phaseOutside && (mine || slices.Contains(p.holds, b) && f.subject.garbageCollected || p.cell != nil && p.cell.block == b) {
				reach(b)
				reached[b] = reached[b] || mine && f.value(b.status) >= statusReclaimed
			}
		}
	}
	return reached
}

func (f *frame) words(cells []*cell, fullNames bool, spinners map[*cell][]string) []Word {
	list := []Word{}
	for _, c := range cells {
		if c.hidden || c.sentinel != "" || c.kind == wordInUse || c.kind == wordMemo {
			continue
		}
		word := Word{Name: cmp.Or(c.name, "value"), Value: f.text(c, f.value(c)), Spinners: spinners[c], Touched: c == f.touched}
		if fullNames {
			word.Name = c.fullName()
		}
		if target := c.targets[f.get(c.index)]; target != nil && target != f.root {
			word.PointsAt = target.name
		} else {
			word.PointsAt = c.describe(f.value(c)).Element
		}
		list = append(list, word)
	}
	return list
}

// node takes a thread's field called mine for its node. A slot of an array is its own
// only while it is queued, since the thread may merely have drawn it.
func (f *frame) node(b *block, element int, words []Word) Node {
	name := b.elementName(element)
	node := Node{Name: name, Words: words}
	for t := range f.threads {
		p := f.place(t)
		for _, ref := range p.refs {
			switch {
			case ref.text != name || p.phase == phaseOutside:
			case ref.field == "mine" && (p.queued || b.length == 0):
				node.Thread = threadName(t)
			case ref.field != "mine" && p.phase != phaseReleasing:
				node.Names = append(node.Names, threadName(t)+"."+ref.field)
			}
		}
	}
	return node
}

func (f *frame) thread(t int) (Thread, []*cell) {
	p, watched := f.place(t), f.history[t].watched
	thread := Thread{Name: threadName(t), Cluster: t % f.subject.Clusters, At: f.nextPosition(t), Cache: f.history[t].cache}
	for _, c := range watched {
		thread.SpinsOn = append(thread.SpinsOn, c.fullName())
	}
	for _, ref := range p.refs {
		thread.Variables = append(thread.Variables, ref.field+" = "+ref.text)
	}
	ahead := f.clone() // a store to part of a word shows the whole word, as it will be
	for _, entry := range f.buffer(t).entries {
		if c := entry.cell; entry.kind == askAccess {
			ahead.setValue(c, entry.after(ahead.value(c)))
			thread.Buffer = append(thread.Buffer, f.assignment(c, ahead.value(c)))
		}
	}
	switch {
	case p.phase == phaseOutside && f.history[t].gaveUp:
		thread.Activity = GaveUp
	case p.phase == phaseOutside && p.kind == askBegin:
		thread.Activity = Idle
	case p.phase == phaseOutside:
		thread.Activity = Done
	case p.phase == phaseHolding && p.attempt == attemptRead:
		thread.Activity = Reading
	case p.phase == phaseHolding:
		thread.Activity = Holding
	case (p.kind == askPark || p.kind == askAwait) && f.blocked(t):
		thread.Activity = Sleeping
	case p.phase == phaseReleasing:
		thread.Activity = Releasing
	case p.expired:
		thread.Activity = Leaving
	case watched != nil:
		thread.Activity = Spinning
	case f.subject.isProgram():
		thread.Activity = Running
	default:
		thread.Activity = Acquiring
	}
	return thread, watched
}

// Doing tells the activity in words, such as "spins on n2.locked".
func (t Thread) Doing() string {
	on := strings.Join(t.SpinsOn, ", ")
	switch {
	case t.Activity == Holding:
		return "holds the lock"
	case t.Activity == Reading:
		return "holds the lock to read"
	case on == "":
		return string(t.Activity)
	case t.Activity == Spinning:
		return "spins on " + on
	}
	return string(t.Activity) + ", spins on " + on
}
