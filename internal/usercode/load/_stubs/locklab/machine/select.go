package machine

import "unsafe"

// option is one case of a select. While its goroutine sleeps, it is also an entry in a channel's queue.
type option struct {
	channel  *Channel
	sends    bool
	value    Word
	previous *option // of the same select
	behind   *option // in the queue
	sleeper  *sleeper
}

// sleeper is a goroutine that waits for one of its options.
type sleeper struct {
	woken  int32
	ok     bool
	last   *option
	served *option
}

func addOption(previous *option, c *Channel, sends bool, value Word) *option {
	return &option{channel: c, sends: sends, value: value, previous: previous}
}

// number returns the option's place in its select, from 0.
func (o *option) number() (n int) {
	for p := o.previous; p != nil; p = p.previous {
		n++
	}
	return n
}

func (o *option) isReady() bool {
	if o.sends {
		return o.channel.canSend()
	}
	return o.channel.canReceive()
}

// timer returns the one that will make the option ready, or nil.
func (o *option) timer() *Timer {
	if o.sends || o.channel == nil {
		return nil
	}
	return o.channel.timer.Earliest()
}

// finishSelect is a select from its Turn on. It returns the number of a case, or -1 for the default.
func finishSelect(last *option, blocks bool) (number int, value Word, ok bool) {
	chosen := choose(last)
	switch {
	case chosen == nil && !blocks:
		Note("takes the default of a select", nil)
		return -1, 0, false
	case chosen == nil:
		chosen, ok = sleep(last)
		return chosen.number(), chosen.value, ok
	case chosen.sends:
		chosen.channel.sendNow(chosen.value)
	default:
		value, ok = chosen.channel.receiveNow()
	}
	return chosen.number(), value, ok
}

// choose returns any option that is ready, or whose timer may run out just now. That timer then does.
// It may return nil only if no option is ready.
func choose(last *option) *option {
	ready, timers := 0, 0
	for o := last; o != nil; o = o.previous {
		if t := o.timer(); t != nil && t.Left() <= 0 && !o.isReady() {
			t.runOut()
		}
	}
	for o := last; o != nil; o = o.previous {
		if o.isReady() {
			ready++
		} else if Checking() && o.timer() != nil {
			timers++
		}
	}
	// The choices with no timer come first. With nothing ready, there is one: to take no option.
	untimed, choice := max(ready, 1), 0
	if untimed+timers > 1 {
		choice = Choose(untimed + timers)
	}
	for o := last; o != nil; o = o.previous {
		if o.isReady() {
			ready--
			if choice == ready {
				return o
			}
		} else if Checking() && o.timer() != nil {
			timers--
			if choice == untimed+timers {
				o.timer().runOut()
				return o
			}
		}
	}
	return nil
}

func sleep(last *option) (served *option, ok bool) {
	me := &sleeper{last: last}
	noteWaits(last)
	for o := last; o != nil; o = o.previous {
		if o.channel != nil {
			o.sleeper = me
			*o.placeInQueue(nil) = o
		}
	}
	for me.served == nil {
		me.woken = 0
		if t := earliestTimer(last); t == nil {
			Await(&me.woken, 1, 1, 0)
		} else if !nap(&me.woken, &t.due) && t.armed {
			t.runOut()
		}
	}
	served = me.served
	switch {
	case served.sends && !me.ok:
		panic(plainError("send on closed channel"))
	case served.sends:
		Note("has sent on %s", unsafe.Pointer(served.channel))
	case me.ok:
		Note("has received from %s", unsafe.Pointer(served.channel))
	default:
		Note("finds %s closed", unsafe.Pointer(served.channel))
	}
	return served, me.ok
}

// noteWaits tells of a nil channel only if there is no other.
func noteWaits(last *option) {
	hasChannel := false
	for o := last; o != nil; o = o.previous {
		hasChannel = hasChannel || o.channel != nil
	}
	if last == nil {
		Note("waits in an empty select", nil)
	} else {
		last.noteWait(hasChannel)
	}
}

func (o *option) noteWait(skipsNil bool) {
	if o.previous != nil {
		o.previous.noteWait(skipsNil)
	}
	switch {
	case o.channel == nil && skipsNil:
	case o.sends:
		Note("waits to send on %s", unsafe.Pointer(o.channel))
	default:
		Note("waits to receive from %s", unsafe.Pointer(o.channel))
	}
}

func earliestTimer(last *option) (earliest *Timer) {
	for o := last; o != nil; o = o.previous {
		if t := o.timer(); t != nil && (earliest == nil || t.due < earliest.due) {
			earliest = t
		}
	}
	return earliest
}

// placeInQueue returns the link to an entry in the queue of o's channel. For nil that is the end.
func (o *option) placeInQueue(entry *option) **option {
	link := &o.channel.waiters
	for *link != entry {
		link = &(*link).behind
	}
	return link
}

// serve completes a waiting option, and withdraws the others of its select.
func (o *option) serve(value Word, ok bool) {
	me := o.sleeper
	for other := me.last; other != nil; other = other.previous {
		if other.channel != nil {
			*other.placeInQueue(other) = other.behind
			other.behind = nil
		}
	}
	o.value, me.served, me.ok, me.woken = value, o, ok, 1
}
