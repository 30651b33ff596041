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
	return func() { c.count(t) }, nil
}

// count has the shape of loop.Count, and for the same reason: a call would cost more than the add.
func (c *lockFree) count(t *thread) {
	word, isStriped := c.words[0], !c.isSharded && len(c.words) > 1
	if c.isSharded {
		word = c.words[t.id]
	}
	for attempt := t.Attempts() + 1; ; attempt++ {
		if t.AnyInside {
			t.Chain = t.Hold.Multiply(t.Chain)
			if t.Hold.Watched() {
				t.Hold.Watch()
			}
		}
		if (t.Way == loop.Waits || t.Way == loop.Tries) && !isStriped {
			c.add(t, word)
			t.Writes.Add(1)
		} else {
			c.attempt(t, word, isStriped)
		}
		if t.AnyOutside {
			t.Chain = t.Think.Multiply(t.Chain)
			if t.Think.Watched() {
				t.Think.Watch()
			}
			if t.ReadShare != 0 {
				t.Draw()
			}
		}
		if attempt >= t.Due.Load() {
			return
		}
	}
}

func (c *lockFree) add(t *thread, word *mem.Uint64) {
	if c.isSharded {
		word.StoreRelease(word.Load() + 1)
	} else {
		t.Chain += word.FetchAdd(1)
	}
}

// attempt is one that reads, is timed, or has to draw its word.
func (c *lockFree) attempt(t *thread, word *mem.Uint64, isStriped bool) {
	if isStriped {
		word = c.words[oneOf(len(c.words), t.Draws.Uint64())]
	}
	t.BeginWrite() // for the clock, which leaves out the hold
	if t.Way != loop.Reads {
		c.add(t, word)
		t.EndWait(loop.Writer)
		t.Writes.Add(1)
		return
	}
	t.Begin(loop.Reader)
	if c.isSharded {
		t.Chain += c.total()
	} else {
		t.Chain += word.Load()
	}
	t.EndWait(loop.Reader)
	t.Reads.Add(1)
}

func (c *lockFree) total() (sum uint64) {
	for _, word := range c.words {
		sum += word.Load()
	}
	return sum
}
