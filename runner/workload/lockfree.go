package workload

import (
	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/runner/experiment"
)

// lockFree is the counter workload without a lock. There is a word for each stripe, or if it is
// sharded for each thread.
type lockFree struct {
	words     []*mem.Uint64
	isSharded bool
}

func newLockFree(job experiment.Job) *lockFree {
	c := &lockFree{isSharded: job.Lock == experiment.Sharded}
	if !c.isSharded {
		for range max(job.Stripes, 1) {
			c.words = append(c.words, mem.New[mem.Uint64]())
		}
	}
	return c
}

func (c *lockFree) join(t *thread) (func(), error) {
	if c.isSharded {
		c.words = append(c.words, mem.New[mem.Uint64]()) // made here, to lie near its thread
	}
	return func() {
		for attempt := t.Attempts() + 1; ; attempt++ {
			t.Chain = t.Hold.Do(t.Chain)
			if t.Way == loop.Reads {
				c.read(t)
			} else {
				c.add(t)
			}
			t.thinkAndDraw()
			if attempt >= t.Due.Load() {
				return
			}
		}
	}, nil
}

func (c *lockFree) add(t *thread) {
	t.BeginWrite()
	if c.isSharded {
		mine := c.words[t.id]
		mine.StoreRelease(mine.Load() + 1)
	} else {
		t.Chain += c.wordFor(t).FetchAdd(1)
	}
	t.EndWait(loop.Writer)
	t.Writes.Add(1)
}

func (c *lockFree) read(t *thread) {
	t.BeginWrite() // for the clock, which leaves out the hold
	t.Begin(loop.Reader)
	if c.isSharded {
		t.Chain += c.total()
	} else {
		t.Chain += c.wordFor(t).Load()
	}
	t.EndWait(loop.Reader)
	t.Reads.Add(1)
}

func (c *lockFree) wordFor(t *thread) *mem.Uint64 {
	if len(c.words) == 1 {
		return c.words[0]
	}
	return c.words[t.drawStripe()]
}

func (c *lockFree) total() (sum uint64) {
	for _, word := range c.words {
		sum += word.Load()
	}
	return sum
}
