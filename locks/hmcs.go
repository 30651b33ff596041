package locks

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/locklab/locklab/internal/mem"
)

// HMCS is a tree of [MCS] locks, with one for each core, cache and socket, and one
// for the whole machine. A thread queues at its leaf. The head of a queue joins the
// next one up, on behalf of its group. A releaser passes all the locks at once to
// its nearest waiter, up to a limit of passes at each level.
//
// Guarantee: mutual exclusion, and nobody starves.
//
// Limit: a thread that comes alone pays for a lock at every level. Handles need
// [InGroups], or for two levels [InCluster].
//
// Origin: Chabbi, Fagan and Mellor-Crummey, "High Performance Locks for Multi-level
// NUMA Systems", PPoPP 2015.
type HMCS struct {
	root       hmcsGroup
	mostPasses hmcsStatus
	growing    sync.Mutex
}

type hmcsGroup struct {
	tail     mem.Pointer[hmcsNode]
	_        mem.Pad
	number   int
	parent   *hmcsGroup // nil at the root
	node     *hmcsNode  // stands for the group in its parent's queue
	children []*hmcsGroup
}

type hmcsNode struct {
	next   mem.Pointer[hmcsNode]
	status mem.Enum[hmcsStatus]
}

// hmcsStatus counts the turns that a group has had with its parent's lock.
type hmcsStatus uint32

const (
	hmcsWait  hmcsStatus = iota
	hmcsClimb            // this queue's lock is yours, and you need the parent's
	hmcsFirstTurn
)

func (s hmcsStatus) String() string {
	if s < hmcsFirstTurn {
		return [...]string{"wait", "climb"}[s]
	}
	return fmt.Sprint("turn ", uint32(s-hmcsFirstTurn+1))
}

const defaultHMCSPasses = 16

const (
	hmcsAcquired mem.Event = iota
	hmcsTookRoot
	hmcsLevels
)

// NewHMCS returns a free lock with a queue for each cluster. Handles add the other
// groups that they name. Zero passes means 16, and a negative number none.
// A group gets one turn more than it has passes, so the paper's threshold is passes+1.
func NewHMCS(clusters, passes int) *HMCS {
	l := mem.New[HMCS]()
	l.mostPasses = hmcsStatus(min(orDefault(passes, defaultHMCSPasses), math.MaxInt32))
	for cluster := range clusters {
		l.groupAt([]int{cluster})
	}
	return l
}

// IsLocked reports whether the lock is held. It is exact only while nobody is
// acquiring or releasing.
func (l *HMCS) IsLocked() bool { return l.root.tail.Load() != nil }

type hmcsHandle struct {
	thread
	lock   *HMCS
	leaf   *hmcsGroup
	node   *hmcsNode
	levels uint64
}

// NewHandle returns a handle for one goroutine.
func (l *HMCS) NewHandle(options ...Option) Handle {
	h := newHandle[hmcsHandle](options)
	path := h.Groups
	if path == nil {
		path = []int{h.Cluster}
	}
	h.lock, h.leaf, h.node, h.levels = l, l.groupAt(path), mem.NewNode[hmcsNode](&h.Thread), uint64(len(path)+1)
	return h
}

func (l *HMCS) groupAt(path []int) *hmcsGroup {
	l.growing.Lock()
	defer l.growing.Unlock()
	g := &l.root
	for _, number := range path {
		i := slices.IndexFunc(g.children, func(child *hmcsGroup) bool { return child.number == number })
		if i < 0 {
			child := mem.New[hmcsGroup]()
			child.number, child.parent, child.node = number, g, mem.New[hmcsNode]()
			i, g.children = len(g.children), append(g.children, child)
		}
		g = g.children[i]
	}
	return g
}

func (h *hmcsHandle) Lock() {
	h.checkLock()
	h.Enqueued()
	for g, node := h.leaf, h.node; h.await(g, node) == hmcsClimb; g, node = g.parent, g.node {
		if g.parent == nil {
			h.Count(hmcsTookRoot, 1)
			break
		}
		node.status.StoreRelease(hmcsFirstTurn)
	}
	h.Count(hmcsAcquired, 1)
	h.Count(hmcsLevels, h.levels)
}

// await acquires one group's lock, and returns what came with it.
func (h *hmcsHandle) await(g *hmcsGroup, node *hmcsNode) hmcsStatus {
	node.next.StoreRelease(nil)
	pred := g.tail.Swap(node)
	if pred == nil {
		return hmcsClimb
	}
	node.status.StoreRelease(hmcsWait)
	pred.next.StoreRelease(node)
	for {
		if status := node.status.Load(); status != hmcsWait {
			return status
		}
		h.Pause()
	}
}

func (h *hmcsHandle) Unlock() {
	h.checkUnlock()
	h.release(h.leaf, h.node)
	h.Dequeued()
}

func (h *hmcsHandle) release(g *hmcsGroup, node *hmcsNode) {
	if g.parent != nil {
		if next, turn := node.next.Load(), node.status.Load(); next != nil && turn-hmcsFirstTurn < h.lock.mostPasses {
			next.status.StoreRelease(turn + 1)
			return
		}
		// The parent's lock goes first, since our successor will need the group's node.
		h.release(g.parent, g.node)
	}
	if node.next.Load() == nil && g.tail.CAS(node, nil) {
		return
	}
	for node.next.Load() == nil {
		h.Pause()
	}
	node.next.Load().status.StoreRelease(hmcsClimb)
}
