package machine

// clock is the time that timers go by. For the checker it stays 0, and the checker lowers Timer.due instead.
func clock() int64

// nap is Await for a word to become 1, which also ends when a timer is due. It reports whether the word did.
func nap(word *int32, due *int64) bool

// elapse tells the checker that a timer runs out, which had so long left.
func elapse(nanoseconds int64)

// tick is what a timer sends. The receiver reads the clock in its place, if it uses the value.
const tick = 1

// Timer has no goroutine. It runs out when somebody looks at it or waits for it, which nobody can tell
// from its having run out earlier. Call its methods within an atomic operation.
type Timer struct {
	due, period int64
	armed       bool
	channel     *Channel
	// Outer is a timer that ends the wait too, such as that of a parent context.
	Outer *Timer
	// Owner, if set, acts in place of the tick.
	Owner interface{ LocklabExpire() }
}

// Drive makes the receivers of a channel watch the timer, which may be nil.
func (t *Timer) Drive(c *Channel) {
	c.timer = t
	if t != nil && t.channel == nil {
		t.channel = c
	}
}

// Start arms the timer. A period above 0 makes it a ticker.
func (t *Timer) Start(nanoseconds, period int64) {
	const longest = 1 << 61
	t.armed, t.period = true, min(period, longest)
	t.due = clock() + min(max(nanoseconds, 0), longest)
	for w := t.channel.waiters; w != nil; w = w.behind {
		w.sleeper.woken = 1 // to look at its timers again
	}
}

// Stop reports whether the timer was armed.
func (t *Timer) Stop() bool {
	wasArmed := t.armed
	t.armed, t.due = false, 0
	return wasArmed
}

// Left returns the nanoseconds until the timer is due.
func (t *Timer) Left() int64 { return t.due - clock() }

// Earliest returns the first to run out of t and its outer timers, or nil.
func (t *Timer) Earliest() (earliest *Timer) {
	for ; t != nil; t = t.Outer {
		if t.armed && (earliest == nil || t.due < earliest.due) {
			earliest = t
		}
	}
	return earliest
}

// Poll lets the timer run out, if that may have happened by now.
func (t *Timer) Poll() {
	first := t.Earliest()
	if first != nil && (first.Left() <= 0 || Checking() && Choose(2) == 1) {
		first.runOut()
	}
}

func (t *Timer) runOut() {
	elapse(t.Left())
	t.Stop()
	if t.period > 0 {
		t.armed, t.due = true, clock()+t.period
	}
	if t.Owner != nil {
		t.Owner.LocklabExpire()
	} else if t.channel.canSend() {
		t.channel.deliver(tick)
	}
}
