package remote

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/draw/text/words"
	"github.com/locklab/locklab/internal/usercode"
	"github.com/locklab/locklab/runner/experiment"
	"github.com/locklab/locklab/runner/internal/worker"
)

// connection is the talk with one agent, for as long as its link lasts.
type connection struct {
	link  *link
	hello hello

	outgoing chan call
	unheard  atomic.Int32 // heartbeats sent since the agent last spoke

	loseOnce sync.Once
	lost     chan struct{}
	cause    error // set before lost is closed

	sending sync.Mutex
	workers []sentWorker

	mu      sync.Mutex
	lastID  uint64
	waiting map[uint64]*pendingCall
	streams streams
}

type pendingCall struct {
	watch func(experiment.Snapshot)
	last  chan answer
}

const (
	// mostUnheard heartbeats in a row mean that the link is dead. Beats are counted,
	// rather than time, so that a Ctrl-Z of this program does not count.
	mostUnheard = 15
	// stopLag is how long a cancelled call waits to hear that its worker is gone.
	stopLag = 250 * time.Millisecond
)

func newConnection(l *link, answers *gob.Decoder, h hello, allotted bool) *connection {
	c := &connection{
		link:     l,
		hello:    h,
		outgoing: make(chan call, 64),
		lost:     make(chan struct{}),
		waiting:  map[uint64]*pendingCall{},
		streams:  streams{},
	}
	go c.receive(answers)
	go c.transmit()
	go c.keepAlive(call{Allotted: allotted})
	return c
}

func (c *connection) close() { c.lose(func() string { return "it was closed" }) }

func (c *connection) lose(why func() string) {
	c.loseOnce.Do(func() {
		c.link.close()
		c.cause = fmt.Errorf("%s: %w (%s)", c.link.name, ErrLinkLost, why())
		close(c.lost)
		c.mu.Lock()
		defer c.mu.Unlock()
		c.streams.end(c.cause)
	})
}

func (c *connection) ask(ctx context.Context, question call, watch func(experiment.Snapshot)) (answer, error) {
	if job := question.Job; job != nil && job.NeedsCompiling() {
		if err := c.sendWorker(ctx, job.Own); err != nil {
			return answer{}, err
		}
		question.Job = new(*job)
		question.Job.Own = job.Own.WithoutCode()
	}
	for {
		last, err := c.askOnce(ctx, question, watch)
		if err == nil && last.OfTheLock && question.Job != nil {
			failure := usercode.Blame(usercode.Failure(words.Line(last.Failure)), last.Blamed...)
			err = fmt.Errorf("%s: %s: %w", c.link.name, question.Job.Name, failure)
		} else if err == nil && last.Failure != "" {
			err = fmt.Errorf("%s: %s", c.link.name, words.Line(last.Failure))
		}
		// The agent gives up a job while this program is suspended.
		if err != nil || !last.Stopped {
			return last, err
		}
	}
}

func (c *connection) askOnce(ctx context.Context, question call, watch func(experiment.Snapshot)) (answer, error) {
	pending := &pendingCall{watch, make(chan answer, 1)}
	c.mu.Lock()
	c.lastID++
	question.ID, c.waiting[c.lastID] = c.lastID, pending
	c.mu.Unlock()
	defer func() {
		c.mu.Lock()
		delete(c.waiting, question.ID)
		c.mu.Unlock()
	}()

	c.send(question)
	select {
	case last := <-pending.last:
		return last, nil
	case <-ctx.Done():
		c.send(call{ID: question.ID, Stop: true})
		select {
		case <-pending.last:
		case <-c.lost:
		case <-time.After(stopLag):
		}
		return answer{}, ctx.Err()
	case <-c.lost:
		return answer{}, unlessInterrupted(ctx, c.cause)
	}
}

// unlessInterrupted allows for Ctrl-C, which reaches ssh too, and may end it before it ends ctx.
func unlessInterrupted(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(worker.SignalLag):
		return err
	}
}

func (c *connection) send(question call) {
	select {
	case c.outgoing <- question:
	case <-c.lost:
	}
}

func (c *connection) transmit() {
	for encoder := gob.NewEncoder(c.link.stdin); ; {
		select {
		case question := <-c.outgoing:
			if encoder.Encode(question) != nil {
				c.lose(c.link.lastWords)
			}
		case <-c.lost:
			return
		}
	}
}

func (c *connection) receive(answers *gob.Decoder) {
	for {
		var next answer
		if err := answers.Decode(&next); errors.Is(err, errSeveral) {
			c.lose(err.Error)
			return
		} else if err != nil {
			c.lose(c.link.lastWords)
			return
		}
		c.unheard.Store(0)
		c.mu.Lock()
		switch pending := c.waiting[next.ID]; {
		case next.Stream != nil:
			c.streams.take(*next.Stream)
		case pending == nil:
		case next.Snapshot == nil:
			pending.last <- next
			delete(c.waiting, next.ID)
		case pending.watch != nil:
			pending.watch(*next.Snapshot)
		}
		c.mu.Unlock()
	}
}

func (c *connection) keepAlive(beat call) {
	for {
		select {
		case <-c.lost:
			return
		case <-time.After(c.link.heartbeat):
		}
		if c.unheard.Add(1) > mostUnheard {
			c.lose(func() string { return "no answer for " + (mostUnheard * c.link.heartbeat).String() })
		}
		select {
		case c.outgoing <- beat:
		default:
		}
	}
}
