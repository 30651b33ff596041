package sim

import "time"

// This file is the part of goScheduler in which a P that has no work looks for some.

func (p *processor) isSearching() bool { return p.state >= processorWaking }

// wakeIdle sets an idle P searching, unless one is searching already. It returns what that costs the caller.
func (g *goScheduler) wakeIdle(at time.Duration) (cost time.Duration) {
	if g.searching > 0 || len(g.idle) == 0 {
		return 0
	}
	p := g.takeIdle(len(g.idle) - 1)
	p.state = processorWaking
	g.searching++
	g.schedule(&p.alarm, at+g.vary(g.goCost.wake), stepAlarm)
	return g.goCost.call
}

// proceed is what a P does when its alarm goes off.
func (g *goScheduler) proceed(p *processor) {
	switch p.state {
	case processorInCall:
		g.retake(p)
	case processorWaking:
		g.occupy(+1)
		g.findWork(p, g.now)
	case processorSearching:
		g.endSearch(p)
	case processorNapping:
		g.occupy(+1)
		g.endNap(p)
	}
}

// search looks at the other Ps' queues a few times over. At most half as many Ps search as have work.
func (g *goScheduler) search(p *processor, from time.Duration) {
	const passes = 4
	awake := len(g.processors) - len(g.idle)
	if !p.isSearching() {
		if 2*g.searching >= awake {
			g.rest(p)
			return
		}
		g.searching++
	}
	p.state = processorSearching
	if !g.stealHalf(p, from) {
		looks := time.Duration(passes*len(g.processors))*g.cost.hit + time.Duration(awake-1)*g.cost.miss
		g.schedule(&p.alarm, from+g.entryCost()+looks, stepAlarm)
	}
}

// endSearch is the last pass, which alone may go for a next slot.
func (g *goScheduler) endSearch(p *processor) {
	if p.hasWork() || len(g.global) > 0 {
		g.findWork(p, g.now)
		return
	}
	if g.stealHalf(p, g.now) {
		return
	}
	victim := g.anyProcessor(func(other *processor) bool { return other.next != nil })
	switch {
	case victim == nil:
		g.searching--
		g.rest(p)
	case victim.state != processorRunning:
		g.stealNext(p, victim)
	default:
		// A waker is often about to sleep, and its P would then run the goroutine at no cost.
		p.state, p.victim, p.wanted = processorNapping, victim, victim.next
		g.occupy(-1)
		g.schedule(&p.alarm, g.now+g.vary(g.goCost.nap), stepAlarm)
	}
}

func (g *goScheduler) endNap(p *processor) {
	if p.victim.next == p.wanted {
		g.stealNext(p, p.victim)
	} else {
		g.endSearch(p)
	}
}

func (g *goScheduler) stealNext(p, victim *processor) {
	stolen := victim.next
	victim.next = nil
	g.run(p, stolen, g.now+g.missBetween(victim.cpu, p.cpu))
}

// stealHalf takes the older half of some queue, and runs the last goroutine of that.
func (g *goScheduler) stealHalf(p *processor, from time.Duration) (found bool) {
	victim := g.anyProcessor(func(other *processor) bool { return len(other.queue) > 0 })
	if victim == nil {
		return false
	}
	n := (len(victim.queue) + 1) / 2
	stolen := victim.queue[:n]
	p.queue, victim.queue = append(p.queue, stolen[:n-1]...), victim.queue[n:]
	g.run(p, stolen[n-1], from+2*g.missBetween(victim.cpu, p.cpu))
	return true
}

// anyProcessor returns one that suits, from a random start, or else nil.
func (g *goScheduler) anyProcessor(suits func(*processor) bool) *processor {
	start := g.random.IntN(len(g.processors))
	for _, part := range [...][]*processor{g.processors[start:], g.processors[:start]} {
		for _, p := range part {
			if suits(p) {
				return p
			}
		}
	}
	return nil
}

func (g *goScheduler) rest(p *processor) {
	p.state = processorIdle
	g.idle = append(g.idle, p)
	g.occupy(-1)
}
