package time

import (
	"locklab/machine"
	"unsafe"
)

type Timer struct {
	C     <-chan Time
	timer *machine.Timer
	f     func()
	rings *machine.Channel // wakes the goroutine that waits to call f
}

func newMachineTimer(d, period Duration) (*machine.Timer, chan Time) {
	timer, c := new(machine.Timer), make(chan Time, 1)
	timer.Drive(machine.ChannelOf(c))
	timer.Start(int64(d), int64(period))
	return timer, c
}

func NewTimer(d Duration) *Timer {
	timer, c := newMachineTimer(d, 0)
	return &Timer{C: c, timer: timer}
}

func After(d Duration) <-chan Time {
	_, c := newMachineTimer(d, 0)
	return c
}

// AfterFunc starts the goroutine at once, which then waits for the timer.
func AfterFunc(d Duration, f func()) *Timer {
	t := &Timer{f: f}
	t.startFunc(d)
	return t
}

func (t *Timer) startFunc(d Duration) {
	timer, c := newMachineTimer(d, 0)
	t.timer, t.rings = timer, machine.ChannelOf(c)
	go callWhenRung(c, t.f)
}

func callWhenRung(c chan Time, f func()) {
	if _, rang := <-c; rang {
		f()
	}
}

func (t *Timer) Stop() bool {
	if t.timer == nil {
		panic("time: Stop called on uninitialized Timer")
	}
	machine.Turn()
	machine.Note("stops a timer", nil)
	return t.stop()
}

func (t *Timer) stop() (wasArmed bool) {
	if machine.BufferedTimers() || t.f != nil && t.timer.Left() <= 0 {
		t.timer.Poll()
	}
	wasArmed = t.timer.Stop()
	if wasArmed && t.f != nil {
		t.rings.CloseNow()
	}
	return wasArmed
}

func (t *Timer) Reset(d Duration) bool {
	if t.timer == nil {
		panic("time: Reset called on uninitialized Timer")
	}
	machine.Turn()
	machine.Note("resets a timer", nil)
	wasArmed := t.stop()
	if t.f != nil {
		t.startFunc(d)
	} else {
		t.timer.Start(int64(d), 0)
	}
	return wasArmed
}

type Ticker struct {
	C     <-chan Time
	timer *machine.Timer
}

func NewTicker(d Duration) *Ticker {
	if d <= 0 {
		panic("non-positive interval for NewTicker")
	}
	timer, c := newMachineTimer(d, d)
	return &Ticker{C: c, timer: timer}
}

func Tick(d Duration) <-chan Time {
	if d <= 0 {
		return nil
	}
	_, c := newMachineTimer(d, d)
	return c
}

func (t *Ticker) Stop() {
	if t.timer == nil {
		return
	}
	machine.Turn()
	machine.Note("stops the ticker of %s", unsafe.Pointer(machine.ChannelOf(t.C)))
	if machine.BufferedTimers() {
		t.timer.Poll()
	}
	t.timer.Stop()
}

func (t *Ticker) Reset(d Duration) {
	if d <= 0 {
		panic("non-positive interval for Ticker.Reset")
	}
	if t.timer == nil {
		panic("time: Reset called on uninitialized Ticker")
	}
	t.Stop()
	t.timer.Start(int64(d), int64(d))
}
