package tap

import "time"

// suspended is a gap between two ticks that only a stop explains, as by Ctrl-Z, which stops the program too.
const suspended = time.Second

// pauses are the stretches in which the program was stopped. A batch's instants leave them out, so that they
// lengthen no wait or hold and lower no rate.
type pauses struct {
	recent  []stretch
	earlier int64 // the length of those that are no longer kept
}

type stretch struct{ from, to int64 }

func (p *pauses) add(from, to int64) {
	const kept = 16
	if len(p.recent) == kept {
		p.earlier, p.recent = p.earlier+p.recent[0].to-p.recent[0].from, p.recent[1:]
	}
	p.recent = append(p.recent, stretch{from, to})
}

// without returns an instant on a clock that stands still during the pauses.
func (p *pauses) without(instant int64) int64 {
	paused := p.earlier
	for _, pause := range p.recent {
		paused += max(min(instant, pause.to)-pause.from, 0)
	}
	return instant - paused
}

func (t *Tap) tickLength() time.Duration {
	const latestTicks = 100
	latest := t.ticks.latest.Load()
	ticks := min(latest-1, latestTicks)
	passed := t.pauses.without(t.ticks.instant(latest)) - t.pauses.without(t.ticks.instant(latest-ticks))
	return max(time.Duration(passed)/time.Duration(max(ticks, 1)), tickLength)
}

// Pause stops the clock, or lets it go on. The program must be stopped meanwhile.
func (t *Tap) Pause(isPaused bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closing.Load() || isPaused == t.paused.Load() {
		return
	}
	if at := now(); isPaused {
		t.look(at)
	} else {
		t.pauses.add(t.looked, at)
		t.looked = at
	}
	t.paused.Store(isPaused)
}
