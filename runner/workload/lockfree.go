package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// lockFreeGuard is a count that needs no lock. It is the sum of its words: one that all threads share,
// or one for each thread.
type lockFreeGuard struct {
	words     []*mem.Uint64
	isSharded bool
}

func newLockFreeGuard(job experiment.Job) *lockFreeGuard {
	if job.Lock == experiment.Sharded {
		return &lockFreeGuard{isSharded: true}
	}
	return &lockFreeGuard{words: []*mem.Uint64{mem.New[mem.Uint64]()}}
}

func (g *lockFreeGuard) join(_ int, configure locks.Option) (port, error) {
	core := mem.New[mem.Thread]()
	configure(&core.Config)
	if !g.isSharded {
		return port{core: core, lockFree: &atomicAdder{g.words[0]}}, nil
	}
	mine := mem.New[mem.Uint64]() // made here, to lie near its thread
	g.words = append(g.words, mine)
	return port{core: core, lockFree: &shardAdder{mine, g}}, nil
}

func (*lockFreeGuard) ownNodes() int { return 0 }

func (g *lockFreeGuard) count(*loop.Section) (sum uint64) {
	for _, word := range g.words {
		sum += word.Load()
	}
	return sum
}

// atomicAdder raises a word that all threads share.
type atomicAdder struct{ word *mem.Uint64 }

func (a *atomicAdder) Increment(t *loop.Thread) { t.Chain += a.word.FetchAdd(1) }
func (a *atomicAdder) Load() uint64             { return a.word.Load() }

// shardAdder raises a word that no other thread writes.
type shardAdder struct {
	mine *mem.Uint64
	all  *lockFreeGuard
}

func (s *shardAdder) Increment(*loop.Thread) { s.mine.StoreRelease(s.mine.Load() + 1) }
func (s *shardAdder) Load() uint64           { return s.all.count(nil) }
