package workload

import (
	"slices"
	"time"

	"github.com/locklab/locklab/internal/loop"
	"github.com/locklab/locklab/internal/mem"
	"github.com/locklab/locklab/internal/usercode"
)

// script is a recorded lock, ready to be drawn from. All threads share it, and only read it.
type script struct {
	*usercode.Replay
	steps, readerSteps, thinks loop.Picker
}

func newScript(replay *usercode.Replay) *script {
	s := &script{Replay: replay}
	anyReads := slices.ContainsFunc(replay.Steps, func(step usercode.Step) bool { return step.Reads })
	var steps, readerSteps, thinks []float64
	for _, step := range replay.Steps {
		steps = append(steps, step.Share)
		if step.IsSpike || anyReads && !step.Reads {
			step.Share = 0
		}
		readerSteps = append(readerSteps, step.Share)
	}
	for _, think := range replay.Thinks {
		thinks = append(thinks, think.Share)
	}
	s.steps, s.readerSteps, s.thinks = pickerOf(steps), pickerOf(readerSteps), pickerOf(thinks)
	return s
}

// pickerOf takes weights with any sum.
func pickerOf(weights []float64) loop.Picker {
	var sum float64
	for _, weight := range weights {
		sum += weight
	}
	for i := range weights {
		weights[i] /= sum
	}
	return loop.NewPicker(weights)
}

// player is one thread's side of a replay. It runs between a release and the think, and sets the lengths
// of that think and of the next hold.
type player struct {
	_ mem.Pad
	*script
	thread *thread
	picker loop.Picker
	// step is that of the next attempt. The two after it are drawn ahead, so that work need not wait for them.
	step, nextStep *usercode.Step
	nextThink      time.Duration
	// debt is the time between attempts that is yet to be slept. Below 0, the thread has overslept.
	debt time.Duration
	// overslept is what the sleeps of the steps have taken too long.
	overslept time.Duration
	// waiting is the work that was moved outside, while it waits for its request.
	waiting      usercode.Work
	sleepingHold func()
	hasRate      bool
	_            mem.Pad
}

// replay makes the thread draw from the script. It comes before Prepare, and begin after it.
func (t *thread) replay(s *script, onlyReads bool) {
	p := &player{script: s, thread: t, picker: s.steps, hasRate: t.run.job.HasRate()}
	p.sleepingHold = func() { p.do(p.step.Hold) }
	t.player, t.Released = p, p.released
	t.Lengths, t.Spikes = loop.Lengths{}, 0
	if onlyReads {
		p.picker = s.readerSteps
	} else {
		t.ReadChance = 0
	}
}

// begin draws the first attempt.
func (p *player) begin() {
	t := p.thread
	t.AnyInside, t.LongInside = true, true
	p.drawAhead()
	p.advance()
	p.waiting = p.step.Before
}

func (p *player) drawAhead() {
	drawn := p.thread.Draws.Next()
	p.nextStep = &p.Steps[p.picker.Pick(uint32(drawn))]
	p.nextThink = p.Thinks[p.thinks.Pick(uint32(drawn>>32))].Length
}

// advance sets up the next attempt, and returns the think before it.
func (p *player) advance() (think time.Duration) {
	p.step, think = p.nextStep, p.nextThink
	p.setHold()
	if p.step.Reads {
		p.thread.Mode = loop.Reads
	}
	p.drawAhead()
	return think
}

// setHold is also needed after the busywork has been made anew.
func (p *player) setHold() {
	hold := &p.thread.Hold
	hold.Resize(p.step.Hold.Length())
	if p.step.Hold.Asleep != 0 {
		hold.Divert(p.sleepingHold)
	}
}

// released is the loop's hook.
func (p *player) released() {
	t := p.thread
	think, before := p.advance(), p.step.Before
	if p.hasRate {
		t.Think.Resize(think)
		if t.endRequest() {
			p.waiting = before
			return
		}
	}
	t.Think.Resize(think + before.Busy)
	if before.Asleep != 0 {
		p.sleep(before.Asleep)
	}
	p.debt += p.Sleep
	if p.debt >= shortestDebt {
		p.payDebt()
	}
}

// shortestDebt is long enough to be slept, although an idle Go scheduler counts in whole milliseconds.
const shortestDebt = time.Millisecond

// payDebt sleeps for more or less than the debt, at random, so that the threads never fall into step.
// The difference stays in the debt, and so the mean is exact.
func (p *player) payDebt() {
	if length := p.debt + p.jitter(); length > 0 {
		p.debt -= p.thread.Core.Sleep(length, mem.Roughly)
	}
}

func (p *player) period() time.Duration { return max(p.Sleep, shortestDebt) }

// jitter is within half a period of 0.
func (p *player) jitter() time.Duration {
	return time.Duration(p.thread.Draws.Next()%uint64(p.period())) - p.period()/2
}

// startOutOfPhase puts the thread at a random point of its sleep, as if it had been running for long.
func (p *player) startOutOfPhase() {
	if p.Sleep == 0 {
		return
	}
	p.debt = p.jitter()
	length := p.debt + p.jitter()
	if length <= 0 {
		p.debt += p.period()
		length = p.debt + p.jitter()
	}
	p.debt -= p.thread.Core.Sleep(length, mem.Roughly)
}

// prepareRequest does the work that was moved outside, if that has waited for the request to arrive.
func (p *player) prepareRequest() {
	if work := p.waiting; work != (usercode.Work{}) {
		p.waiting = usercode.Work{}
		p.do(work)
	}
}

func (p *player) do(work usercode.Work) {
	t := p.thread
	busy := t.Think // which is made for this CPU
	busy.Resize(work.Busy)
	t.log.expect(work.Busy)
	t.Chain = busy.Do(t.Chain)
	if work.Asleep != 0 {
		p.sleep(work.Asleep)
	}
}

func (p *player) sleep(length time.Duration) {
	var slept time.Duration
	if length > p.overslept {
		slept = p.thread.Core.Sleep(length-p.overslept, mem.Promptly)
	}
	p.overslept += slept - length
}
