package tap

import (
	"iter"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/locklab/locklab/internal/usercode/profile"
	"github.com/locklab/locklab/internal/usercode/program/layout"
)

// reader is the one reader of a ring.
type reader struct {
	stuckSince int64 // at a slot that was claimed and is not whole
}

// drain yields the places of the slots that are whole. A process that dies as it writes leaves one that never
// will be, which is passed over after a while, or at once if a process has ended.
func (r *reader) drain(
	ring *layout.Ring, sequence func(place uint64) *uint64, now int64, hasEnded bool,
) iter.Seq[uint64] {
	const patience = 300 * time.Millisecond
	return func(yield func(uint64) bool) {
		tail, head := ring.Tail, atomic.LoadUint64(&ring.Head)
		defer func() { atomic.StoreUint64(&ring.Tail, tail) }()
		for head = min(head, tail+layout.EventSlots); tail < head; tail++ {
			switch {
			case atomic.LoadUint64(sequence(tail)) == tail+1:
				if !yield(tail) {
					return
				}
			case hasEnded:
			case r.stuckSince == 0:
				r.stuckSince = now
				return
			case time.Duration(now-r.stuckSince) < patience:
				return
			}
			r.stuckSince = 0
		}
	}
}

func (t *Tap) takeEvents() Events {
	slot := func(place uint64) *layout.Event { return &t.header.Events[place%layout.EventSlots] }
	sequence := func(place uint64) *uint64 { return &slot(place).Sequence }
	ring := &t.header.EventRing
	events := make(Events, 0, min(atomic.LoadUint64(&ring.Head)-ring.Tail, layout.EventSlots))
	for place := range t.events.drain(ring, sequence, t.looked, t.hasEnded()) {
		event := *slot(place)
		p := t.watchOnce(int(event.Process))
		if p == nil {
			continue
		}
		event.Sequence = uint64(p.Number)
		switch isTimed := event.Flags&layout.Timed != 0; {
		case event.Kind == layout.Sample && event.Weight == 0:
			t.pace.traced++
		case event.Kind == layout.EndedWait && !isTimed:
			event.Asked, event.Stack = min(t.ticks.during(event.Began), event.Ended), 0
		case event.Kind == layout.EndedHold && !isTimed:
			event.Got, event.Stack = min(t.ticks.during(event.Began), event.Ended), 0
		}
		event.Asked, event.Got = t.pauses.without(event.Asked), t.pauses.without(event.Got)
		event.Ended = t.pauses.without(event.Ended)
		events = append(events, event)
	}
	return events
}

func (t *Tap) takeSymbols() (symbols []Symbol) {
	slot := func(place uint64) *layout.Symbol { return &t.header.Symbols[place%layout.SymbolSlots] }
	sequence := func(place uint64) *uint64 { return &slot(place).Sequence }
	for place := range t.symbols.drain(&t.header.SymbolRing, sequence, t.looked, t.hasEnded()) {
		s := slot(place)
		if p := t.watchOnce(int(s.Process)); p != nil {
			text := string(s.Text[:min(int(s.Length), len(s.Text))])
			symbols = append(symbols, Symbol{Process: p.Number, Site: s.Site, Stack: s.Stack, Frames: framesOf(text)})
		}
	}
	return symbols
}

func framesOf(text string) (frames []profile.Frame) {
	for lines := strings.Split(text, "\n"); len(lines) > 3; lines = lines[3:] {
		line, _ := strconv.Atoi(lines[2]) // 0 is no line
		frames = append(frames, profile.Frame{Function: lines[0], File: lines[1], Line: line})
	}
	return frames
}
