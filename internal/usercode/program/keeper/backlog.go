package keeper

import (
	"fmt"
	"slices"
	"sync"

	"github.com/locklab/locklab/internal/usercode/program/tap"
)

// The most that a backlog gathers for a reader who is behind.
const (
	mostEvents = 1 << 16
	mostOutput = 1 << 20 // bytes of each channel
)

// backlog joins all that its reader has not yet taken into one report of bounded size.
type backlog struct {
	mu      sync.Mutex
	changed sync.Cond
	pending report
	hasNews bool

	droppedEvents uint64 // from the start
	droppedOutput int    // since the last report
}

func newBacklog() *backlog {
	b := &backlog{}
	b.changed.L = &b.mu
	return b
}

func (b *backlog) update(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
	b.hasNews = true
	b.changed.Broadcast()
}

func (b *backlog) addBatch(batch tap.Batch) {
	b.update(func() {
		if earlier := b.pending.Batch; earlier != nil {
			kept := min(len(batch.Events), max(mostEvents-len(earlier.Events), 0))
			b.droppedEvents += uint64(len(batch.Events) - kept)
			batch.Events = append(earlier.Events, batch.Events[:kept]...)
			batch.Symbols = append(earlier.Symbols, batch.Symbols...)
			// The later batch has all the others again.
			ended := slices.DeleteFunc(earlier.Processes, func(p tap.Process) bool { return !p.Ended })
			batch.Processes = append(ended, batch.Processes...)
		}
		batch.Dropped += b.droppedEvents
		b.pending.Batch = &batch
	})
}

// addOutput keeps only the newest output for messages. Output for a file must be whole, so it waits for
// room, as it would in a pipe.
func (b *backlog) addOutput(to channel, output []byte) {
	b.update(func() {
		pending := &b.pending.Output[to]
		for to != toMessages && len(*pending) >= mostOutput {
			b.changed.Wait()
		}
		*pending = append(*pending, output...)
		if to == toMessages && len(*pending) > mostOutput {
			dropped := len(*pending) - mostOutput/2
			b.droppedOutput += dropped
			*pending = slices.Delete(*pending, 0, dropped)
		}
	})
}

func (b *backlog) addInputTaken() { b.update(func() { b.pending.InputTaken++ }) }

func (b *backlog) addEnd(end End) { b.update(func() { b.pending.End = &end }) }

// next waits until there is something to report.
func (b *backlog) next() report {
	b.mu.Lock()
	defer b.mu.Unlock()
	for !b.hasNews {
		b.changed.Wait()
	}
	next := b.pending
	if b.droppedOutput > 0 {
		const note = "\n[locklab left out %d bytes of output here, since it could not keep up.]\n"
		next.Output[toMessages] = append(fmt.Appendf(nil, note, b.droppedOutput), next.Output[toMessages]...)
	}
	b.pending, b.hasNews, b.droppedOutput = report{}, false, 0
	b.changed.Broadcast()
	return next
}
