package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/locks"
	"github.com/locklab/locklab/runner/experiment"
)

// noGuard stands where a stripe has no lock.
type noGuard struct{}

func (noGuard) join(_ int, configure locks.Option) (loop.Port, error) {
	core := mem.New[mem.Thread]()
	configure(&core.Config)
	return loop.Port{Core: core}, nil
}

func (noGuard) ownNodes() int { return 0 }

// lockFreeCounter is the counter workload without a lock. The count is the sum of its words: one for
// each stripe, or if it is sharded one for each thread.
type lockFreeCounter struct {
	words     []*mem.Uint64
	isSharded bool
}

func newLockFreeCounter(job experiment.Job) *lockFreeCounter {
	c := &lockFreeCounter{isSharded: job.Lock == experiment.Sharded}
	if !c.isSharded {
		for range max(job.Stripes, 1) {
			c.words = append(c.words, mem.New[mem.Uint64]())
		}
	}
	return c
}

func (c *lockFreeCounter) join(t *thread) (func(), error) {
	var shard *shardAdder
	if c.isSharded {
		shard = &shardAdder{mem.New[mem.Uint64](), c} // made here, to lie near its thread
		c.words = append(c.words, shard.mine)
	}
	for i := range t.Ports {
		if c.isSharded {
			t.Ports[i].LockFree = shard // stripes could split it no further
		} else {
			t.Ports[i].LockFree = &atomicAdder{c.words[i]}
		}
	}
	return t.count(), nil
}

func (c *lockFreeCounter) total([]stripe) (sum uint64) {
	for _, word := range c.words {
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
	all  *lockFreeCounter
}

func (s *shardAdder) Increment(*loop.Thread) { s.mine.StoreRelease(s.mine.Load() + 1) }
func (s *shardAdder) Load() uint64           { return s.all.total(nil) }
