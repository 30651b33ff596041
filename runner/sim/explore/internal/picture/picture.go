package picture

import (
	"cmp"
	"slices"
	"strings"

	"github.com/locklab/locklab/runner/sim/explore/internal/model"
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
	At        model.Position `json:"at,omitzero"`
	Variables []string       `json:"variables,omitempty"` // such as "mine = n2"
	Buffer    []string       `json:"buffer,omitempty"`    // stores that others cannot see yet, oldest first
	// Cache is where its last access found the word.
	Cache Cache `json:"cache,omitempty"`
	// StartedAt is the go statement of a goroutine, and Function what that calls, if it has a name.
	StartedAt model.Position `json:"started_at,omitzero"`
	Function  string         `json:"function,omitempty"`
	// BlockedOn tells what a sleeper in a user's code waits for, such as "waits to receive from done".
	BlockedOn string `json:"blocked_on,omitempty"`
}

// Picture returns the present moment.
func (s *Session) Picture() Picture {
	f := s.now()
	picture := Picture{Words: []Word{}, Nodes: []Node{}, Spare: []string{}}
	spinners := map[*model.Cell][]string{}
	for t := range f.threads() {
		thread, watched := f.thread(t)
		for _, c := range watched {
			spinners[c] = append(spinners[c], thread.Name)
		}
		picture.Threads = append(picture.Threads, thread)
	}
	blocks := f.Existing()
	slices.SortStableFunc(blocks, func(a, b *model.Block) int { return f.rank(a) - f.rank(b) })
	inUse := f.inUse(blocks, spinners)
	for _, b := range blocks {
		switch {
		case f.Subject.GarbageCollected && !b.IsNode && !slices.ContainsFunc(b.Cells, isShown):
		case b.IsContext() && b.ID >= f.Built && !f.Subject.IsFunction():
			picture.Nodes = append(picture.Nodes, f.context(b, spinners))
		case f.Subject.IsFunction(), b == f.Root || b.Length > 0 && len(b.Cells) <= b.Length ||
			f.Subject.GarbageCollected && b.Length == 0 && !b.IsNode:
			picture.Words = append(picture.Words, f.words(b.Cells, true, spinners)...)
		case b.Length > 0:
			for cells := range slices.Chunk(b.Cells, len(b.Cells)/b.Length) {
				picture.Nodes = append(picture.Nodes, f.node(b, cells[0].Element, f.words(cells, false, spinners)))
			}
		case inUse[b] && len(b.Cells) > 0:
			node := f.node(b, 0, f.words(b.Cells, false, spinners))
			if q, known := f.queued[b]; known && node.Thread == "" && q.abandoned {
				node.Thread, node.Abandoned = model.ThreadName(q.thread), true
			}
			q, known := f.queued[b]
			if known && f.Subject.GarbageCollected && q.step > f.history[q.thread].began &&
				f.Place(q.thread).Phase != model.PhaseOutside {
				node.Thread = model.ThreadName(q.thread)
			}
			picture.Nodes = append(picture.Nodes, node)
		case b.IsNode && f.Value(b.Status) != model.StatusDiscarded:
			picture.Spare = append(picture.Spare, b.Name)
		}
	}
	slices.Sort(picture.Spare)
	return picture
}

// context draws a thread's context apart from the lock. Of its Done channel, only whether it is closed matters.
func (f *frame) context(b *model.Block, spinners map[*model.Cell][]string) Node {
	node := Node{Name: b.Name, Words: []Word{}}
	for _, word := range f.words(b.Cells, false, spinners) {
		if word.Name == "closed" {
			word.Name = "cancelled"
			node.Words = append(node.Words, word)
		}
	}
	return node
}

func isShown(c *model.Cell) bool { return !c.Hidden }

// isDrawn also leaves out the words that only serve the catalog's bookkeeping.
func isDrawn(c *model.Cell) bool {
	return isShown(c) && c.Sentinel == "" && c.Kind != model.WordInUse && c.Kind != model.WordMemo
}

// rank puts first what the lock started with, and last a node that is yet to join.
func (f *frame) rank(b *model.Block) int {
	if q, known := f.queued[b]; known {
		return q.step
	}
	for t := range f.Threads {
		if p := f.Place(t); p.Phase == model.PhaseAcquiring && p.IsMine(b.Name) {
			return MaxSteps + 1
		}
	}
	return 0
}

// inUse returns the blocks that the lock or a busy thread can reach.
func (f *frame) inUse(blocks []*model.Block, spinners map[*model.Cell][]string) map[*model.Block]bool {
	reached := map[*model.Block]bool{}
	var reach func(*model.Block)
	reach = func(b *model.Block) {
		if b != nil && !reached[b] && f.Value(b.Status) == model.StatusShared {
			reached[b] = true
			for _, c := range b.Cells {
				reach(c.Targets[f.Get(c.Index)])
			}
		}
	}
	for _, b := range blocks {
		watched := slices.ContainsFunc(b.Cells, func(c *model.Cell) bool { return spinners[c] != nil })
		isPartOfLock := b == f.Root || b.Length > 0 || b.Handle
		isGarbage := f.Subject.GarbageCollected && !b.IsNode
		if isPartOfLock || b.Fresh || isGarbage || b.Pooled || watched || f.Subject.IsProgram() {
			reach(b)
		}
		for t := range f.Threads {
			p := f.Place(t)
			mine := p.IsMine(b.Name)
			keepsAlive := slices.Contains(p.Holds, b) && f.Subject.GarbageCollected
			touches := p.Cell != nil && p.Cell.Block == b
			if p.Phase != model.PhaseOutside && (mine || keepsAlive || touches) {
				reach(b)
				reached[b] = reached[b] || mine && f.Value(b.Status) >= model.StatusReclaimed
			}
		}
	}
	return reached
}

func (f *frame) words(cells []*model.Cell, fullNames bool, spinners map[*model.Cell][]string) []Word {
	list := []Word{}
	for _, c := range cells {
		if !isDrawn(c) {
			continue
		}
		word := Word{
			Name:     cmp.Or(c.Name, "value"),
			Value:    f.Text(c, f.Value(c)),
			Spinners: spinners[c],
			Touched:  c == f.touched,
		}
		if fullNames {
			word.Name = c.FullName()
		}
		if target := c.Targets[f.Get(c.Index)]; target != nil && target != f.Root {
			word.PointsAt = target.Name
		} else {
			word.PointsAt = c.Describe(f.Value(c), "").Element
		}
		list = append(list, word)
	}
	return list
}

// node takes a thread's field called mine for its node. A slot of an array is its own
// only while it is queued, since the thread may merely have drawn it.
func (f *frame) node(b *model.Block, element int, words []Word) Node {
	name := b.ElementName(element)
	node := Node{Name: name, Words: words}
	for t := range f.Threads {
		p := f.Place(t)
		for _, ref := range f.variables(t) {
			switch {
			case ref.Text != name || p.Phase == model.PhaseOutside:
			case ref.Field == "mine" && (p.Queued || b.Length == 0):
				node.Thread = model.ThreadName(t)
			case ref.Field != "mine" && p.Phase != model.PhaseReleasing:
				node.Names = append(node.Names, model.ThreadName(t)+"."+ref.Field)
			}
		}
	}
	return node
}

func (f *frame) thread(t int) (Thread, []*model.Cell) {
	p, watched := f.Place(t), f.history[t].watched
	thread := Thread{
		Name:    model.ThreadName(t),
		Cluster: t % f.Subject.Clusters,
		At:      f.nextPosition(t),
		Cache:   f.history[t].cache,

		StartedAt: f.history[t].startedAt,
		Function:  f.history[t].function,
		BlockedOn: f.blockedOn(t),
	}
	for _, c := range watched {
		thread.SpinsOn = append(thread.SpinsOn, c.FullName())
	}
	for _, ref := range f.variables(t) {
		thread.Variables = append(thread.Variables, ref.Field+" = "+ref.Text)
	}
	ahead := f.Clone() // a store to part of a word shows the whole word, as it will be
	for _, entry := range f.Buffer(t).Entries {
		if c := entry.Cell; entry.Kind == model.AskAccess {
			ahead.SetValue(c, entry.After(ahead.Value(c)))
			thread.Buffer = append(thread.Buffer, f.Assignment(c, ahead.Value(c)))
		}
	}
	switch {
	case f.isGoroutine(t):
		thread.Activity = f.activityOfGoroutine(t)
	case p.Phase == model.PhaseOutside && f.history[t].gaveUp:
		thread.Activity = GaveUp
	case p.Phase == model.PhaseOutside && p.Kind == model.AskBegin:
		thread.Activity = Idle
	case p.Phase == model.PhaseOutside:
		thread.Activity = Done
	case p.Phase == model.PhaseHolding && p.Attempt.Reads():
		thread.Activity = Reading
	case p.Phase == model.PhaseHolding:
		thread.Activity = Holding
	case (p.Kind == model.AskPark || p.Kind == model.AskAwait || p.Kind == model.AskNap) && f.Blocked(t):
		thread.Activity = Sleeping
	case p.Phase == model.PhaseReleasing:
		thread.Activity = Releasing
	case p.Expired:
		thread.Activity = Leaving
	case watched != nil:
		thread.Activity = Spinning
	case f.Subject.IsProgram():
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
	case t.BlockedOn != "":
		return t.BlockedOn
	case on == "":
		return string(t.Activity)
	case t.Activity == Spinning:
		return "spins on " + on
	}
	return string(t.Activity) + ", spins on " + on
}
