package machine

import "unsafe"

// Word is a value of any type: itself if it fits one word, and otherwise the address of a copy.
type Word uintptr

// Channel is a channel of any type. As in Go, its waiters are served in the order of their arrival, and an
// operation that finds a waiter completes for both.
type Channel struct {
	gate         int32
	closed       bool
	queued, room int
	buffer       []Word // a ring that grows as needed; it stays nil while all values are 0
	oldest       int
	waiters      *option
	timer        *Timer // that will send or close
}

// ChannelOf returns the insides of a channel.
func ChannelOf(channel any) *Channel

func makeChannel(room int) *Channel {
	if room < 0 || room > 1<<47 {
		panic(plainError("makechan: size out of range"))
	}
	return &Channel{room: room}
}

// enter starts an atomic operation.
func (c *Channel) enter() {
	Turn()
	c.touch()
}

// touch costs a timed run what the channel's lock would.
func (c *Channel) touch() {
	if !Checking() && c != nil {
		Try(&c.gate, 0, 0, 0)
	}
}

func (c *Channel) capacity() int {
	if c == nil || c.timer != nil && !BufferedTimers() { // Go hides the buffer of a timer's channel
		return 0
	}
	return c.room
}

func (c *Channel) length() int {
	if c == nil {
		return 0
	}
	c.enter()
	if BufferedTimers() {
		c.timer.Poll()
	}
	Note("takes the length of %s", unsafe.Pointer(c))
	return c.queued
}

func (c *Channel) send(value Word) {
	c.enter()
	if c.canSend() {
		c.sendNow(value)
		return
	}
	finishSelect(addOption(nil, c, true, value), true)
}

func (c *Channel) receive() (value Word, ok bool) {
	c.enter()
	if c.canReceive() {
		return c.receiveNow()
	}
	_, value, ok = finishSelect(addOption(nil, c, false, 0), true)
	return value, ok
}

func (c *Channel) close() {
	c.enter()
	switch {
	case c == nil:
		panic(plainError("close of nil channel"))
	case c.closed:
		panic(plainError("close of closed channel"))
	}
	Note("closes %s", unsafe.Pointer(c))
	c.CloseNow()
}

// CloseNow closes the channel within an atomic operation.
func (c *Channel) CloseNow() {
	c.closed = true
	for c.waiters != nil {
		c.waiters.serve(0, false)
	}
}

func (c *Channel) canSend() bool {
	return c != nil && (c.closed || c.queued < c.room || c.firstWaiter(false) != nil)
}

func (c *Channel) canReceive() bool {
	return c != nil && (c.closed || c.queued > 0 || c.firstWaiter(true) != nil)
}

// firstWaiter searches, since one select can wait to send and to receive on one channel.
func (c *Channel) firstWaiter(sends bool) *option {
	w := c.waiters
	for w != nil && w.sends != sends {
		w = w.behind
	}
	return w
}

func (c *Channel) sendNow(value Word) {
	if c.closed {
		panic(plainError("send on closed channel"))
	}
	Note("sends on %s", unsafe.Pointer(c))
	c.deliver(value)
}

func (c *Channel) deliver(value Word) {
	if receiver := c.firstWaiter(false); receiver != nil {
		receiver.serve(value, true)
	} else {
		c.push(value)
	}
}

func (c *Channel) receiveNow() (value Word, ok bool) {
	sender := c.firstWaiter(true)
	switch {
	case c.queued > 0:
		value = c.pop()
		if sender != nil {
			c.push(sender.value)
		}
	case sender != nil:
		value = sender.value
	default:
		Note("finds %s closed", unsafe.Pointer(c))
		return 0, false
	}
	Note("receives from %s", unsafe.Pointer(c))
	if sender != nil {
		sender.serve(0, true)
	}
	return value, true
}

func (c *Channel) push(value Word) {
	queued := c.queued
	c.queued = queued + 1
	buffer := c.buffer
	if buffer == nil && value == 0 {
		return
	}
	if queued >= len(buffer) {
		longer := make([]Word, min(max(2*queued, 4), c.room))
		for i := range buffer {
			longer[i] = buffer[(c.oldest+i)%len(buffer)]
		}
		c.buffer, c.oldest, buffer = longer, 0, longer
	}
	buffer[(c.oldest+queued)%len(buffer)] = value
}

// pop leaves an empty channel as it was at the start, so that the checker knows the state again.
func (c *Channel) pop() (value Word) {
	c.queued--
	buffer, oldest := c.buffer, c.oldest
	if buffer == nil {
		return 0
	}
	value, buffer[oldest] = buffer[oldest], 0
	if c.queued == 0 {
		c.buffer, c.oldest = nil, 0
	} else {
		c.oldest = (oldest + 1) % len(buffer)
	}
	return value
}
